// Which sources each cell of the targets takes into its expansions, and which it passes on to its children.

struct Job {
    // Where the room for lists starts and ends.
    lists_start: u32,
    lists_end: u32,
    // Which sources count: `Sources` in src/sums/gpu/multipole.rs.
    sources: u32,
    // The most nodes of a leaf of the targets.
    leaf: u32,
    // The cells at the top of the sources' tree.
    top_cells: u32,
    // The most iterations that any item may come to take.
    longest_loop: u32,
    // The room for an expansion's part in full precision, and the ln of the share of a field that it may leave to f32.
    full_terms: u32,
    log_remainder: f32,
}

var<storage> source_index: array<u32>;
// Where the next list goes.
var<storage> next_list: atomic<u32>;

// Derived: more than any walk holds, which is three cells for each level above the curves, and one for each within.
const STACK = 48u;
// A cell with no near sources evaluates its own expansions, if it has no more nodes than this. Fitted: it affects only
// speed.
const LARGEST_HOLDER = 1024u;
// Derived: a bound on the iterations that a source takes besides its nodes or terms, most of them in `power`.
const OVERHEAD = 14u;

// `loops` are the iterations that the near sources will take at a target, and the far ones in a translation.
struct Walk { near: u32, far: u32, terms: u32, full_terms: u32, reach: f32, loops: vec2<u32> }

fn open_lists(item: u32) { atomicStore(&next_list, job.lists_start); }

// As `FarCell::terms`, for the ratios of the source's radius and of the target's to the distance from the other.
fn translation_terms(ratios: vec2<f32>, source_terms: u32) -> vec4<u32> {
    let taken = terms_for(ratios.x, job.log_error, min(source_terms, job.terms));
    let given = terms_for(ratios.y, job.log_error, job.terms);
    let taken_in_full = terms_for(ratios.x, job.log_remainder, min(taken, job.full_terms));
    let given_in_full = terms_for(ratios.y, job.log_remainder, min(given, job.full_terms));
    return vec4(taken, given, taken_in_full, (given_in_full + 3u) / 4u * 4u);
}

// Sorts the sources below `top`. The lists are written only if `store`; their ends move on either way.
fn sort_sources(start: Walk, top: u32, own_curve: u32, cover: Cover, is_leaf: bool, store: bool) -> Walk {
    var walk = start;
    var stack: array<u32, STACK>;
    var height = 1u;
    stack[0] = top;
    while height > 0u {
        height--;
        let cell = stack[height];
        let source = source_covers[cell];
        let curve = source_index[CELL_WORDS * cell + 4u];
        if source.terms == 0u || (job.sources == OTHER_CURVES && curve == own_curve && curve != SEVERAL) { continue; }
        let offset = rounded(difference(cover.center, source.center));
        let apart = span(offset);
        let ratios = vec2(source.radius, cover.radius) / max(apart - vec2(cover.radius, source.radius), vec2(TINY));
        let children = select(source_index[CELL_WORDS * cell + 3u], 0u, job.sources == SERIES && curve != SEVERAL);
        // What is not finite spoils the result at once, and does not fill the lists.
        if largest(ratios) <= WIDEST_RATIO || !is_finite(apart + source.radius + cover.radius) {
            let terms = translation_terms(ratios, source.terms);
            if store {
                let bytes = terms << BYTE_SHIFTS;
                lists[walk.far] = cell;
                lists[walk.far + 1u] = bytes.x | bytes.y | bytes.z | bytes.w;
                lists[walk.far + 2u] = bitcast<u32>(offset.x);
                lists[walk.far + 3u] = bitcast<u32>(offset.y);
            }
            walk.far += FAR_WORDS;
            walk.terms = max(walk.terms, terms.y);
            walk.full_terms = max(walk.full_terms, terms.w);
            walk.reach = min(walk.reach, apart - source.radius);
            walk.loops.y += OVERHEAD + terms.x;
        } else if children > 0u && (is_leaf || source.radius > cover.radius) {
            for (var k = owe(0u, children); k < children; k = paid(k)) {
                stack[height + k] = source_index[CELL_WORDS * cell + 2u] + children - 1u - k;
            }
            height += children;
        } else {
            let count = source_index[CELL_WORDS * cell + 6u];
            if store {
                lists[walk.near] = cell;
                lists[walk.near + 1u] = source_index[CELL_WORDS * cell + 5u];
                lists[walk.near + 2u] = count;
            }
            walk.near += NEAR_WORDS;
            // A crowded tile is taken twice, the first time four nodes in an iteration.
            walk.loops.x += OVERHEAD + select(count + count / 4u, source.terms, job.sources == SERIES);
        }
    }
    debt += height;
    return walk;
}

fn put_record(cell: u32, record: Record) {
    let at = RECORD_WORDS * cell;
    lists[at] = record.holder;
    lists[at + 1u] = record.child;
    lists[at + 2u] = record.near;
    lists[at + 3u] = record.near_end;
    lists[at + 4u] = record.far;
    lists[at + 5u] = record.far_end;
    lists[at + 6u] = record.terms;
    lists[at + 7u] = record.full_terms;
    lists[at + 8u] = bitcast<u32>(record.reach);
}

// The record of a cell with no sources.
fn empty_record(holder: u32) -> Record { return Record(holder, 0u, 0u, 0u, 0u, 0u, 0u, 0u, 0.0); }

// The lists of a cell of `job.level`.
fn make_lists(cell: u32) {
    let here = cell_at(cell);
    let in_curve = here.curve != SEVERAL;
    if here.level != job.level { return; }
    let cover = cover_at(cell);
    let is_top = here.parent == NONE || (job.sources == OWN_CURVE && here.level == 0u);
    var candidates = select(vec2(0u, job.top_cells), vec2(cell, cell + 1u), job.sources == OWN_CURVE);
    var parent = empty_record(NONE);
    parent.reach = 1.0 / TINY;
    if !is_top {
        parent = record_at(here.parent);
        parent.reach -= size_of(difference(cover.center, cover_at(here.parent).center));
        candidates = vec2(0u, near_count(parent));
    }
    if parent.holder != NONE {
        put_record(cell, empty_record(parent.holder));
        return;
    }
    let is_leaf = here.children == 0u || (in_curve && here.count <= job.leaf);
    // A shift is exact with the parent's terms, and a smaller cell usually needs fewer.
    let inherited = terms_for(cover.radius / max(parent.reach, TINY), job.log_error, parent.terms);
    var record = Record(NONE, 0u, 0u, 0u, 0u, 0u, inherited, parent.full_terms, parent.reach);
    // The first turn counts, and the second writes.
    for (var turn = owe(0u, 2u); turn < 2u; turn = paid(turn)) {
        var walk = Walk(record.near, record.far, record.terms, record.full_terms, record.reach, vec2(0u));
        for (var entry = owe(candidates.x, candidates.y); entry < candidates.y; entry = paid(entry)) {
            var top = entry;
            if !is_top { top = near_cell(parent, entry).cell; }
            walk = sort_sources(walk, top, here.curve, cover, is_leaf, turn == 1u);
        }
        if turn == 0u {
            let first = atomicAdd(&next_list, walk.near + walk.far);
            let middle = first + walk.near;
            let full_terms = min(walk.full_terms, walk.terms);
            let child = select(here.child, 0u, is_leaf);
            record = Record(NONE, child, first, middle, middle, middle + walk.far, walk.terms, full_terms, walk.reach);
            let loops = max(walk.loops.y, select(0u, walk.loops.x, is_leaf));
            if record.far_end > job.lists_end || loops > job.longest_loop {
                atomicAdd(&receipts[SPILL_WORD], 1u);
                record = empty_record(cell);
                candidates.y = candidates.x;
            }
        }
    }
    if is_leaf || (in_curve && record.near == record.near_end && here.count <= LARGEST_HOLDER) { record.holder = cell; }
    put_record(cell, record);
}
