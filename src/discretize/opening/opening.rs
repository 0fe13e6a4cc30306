//! One opening: Joukowski's map inverted, with its cut inside a body.
//!
//! For branch points p and q with middle c and a = (p − q)/2, and x = z − c,
//!
//! ```text
//! r = √((z − p)(z − q)) ~ x,        O(z) = c + (x + r)/2 = z + d,        z = O + a²/(4(O − c)).
//! ```
//!
//! The two sides of the cut get opposite roots, and so part. Wherever p and q lie in the body, O is one to one outside it.

use num_complex::Complex64 as C;

use super::root_branch::RootBranch;
use crate::geometry::{Curve, Outline, PieceParameter, Region};
use crate::numerics::{DoubleDouble, crosses, dot, length, root, unit};
use crate::sums::Series;

/// The terms of the far-field series. Derived: at twice its radius they fall as 2^(−k), to below rounding.
const SERIES_TERMS: usize = 63;
/// Stands in for no distance from a branch point, as a share of that between the two. Derived: its root is a rounding
/// error.
const BESIDE_TIP: f64 = 1e-32;
/// The root's sign is fixed this many resolutions off the curve. Fitted:
/// `branches_have_their_exact_map_at_every_distance`.
const OFF_CURVE: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct BranchPoint {
    /// Where the curve passes it. The segment from there lies in the body.
    pub(crate) parameter: PieceParameter,
    pub(crate) point: DoubleDouble,
    /// On a joint, whether the pieces before and after need a squared parameter for their images to be smooth.
    pub(crate) squared: [bool; 2],
}

/// What defines an opening. The cut follows the curve, from the first end on to the second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub(crate) curve: usize,
    pub(crate) ends: [BranchPoint; 2],
}

impl BranchPoint {
    pub(super) fn is_joint_of(&self, curve: &Curve) -> bool {
        !curve.is_loop() && self.parameter.offset == 0.0 && self.point == curve.precise(self.parameter)
    }
}

/// The curve and the piece parameter that a point lies on or just beside.
pub(super) type Beside = Option<(usize, PieceParameter)>;

#[derive(Debug)]
pub(super) struct Opening {
    pub(super) cut: Cut,
    center: C,
    /// a².
    square: C,
    /// Of a disc about the centre that holds the cut.
    radius: f64,
    stretch: Outline,
    root_branches: [RootBranch; 2],
    /// Turns the product of the two branches into the root.
    sign: f64,
}

/// An opening at a point.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) displacement: C,
    pub(super) derivative: C,
    pub(super) root: C,
    /// The squared distance to the nearer branch point.
    pub(super) clearance: f64,
}

impl Opening {
    /// `None` if the cut has no length.
    pub(super) fn new(region: &Region, region_is_left: bool, cut: Cut) -> Option<Self> {
        let (outline, [p, q]) = (region.outline(cut.curve), cut.ends);
        let (stretch, half) = (outline.stretch(p.parameter, q.parameter)?, 0.5 * (p.point - q.point));
        let (center, is_hole) = (q.point.high + half, cut.curve < region.holes().len());
        let reach =
            stretch.chords.iter().map(|chord| length(chord.a - center).max(length(chord.b - center)) + chord.sag);
        let radius = reach.fold(length(half), f64::max);
        let longest =
            *stretch.chords.iter().max_by(|a, b| (a.b - a.a).norm_sqr().total_cmp(&(b.b - b.a).norm_sqr()))?;
        let root_branches =
            cut.ends.map(|end| RootBranch::new(outline, end.parameter, end.point, is_hole, region_is_left));
        let mut opening = Self { cut, center, square: half * half, radius, stretch, root_branches, sign: 1.0 };

        let parameter = PieceParameter::on(longest.piece, 0.5 * (longest.s0 + longest.s1));
        let normal = unit(outline.curve.derivative(parameter)) * if region_is_left { C::I } else { -C::I };
        let z = outline.curve.precise(parameter) + normal * (OFF_CURVE * outline.resolution);
        opening.sign = dot(opening.at(z, None).root, opening.at(z, Some((cut.curve, parameter))).root).signum();
        (half != C::ZERO).then_some(opening)
    }

    #[inline]
    pub(super) fn at(&self, z: DoubleDouble, beside: Beside) -> Term {
        let [mut from_p, mut from_q] = self.cut.ends.map(|end| z - end.point);
        if from_p == C::ZERO {
            from_p = BESIDE_TIP * from_q;
        } else if from_q == C::ZERO {
            from_q = BESIDE_TIP * from_p;
        }
        let (x, either) = (0.5 * (from_p + from_q), root(from_p * from_q));
        let reference = match beside {
            _ if x.norm_sqr() > self.radius * self.radius * 1.01 => x,
            Some((curve, parameter)) if curve == self.cut.curve => {
                self.sign
                    * self.root_branches[0].select(parameter, root(from_p))
                    * self.root_branches[1].select(parameter, root(from_q))
            }
            _ => self.continued(z.high),
        };
        self.term(x, either * dot(either, reference).signum(), from_p.norm_sqr().min(from_q.norm_sqr()))
    }

    #[inline]
    fn term(&self, x: C, root: C, clearance: f64) -> Term {
        let displacement = if dot(x, root) > 0.0 { -0.5 * self.square / (x + root) } else { 0.5 * (root - x) };
        Term { displacement, derivative: -displacement / root, root, clearance }
    }

    /// d″ = −a²/(2r³).
    pub(super) fn second_derivative(&self, z: DoubleDouble, beside: Beside) -> C {
        -0.5 * self.square * self.at(z, beside).root.inv().powi(3)
    }

    /// The root, continued along the ray from the right. The principal roots are continuous on that, so it changes
    /// its sign just where the ray crosses the cut.
    fn continued(&self, z: C) -> C {
        let ([p, q], chords) = (self.cut.ends.map(|end| end.point.high), &self.stretch.chords);
        let flips =
            crosses(z, p, chords[0].a) ^ self.stretch.crosses_ray(z) ^ crosses(z, chords[chords.len() - 1].b, q);
        root(z - p) * root(z - q) * if flips { -1.0 } else { 1.0 }
    }

    /// The point that this opening alone takes to `image`, and its term there.
    pub(super) fn close(&self, image: C) -> (C, Term) {
        let arm = image - self.center;
        let reflection = 0.25 * self.square / arm;
        let root = Some(arm - reflection).filter(|&root| root != C::ZERO).unwrap_or(BESIDE_TIP.sqrt() * arm);
        (image + reflection, self.term(arm + reflection, root, f64::INFINITY))
    }

    /// d outside the cut's disc: the sum of −Catalan(k) (a/2)^(2k + 2)/x^(2k + 1).
    pub(super) fn series(&self) -> Series {
        let ratio = 0.25 * self.square / (self.radius * self.radius);
        let (mut coefficients, mut term) = (vec![C::ZERO; SERIES_TERMS], -ratio * self.radius);
        for (k, coefficient) in (0..).zip(coefficients.iter_mut().step_by(2)) {
            *coefficient = term;
            term *= ratio * (f64::from(4 * k + 2) / f64::from(k + 2));
        }
        Series { center: self.center, radius: self.radius, coefficients }
    }
}
