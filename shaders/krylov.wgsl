// Arnoldi's process on each curve's real vectors, by classical Gram-Schmidt.

struct Job {
    // The vectors that the basis has so far, and the nodes of each.
    known: u32,
    nodes: u32,
    // Where this step's columns start in `columns`.
    first_column: u32,
    // 1 if this is the second pass of Gram-Schmidt, and 1 if it is the last.
    is_second_pass: u32,
    is_last_pass: u32,
    // The length of a curve's row of `coefficients`.
    width: u32,
}

// Two vectors in each `Number`: pair p of node j is at p times the nodes, plus j.
var<storage> basis: array<Number>;
// In its real parts, the next vector; after the last pass, the newest of the basis.
var<storage> next: array<Number>;
// For each curve, as `partials` for each tile: the overlaps with each pair, and the square of the length.
var<storage> totals: array<Number>;
// For each curve, how many vectors its basis is to have.
var<storage> until: array<u32>;
// For the host, each curve's overlaps and the length that they leave.
var<storage> columns: array<Number>;
// From the host, each curve's combination of its basis.
var<storage> coefficients: array<Number>;
var<storage> solution: array<Number>;

fn pairs() -> u32 { return (job.known + 1u) / 2u; }

fn overlap(item: u32) {
    let column = item % (pairs() + 1u);
    let tile = tile_at(item / (pairs() + 1u));
    let end = select(tile.start + tile.count, tile.start, job.known >= until[tile.curve]);
    var sum = Number();
    for (var j = owe(tile.start, end); j < end; j = paid(j)) {
        let entry = both_x(next[j]);
        var other = real_part(entry);
        if column < pairs() { other = basis[column * job.nodes + j]; }
        sum = add(sum, multiply(entry, other));
    }
    partials[item] = sum;
}

// Takes the overlaps out of `next`. The last pass adds what is left to the basis.
fn project(node: u32) {
    let curve = curve_of(node);
    if job.known >= until[curve] { return; }
    let at = curve * (pairs() + 1u);
    let keeps_column = node == curve_at(curve).start;
    var along = Number();
    var squares = Number();
    for (var p = owe(0u, pairs()); p < pairs(); p = paid(p)) {
        let overlaps = totals[at + p];
        along = add(along, multiply(overlaps, basis[p * job.nodes + node]));
        squares = add(squares, multiply(overlaps, overlaps));
        if keeps_column {
            let earlier = select(Number(), columns[job.first_column + at + p], job.is_second_pass == 1u);
            columns[job.first_column + at + p] = add(overlaps, earlier);
        }
    }
    let rest = both_x(subtract(next[node], add(along, both_y(along))));
    if job.is_last_pass == 0u {
        next[node] = rest;
        return;
    }
    // Any length near the true one will do, as long as the host is told the same.
    let square = rounded(subtract(totals[at + pairs()], add(squares, both_y(squares)))).x;
    let left = select(square, sqrt(max(square, 0.0)), is_finite(square));
    if keeps_column { columns[job.first_column + at + pairs()] = real(left); }
    let entry = select(Number(), multiply(rest, inverse(real(left))), left > 0.0);
    next[node] = entry;
    let slot = job.known / 2u * job.nodes + node;
    basis[slot] = select(real_part(entry), pair(basis[slot], entry), job.known % 2u == 1u);
}

// Adds a combination of the basis to the solution.
fn combine(node: u32) {
    let curve = curve_of(node);
    let count = (until[curve] + 1u) / 2u;
    var sum = Number();
    for (var p = owe(0u, count); p < count; p = paid(p)) {
        sum = add(sum, multiply(coefficients[curve * job.width + p], basis[p * job.nodes + node]));
    }
    solution[node] = both_x(add(solution[node], add(sum, both_y(sum))));
}
