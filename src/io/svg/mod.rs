//! SVG: the outlines of what a viewer would show, in the root's user units with y pointing up.
//!
//! The tree is walked here because the crates that do so round to single precision and turn arcs into Béziers.

mod shapes;
mod style;
mod viewport;

use std::collections::{BTreeMap, HashMap};

use roxmltree::{Document, Node, ParsingOptions};

use self::shapes::Stroke;
use self::style::{Style, StyleSheet};
use self::viewport::Viewport;
use super::drawing::{Drawing, DrawnCurve, MAX_CURVES, Meaning};
use super::read_error::ReadError;
use super::text::{MAX_BYTES, quote};
use crate::Result;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// Groups and `<use>` references within each other. Drawings have a few dozen at most.
const MAX_DEPTH: usize = 200;

/// XML nodes in the file, and elements after every `<use>` is expanded.
const MAX_NODES: usize = 4 * MAX_CURVES;

/// Bytes of attributes after every `<use>` is expanded; about ten million pieces.
const MAX_EXPANDED_BYTES: usize = 128 << 20;

/// The references that roxmltree allows inside one entity.
const NESTED_REFERENCES: usize = 255;

pub(super) fn read(text: &str) -> Result<Drawing, ReadError> {
    let document = parse(text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let tag = quote(root.tag_name().name());
        return Err(ReadError::new(format!("this is XML with the root {tag}, not SVG; convert it to SVG or GeoJSON")));
    }
    let elements = document.descendants().rev();
    let mut walk = DocumentWalk {
        ids: elements.filter_map(|node| Some((node.attribute("id")?, node))).collect(),
        sheet: StyleSheet::new(&document),
        line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
        drawing: Drawing::new(Meaning::Areas),
        notes: BTreeMap::new(),
        nodes: 0,
        bytes: 0,
    };
    let frame = Viewport::root(root).map_err(|message| walk.fault(root, &message))?;
    walk.element(root, State { frame, visible: true, filled: true, stroked: false, depth: 0, user: None })?;

    let DocumentWalk { mut drawing, notes, sheet, .. } = walk;
    for (note, (line, count)) in notes {
        let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        drawing.warnings.push(format!("line {line}{more}: {note}"));
    }
    if let Some(selector) = sheet.unsupported {
        drawing.warnings.push(format!("the style rule for {} is not applied", quote(selector)));
    }
    if drawing.outlines.is_empty() {
        let reasons: String = drawing.warnings.iter().map(|warning| format!("; {warning}")).collect();
        return Err(ReadError::new(format!("the drawing shows no closed path or shape{reasons}")));
    }
    Ok(drawing)
}

fn parse(text: &str) -> Result<Document<'_>, ReadError> {
    // Illustrator declares entities, so they are allowed, as far as they cannot swell the text past the limit.
    let value = |declaration: &'_ str| -> (usize, bool) {
        let start = declaration.find(['"', '\'']).unwrap_or(declaration.len());
        let (mark, rest) = declaration[start..].split_at(usize::from(start < declaration.len()));
        let value = rest.split(mark).next().unwrap_or_default();
        (if value.len() == rest.len() { text.len() } else { value.len() }, value.contains('&'))
    };
    let swelling = |(length, nests): (usize, bool)| (length, if nests { NESTED_REFERENCES } else { 1 });
    let entities = text.split("<!ENTITY").skip(1).map(value).map(swelling);
    let (longest, fan_out) = entities.fold((0, 0), |most, entity| (most.0.max(entity.0), most.1.max(entity.1)));
    if longest.saturating_mul(fan_out).saturating_mul(text.matches('&').count()) > MAX_BYTES {
        return Err(ReadError::new(
            "the XML entities may expand past the limit on a file's size; save it as plain SVG",
        ));
    }
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES as u32, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            ReadError::new(format!("the XML has more than the limit of {MAX_NODES} nodes"))
        }
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            ReadError::new("the XML ends too early; the file may have been cut short")
        }
        _ => {
            let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
            ReadError::new(format!("this is not valid XML: {cause}")).at_line(error.pos().row as usize)
        }
    })
}

/// What an element inherits.
#[derive(Clone, Copy)]
struct State<'a, 'input> {
    frame: Viewport,
    visible: bool,
    filled: bool,
    stroked: bool,
    depth: usize,
    /// The outermost `<use>` that is being expanded.
    user: Option<Node<'a, 'input>>,
}

impl State<'_, '_> {
    fn styled(mut self, style: &Style) -> Result<Self, String> {
        let paints =
            |property| style.get(property).map(|_| !style.is(property, "none") && !style.is(property, "transparent"));
        self.filled = paints("fill").unwrap_or(self.filled);
        self.stroked = paints("stroke").unwrap_or(self.stroked);
        self.visible = style.get("visibility").map_or(self.visible, |_| style.is("visibility", "visible"));
        self.frame = self.frame.transformed(style)?;
        self.depth += 1;
        Ok(self)
    }
}

struct DocumentWalk<'a, 'input> {
    ids: HashMap<&'a str, Node<'a, 'input>>,
    sheet: StyleSheet<'a>,
    line_ends: Vec<usize>,
    drawing: Drawing,
    /// Each warning's first line and count.
    notes: BTreeMap<&'static str, (usize, usize)>,
    nodes: usize,
    bytes: usize,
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
        if !node.is_element() || node.tag_name().namespace().is_some_and(|namespace| namespace != SVG_NAMESPACE) {
            return Ok(());
        }
        let tag = node.tag_name().name();
        let is_container = matches!(tag, "svg" | "g" | "a" | "switch") || (tag == "symbol" && user.is_some());
        if !(is_container || shapes::is_shape(tag) || matches!(tag, "use" | "text" | "image")) {
            return Ok(());
        }
        let style = self.sheet.style(node);
        if style.is("display", "none") || style.get("opacity").is_some_and(|opacity| opacity.parse() == Ok(0.0)) {
            return Ok(());
        }
        let mut state = inherited.styled(&style).map_err(|message| self.fault(node, &message))?;
        if ["clip-path", "mask"].iter().any(|property| style.get(property).is_some_and(|value| value != "none")) {
            self.note(node, "clip paths and masks are not applied");
        }
        match tag {
            "use" => return self.reference(node, state),
            "text" => self.note(node, "text is left out; convert it to paths to use it"),
            "image" => self.note(node, "an embedded picture is left out; trace it to use it"),
            "svg" | "symbol" if state.depth > 1 => {
                state.frame = state.frame.viewport(node, user).map_err(|message| self.fault(node, &message))?;
            }
            "switch" => {
                let choice =
                    node.children().find(|child| child.is_element() && !child.has_attribute("requiredExtensions"));
                return choice.map_or(Ok(()), |child| self.element(child, state));
            }
            _ if !is_container => self.shape(node, state)?,
            _ => {}
        }
        node.children().filter(|_| is_container).try_for_each(|child| self.element(child, state))
    }

    fn count(&mut self, node: Node, depth: usize) -> Result<(), ReadError> {
        self.nodes += 1;
        self.bytes += node.attributes().filter(|a| a.name() != "href").map(|a| a.value().len()).sum::<usize>();
        if depth > MAX_DEPTH {
            let message = format!("it lies more than {MAX_DEPTH} groups deep, or a <use> refers to itself");
            return Err(self.fault(node, &message));
        }
        if self.nodes > MAX_NODES || self.bytes > MAX_EXPANDED_BYTES || self.drawing.outlines.len() > MAX_CURVES {
            let megabytes = MAX_EXPANDED_BYTES >> 20;
            return Err(ReadError::new(format!(
                "with each <use> expanded, the drawing is past the limit of {MAX_CURVES} curves, {MAX_NODES} nodes or \
                 {megabytes} MiB of attributes"
            )));
        }
        Ok(())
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

    fn shape(&mut self, node: Node, state: State) -> Result<(), ReadError> {
        if !state.visible || !(state.filled || state.stroked) {
            return Ok(());
        }
        let strokes = shapes::strokes(node, &state.frame).map_err(|message| self.fault(node, &message))?;
        let shown = state.user.unwrap_or(node);
        let element = format!("{} on line {}", describe(shown), self.line(shown));
        let several = strokes.len() > 1;
        for (number, stroke) in (1..).zip(strokes) {
            let curve = match stroke {
                Stroke::Closed(curve) => curve,
                Stroke::Open(curve) if state.filled => curve,
                Stroke::Open(_) | Stroke::Line => {
                    self.note(node, "an open line bounds no area and is left out");
                    continue;
                }
            };
            let bounds = curve.bounds();
            let size = bounds.max - bounds.min;
            if node.has_tag_name("rect")
                && self.drawing.outlines.is_empty()
                && state.frame.viewport == Some([size.re, size.im])
            {
                self.note(
                    node,
                    "a rectangle as large as the page is taken as a boundary; delete it if it is a background",
                );
            }
            let place = if several { format!("{element}, subpath {number}") } else { element.clone() };
            self.drawing.outlines.push(DrawnCurve { curve, place });
        }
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

fn describe(node: Node) -> String {
    let id = node.attribute("id").map(|id| format!(" id={}", quote(id)));
    format!("<{}{}>", node.tag_name().name(), id.unwrap_or_default())
}
