//! DXF: the outlines in a drawing's model space, seen from above.
//!
//! The crate that reads DXF models the whole format and brings in image codecs, yet leaves the geometry to its caller.

mod entities;
mod records;
mod spline;

use std::collections::{BTreeMap, HashMap};

use kurbo::Affine;

pub(super) use self::records::is_dxf;
use self::records::{FLAGS, NAME, Record};
use super::drawing::{Budget, Drawing, Location, MAX_DEPTH, Meaning, OPEN_LINE};
use super::linework::{Stroke, add_strokes};
use super::read_error::ReadError;
use super::text::quote;

const LINE_TYPE: i32 = 6;
const LAYER: i32 = 8;
const INVISIBLE: i32 = 60;
const COLOUR: i32 = 62;
const PAPER_SPACE: i32 = 67;

/// In a layer's flags.
const FROZEN: i64 = 1;

/// In a block's flags.
const EXTERNAL: i64 = 4;

/// By drafting convention, lines of these types are axes, pitch circles and what lies behind: no edges.
const CONSTRUCTION_LINES: [&str; 4] = ["CENTER", "DASHDOT", "PHANTOM", "HIDDEN"];

/// Records that belong to the entity before them, or draw nothing.
const SILENT: [&str; 5] = ["VERTEX", "SEQEND", "ATTRIB", "ATTDEF", "VIEWPORT"];

pub(super) fn read(text: &str, slits: bool) -> Result<Drawing, ReadError> {
    let records = records::parse(text)?;
    let mut walk = Walk::default();
    let mut sections = Vec::new();
    for section in records.split_inclusive(|record| record.kind == "ENDSEC") {
        let [head, content @ .., Record { kind: "ENDSEC", .. }] = section else {
            return Err(ReadError::new("the DXF ends within a section; the file may have been cut short"));
        };
        match head.text(NAME) {
            Some("TABLES") => {
                content.iter().filter(|record| record.kind == "LAYER").try_for_each(|record| walk.add_layer(record))?
            }
            Some("BLOCKS") => walk.add_blocks(content),
            Some("ENTITIES") => sections.push(content),
            _ => {}
        }
    }
    let top = State { transform: Affine::IDENTITY, layer: None, is_construction: false, depth: 0, insert: None };
    sections.into_iter().try_for_each(|entities| walk.entities(entities, top))?;

    let mut drawing = Drawing::new(Meaning::Areas);
    add_strokes(&mut drawing, walk.strokes, slits);
    if let Some(first) = drawing.open_lines.first() {
        drawing.warn_at(first.location.line, drawing.open_lines.len(), OPEN_LINE);
    }
    for (what, (line, count)) in walk.left_out {
        drawing.warn_at(line, count, &format!("{what} is left out"));
    }
    drawing.with_curves("the drawing has no closed outline")
}

#[derive(Clone, Copy, Default)]
struct DxfLayer {
    /// Its own entities are hidden.
    is_off: bool,
    /// So is all within its inserts.
    is_frozen: bool,
    is_construction: bool,
}

/// What the entities of a block take from the insert that shows them.
#[derive(Clone, Copy)]
struct State<'a> {
    transform: Affine,
    /// The layer that entities on layer 0 take.
    layer: Option<DxfLayer>,
    /// The line type that entities take if theirs is the block's.
    is_construction: bool,
    depth: usize,
    /// The outermost insert.
    insert: Option<&'a Record<'a>>,
}

/// Names are in upper case, as DXF ignores case.
#[derive(Default)]
struct Walk<'a> {
    layers: HashMap<String, DxfLayer>,
    /// Each block's head and entities.
    blocks: HashMap<String, (&'a Record<'a>, &'a [Record<'a>])>,
    strokes: Vec<(Stroke, Location)>,
    /// For each kind of thing, its first line and count.
    left_out: BTreeMap<String, (usize, usize)>,
    budget: Budget,
}

fn is_construction(line_type: &str) -> bool {
    CONSTRUCTION_LINES.iter().any(|name| line_type.starts_with(name))
}

fn upper(record: &Record, code: i32, default: &str) -> String {
    record.text(code).unwrap_or(default).to_uppercase()
}

impl<'a> Walk<'a> {
    fn add_layer(&mut self, record: &Record) -> Result<(), ReadError> {
        let layer = DxfLayer {
            is_off: record.integer(COLOUR)? < 0,
            is_frozen: record.integer(FLAGS)? & FROZEN != 0,
            is_construction: is_construction(&upper(record, LINE_TYPE, "")),
        };
        self.layers.insert(upper(record, NAME, ""), layer);
        Ok(())
    }

    fn add_blocks(&mut self, records: &'a [Record<'a>]) {
        for block in records.split(|record| record.kind == "ENDBLK") {
            if let [head, entities @ ..] = block {
                self.blocks.insert(upper(head, NAME, ""), (head, entities));
            }
        }
    }

    fn entities(&mut self, records: &'a [Record<'a>], state: State<'a>) -> Result<(), ReadError> {
        for (index, record) in records.iter().enumerate() {
            // The file's own size bounds what is not within an insert.
            let bytes = if state.depth > 0 { record.body.len() } else { 0 };
            self.budget.spend(bytes, self.strokes.len(), "insert")?;
            if !SILENT.contains(&record.kind) {
                self.entity(record, &records[index + 1..], state)?;
            }
        }
        Ok(())
    }

    fn entity(&mut self, record: &'a Record<'a>, following: &[Record], state: State<'a>) -> Result<(), ReadError> {
        let name = upper(record, LAYER, "0");
        let layer = state.layer.filter(|_| name == "0").or(self.layers.get(&name).copied()).unwrap_or_default();
        let is_construction = match upper(record, LINE_TYPE, "BYLAYER").as_str() {
            "BYLAYER" => layer.is_construction,
            "BYBLOCK" => state.is_construction,
            line_type => is_construction(line_type),
        };
        let left_out =
            if layer.is_frozen || (layer.is_off && record.kind != "INSERT") || record.integer(INVISIBLE)? != 0 {
                return Ok(());
            } else if state.depth == 0 && record.integer(PAPER_SPACE)? != 0 {
                "an entity in paper space".to_owned()
            } else if record.kind == "INSERT" {
                let insert = state.insert.or(Some(record));
                return self.insert(record, State { layer: Some(layer), is_construction, insert, ..state });
            } else if is_construction {
                "a centre line or hidden line".to_owned()
            } else if let Some(strokes) = entities::strokes(record, following, state.transform, &mut self.budget)? {
                let mut name = format!("{} on line {}", record.name(), record.line);
                name.extend(state.insert.map(|insert| format!(", by the INSERT on line {}", insert.line)));
                self.strokes.extend(
                    strokes.into_iter().map(|stroke| (stroke, Location { name: name.clone(), line: record.line })),
                );
                return Ok(());
            } else {
                record.name()
            };
        self.left_out.entry(left_out).or_insert((record.line, 0)).1 += 1;
        Ok(())
    }

    fn insert(&mut self, record: &Record, state: State<'a>) -> Result<(), ReadError> {
        let name = || quote(record.text(NAME).unwrap_or_default());
        let Some(&(head, entities)) = self.blocks.get(&upper(record, NAME, "")) else {
            return Err(record.fault(&format!("the block {} is not in this file", name())));
        };
        if head.integer(FLAGS)? & EXTERNAL != 0 && entities.is_empty() {
            return Err(record.fault(&format!("the block {} is in another file; bind it to this drawing", name())));
        }
        if state.depth == MAX_DEPTH {
            return Err(record.fault(&format!("it lies more than {MAX_DEPTH} blocks deep, or a block inserts itself")));
        }
        for placement in entities::placements(record, head)? {
            self.budget.spend(head.body.len(), self.strokes.len(), "insert")?;
            self.entities(entities, State { transform: state.transform * placement, depth: state.depth + 1, ..state })?;
        }
        Ok(())
    }
}
