// One Koebe step on each curve, in the names of src/discretize/neumann.rs, which derives
//
//     φ - Re Kφ = Im Kγ - dγ/2π            dφ/2π = γ - ln r - Re Kγ + Im Kφ

// γ and Kγ, φ and Kφ.
var<storage> log_distance: array<Number>;
var<storage> known: array<Number>;
var<storage> turn: array<Number>;
var<storage> found: array<Number>;
// The right-hand side, and what φ leaves of it.
var<storage> rhs: array<Number>;
var<storage> residual: array<Number>;
// For each node a value and its differential, as spacing.wgsl takes them.
var<storage> samples: array<Number>;
// For each curve a row of ROW: its typical radius, four integrals, and the parts of its inner point.
var<storage> totals: array<Number>;

fn inner_of(curve: u32) -> Position {
    let at = ROW * curve + INNER;
    var inner: Position;
    inner.parts[min(1u, POSITION_PARTS - 1u)] = totals[at + 1u];
    inner.parts[POSITION_PARTS - 1u] = totals[at + POSITION_PARTS - 1u];
    inner.parts[0] = totals[at];
    return inner;
}

fn arm_at(node: u32) -> Number { return difference(position_at(node), inner_of(curve_of(node))); }
fn scale_of(curve: u32) -> Number { return real(rounded(totals[ROW * curve]).x); }

fn log_radius(curve: u32) -> Number { return both_x(over(totals[ROW * curve + 1u], totals[ROW * curve + 2u])); }

// The positions as values, and dζ/2π as their differentials.
fn offer_weights(node: u32) {
    samples[2u * node] = difference(position_at(node), position_at(curve_at(curve_of(node)).start));
    samples[2u * node + 1u] = times_i(weight_at(node));
}

fn take_weights(node: u32) { rows[node].weight = -times_i(samples[2u * node + 1u]); }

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

fn right_hand_side(node: u32) { rhs[node] = both_y(add(known[node], over(weight_at(node), arm_at(node)))); }

fn true_residual(node: u32) { residual[node] = add(rhs[node], both_x(subtract(found[node], turn[node]))); }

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

// φ as the value, and dφ/2π + ln r as its differential.
fn offer_turns(node: u32) {
    samples[2u * node] = real_part(turn[node]);
    samples[2u * node + 1u] = real_part(add(log_distance[node], subtract(both_y(found[node]), known[node])));
}

fn remove_log_radius(node: u32) {
    samples[2u * node + 1u] = real_part(subtract(samples[2u * node + 1u], log_radius(curve_of(node))));
}

// Puts the node on its circle. No other item reads this node's row.
fn put_on_circle(node: u32) {
    let curve = curve_of(node);
    let rise = log_radius(curve);
    let shift = subtract(multiply(totals[ROW * curve + 4u], rise), totals[ROW * curve + 3u]);
    let radius = multiply(scale_of(curve), both_x(exponential(real_part(rise))));
    let arm = arm_at(node);
    let direction = times(arm, exponential(pair(Number(), -turn[node])));
    let new_arm = multiply(direction, multiply(radius, inverse(modulus(direction))));
    let weight = multiply(new_arm, both_x(subtract(over(weight_at(node), arm), samples[2u * node + 1u])));
    rows[node] = Node(moved(moved(inner_of(curve), shift), new_arm), weight);
}
