//! The style properties that decide whether an SVG element is seen, and where.

use roxmltree::Node;

/// The properties that matter here. Those before `fill` place or hide an element.
const PROPERTIES: [&str; 24] = [
    "display",
    "visibility",
    "opacity",
    "transform",
    "transform-origin",
    "d",
    "x",
    "y",
    "width",
    "height",
    "cx",
    "cy",
    "r",
    "rx",
    "ry",
    "fill",
    "fill-opacity",
    "fill-rule",
    "stroke",
    "stroke-opacity",
    "stroke-width",
    "color",
    "clip-path",
    "mask",
];

/// An element's value for each of [`PROPERTIES`].
#[derive(Clone, Copy, Default)]
pub(super) struct Style<'a> {
    values: [Option<&'a str>; PROPERTIES.len()],
    /// A bit for each value that is `!important`.
    important: u32,
}

impl<'a> Style<'a> {
    /// What the element's attributes say.
    pub fn of_attributes(node: Node<'a, '_>) -> Self {
        let mut style = Self::default();
        for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
            if let Some(index) = PROPERTIES.iter().position(|&name| name == attribute.name()) {
                style.values[index] = Some(attribute.value().trim());
            }
        }
        style
    }

    /// Reads `name: value; name: value`.
    pub fn parse(declarations: &'a str) -> Self {
        let mut style = Self::default();
        for declaration in declarations.split(';') {
            let mut parts = outside_comments(declaration).filter(|part| !part.trim().is_empty());
            let Some((name, value)) = parts.next().and_then(|part| part.split_once(':')) else { continue };
            let value = if value.trim().is_empty() { parts.next().unwrap_or_default() } else { value };
            if let Some(index) = PROPERTIES.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
                let (value, important) = value.split_once('!').map_or((value, 0), |(value, _)| (value, 1 << index));
                style.set(index, value.trim(), important);
            }
        }
        style
    }

    fn set(&mut self, index: usize, value: &'a str, important: u32) {
        if (!self.important | important) & (1 << index) != 0 {
            self.values[index] = Some(value);
            self.important |= important & (1 << index);
        }
    }

    /// Takes the values of a style that comes later in the cascade.
    pub fn overlay(&mut self, other: &Self) {
        for (index, value) in other.values.into_iter().enumerate() {
            value.into_iter().for_each(|value| self.set(index, value, other.important));
        }
    }

    pub fn get(&self, property: &str) -> Option<&'a str> {
        let value = self.values[PROPERTIES.iter().position(|&name| name == property)?];
        value.filter(|&value| value != "inherit" && value != "unset")
    }

    pub fn is(&self, property: &str, value: &str) -> bool {
        self.get(property).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    /// Whether an opacity or a width is none, if it is given.
    pub fn is_zero(&self, property: &str) -> Option<bool> {
        let number = self.get(property)?.trim_end_matches(|c: char| c == '%' || c.is_ascii_alphabetic());
        number.parse::<f64>().ok().map(|number| number <= 0.0)
    }

    pub fn is_empty(&self) -> bool {
        self.values.iter().all(Option::is_none)
    }

    /// Whether it may show, hide or move an element, and not merely colour it.
    pub fn changes_outlines(&self) -> bool {
        let paints = PROPERTIES.iter().position(|&name| name == "fill").unwrap_or(0);
        self.values[..paints].iter().any(Option::is_some) || self.is("fill", "none")
    }
}

/// The stretches of CSS between its comments.
pub(super) fn outside_comments(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let (part, comment) = rest?.split_once("/*").unwrap_or((rest?, ""));
        rest = comment.split_once("*/").map(|(_, after)| after);
        Some(part)
    })
}
