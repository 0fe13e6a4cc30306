//! The sums on the CPU: term by term in SIMD where they are small, by the fast multipole method where they are large.

mod accuracy;
mod arguments;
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

use self::arguments::{check_curves, check_length, check_points};
use self::direct::Charges;
use self::field::{Strategy, Sum};
use self::fmm::Sources;
#[cfg(feature = "gpu")]
pub(crate) use self::fmm::{Leaf, Plan};
use self::kernel::CurveKernels;
use super::interface::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};

/// The sums on the threads of rayon's current pool, each by the cheaper of the direct sum and the FMM.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cpu;

/// The sums term by term whatever their size, for benchmarks to compare with.
#[derive(Clone, Copy, Debug, Default)]
pub struct Direct;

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
                Ok(Box::new(CurveKernels::new(nodes, weights, starts, accuracy, $method)))
            }
        }
    };
}
implement_sums!(Cpu, Strategy::Cheapest);
implement_sums!(Direct, Strategy::Direct);

impl Strategy {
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
