//! What an element is painted with, and what that says of its outlines.

use svgtypes::Color;

use super::style::Style;
use crate::geometry::{Curve, nesting};
use crate::io::linework::{Stroke, swept_area};
use crate::numerics::Bounds;

/// A colour with all channels at least this cannot be told from white. Fitted:
/// `a_white_page_is_no_boundary_and_any_other_plate_is`.
const WHITE: u8 = 250;

/// A shape that fills this share of its box is a rectangle, perhaps with rounded corners. Fitted:
/// `a_white_page_is_no_boundary_and_any_other_plate_is`.
const RECTANGULAR: f64 = 0.95;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ink {
    None,
    White,
    Other,
    /// The value of the `color` property.
    Current,
}

impl Ink {
    fn parse(text: &str) -> Self {
        match text.parse::<Color>() {
            Ok(color) if color.alpha == 0 => Self::None,
            Ok(color) if color.red.min(color.green).min(color.blue) >= WHITE => Self::White,
            _ if text.eq_ignore_ascii_case("none") => Self::None,
            _ if text.eq_ignore_ascii_case("currentColor") => Self::Current,
            _ => Self::Other,
        }
    }
}

/// The inherited properties of painting.
#[derive(Clone, Copy)]
pub(super) struct Paint {
    fill: Ink,
    stroke: Ink,
    color: Ink,
    fill_is_clear: bool,
    stroke_is_clear: bool,
    stroke_has_no_width: bool,
    is_hidden: bool,
    is_even_odd: bool,
}

impl Paint {
    pub const INITIAL: Self = Self {
        fill: Ink::Other,
        stroke: Ink::None,
        color: Ink::Other,
        fill_is_clear: false,
        stroke_is_clear: false,
        stroke_has_no_width: false,
        is_hidden: false,
        is_even_odd: false,
    };

    pub fn styled(self, style: &Style) -> Self {
        let ink = |property| style.get(property).map(Ink::parse);
        let is_hidden = style.is("visibility", "hidden") || style.is("visibility", "collapse");
        Self {
            fill: ink("fill").unwrap_or(self.fill),
            stroke: ink("stroke").unwrap_or(self.stroke),
            color: ink("color").filter(|&ink| ink != Ink::Current).unwrap_or(self.color),
            fill_is_clear: style.is_zero("fill-opacity").unwrap_or(self.fill_is_clear),
            stroke_is_clear: style.is_zero("stroke-opacity").unwrap_or(self.stroke_is_clear),
            stroke_has_no_width: style.is_zero("stroke-width").unwrap_or(self.stroke_has_no_width),
            is_hidden: style.get("visibility").map_or(self.is_hidden, |_| is_hidden),
            is_even_odd: style.get("fill-rule").map_or(self.is_even_odd, |_| style.is("fill-rule", "evenodd")),
        }
    }

    /// The fill and the stroke that are seen.
    fn seen(&self) -> [Ink; 2] {
        let inks = [(self.fill, self.fill_is_clear), (self.stroke, self.stroke_is_clear || self.stroke_has_no_width)];
        inks.map(|(ink, is_clear)| match ink {
            _ if is_clear || self.is_hidden => Ink::None,
            Ink::Current => self.color,
            ink => ink,
        })
    }

    pub fn fills(&self) -> bool {
        self.seen()[0] != Ink::None
    }

    pub fn strokes(&self) -> bool {
        self.seen()[1] != Ink::None
    }

    /// Whether it leaves no mark on a white page.
    pub fn is_blank(&self) -> bool {
        !self.seen().contains(&Ink::Other)
    }

    /// Whether a subpath that nesting makes a hole is filled all the same, as it winds the way of the one around it.
    pub fn fills_a_hole(&self, strokes: &[Stroke]) -> bool {
        if self.is_even_odd || !self.fills() || strokes.len() < 2 {
            return false;
        }
        let curves: Vec<Curve> = strokes.iter().filter_map(curve).cloned().collect();
        let is_anticlockwise = |index: usize| area(&curves[index]) > 0.0;
        let senses: Vec<bool> = (0..curves.len()).map(is_anticlockwise).collect();
        let parents = nesting(&curves);
        let is_outermost = |index: &usize| parents[*index].is_none();
        (0..curves.len())
            .any(|index| parents[index].filter(is_outermost).is_some_and(|parent| senses[parent] == senses[index]))
    }
}

fn curve(stroke: &Stroke) -> Option<&Curve> {
    match stroke {
        Stroke::Closed(curve) => Some(curve),
        Stroke::Open(_, alone) => alone.as_ref(),
    }
}

fn area(curve: &Curve) -> f64 {
    swept_area(curve.pieces(), curve.point(0.0))
}

/// If an element's strokes are one rectangle, the lesser of the shares of the page's width and height that it covers.
/// It covers a page that is not stated.
pub(super) fn page_coverage(strokes: &[Stroke], page: Option<Bounds>) -> Option<f64> {
    let [only] = strokes else { return None };
    let curve = curve(only)?;
    let Bounds { min, max } = curve.bounds();
    let coverage = |page: Bounds| {
        let across = (max.re.min(page.max.re) - min.re.max(page.min.re)) / (page.max.re - page.min.re);
        across.min((max.im.min(page.max.im) - min.im.max(page.min.im)) / (page.max.im - page.min.im))
    };
    (area(curve).abs() >= RECTANGULAR * (max.re - min.re) * (max.im - min.im)).then(|| page.map_or(1.0, coverage))
}
