//! The outlines of a label, in one built-in font so that a PNG looks the same on every machine.

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::gpos::{PairAdjustment, PositioningSubtable};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::canvas::{Anchor, Label};

/// `None` if the label leaves no ink.
pub(super) fn lettering(label: &Label) -> Option<Path> {
    let face = Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).ok()?;
    // Runs of white space count as one, as in SVG.
    let text = label.text.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    let glyphs: Vec<GlyphId> = text.chars().map(|letter| face.glyph_index(letter).unwrap_or_default()).collect();
    let mut pen = GlyphPen { builder: PathBuilder::new(), start: 0.0 };
    for (index, &glyph) in glyphs.iter().enumerate() {
        face.outline_glyph(glyph, &mut pen);
        let kerning = glyphs.get(index + 1).and_then(|&next| kerning(&face, glyph, next));
        pen.start += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0)) + f32::from(kerning.unwrap_or(0));
    }
    let before_anchor = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => 0.5 * pen.start,
        Anchor::End => pen.start,
    };
    let scale = label.size as f32 / f32::from(face.units_per_em());
    let (x, y) = (label.at.re as f32 - scale * before_anchor, label.at.im as f32);
    pen.builder.finish()?.transform(Transform::from_row(scale, 0.0, 0.0, -scale, x, y))
}

/// The font's change to the space between two glyphs.
fn kerning(face: &Face, left: GlyphId, right: GlyphId) -> Option<i16> {
    let lookups = face.tables().gpos?.lookups.into_iter();
    lookups.flat_map(|lookup| lookup.subtables.into_iter()).find_map(|table| {
        let PositioningSubtable::Pair(pairs) = table else { return None };
        let row = pairs.coverage().get(left)?;
        let (first, _) = match pairs {
            PairAdjustment::Format1 { sets, .. } => sets.get(row)?.get(right)?,
            PairAdjustment::Format2 { classes, matrix, .. } => {
                matrix.get((classes.0.get(left), classes.1.get(right)))?
            }
        };
        Some(first.x_advance)
    })
}

/// Draws glyphs in the font's units, `start` to the right.
struct GlyphPen {
    builder: PathBuilder,
    start: f32,
}

impl OutlineBuilder for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.builder.move_to(self.start + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.builder.line_to(self.start + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.builder.quad_to(self.start + x1, y1, self.start + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.builder.cubic_to(self.start + x1, y1, self.start + x2, y2, self.start + x, y);
    }

    fn close(&mut self) {
        self.builder.close();
    }
}
