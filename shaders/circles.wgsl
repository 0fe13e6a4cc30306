// Each curve's nearest circle, as `fit_circle` in src/sums/cpu/near_circle.rs finds it; and its `Bearing`.
//
// The centre minimises Σ a (|z - c|² - r²)² over the nodes z with their arcs a.

var<storage> inner_points: array<Position>;

// Columns 0 to 2: the moment of the arcs about the first node, their length, and the largest weight with the inverse of
// the least gap.
fn means(item: u32) {
    let tile = tile_at(item);
    let curve = curve_at(tile.curve);
    let anchor = position_at(curve.start);
    var moment = vec2(0.0);
    var arcs = 0.0;
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let arc = size_of(weight_at(j));
        moment += arc * rounded(difference(position_at(j), anchor));
        arcs += arc;
        let gap = size_of(difference(position_at(j), position_at(max(j, curve.start + 1u) - 1u)));
        most = worst(most, vec2(arc, select(1.0 / max(gap, TINY), 0.0, j == curve.start)));
    }
    partials[PARTIALS * item] = widened(moment);
    partials[PARTIALS * item + 1u] = real(arcs);
    partials[PARTIALS * item + 2u] = widened(most);
}

// From the first node to about the mean.
fn to_mean(curve: u32) -> Number {
    return over(total_at(curve, 0u), real_part(total_at(curve, 1u)));
}

// Brings a curve's lengths near to 1, where their powers are safe.
fn unit_of(curve: u32) -> f32 { return normalizer(rounded(total_at(curve, 1u))); }

// Columns 3 to 6, with u from the mean and a the arc: Σa and Σa|u|², Σau, Σau², Σau|u|².
fn moments(item: u32) {
    let tile = tile_at(item);
    let unit = unit_of(tile.curve);
    let mean = moved(position_at(curve_at(tile.curve).start), to_mean(tile.curve));
    var sums = array(Number(), Number(), Number(), Number());
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let arc = real(unit * size_of(weight_at(j)));
        let u = shifted(difference(position_at(j), mean), unit);
        let weighted = multiply(u, arc);
        let square = square_modulus(u);
        sums = array(
            add(sums[0], pair(arc, multiply(square, arc))),
            add(sums[1], weighted),
            add(sums[2], times(weighted, u)),
            add(sums[3], multiply(weighted, square)),
        );
    }
    partials[PARTIALS * item] = sums[0];
    partials[PARTIALS * item + 1u] = sums[1];
    partials[PARTIALS * item + 2u] = sums[2];
    partials[PARTIALS * item + 3u] = sums[3];
}

// The centre, and for a radius its distance from the first node.
fn centers(curve: u32) {
    let per_length = inverse(total_at(curve, 3u));
    let square = multiply(both_y(total_at(curve, 3u)), per_length);
    let first = multiply(total_at(curve, 4u), per_length);
    let spread = subtract(square, square_modulus(first));
    let stretch = subtract(multiply(total_at(curve, 5u), per_length), times(first, first));
    let skew = subtract(multiply(total_at(curve, 6u), per_length), multiply(first, square));
    let determinant = subtract(multiply(spread, spread), square_modulus(stretch));
    let shift = multiply(subtract(multiply(skew, spread), times(stretch, conjugate(skew))), inverse(determinant));
    let anchor = position_at(curve_at(curve).start);
    // A sliver's circle may be too large for a position to hold.
    let is_sound = is_finite(size_of(shift)) && size_of(shift) / unit_of(curve) < FARTHEST;
    let center = moved(moved(anchor, to_mean(curve)), select(Number(), shifted(shift, 1.0 / unit_of(curve)), is_sound));
    discs[curve].sizes = modulus(difference(anchor, center));
    discs[curve].center = center;
}

// Columns 7 and 8: the moment of the heights over that radius, and their range.
fn heights(item: u32) {
    let tile = tile_at(item);
    let center = center_of(tile.curve);
    var moment = 0.0;
    var most = vec2(0.0);
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let height = rounded(subtract(modulus(difference(position_at(j), center)), radius_of(tile.curve))).x;
        moment += height * size_of(weight_at(j));
        most = max(most, vec2(height, -height));
    }
    partials[PARTIALS * item] = real(moment);
    partials[PARTIALS * item + 1u] = widened(most);
}

fn radii(curve: u32) {
    let excess = rounded(total_at(curve, 7u)).x / rounded(total_at(curve, 1u)).x;
    let departure = worst(vec2(0.0), rounded(total_at(curve, 8u)) + vec2(-excess, excess));
    discs[curve].sizes = pair(add(radius_of(curve), real(excess)), widened(worst(departure, departure.yx)));
    put_extra(curve, total_at(curve, 2u), Number());
}

// The whole fit of a short curve, in one item.
fn fit_circle(number: u32) {
    let first = curve_at(number).first_tile;
    let end = curve_at(number).end_tile;
    for (var tile = owe(first, end); tile < end; tile = paid(tile)) { means(tile); }
    add_up(number, 2u, 1u, 0u);
    for (var tile = owe(first, end); tile < end; tile = paid(tile)) { moments(tile); }
    add_up(number, 4u, 0u, 3u);
    centers(number);
    for (var tile = owe(first, end); tile < end; tile = paid(tile)) { heights(tile); }
    add_up(number, 1u, 1u, 7u);
    radii(number);
}

// Columns 9 to 11: Cauchy's formula at the inner point for the way from the other set to this one, and the turns.
fn bearings(item: u32) {
    let tile = tile_at(item);
    let inner = inner_points[tile.curve];
    var sums = array(Number(), Number(), Number());
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        let weight = over(other_weight_at(j), difference(other_position_at(j), inner));
        let turn = over(weight_at(j), difference(center_of(tile.curve), position_at(j)));
        let shift = times(weight, difference(position_at(j), other_position_at(j)));
        sums = array(add(sums[0], shift), add(sums[1], weight), add(sums[2], turn));
    }
    partials[PARTIALS * item] = sums[0];
    partials[PARTIALS * item + 1u] = sums[1];
    partials[PARTIALS * item + 2u] = sums[2];
}

fn finish_bearing(curve: u32) {
    put_extra(curve, over(total_at(curve, 9u), total_at(curve, 10u)), total_at(curve, 11u));
}
