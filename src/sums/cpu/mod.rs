//! The sums on the CPU: term by term in SIMD where they are small, by the fast multipole method where they are large.

mod dense;
mod direct;
mod fmm;
mod kernel;
mod lanes;
mod lookup;
mod near_circle;
mod plan;
mod summation;
mod tally;
#[cfg(test)]
mod tests;
mod tile;

use num_complex::Complex64;

use self::direct::Charges;
use self::fmm::Sources;
use self::kernel::CurveKernel;
pub(crate) use self::lookup::{ChargeLookup, SeriesLookup};
pub(crate) use self::near_circle::{analyse_curve, fit_circle};
pub(crate) use self::plan::FmmPlan;
use self::summation::{Strategy, Sum};
pub use self::tally::count_terms;
use super::arguments::{check_charges, check_points};
use super::interface::{Field, Kernel, Points, Series, Sums};
use crate::Result;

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

            fn mutual(&self, nodes: Points, charges: &[Complex64], accuracy: f64) -> Result<Field> {
                let vectors = [charges];
                let charges = Charges { points: nodes, vectors: &vectors };
                check_charges(charges.points, charges.vectors, true)?;
                let sum = Sum { sources: Sources::Charges(charges), derivatives: true, others_only: true, accuracy };
                Ok(fields(sum.at(nodes, $method)).remove(0))
            }

            fn series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Field> {
                check_points(targets)?;
                let sum = Sum { sources: Sources::Series(series), derivatives: true, others_only: false, accuracy };
                Ok(fields(sum.at(targets, $method)).remove(0))
            }

            fn kernel<'a>(
                &'a self,
                nodes: Points<'a>,
                weights: &'a [Complex64],
                accuracy: f64,
            ) -> Result<Box<dyn Kernel + 'a>> {
                check_charges(nodes, &[weights], false)?;
                Ok(Box::new(CurveKernel::new(nodes, weights, accuracy, $method)))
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
        check_charges(charges.points, charges.vectors, derivatives)?;
        check_points(targets)?;
        Ok(Sum { sources: Sources::Charges(charges), derivatives, others_only: false, accuracy }.at(targets, self))
    }
}

/// Pairs the first half of `sums`, the values, with the second, the derivatives.
fn fields(mut sums: Vec<Vec<Complex64>>) -> Vec<Field> {
    let derivatives = sums.split_off(sums.len() / 2);
    sums.into_iter().zip(derivatives).map(|(values, derivatives)| Field { values, derivatives }).collect()
}
