// One Koebe step on each curve, in the names of src/boundary/neumann.rs.

// γ and Kγ, φ and Kφ.
@group(1) @binding(2) var<storage, read_write> log_distance: array<Number>;
@group(1) @binding(3) var<storage, read_write> known: array<Number>;
@group(1) @binding(4) var<storage, read_write> turn: array<Number>;
@group(1) @binding(5) var<storage, read_write> found: array<Number>;
// The residual; or for each node a value and its differential, as spacing.wgsl takes them.
@group(1) @binding(6) var<storage, read_write> scratch: array<Number>;
// For each curve a row of ROW: its typical radius, four integrals, and the place of its inner point.
@group(1) @binding(7) var<storage, read_write> totals: array<Number>;
@group(1) @binding(8) var<storage, read_write> partials: array<Number>;

fn inner_of(curve: u32) -> Place {
    let at = ROW * curve + INNER;
    return place_from(totals[at], totals[at + 1u], totals[at + 2u]);
}

fn arm_at(node: u32) -> Number { return difference(place_at(node), inner_of(curve_of(node))); }
fn scale_of(curve: u32) -> Number { return real(rounded(totals[ROW * curve]).x); }

fn log_radius(curve: u32) -> Number { return both_x(over(totals[ROW * curve + 1u], totals[ROW * curve + 2u])); }

// The places as values, and dζ/2π as their differentials.
fn offer_weights(node: u32) {
    scratch[2u * node] = difference(place_at(node), place_at(curve_at(curve_of(node)).start));
    scratch[2u * node + 1u] = times_i(weight_at(node));
}

fn take_weights(node: u32) { rows[row_of(node) + job.place] = -times_i(scratch[2u * node + 1u]); }

fn perimeter(item: u32) {
    let tile = tile_at(item);
    var sum = 0.0;
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        sum += size_of(weight_at(j));
    }
    partials[item] = real(sum);
}

fn set_up(node: u32) {
    log_distance[node] = logarithm(multiply(modulus(arm_at(node)), inverse(scale_of(curve_of(node)))));
    turn[node] = Number();
    found[node] = Number();
}

fn residual(node: u32) {
    let rhs = both_y(add(known[node], over(weight_at(node), arm_at(node))));
    scratch[node] = add(rhs, both_x(subtract(found[node], turn[node])));
}

fn integrals(item: u32) {
    let tile = tile_at(item);
    var sums = array(Number(), Number(), Number(), Number());
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let f = pair(log_distance[j], turn[j]);
        let weight = weight_at(j);
        let log_step = over(weight, arm_at(j));
        sums[0] = add(sums[0], times(log_step, f));
        sums[1] = add(sums[1], log_step);
        sums[2] = add(sums[2], times(weight, f));
        sums[3] = add(sums[3], weight);
    }
    partials[4u * item] = sums[0];
    partials[4u * item + 1u] = sums[1];
    partials[4u * item + 2u] = sums[2];
    partials[4u * item + 3u] = sums[3];
}

fn offer_turns(node: u32) {
    let rise = subtract(log_distance[node], log_radius(curve_of(node)));
    scratch[2u * node] = real_part(turn[node]);
    scratch[2u * node + 1u] = real_part(add(rise, subtract(both_y(found[node]), known[node])));
}

// Puts the node on its circle. No other item reads this node's row.
fn finish(node: u32) {
    let curve = curve_of(node);
    let rise = log_radius(curve);
    let shift = subtract(multiply(totals[ROW * curve + 4u], rise), totals[ROW * curve + 3u]);
    let radius = multiply(scale_of(curve), both_x(exponential(real_part(rise))));
    let arm = arm_at(node);
    let direction = times(arm, exponential(pair(Number(), -turn[node])));
    let new_arm = multiply(direction, multiply(radius, inverse(modulus(direction))));
    let place = moved(moved(inner_of(curve), shift), new_arm);
    let weight = multiply(new_arm, both_x(subtract(over(weight_at(node), arm), scratch[2u * node + 1u])));
    for (var part = owe(0u, job.place); part < job.place; part = paid(part)) {
        rows[row_of(node) + part] = place_part(place, part);
    }
    rows[row_of(node) + job.place] = weight;
}
