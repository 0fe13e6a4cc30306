//! SVG: the outlines of what a viewer would show, in the root's user units with y pointing up.
//!
//! The tree is walked here because the crates that do so round to single precision and turn arcs into Béziers.

mod paint;
mod shapes;
mod sheet;
mod style;
mod viewport;
mod xml;

use std::collections::{BTreeMap, HashMap};

use roxmltree::Node;

use self::paint::{Paint, page_coverage};
use self::sheet::StyleSheet;
use self::style::Style;
use self::viewport::Viewport;
use super::drawing::{Budget, Drawing, Location, MAX_DEPTH, Meaning, OPEN_LINE};
use super::linework::{Closure, Stroke, add_strokes};
use super::read_error::ReadError;
use super::text::quote;
use crate::Result;
use crate::numerics::Bounds;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// A background covers this share of the page's width and height; some programs leave a margin. Fitted:
/// `a_white_page_is_no_boundary_and_any_other_plate_is`.
const BACKGROUND_COVERAGE: f64 = 0.9;

/// The language of the viewer, for a `switch`. It is fixed, so that a file means the same on every machine.
const LANGUAGE: &str = "en";

pub(super) fn read(text: &str, slits: bool) -> Result<Drawing, ReadError> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let tag = quote(root.tag_name().name());
        return Err(ReadError::new(format!("this is XML with the root {tag}, not SVG; convert it to SVG or GeoJSON")));
    }
    let fault = |message: String| ReadError::new(format!("{}: {message}", describe(root)));
    let frame = Viewport::root(root)
        .map_err(|message| fault(message).at_line(document.text_pos_at(root.range().start).row as usize))?;
    let (elements, sheet) = (document.descendants().rev(), sheet::text(&document));
    let mut walk = DocumentWalk {
        ids: elements.filter_map(|node| Some((node.attribute("id")?, node))).collect(),
        sheet: StyleSheet::new(&sheet),
        line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
        page: frame.page(root),
        strokes: Vec::new(),
        background: None,
        is_marked: false,
        notes: BTreeMap::new(),
        budget: Budget::default(),
    };
    walk.element(root, State { frame, paint: Paint::INITIAL, depth: 0, user: None })?;

    let mut drawing = Drawing::new(Meaning::Areas);
    add_strokes(&mut drawing, walk.strokes, slits);
    for line in &drawing.open_lines {
        walk.notes.entry(OPEN_LINE).or_insert((line.location.line, 0)).1 += 1;
    }
    for (note, (line, count)) in walk.notes {
        drawing.warn_at(line, count, note);
    }
    if let Some(selector) = walk.sheet.unsupported {
        drawing.warnings.push(format!("the style rule for {} is not applied", quote(selector)));
    }
    drawing.with_curves("the drawing shows no closed path or shape")
}

/// What an element inherits.
#[derive(Clone, Copy)]
struct State<'a, 'input> {
    frame: Viewport,
    paint: Paint,
    depth: usize,
    /// The outermost `<use>` that is being expanded.
    user: Option<Node<'a, 'input>>,
}

impl State<'_, '_> {
    fn styled(self, style: &Style) -> Result<Self, String> {
        Ok(Self {
            frame: self.frame.transformed(style)?,
            paint: self.paint.styled(style),
            depth: self.depth + 1,
            ..self
        })
    }
}

struct DocumentWalk<'a, 'input> {
    ids: HashMap<&'a str, Node<'a, 'input>>,
    sheet: StyleSheet<'a>,
    line_ends: Vec<usize>,
    page: Option<Bounds>,
    strokes: Vec<(Stroke, Location)>,
    /// The white rectangle behind all else, until something is drawn on it.
    background: Option<Node<'a, 'input>>,
    /// Whether anything but white has been drawn.
    is_marked: bool,
    /// Each warning's first line and count.
    notes: BTreeMap<&'static str, (usize, usize)>,
    budget: Budget,
}

impl<'a, 'input> DocumentWalk<'a, 'input> {
    fn element(&mut self, node: Node<'a, 'input>, inherited: State<'a, 'input>) -> Result<(), ReadError> {
        self.shown_by(node, None, inherited)
    }

    /// Takes in `node`, which the element `user` may refer to.
    fn shown_by(
        &mut self,
        node: Node<'a, 'input>,
        user: Option<Node>,
        inherited: State<'a, 'input>,
    ) -> Result<(), ReadError> {
        self.count(node, inherited.depth)?;
        let tag = node.tag_name().name();
        if !(is_drawn(node) || (tag == "symbol" && user.is_some())) {
            return Ok(());
        }
        let style = self.sheet.style(node).map_err(|message| self.fault(node, &message))?;
        if style.is("display", "none") || style.is_zero("opacity") == Some(true) {
            return Ok(());
        }
        let mut state = inherited.styled(&style).map_err(|message| self.fault(node, &message))?;
        if ["clip-path", "mask"].iter().any(|property| style.get(property).is_some_and(|value| value != "none")) {
            self.note(node, "clip paths and masks are not applied");
        }
        match tag {
            "use" => return self.reference(node, state),
            "text" | "foreignObject" => return self.leave_out(node, "text is left out; convert it to paths to use it"),
            "image" => return self.leave_out(node, "an embedded picture is left out; trace it to use it"),
            "svg" | "symbol" if state.depth > 1 => {
                state.frame = state.frame.viewport(node, user).map_err(|message| self.fault(node, &message))?;
            }
            "switch" => {
                return node
                    .children()
                    .find(|&child| is_drawn(child))
                    .map_or(Ok(()), |child| self.element(child, state));
            }
            _ if shapes::is_shape(tag) => return self.shape(node, &style, state),
            _ => {}
        }
        node.children().try_for_each(|child| self.element(child, state))
    }

    fn count(&mut self, node: Node, depth: usize) -> Result<(), ReadError> {
        if depth > MAX_DEPTH {
            let message = format!("it lies more than {MAX_DEPTH} groups deep, or a <use> refers to itself");
            return Err(self.fault(node, &message));
        }
        let bytes = node.attributes().filter(|a| a.name() != "href").map(|a| a.value().len()).sum();
        self.budget.spend(bytes, self.strokes.len(), "<use>")
    }

    fn reference(&mut self, node: Node<'a, 'input>, mut state: State<'a, 'input>) -> Result<(), ReadError> {
        let link =
            node.attributes().find(|attribute| attribute.name() == "href").map_or("", |found| found.value().trim());
        let Some(&target) = link.strip_prefix('#').and_then(|id| self.ids.get(id)) else {
            return Err(self.fault(node, &format!("it refers to {}, which is not in this file", quote(link))));
        };
        state.frame = state.frame.shifted(node).map_err(|message| self.fault(node, &message))?;
        state.user = state.user.or(Some(node));
        self.shown_by(target, Some(node), state)
    }

    fn shape(&mut self, node: Node<'a, 'input>, style: &Style, state: State) -> Result<(), ReadError> {
        let closure = match (state.paint.fills(), state.paint.strokes()) {
            (false, false) => return Ok(()),
            (true, false) => Closure::Always,
            (true, true) => Closure::IfAlone,
            (false, true) => Closure::Never,
        };
        let strokes =
            shapes::strokes(node, style, &state.frame, closure).map_err(|message| self.fault(node, &message))?;
        // A path's data may come from a rule that any number of elements share.
        self.budget.spend(style.get("d").filter(|d| d.starts_with("path(")).map_or(0, str::len), 0, "<use>")?;
        if strokes.is_empty() {
            return Ok(());
        }
        if !state.paint.is_blank() {
            self.mark_page();
        }
        if let Some(coverage) = page_coverage(&strokes, self.page).filter(|_| self.strokes.is_empty()) {
            if state.paint.is_blank() && !self.is_marked && coverage >= BACKGROUND_COVERAGE {
                self.background = Some(node);
            } else if self.page.is_some() && coverage >= 1.0 {
                self.note(
                    node,
                    "a rectangle as large as the page is taken as a boundary; delete it if it is a background",
                );
            }
        }
        if state.paint.fills_a_hole(&strokes) {
            self.note(
                node,
                "a subpath is taken as a hole, though a viewer fills it; fill-rule=\"evenodd\" would show it",
            );
        }
        let shown = state.user.unwrap_or(node);
        let (line, several) = (self.line(node), strokes.len() > 1);
        let element = format!("{} on line {}", describe(shown), self.line(shown));
        for (number, stroke) in (1..).zip(strokes) {
            // Without a stroke it is not seen, and must not become part of an outline.
            if matches!(stroke, Stroke::Open(..)) && !state.paint.strokes() {
                self.note(node, OPEN_LINE);
                continue;
            }
            let name = if several { format!("{element}, subpath {number}") } else { element.clone() };
            self.strokes.push((stroke, Location { name, line }));
        }
        Ok(())
    }

    /// Something other than white is drawn. If a white page lay behind it, that and all white on it were not seen.
    fn mark_page(&mut self) {
        self.is_marked = true;
        if let Some(node) = self.background.take() {
            self.strokes.clear();
            self.note(node, "the white background of the page is left out");
        }
    }

    fn leave_out(&mut self, node: Node, note: &'static str) -> Result<(), ReadError> {
        self.mark_page();
        self.note(node, note);
        Ok(())
    }

    fn line(&self, node: Node) -> usize {
        1 + self.line_ends.partition_point(|&end| end < node.range().start)
    }

    fn note(&mut self, node: Node, note: &'static str) {
        let line = self.line(node);
        self.notes.entry(note).or_insert((line, 0)).1 += 1;
    }

    fn fault(&self, node: Node, message: &str) -> ReadError {
        ReadError::new(format!("{}: {message}", describe(node))).at_line(self.line(node))
    }
}

/// Whether a viewer draws this kind of node, and meets its conditions.
fn is_drawn(node: Node) -> bool {
    let (tag, namespace) = (node.tag_name().name(), node.tag_name().namespace());
    let is_spoken =
        |language: &str| language.trim().split('-').next().is_some_and(|main| main.eq_ignore_ascii_case(LANGUAGE));
    (shapes::is_shape(tag) || matches!(tag, "svg" | "g" | "a" | "switch" | "use" | "text" | "foreignObject" | "image"))
        && namespace.is_none_or(|namespace| namespace == SVG_NAMESPACE)
        && !node.has_attribute("requiredExtensions")
        && node.attribute("systemLanguage").is_none_or(|languages| languages.split(',').any(is_spoken))
}

fn describe(node: Node) -> String {
    let id = node.attribute("id").map(|id| format!(" id={}", quote(id)));
    format!("<{}{}>", node.tag_name().name(), id.unwrap_or_default())
}
