//! The sums on the CPU: term by term in SIMD where they are small, by the fast multipole method where they are large.

mod accuracy;
mod dense;
mod direct;
mod field;
mod fmm;
mod kernel;
mod lanes;
#[cfg(test)]
mod tests;
mod tile;

use num_complex::Complex64;

use crate::sums::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};
use direct::Charges;
use field::Sum;
use fmm::Sources;
#[cfg(feature = "gpu")]
pub(crate) use fmm::{Plan, view::Leaf};

/// The sums on the threads of rayon's current pool, each by the cheaper of the direct sum and the FMM.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cpu;

/// The sums term by term whatever their size, for benchmarks to compare with.
#[derive(Clone, Copy, Debug, Default)]
pub struct Direct;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Cheapest,
    Direct,
}

macro_rules! implement_sums {
    ($name:ty, $method:expr) => {
        impl Sums for $name {
            fn cauchy(
                &self,
                sources: Points,
                charges: &[&[Complex64]],
                targets: Points,
                accuracy: f64,
            ) -> Result<Vec<Vec<Complex64>>> {
                $method.cauchy(Charges { points: sources, vectors: charges }, targets, false, accuracy)
            }

            fn cauchy_with_derivatives(
                &self,
                sources: Points,
                charges: &[&[Complex64]],
                targets: Points,
                accuracy: f64,
            ) -> Result<Vec<Field>> {
                $method.cauchy(Charges { points: sources, vectors: charges }, targets, true, accuracy).map(fields)
            }

            fn series(&self, series: &[Series], targets: &[Complex64], accuracy: f64) -> Result<Field> {
                check_points(targets.into())?;
                let sum = Sum { sources: Sources::Series(series), derivatives: true, accuracy };
                Ok(fields(sum.at(targets.into(), $method)).remove(0))
            }

            fn kernel<'a>(
                &'a self,
                nodes: Points<'a>,
                weights: &'a [Complex64],
                starts: &'a [usize],
                accuracy: f64,
            ) -> Result<Box<dyn Kernel + 'a>> {
                check_curves(nodes, weights, starts)?;
                Ok(Box::new(kernel::Curves::new(nodes, weights, starts, accuracy, $method)))
            }
        }
    };
}
implement_sums!(Cpu, Method::Cheapest);
implement_sums!(Direct, Method::Direct);

impl Method {
    fn cauchy(
        self,
        charges: Charges,
        targets: Points,
        derivatives: bool,
        accuracy: f64,
    ) -> Result<Vec<Vec<Complex64>>> {
        let (count, most) = (charges.vectors.len(), if derivatives { 2 } else { 3 });
        if !(1..=most).contains(&count) {
            return Err(Error::InvalidInput(format!("this sum takes 1 to {most} vectors of charges, not {count}")));
        }
        check_points(charges.points)?;
        check_points(targets)?;
        for vector in charges.vectors {
            check_length("vector of charges", vector.len(), charges.points.high.len())?;
        }
        Ok(Sum { sources: Sources::Charges(charges), derivatives, accuracy }.at(targets, self))
    }
}

/// Pairs the first half of `sums`, the values, with the second, the derivatives.
fn fields(mut sums: Vec<Vec<Complex64>>) -> Vec<Field> {
    let derivatives = sums.split_off(sums.len() / 2);
    sums.into_iter().zip(derivatives).map(|(values, derivatives)| Field { values, derivatives }).collect()
}

fn check_length(name: &str, length: usize, points: usize) -> Result<()> {
    if length == points {
        return Ok(());
    }
    Err(Error::InvalidInput(format!("the {name} has {length} entries for {points} points")))
}

fn check_points(points: Points) -> Result<()> {
    // The trees number their cells, up to two for each point, in 32 bits.
    let (count, most) = (points.high.len(), u32::MAX as usize / 2);
    if count > most {
        return Err(Error::InvalidInput(format!("a sum takes at most {most} points, not {count}")));
    }
    if points.low.is_empty() { Ok(()) } else { check_length("list of low parts", points.low.len(), count) }
}

fn check_curves(nodes: Points, weights: &[Complex64], starts: &[usize]) -> Result<()> {
    check_points(nodes)?;
    check_length("list of weights", weights.len(), nodes.high.len())?;
    if starts.first() == Some(&0) && starts.last() == Some(&weights.len()) && starts.is_sorted() {
        return Ok(());
    }
    Err(Error::InvalidInput(format!("the curves' starts must rise from 0 to the number of nodes, {}", weights.len())))
}
