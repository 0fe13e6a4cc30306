//! Style sheets. simplecss reads and matches the selectors; its reader of whole sheets drops what it does not know
//! without a word, so the rules are cut apart here.

use std::cell::Cell;
use std::collections::HashMap;

use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector, SelectorToken, SelectorTokenizer};

use super::style::{Style, outside_comments};

/// Comparisons of an element with a selector. Descendant selectors backtrack, so a short sheet could take for ever.
/// Fitted: `a_selector_that_backtracks_without_end_is_refused`.
const MAX_STEPS: usize = 50_000_000;

/// Matching recurses once for each part of a selector.
const MAX_SELECTOR_BYTES: usize = 1000;

/// The text of the document's `<style>` elements that are meant for a screen, without comments.
pub(super) fn text(document: &Document) -> String {
    let sheets =
        document.descendants().filter(|node| node.has_tag_name("style") && node.attribute("media") != Some("print"));
    let texts = sheets.flat_map(|node| node.children()).filter(Node::is_text).filter_map(|node| node.text());
    texts.flat_map(outside_comments).collect()
}

#[derive(Default)]
pub(super) struct StyleSheet<'a> {
    styles: Vec<Style<'a>>,
    /// Selectors with the index of their style, by an id or a class that their subject must have, or else by "".
    rules: HashMap<&'a str, Vec<(Selector<'a>, usize)>>,
    /// A selector or condition that is not understood, and whose rule may change the outlines.
    pub unsupported: Option<&'a str>,
    steps: Cell<usize>,
}

impl<'a> StyleSheet<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut sheet = Self::default();
        // For each open block, whether it is not for a screen, and the condition that cannot be judged.
        let mut blocks: Vec<(bool, Option<&str>)> = Vec::new();
        let mut rest = text;
        while let Some(at) = rest.find(['{', '}']) {
            // `@import` and its like end in a semicolon.
            let head = rest[..at].rsplit(';').next().unwrap_or_default().trim();
            let (is_skipped, condition) = blocks.last().copied().unwrap_or_default();
            let opens = rest[at..].starts_with('{');
            rest = &rest[at + 1..];
            if !opens {
                blocks.pop();
            } else if head.starts_with('@') {
                blocks.push(match head.strip_prefix("@media").map(str::trim) {
                    Some("screen" | "all" | "only screen") => (is_skipped, condition),
                    Some("print") => (true, None),
                    None if head.contains("keyframes") => (true, None),
                    _ => (is_skipped, Some(head)),
                });
            } else {
                let declarations;
                (declarations, rest) = rest.split_once('}').unwrap_or((rest, ""));
                if !is_skipped {
                    sheet.add(head, Style::parse(declarations), condition);
                }
            }
        }
        sheet
    }

    fn add(&mut self, selectors: &'a str, style: Style<'a>, condition: Option<&'a str>) {
        if style.is_empty() {
            return;
        }
        for text in selectors.split(',').map(str::trim) {
            let is_usable = condition.is_none() && text.len() <= MAX_SELECTOR_BYTES;
            match is_usable.then(|| Selector::parse(text)).flatten() {
                Some(selector) => self.rules.entry(key(text)).or_default().push((selector, self.styles.len())),
                None if style.changes_outlines() => self.unsupported = condition.or(Some(text)),
                None => {}
            }
        }
        self.styles.push(style);
    }

    /// The element's own style: its attributes, under the rules by specificity and order, under its `style`.
    pub fn style(&self, node: Node<'a, '_>) -> Result<Style<'a>, String> {
        let mut style = Style::of_attributes(node);
        let classes = node.attribute("class").unwrap_or_default().split_whitespace();
        let rules = classes.chain(node.attribute("id")).chain([""]).filter_map(|key| self.rules.get(key)).flatten();
        let element = Element { node, steps: &self.steps };
        let matching = rules.take_while(|_| element.step()).filter(|(selector, _)| selector.matches(&element));
        let mut ranked: Vec<_> = matching.map(|(selector, index)| (selector.specificity(), *index)).collect();
        if !element.step() {
            return Err(format!("matching the style sheet takes more than the limit of {MAX_STEPS} steps"));
        }
        ranked.sort_unstable();
        ranked.into_iter().for_each(|(_, index)| style.overlay(&self.styles[index]));
        style.overlay(&Style::parse(node.attribute("style").unwrap_or_default()));
        Ok(style)
    }
}

/// An id or a class in the selector's last part; "" if it has none.
fn key(selector: &str) -> &str {
    SelectorTokenizer::from(selector).map_while(Result::ok).fold("", |key, token| match token {
        SelectorToken::ClassSelector(name) | SelectorToken::IdSelector(name) => name,
        SelectorToken::DescendantCombinator | SelectorToken::ChildCombinator | SelectorToken::AdjacentCombinator => "",
        _ => key,
    })
}

/// An element that has no relatives once the steps have run out.
#[derive(Clone, Copy)]
struct Element<'a, 'input> {
    node: Node<'a, 'input>,
    steps: &'a Cell<usize>,
}

impl Element<'_, '_> {
    fn step(&self) -> bool {
        self.steps.replace(self.steps.get() + 1) < MAX_STEPS
    }
}

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.node.parent_element().filter(|_| self.step()).map(|node| Self { node, ..*self })
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        let mut before = self.node.prev_siblings().skip(1).take_while(|_| self.step());
        before.find(Node::is_element).map(|node| Self { node, ..*self })
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.node.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.prev_sibling_element().is_none()
    }
}
