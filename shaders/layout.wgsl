// Numbering a set's cells, and copying curves between sets.

struct Job {
    // The curves of the set.
    curves: u32,
}

// Where each curve starts in the other set, or NONE if that does not have it.
var<storage> other_starts: array<u32>;

// A curve's cells are a heap, each with half of its parent's nodes.
fn heap_cell(curve: Curve, heap: u32) -> u32 { return select(curve.below + heap - 2u, curve.root, heap == 1u); }

// Items count the cells curve by curve.
fn lay_out(item: u32) {
    var number = 0u;
    let bits = firstLeadingBit(job.curves) + 1u;
    for (var k = owe(0u, bits); k < bits; k = paid(k)) {
        let further = number + (1u << (bits - 1u - k));
        if further < job.curves && 2u * curve_at(further).first_tile - further <= item { number = further; }
    }
    let curve = curve_at(number);
    let heap = item + number + 1u - 2u * curve.first_tile;
    let level = firstLeadingBit(heap);
    var start = curve.start;
    var count = curve.count;
    for (var k = owe(0u, level); k < level; k = paid(k)) {
        let lower = count / 2u;
        let is_upper = ((heap >> (level - 1u - k)) & 1u) == 1u;
        start += select(0u, lower, is_upper);
        count = select(lower, count - lower, is_upper);
    }
    let tiles = curve.end_tile - curve.first_tile;
    let cell = heap_cell(curve, heap);
    let at = CELL_WORDS * cell;
    index[at] = level;
    index[at + 1u] = select(heap_cell(curve, heap / 2u), curve.parent, level == 0u);
    index[at + 2u] = heap_cell(curve, 2u * heap);
    index[at + 3u] = select(2u, 0u, heap >= tiles);
    index[at + 4u] = number;
    index[at + 5u] = start;
    index[at + 6u] = count;
    if heap >= tiles {
        index[job.tiles_at + curve.first_tile + heap - tiles] = cell;
        for (var j = owe(start, start + count); j < start + count; j = paid(j)) { index[job.nodes_at + j] = cell; }
    }
}

// A node's number in the other set, or NONE.
fn counterpart(node: u32) -> u32 {
    let curve = curve_of(node);
    return select(other_starts[curve] + node - curve_at(curve).start, NONE, other_starts[curve] == NONE);
}

fn copy_node(node: u32) { new_rows[node] = rows[node]; }

fn gather_node(node: u32) {
    if counterpart(node) != NONE { new_rows[node] = other_rows[counterpart(node)]; }
}

fn scatter_node(node: u32) {
    if counterpart(node) != NONE { new_rows[counterpart(node)] = rows[node]; }
}
