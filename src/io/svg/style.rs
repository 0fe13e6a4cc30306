//! The few style properties that decide whether an SVG element is seen.

use std::collections::HashMap;

use roxmltree::{Document, Node};

/// The properties that matter here.
const PROPERTIES: [&str; 9] =
    ["display", "visibility", "opacity", "fill", "stroke", "transform", "transform-origin", "clip-path", "mask"];

/// An element's value for each of [`PROPERTIES`].
#[derive(Clone, Copy, Default)]
pub(super) struct Style<'a>([Option<&'a str>; PROPERTIES.len()]);

impl<'a> Style<'a> {
    pub fn get(&self, property: &str) -> Option<&'a str> {
        self.0[PROPERTIES.iter().position(|&name| name == property)?].filter(|&value| value != "inherit")
    }

    pub fn is(&self, property: &str, value: &str) -> bool {
        self.get(property).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    /// Reads `name: value; name: value`.
    fn parse(declarations: &'a str) -> Self {
        let mut style = Self::default();
        for (name, value) in declarations.split(';').filter_map(|declaration| declaration.split_once(':')) {
            let name = without_comments(name);
            if let Some(index) = PROPERTIES.iter().position(|known| known.eq_ignore_ascii_case(name)) {
                style.0[index] = value.split(['!', '/']).next().map(str::trim);
            }
        }
        style
    }

    fn overlay(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own = other.or(*own);
        }
    }
}

/// What follows the last CSS comment.
fn without_comments(text: &str) -> &str {
    text.rsplit("*/").next().unwrap_or_default().trim()
}

/// The rules of the document's `<style>` elements whose selector is `*`, a tag, a class, a tag with a class, or an
/// id, which are the ones that drawing programs write.
#[derive(Default)]
pub(super) struct StyleSheet<'a> {
    /// By selector: the position of its last rule, and all its rules merged.
    rules: HashMap<&'a str, (usize, Style<'a>)>,
    /// A selector that is not understood and hides or moves something.
    pub unsupported: Option<&'a str>,
}

impl<'a> StyleSheet<'a> {
    pub fn new(document: &'a Document) -> Self {
        let mut sheet = Self::default();
        let texts = document.descendants().filter(|node| node.has_tag_name("style")).flat_map(|node| node.children());
        let rules = texts.filter_map(|node| node.text()).flat_map(|text| text.split('}'));
        for (position, (selectors, declarations)) in rules.filter_map(|rule| rule.rsplit_once('{')).enumerate() {
            let style = Style::parse(declarations);
            for selector in without_comments(selectors).split(',').map(str::trim) {
                if !selector.contains(|c: char| c.is_whitespace() || ">+~[:@{".contains(c)) {
                    let rule = sheet.rules.entry(selector).or_default();
                    rule.0 = position;
                    rule.1.overlay(&style);
                } else if style.is("display", "none")
                    || style.is("visibility", "hidden")
                    || style.get("transform").is_some()
                {
                    sheet.unsupported = Some(selector);
                }
            }
        }
        sheet
    }

    /// The element's own style: its attributes, under the rules by specificity, under its `style`.
    pub fn style(&self, node: Node<'a, '_>) -> Style<'a> {
        let mut style = Style(PROPERTIES.map(|name| node.attribute(name).map(str::trim)));
        if !self.rules.is_empty() {
            let tag = node.tag_name().name();
            let classes = node.attribute("class").unwrap_or_default().split_whitespace();
            let mut selectors = vec![(0, "*".to_owned()), (1, tag.to_owned())];
            selectors.extend(classes.flat_map(|class| [(2, format!(".{class}")), (3, format!("{tag}.{class}"))]));
            selectors.extend(node.attribute("id").map(|id| (4, format!("#{id}"))));
            let mut rules: Vec<_> =
                selectors.iter().filter_map(|(rank, selector)| Some((rank, self.rules.get(&selector[..])?))).collect();
            rules.sort_by_key(|&(rank, &(position, _))| (rank, position));
            rules.iter().for_each(|(_, (_, rule))| style.overlay(rule));
        }
        style.overlay(&Style::parse(node.attribute("style").unwrap_or_default()));
        style
    }
}
