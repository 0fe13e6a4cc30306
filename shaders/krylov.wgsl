// Arnoldi's process on each curve's real vectors, by classical Gram-Schmidt. `job.a` vectors of the basis are there.

// Two vectors in each `Number`: pair p of node j is at p times the nodes, `job.b`, plus j.
@group(1) @binding(2) var<storage, read_write> basis: array<Number>;
// The next vector, in its real parts; and the last one of the basis.
@group(1) @binding(3) var<storage, read_write> next: array<Number>;
@group(1) @binding(4) var<storage, read_write> newest: array<Number>;
// For each tile, then each curve: the overlaps with each pair, and the square of the length.
@group(1) @binding(5) var<storage, read_write> partials: array<Number>;
@group(1) @binding(6) var<storage, read_write> totals: array<Number>;
// For each curve, how many vectors its basis is to have.
@group(1) @binding(7) var<storage, read_write> until: array<u32>;
// From `job.c` on, each curve's overlaps and the length that they leave. For `combine`, its coefficients.
@group(1) @binding(8) var<storage, read_write> columns: array<Number>;

fn pairs() -> u32 { return (job.a + 1u) / 2u; }

fn overlap(item: u32) {
    let column = item % (pairs() + 1u);
    let tile = tile_at(item / (pairs() + 1u));
    let end = select(tile.start + tile.count, tile.start, job.a >= until[tile.curve]);
    var sum = Number();
    for (var j = owe(tile.start, end); j < end; j = paid(j)) {
        let entry = both_x(next[j]);
        sum = add(sum, multiply(entry, select(basis[column * job.b + j], real_part(entry), column == pairs())));
    }
    partials[item] = sum;
}

// d: whether this is a SECOND_PASS, and whether the LAST_PASS.
fn project(node: u32) {
    let curve = curve_of(node);
    if job.a >= until[curve] { return; }
    let at = curve * (pairs() + 1u);
    let keeps_column = node == curve_at(curve).start;
    var along = Number();
    var squares = Number();
    for (var p = owe(0u, pairs()); p < pairs(); p = paid(p)) {
        let overlaps = totals[at + p];
        along = add(along, multiply(overlaps, basis[p * job.b + node]));
        squares = add(squares, multiply(overlaps, overlaps));
        if keeps_column {
            let earlier = select(Number(), columns[job.c + at + p], (job.d & SECOND_PASS) != 0u);
            columns[job.c + at + p] = add(overlaps, earlier);
        }
    }
    let rest = both_x(subtract(next[node], add(along, both_y(along))));
    if (job.d & LAST_PASS) == 0u {
        next[node] = rest;
        return;
    }
    // Any length near the true one will do, as long as the host is told the same.
    let square = rounded(subtract(totals[at + pairs()], add(squares, both_y(squares)))).x;
    let left = select(square, sqrt(max(square, 0.0)), is_finite(square));
    if keeps_column { columns[job.c + at + pairs()] = real(left); }
    let entry = select(Number(), multiply(rest, inverse(real(left))), left > 0.0);
    newest[node] = entry;
    let slot = job.a / 2u * job.b + node;
    basis[slot] = select(real_part(entry), pair(basis[slot], entry), job.a % 2u == 1u);
}

// Adds a combination of the basis to `next`. c: the length of a curve's row of coefficients.
fn combine(node: u32) {
    let curve = curve_of(node);
    let count = (until[curve] + 1u) / 2u;
    var sum = Number();
    for (var p = owe(0u, count); p < count; p = paid(p)) {
        sum = add(sum, multiply(columns[curve * job.c + p], basis[p * job.b + node]));
    }
    next[node] = both_x(add(next[node], add(sum, both_y(sum))));
}
