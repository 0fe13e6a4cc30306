// Which sources each cell of the targets takes into its expansions, and which it passes on.

@group(1) @binding(4) var<storage, read_write> source_index: array<u32>;
// Where the next list goes.
@group(1) @binding(6) var<storage, read_write> next_list: atomic<u32>;

// More than any walk holds: three cells for each level above the curves, and one for each within.
const STACK = 48u;
// A cell with no near sources evaluates its own expansions, if it has no more nodes than this.
const LARGEST_HOLDER = 1024u;
// The iterations that a source takes besides its nodes or terms.
const OVERHEAD = 6u;

// `loops` are the iterations that the near sources will take at a target, and the far ones in a translation.
struct Walk { near: u32, far: u32, terms: u32, reach: f32, loops: vec2<u32> }

// a: where the lists start.
fn open_lists(item: u32) { atomicStore(&next_list, job.a); }

// Sorts the sources below `top`. The lists are written only if `store`; their ends move on either way.
fn sort_sources(start: Walk, top: u32, own_curve: u32, cover: Cover, is_leaf: bool, store: bool) -> Walk {
    var walk = start;
    var stack: array<u32, STACK>;
    var height = 1u;
    stack[0] = top;
    while height > 0u {
        height--;
        let cell = stack[height];
        let source = source_cover_at(cell);
        let curve = source_index[CELL_WORDS * cell + 4u];
        if source.terms == 0u || (job.b == OTHER_CURVES && curve == own_curve && curve != SEVERAL) { continue; }
        let apart = size_of(difference(source.center, cover.center));
        let ratios = vec2(source.radius, cover.radius) / max(apart - vec2(cover.radius, source.radius), vec2(TINY));
        let children = select(source_index[CELL_WORDS * cell + 3u], 0u, job.b == SERIES && curve != SEVERAL);
        // What is not finite spoils the result at once, and does not fill the lists.
        if largest(ratios) <= WIDEST_RATIO || !is_finite(apart + source.radius + cover.radius) {
            let terms = vec2(terms_for(ratios.x, min(source.terms, job.terms)), terms_for(ratios.y, job.terms));
            if store {
                lists[walk.far] = cell;
                lists[walk.far + 1u] = terms.x | (terms.y << 16u);
            }
            walk.far += 2u;
            walk.terms = max(walk.terms, terms.y);
            walk.reach = min(walk.reach, apart - source.radius);
            walk.loops.y += OVERHEAD + terms.x;
        } else if children > 0u && (is_leaf || source.radius > cover.radius) {
            for (var k = owe(0u, children); k < children; k = paid(k)) {
                stack[height + k] = source_index[CELL_WORDS * cell + 2u] + children - 1u - k;
            }
            height += children;
        } else {
            if store { lists[walk.near] = cell; }
            walk.near++;
            walk.loops.x += OVERHEAD + select(source_index[CELL_WORDS * cell + 6u], source.terms, job.b == SERIES);
        }
    }
    debt += height;
    return walk;
}

fn put_record(cell: u32, record: Record) {
    let at = RECORD_WORDS * cell;
    lists[at] = record.holder;
    lists[at + 1u] = record.near;
    lists[at + 2u] = record.near_end;
    lists[at + 3u] = record.far;
    lists[at + 4u] = record.far_end;
    lists[at + 5u] = record.terms;
    lists[at + 6u] = bitcast<u32>(record.reach);
}

// A cell of `job.level`. a: the end of the room for lists. b: which sources count. c: the most nodes of a leaf.
// d: the cells at the top of the sources' tree. x: the most iterations that any item may come to take.
fn make_lists(cell: u32) {
    let here = cell_at(cell);
    let in_curve = here.curve != SEVERAL;
    if here.level != job.level { return; }
    let cover = cover_at(cell);
    let is_top = here.parent == NONE || (job.b == OWN_CURVE && here.level == 0u);
    let tops = select(vec2(0u, job.d), vec2(cell, cell + 1u), job.b == OWN_CURVE);
    var parent = Record(NONE, tops.x, tops.y, 0u, 0u, 0u, 1.0 / TINY);
    if !is_top {
        parent = record_at(here.parent);
        parent.reach -= size_of(difference(cover.center, cover_at(here.parent).center));
    }
    if parent.holder != NONE {
        put_record(cell, Record(parent.holder, 0u, 0u, 0u, 0u, 0u, 0.0));
        return;
    }
    let is_leaf = here.children == 0u || (in_curve && here.count <= job.c);
    // A shift is exact with the parent's terms, and a smaller cell usually needs fewer.
    let inherited = terms_for(cover.radius / max(parent.reach, TINY), parent.terms);
    var record = Record(NONE, 0u, 0u, 0u, 0u, inherited, parent.reach);
    // The first turn counts, and the second writes.
    for (var turn = owe(0u, 2u); turn < 2u; turn = paid(turn)) {
        var walk = Walk(record.near, record.far, record.terms, record.reach, vec2(0u));
        for (var entry = owe(parent.near, parent.near_end); entry < parent.near_end; entry = paid(entry)) {
            let top = select(lists[entry], entry, is_top);
            walk = sort_sources(walk, top, here.curve, cover, is_leaf, turn == 1u);
        }
        if turn == 0u {
            let first = atomicAdd(&next_list, walk.near + walk.far);
            let middle = first + walk.near;
            record = Record(NONE, first, middle, middle, middle + walk.far, walk.terms, walk.reach);
            if record.far_end > job.a || f32(max(walk.loops.y, select(0u, walk.loops.x, is_leaf))) > job.x {
                atomicAdd(&receipts[2u * SLOTS], 1u);
                record = Record(cell, 0u, 0u, 0u, 0u, 0u, 0.0);
                parent.near_end = parent.near;
            }
        }
    }
    if is_leaf || (in_curve && record.near == record.near_end && here.count <= LARGEST_HOLDER) { record.holder = cell; }
    put_record(cell, record);
}
