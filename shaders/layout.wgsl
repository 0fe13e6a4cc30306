// Numbering a set's cells, and copying curves between sets.

// Where each curve starts in the other set.
@group(1) @binding(4) var<storage, read_write> other_starts: array<u32>;

// A curve's cells are a heap, each with half of its parent's nodes.
fn heap_cell(curve: Curve, heap: u32) -> u32 { return select(curve.below + heap - 2u, curve.root, heap == 1u); }

// Items count the cells curve by curve. a: the curves.
fn lay_out(item: u32) {
    var number = 0u;
    let bits = firstLeadingBit(job.a) + 1u;
    for (var k = owe(0u, bits); k < bits; k = paid(k)) {
        let further = number + (1u << (bits - 1u - k));
        if further < job.a && 2u * curve_at(min(further, job.a - 1u)).first_tile - further <= item { number = further; }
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

// a: 1 to write the node to its place in the other set, 0 to read it from there. b: 1 if the sets are alike.
fn copy_node(node: u32) {
    let curve = curve_of(node);
    let other = row_of(select(other_starts[curve] + node - curve_at(curve).start, node, job.b == 1u));
    for (var part = owe(0u, job.place + 1u); part <= job.place; part = paid(part)) {
        if job.a == 1u {
            other_rows[other + part] = rows[row_of(node) + part];
        } else {
            rows[row_of(node) + part] = other_rows[other + part];
        }
    }
}
