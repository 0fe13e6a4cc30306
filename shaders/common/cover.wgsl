// The circles round a tree's cells, and what each cell knows of the sources. docs/sums.md describes the method.

struct Job {
    // The vectors of charges, and the room for each one's expansion on a cell.
    vectors: u32,
    terms: u32,
    // The ln of the error that a truncation may leave, and the terms that a derivative loses: 0 or 1.
    log_error: f32,
    idle_terms: u32,
}

// `extent` is half the sides of the cell's box. A source with no terms has no field.
struct Cover { center: Position, extent: vec2<f32>, radius: f32, terms: u32 }

// A holder's local expansions serve all cells below it, with its near sources: those are leaves. The expansions have
// `terms` terms, and their part in full precision `full_terms`. `reach` is a lower bound on the distance to their
// sources.
struct Record {
    holder: u32, child: u32, near: u32, near_end: u32, far: u32, far_end: u32, terms: u32, full_terms: u32, reach: f32,
}

// An entry of a near list: a cell of the sources, and its nodes.
struct NearCell { cell: u32, start: u32, count: u32 }

const NEAR_WORDS = 3u;

// An entry of a far list. `offset` leads from the source's centre to the target's. The translation takes `terms.x`
// terms of the multipole expansion into `terms.y` of the local one, and the first `terms.z` into the first `terms.w` in
// full precision.
struct FarCell { cell: u32, terms: vec4<u32>, offset: vec2<f32> }

const FAR_WORDS = 4u;
const BYTE_SHIFTS = vec4(0u, 8u, 16u, 24u);

var<storage> covers: array<Cover>;
var<storage> source_covers: array<Cover>;
// A `Record` for each cell, and then the lists.
var<storage> lists: array<u32>;

fn cover_at(cell: u32) -> Cover { return covers[cell]; }

fn record_at(cell: u32) -> Record {
    let at = RECORD_WORDS * cell;
    return Record(
        lists[at], lists[at + 1u], lists[at + 2u], lists[at + 3u], lists[at + 4u], lists[at + 5u], lists[at + 6u],
        lists[at + 7u], bitcast<f32>(lists[at + 8u]),
    );
}

fn near_count(record: Record) -> u32 { return (record.near_end - record.near) / NEAR_WORDS; }

fn near_cell(record: Record, entry: u32) -> NearCell {
    let at = record.near + NEAR_WORDS * entry;
    return NearCell(lists[at], lists[at + 1u], lists[at + 2u]);
}

fn far_cell(record: Record, entry: u32) -> FarCell {
    let at = record.far + FAR_WORDS * entry;
    let terms = (vec4(lists[at + 1u]) >> BYTE_SHIFTS) & vec4(0xffu);
    return FarCell(lists[at], terms, bitcast<vec2<f32>>(vec2(lists[at + 2u], lists[at + 3u])));
}

// The record of the cell that holds a node's expansions and near sources.
fn holder_of(node: u32) -> Record { return record_at(record_at(leaf_of(node)).holder); }

// The length of a cell's local expansions in this precision.
fn local_terms(record: Record) -> u32 { return record.full_terms; }
@single fn local_terms(record: Record) -> u32 { return record.terms; }

// Enough terms for an error of e^`log_error`, where each is `ratio` times the last; but at most `most`.
fn terms_for(ratio: f32, log_error: f32, most: u32) -> u32 {
    let terms = log_error / log(clamp(ratio, TINY, 0.9999));
    return min(most, u32(min(terms, 1e4)) + 1u + job.idle_terms);
}
