//! Why curves do not bound a region.

use std::fmt;

use num_complex::Complex64 as C;

/// One of a region's curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Boundary {
    /// The curve round a bounded region.
    Outer,
    /// The hole with this index, counted from 0 in the order given.
    Hole(usize),
}

impl Boundary {
    /// The curve with this index, among `holes` holes and perhaps an outer curve after them.
    pub(crate) fn of(index: usize, holes: usize) -> Self {
        if index < holes { Self::Hole(index) } else { Self::Outer }
    }
}

impl fmt::Display for Boundary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outer => f.write_str("the outer curve"),
            Self::Hole(index) => write!(f, "hole {index}"),
        }
    }
}

/// The kind of a [`RegionError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RegionErrorKind {
    /// There is no curve at all.
    Empty,
    /// A curve's data describe no curve: too few points, a corner index out of range, a path with bad syntax.
    Malformed,
    /// A number is infinite, NaN, or too large to compute with.
    NotFinite,
    /// A curve has no extent, or too little for its coordinates to resolve.
    ZeroSize,
    /// A curve does not end where it starts, or its pieces do not meet.
    NotClosed,
    /// A closure has a corner or a jump, or a cusp inside a piece points away from the region.
    NotSmooth,
    /// A curve runs back along itself, and that makes no slit in the region.
    Spike,
    /// A curve crosses or touches itself.
    SelfCrossing,
    /// Two curves cross.
    Crossing,
    /// Two curves touch, or come closer than rounding can tell.
    Touching,
    /// A hole lies outside the outer curve.
    HoleOutside,
    /// A hole lies inside another.
    NestedHoles,
    /// α is not a point inside a bounded region.
    Alpha,
}

/// Why curves do not bound a region: the cause, the curves at fault and the place.
///
/// ```
/// use koebe::{Boundary, Complex64, Curve, Error, Region, RegionErrorKind};
///
/// let discs = [0.0, 2.0].map(|x| Curve::circle(Complex64::new(x, 0.0), 1.0));
/// let Err(Error::Region(error)) = Region::unbounded(discs) else { panic!("the discs touch") };
/// assert_eq!(error.kind(), RegionErrorKind::Touching);
/// assert_eq!(error.boundaries(), [Boundary::Hole(0), Boundary::Hole(1)]);
/// assert!((error.place().unwrap() - 1.0).norm() < 1e-6);
/// ```
#[derive(Clone, Debug)]
pub struct RegionError(Box<Details>);

/// The message reads: `lead`, the first curve, `predicate`, the second curve, the place, `advice`.
#[derive(Clone, Debug)]
struct Details {
    kind: RegionErrorKind,
    boundaries: Vec<Boundary>,
    /// With the size that decides how many of its digits are shown.
    place: Option<(C, f64)>,
    lead: &'static str,
    predicate: String,
    advice: &'static str,
}

impl RegionError {
    /// A fault that does not yet know its curves. `predicate` is what a sentence says of the first.
    pub(crate) fn new(kind: RegionErrorKind, predicate: impl Into<String>) -> Self {
        let predicate = predicate.into();
        Self(Box::new(Details { kind, boundaries: Vec::new(), place: None, lead: "", predicate, advice: "" }))
    }

    pub(crate) fn not_finite() -> Self {
        Self::new(RegionErrorKind::NotFinite, "has a number that is not finite")
    }

    pub(crate) fn of(mut self, boundaries: impl Into<Vec<Boundary>>) -> Self {
        self.0.boundaries = boundaries.into();
        self
    }

    /// Names a place on a curve of this `size`.
    pub(crate) fn at(mut self, place: C, size: f64) -> Self {
        self.0.place = Some((place, size));
        self
    }

    pub(crate) fn led_by(mut self, lead: &'static str) -> Self {
        self.0.lead = lead;
        self
    }

    pub(crate) fn advising(mut self, advice: &'static str) -> Self {
        self.0.advice = advice;
        self
    }

    /// What is wrong.
    pub fn kind(&self) -> RegionErrorKind {
        self.0.kind
    }

    /// The curves at fault, none to two, in the message's order.
    pub fn boundaries(&self) -> &[Boundary] {
        &self.0.boundaries
    }

    /// Where the fault is, in the coordinates of the input.
    pub fn place(&self) -> Option<C> {
        self.0.place.map(|(place, _)| place)
    }

    /// The message, with the curves called what `name` calls them: by their files, for instance.
    pub fn describe(&self, name: impl Fn(Boundary) -> String) -> String {
        let Details { boundaries, place, lead, predicate, advice, .. } = &*self.0;
        let name = |index: usize| boundaries.get(index).map(|&boundary| name(boundary)).unwrap_or_default();
        let place = place.map(|(z, size)| format!("at ({}, {})", rounded(z.re, size), rounded(z.im, size)));
        let mut words = vec![lead.to_string(), name(0), predicate.clone(), name(1), place.unwrap_or_default()];
        words.retain(|word| !word.is_empty());
        words.join(" ") + if advice.is_empty() { "" } else { "; " } + advice
    }
}

/// `x` to a millionth of `size`: enough to find a place, and free of the digits of the search's noise.
fn rounded(x: f64, size: f64) -> String {
    const DIGITS: f64 = 6.0;
    let decimals = (x.abs().log10().floor() - size.log10().ceil() + DIGITS).min(16.0);
    if x == 0.0 || decimals < 0.0 {
        return "0".into();
    }
    let x: f64 = format!("{x:.*e}", decimals as usize).parse().unwrap_or(x);
    if (1e-5..1e16).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

impl fmt::Display for RegionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(|boundary| boundary.to_string()))
    }
}

impl std::error::Error for RegionError {}
