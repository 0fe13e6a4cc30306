//! Adding up the displacements of curves that have each taken their step alone: z + Σ_c d_c(z), where each d_c is a
//! Cauchy integral over curve c.

use num_complex::Complex64;

use super::displace::displace;
use crate::Result;
use crate::backend::neighbourhood::neighbourhood;
use crate::discretize::{Nodes, displacement_charges, quotient};
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{Circle, DiscTree, largest, parallel};
use crate::sums::{Cpu, Direct, Field, Member, Sums, accuracy_for};

pub(super) fn superpose(moved: &mut Nodes, start: &Nodes, close: &[usize], error: f64) -> Result<f64> {
    let accuracy = accuracy_for(error, moved.largest_move(&start.high, |_| 1.0));
    let charges = displacement_charges(start, &moved.high);
    let mut field = Cpu.mutual(start.points(), &charges, accuracy)?;
    if !close.is_empty() {
        correct_near(start, &charges, close, accuracy, &mut field)?;
    }
    parallel::update(&mut field.derivatives, LIGHT_GRAIN, |j, derivative| {
        *derivative *= start.weights[j] / moved.weights[j]
    });
    displace(moved, 0..start.curves(), &field);
    Ok(largest(field.derivatives.iter().copied()))
}

/// Replaces plain quadrature by the barycentric formula, at the nodes that lie near a `close` curve.
fn correct_near(nodes: &Nodes, charges: &[Complex64], close: &[usize], accuracy: f64, field: &mut Field) -> Result<()> {
    let covers: Vec<Circle> = Member::of_curves(nodes.points()).iter().map(|member| member.cell.cover).collect();
    let tree = DiscTree::new(&covers);
    let correct = |index: usize| -> Result<Vec<(usize, [Complex64; 2])>> {
        let (curve, range) = (close[index], nodes.range(close[index]));
        let (disc, others) =
            neighbourhood(&tree, curve, covers[curve], largest(nodes.weights[range.clone()].iter().copied()), accuracy);
        let is_near = |&j: &usize| (nodes.high[j] - disc.center).norm_sqr() < disc.radius.powi(2);
        let near: Vec<usize> = others.into_iter().flat_map(|other| nodes.range(other)).filter(is_near).collect();
        let targets: Vec<Complex64> = near.iter().map(|&j| nodes.high[j]).collect();
        let vectors = [&nodes.weights[range.clone()], &charges[range.clone()]];
        let sums =
            Direct.cauchy_with_derivatives(nodes.points().slice(range), &vectors, targets[..].into(), accuracy)?;
        let change = |(i, j): (usize, usize)| {
            let [excess, plain] = [0, 1].map(|k| [sums[k].values[i], sums[k].derivatives[i]]);
            let [value, derivative] = quotient(plain, excess);
            (j, [value - plain[0], derivative - plain[1]])
        };
        Ok(near.into_iter().enumerate().map(change).collect())
    };
    for changes in parallel::map(close.len(), 1, correct) {
        for (j, [value, derivative]) in changes? {
            field.values[j] += value;
            field.derivatives[j] += derivative;
        }
    }
    Ok(())
}
