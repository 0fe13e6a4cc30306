//! Openings that act at once: z + Σ d(z).
//!
//! Near each body this is its own opening plus something smooth, so it parts the body's sides as well as that would
//! alone. Unlike a composition it costs the same at a point however many openings there are.

use num_complex::Complex64 as C;

use super::opening::{Beside, Opening, Term};
use crate::numerics::DoubleDouble;
use crate::sums::{FULL_ACCURACY, SeriesLookup};

/// Up to this many openings are all summed directly. Fitted for speed only.
const FEW: usize = 12;

pub(super) struct OpeningSum {
    /// In the order of their curves.
    pub(super) openings: Vec<Opening>,
    far: Option<SeriesLookup>,
}

/// A sum at a point.
#[derive(Clone, Copy)]
pub(super) struct Image {
    pub(super) value: C,
    pub(super) derivative: C,
    /// The squared distance to the nearest branch point, if one is near.
    pub(super) clearance: f64,
    /// The near opening with the steepest term.
    pub(super) strongest: Option<(usize, Term)>,
}

impl OpeningSum {
    pub(super) fn new(openings: Vec<Opening>) -> Self {
        let series = || openings.iter().map(Opening::series).collect();
        Self { far: (openings.len() > FEW).then(|| SeriesLookup::new(series(), FULL_ACCURACY)), openings }
    }

    /// The openings of one curve.
    pub(super) fn of_curve(&self, curve: usize) -> &[Opening] {
        let rest = &self.openings[self.openings.partition_point(|opening| opening.cut.curve < curve)..];
        &rest[..rest.iter().take_while(|opening| opening.cut.curve == curve).count()]
    }

    pub(super) fn at(&self, z: DoubleDouble, beside: Beside) -> Image {
        self.knowing(z, beside, None)
    }

    /// The sum at a point where one opening's term is `known`, whichever side of its cut the point seems to lie on.
    pub(super) fn knowing(&self, z: DoubleDouble, beside: Beside, known: Option<(usize, Term)>) -> Image {
        let mut image = Image { value: z.low, derivative: C::ONE, clearance: f64::INFINITY, strongest: None };
        let mut add = |index: usize| {
            let term = match known {
                Some((which, term)) if which == index => term,
                _ => self.openings[index].at(z, beside),
            };
            (image.value, image.derivative) = (image.value + term.displacement, image.derivative + term.derivative);
            image.clearance = image.clearance.min(term.clearance);
            if image.strongest.is_none_or(|(_, strongest)| term.derivative.norm_sqr() > strongest.derivative.norm_sqr())
            {
                image.strongest = Some((index, term));
            }
        };
        let [value, derivative] = match &self.far {
            Some(lookup) => {
                let (field, near) = lookup.far(z.high);
                near.for_each(&mut add);
                field
            }
            None => {
                (0..self.openings.len()).for_each(&mut add);
                [C::ZERO; 2]
            }
        };
        Image { value: z.high + (image.value + value), derivative: image.derivative + derivative, ..image }
    }
}
