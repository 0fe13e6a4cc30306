//! The sums on the CPU.

mod accuracy;
mod dense;
mod direct;
mod kernel;
mod lanes;
mod tile;

use num_complex::Complex64;

use crate::Result;
use crate::sums::{Field, Kernel, Points, Series, Sums};
use tile::{Output, ZEROS, for_each_tile};

pub(crate) mod internals {
    pub use super::Cpu;
}

/// The sums on the threads of rayon's current pool.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cpu;

impl Sums for Cpu {
    fn cauchy(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        _: f64,
    ) -> Result<Vec<Vec<Complex64>>> {
        let outputs: Vec<_> = charges.iter().map(|_| Output::zeros(targets.high.len())).collect();
        for_each_tile(targets, sources.high.len(), &|tile| {
            let mut sums = [ZEROS; 3];
            direct::add_cauchy(sources, charges, tile, &mut sums);
            outputs.iter().zip(&sums).for_each(|(output, sums)| output.scatter(tile, sums));
        });
        Ok(outputs.into_iter().map(Output::finish).collect())
    }

    fn series(&self, series: &[Series], targets: &[Complex64], accuracy: f64) -> Result<Field> {
        let accuracy = accuracy::Accuracy::with_derivative(accuracy);
        let [values, derivatives] = [(); 2].map(|()| Output::zeros(targets.len()));
        for_each_tile(targets.into(), 20 * series.len(), &|tile| {
            let mut sums = [ZEROS; 2];
            series.iter().for_each(|series| direct::add_series(series, tile, accuracy, &mut sums));
            values.scatter(tile, &sums[0]);
            derivatives.scatter(tile, &sums[1]);
        });
        Ok(Field { values: values.finish(), derivatives: derivatives.finish() })
    }

    fn kernel<'a>(
        &'a self,
        nodes: Points<'a>,
        weights: &'a [Complex64],
        starts: &'a [usize],
        _: f64,
    ) -> Result<Box<dyn Kernel + 'a>> {
        Ok(Box::new(kernel::Curves::new(nodes, weights, starts)))
    }
}
