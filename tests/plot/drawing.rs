//! Reads a picture back, with parsers that are not the crate's own.

use koebe::{Complex64 as C, Plot};
use svgtypes::{SimplePathSegment, SimplifyingPathParser, Transform};

pub struct Drawing(pub String);

impl Drawing {
    pub fn of(plot: Plot) -> Self {
        Self(plot.draw().unwrap().to_svg())
    }

    fn document(&self) -> roxmltree::Document<'_> {
        roxmltree::Document::parse(&self.0).unwrap()
    }

    /// Each text, and where it is anchored.
    pub fn texts(&self) -> Vec<(String, C)> {
        let number = |node: roxmltree::Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
        let read = |node: roxmltree::Node| (node.text().unwrap().into(), C::new(number(node, "x"), number(node, "y")));
        self.document().descendants().filter(|node| node.has_tag_name("text")).map(read).collect()
    }

    /// The fill and the vertices, in pixels, of each subpath of a `class` in a `panel`, or outside all panels.
    pub fn shapes(&self, panel: Option<usize>, class: &str) -> Vec<(String, Vec<C>)> {
        let document = self.document();
        let mut groups = document.descendants().filter(|node| node.has_tag_name("g"));
        let parent = panel.map_or(document.root_element(), |panel| groups.nth(panel).unwrap());
        let mut shapes: Vec<(String, Vec<C>)> = Vec::new();
        for path in parent.children().filter(|node| node.attribute("class") == Some(class)) {
            let scale = path.attribute("transform").unwrap().parse::<Transform>().unwrap().a;
            for segment in SimplifyingPathParser::from(path.attribute("d").unwrap()) {
                match segment.unwrap() {
                    SimplePathSegment::MoveTo { x, y } => {
                        shapes.push((path.attribute("fill").unwrap().into(), vec![scale * C::new(x, y)]));
                    }
                    SimplePathSegment::LineTo { x, y } | SimplePathSegment::CurveTo { x, y, .. } => {
                        shapes.last_mut().unwrap().1.push(scale * C::new(x, y));
                    }
                    _ => {}
                }
            }
        }
        shapes
    }

    pub fn lines(&self, panel: Option<usize>, class: &str) -> Vec<Vec<C>> {
        self.shapes(panel, class).into_iter().map(|shape| shape.1).collect()
    }
}

/// The centre and half the width of the box round some points.
pub fn extent(points: &[C]) -> (C, f64) {
    let corner =
        |pick: fn(f64, f64) -> f64| points.iter().fold(points[0], |a, b| C::new(pick(a.re, b.re), pick(a.im, b.im)));
    let (min, max) = (corner(f64::min), corner(f64::max));
    (0.5 * (min + max), 0.5 * (max.re - min.re))
}
