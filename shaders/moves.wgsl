// Moving nodes by a field, and measuring moves.

// For each node a displacement and its derivative; or its charges.
@group(1) @binding(4) var<storage, read_write> field: array<Number>;
@group(1) @binding(5) var<storage, read_write> partials: array<Number>;
// For each curve, its scale; or its size and its widest gap.
@group(1) @binding(6) var<storage, read_write> totals: array<Number>;

// A chain is cut at every so many nodes, unless they lie nearer than this share of the curve's size.
const CUT_PERIOD = 1024u;
const CUT_SPACING = 1e-6;

// Of the map from this set to the other, as common/sources.wgsl takes them.
fn displacement_charges(node: u32) {
    let at = (1u + job.vectors / 3u) * node;
    field[at] = times(difference(other_place_at(node), place_at(node)), weight_at(node));
    if job.vectors == 3u { field[at + 1u] = subtract(other_weight_at(node), weight_at(node)); }
}

fn distances(item: u32) {
    let tile = tile_at(item);
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        most = worst(most, vec2(size_of(difference(place_at(j), other_place_at(j)))));
    }
    partials[item] = widened(most * rounded(totals[tile.curve]).x);
}

fn slopes(item: u32) {
    let tile = tile_at(item);
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        most = worst(most, vec2(size_of(field[2u * j + 1u])));
    }
    partials[item] = widened(most);
}

// Turns a derivative along the other set into one along this.
fn relate(node: u32) {
    field[2u * node + 1u] = times(field[2u * node + 1u], over(other_weight_at(node), weight_at(node)));
}

fn before(node: u32, curve: Curve) -> u32 { return select(node, curve.start + curve.count, node == curve.start) - 1u; }

fn extents(item: u32) {
    let tile = tile_at(item);
    let curve = curve_at(tile.curve);
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let here = place_at(j);
        let gap = size_of(difference(here, place_at(before(j, curve))));
        most = worst(most, vec2(size_of(difference(here, place_at(curve.start))), gap));
    }
    partials[item] = widened(most);
}

// Whether a node follows the one before it, as in src/resident/cpu/displace.rs. a: 1 if any may.
fn is_chained(node: u32, number: u32) -> bool {
    if job.a == 0u { return false; }
    let last = before(node, curve_at(number));
    let gap = size_of(difference(place_at(node), place_at(last)));
    let bend = size_of(subtract(field[2u * node + 1u], field[2u * last + 1u]));
    let extent = rounded(totals[number]);
    let is_cut = gap > 0.999 * extent.y || extent.y == 0.0 || (node % CUT_PERIOD == 0u && gap > CUT_SPACING * extent.x);
    return !is_cut && gap < CHAIN_SPACING * extent.x && gap * bend < CHAIN_BEND * extent.x;
}

// The first node of a chain moves all of it.
fn displace(node: u32) {
    put_weight(node, add(weight_at(node), times(weight_at(node), field[2u * node + 1u])));
    let number = curve_of(node);
    let curve = curve_at(number);
    var here = node;
    var place = place_at(node);
    var by = field[2u * node];
    // The loop ends only by a return that pays this.
    debt++;
    loop {
        if is_chained(here, number) != (here != node) {
            debt--;
            return;
        }
        place = moved(place, by);
        put_place(here, place);
        let next = select(here + 1u, curve.start, here + 1u == curve.start + curve.count);
        if next == node {
            debt--;
            return;
        }
        let gap = difference(place_at(next), place_at(here));
        by = add(gap, times(gap, shifted(add(field[2u * next + 1u], field[2u * here + 1u]), 0.5)));
        here = next;
    }
}
