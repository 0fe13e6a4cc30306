// Moving nodes by a field, and measuring moves.

struct Job {
    // 1 if some nodes may crowd at a corner.
    has_corners: u32,
}

// For each curve, its scale.
var<storage> scales: array<Number>;
// For each curve, its size and its widest gap.
var<storage> extents: array<Number>;

// A chain is cut at every so many nodes, unless they lie nearer than this share of the curve's size. Fitted: the first
// bounds an item's loop, and the second spares corners; `a_square_in_a_square_has_its_exact_modulus` has such chains.
const CUT_PERIOD = 1024u;
const CUT_SPACING = 1e-6;

// The charges of the map from this set to the other, as common/pairs.wgsl takes them.
fn displacement_charges(node: u32) {
    let at = (1u + job.vectors / 3u) * node;
    charges[at] = times(difference(other_position_at(node), position_at(node)), weight_at(node));
    if job.vectors == 3u { charges[at + 1u] = subtract(other_weight_at(node), weight_at(node)); }
}

fn distances(item: u32) {
    let tile = tile_at(item);
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        most = worst(most, vec2(size_of(difference(position_at(j), other_position_at(j)))));
    }
    partials[item] = widened(most * rounded(scales[tile.curve]).x);
}

fn largest_derivatives(item: u32) {
    let tile = tile_at(item);
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        most = worst(most, vec2(size_of(field[2u * j + 1u])));
    }
    partials[item] = widened(most);
}

// Turns a derivative along the other set into one along this.
fn apply_chain_rule(node: u32) {
    field[2u * node + 1u] = times(field[2u * node + 1u], over(other_weight_at(node), weight_at(node)));
}

fn before(node: u32, curve: Curve) -> u32 { return select(node, curve.start + curve.count, node == curve.start) - 1u; }

fn measure_extents(item: u32) {
    let tile = tile_at(item);
    let curve = curve_at(tile.curve);
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let here = position_at(j);
        let gap = size_of(difference(here, position_at(before(j, curve))));
        most = worst(most, vec2(size_of(difference(here, position_at(curve.start))), gap));
    }
    partials[item] = widened(most);
}

// Whether a node follows the one before it, as in src/backend/cpu/displace.rs.
fn is_chained(node: u32, number: u32) -> bool {
    if job.has_corners == 0u { return false; }
    let last = before(node, curve_at(number));
    let gap = size_of(difference(position_at(node), position_at(last)));
    let bend = size_of(subtract(field[2u * node + 1u], field[2u * last + 1u]));
    let extent = rounded(extents[number]);
    let is_cut = gap > 0.999 * extent.y || extent.y == 0.0 || (node % CUT_PERIOD == 0u && gap > CUT_SPACING * extent.x);
    return !is_cut && gap < CHAIN_SPACING * extent.x && gap * bend < CHAIN_BEND * extent.x;
}

// The first node of a chain moves all of it.
fn displace(node: u32) {
    new_rows[node].weight = add(weight_at(node), times(weight_at(node), field[2u * node + 1u]));
    let number = curve_of(node);
    let curve = curve_at(number);
    var here = node;
    var position = position_at(node);
    var by = field[2u * node];
    // The loop ends only by a return that pays this.
    debt++;
    loop {
        if is_chained(here, number) != (here != node) {
            debt--;
            return;
        }
        position = moved(position, by);
        new_rows[here].position = position;
        let next = select(here + 1u, curve.start, here + 1u == curve.start + curve.count);
        if next == node {
            debt--;
            return;
        }
        let gap = difference(position_at(next), position_at(here));
        by = add(gap, times(gap, shifted(add(field[2u * next + 1u], field[2u * here + 1u]), 0.5)));
        here = next;
    }
}
