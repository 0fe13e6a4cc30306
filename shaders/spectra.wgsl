// The series of each near-circle, in the names of src/sums/spectrum.rs. A series is analytic whatever its
// coefficients, so single precision serves once the heights are known.

// For each curve, whether it is hard: no series serves it.
var<storage> hard: array<u32>;
// For each node its direction, and its height in departures times its share.
var<storage> heights: array<vec4<f32>>;
// A curve's coefficients lie from the index of its first node on.
var<storage> coefficients: array<vec2<f32>>;

// The nodes that one item sums over. Derived: with its powers, that stays within Mesa's limit on loops.
const SEGMENT = 16384u;

fn departure_of(curve: u32) -> f32 { return max(rounded(discs[curve].sizes).y, TINY); }

// Notes in a curve's disc whether it takes a series.
fn admit(curve: u32) {
    let sizes = rounded(discs[curve].sizes);
    let takes = hard[curve] == 0u && is_finite(sizes.y) && sizes.y <= MAX_HEIGHT * sizes.x;
    discs[curve].extra[0] = real(f32(takes));
}

fn takes_series(curve: u32) -> bool { return rounded(discs[curve].extra[0]).x > 0.0; }

// Columns 9 and 10: the mean square of the heights, and the widest share.
fn measure_tile(item: u32) {
    let tile = tile_at(item);
    let radius = radius_of(tile.curve);
    let end = select(tile.start, tile.start + tile.count, takes_series(tile.curve));
    var energy = 0.0;
    var widest = 0.0;
    for (var j = owe(tile.start, end); j < end; j = paid(j)) {
        let arm = difference(position_at(j), center_of(tile.curve));
        let apart = modulus(arm);
        let direction = rounded(arm) / rounded(apart);
        // ln(x) = 2(x - 1)/(x + 1) to third order.
        let rise = rounded(subtract(apart, radius)).x / departure_of(tile.curve);
        let height = rise * (2.0 / (1.0 + rounded(apart).x / rounded(radius).x));
        let share = -dot(rounded(weight_at(j)), direction) / rounded(apart).x;
        heights[j] = vec4(direction, height * share, 0.0);
        energy += share * height * height;
        widest = max(widest, share);
    }
    partials[PARTIALS * item] = real(energy);
    partials[PARTIALS * item + 1u] = real(widest);
}

// Those two columns for a short curve, in one item.
fn measure_curve(number: u32) {
    let end = curve_at(number).end_tile;
    for (var tile = owe(curve_at(number).first_tile, end); tile < end; tile = paid(tile)) { measure_tile(tile); }
    add_up(number, 1u, 1u, 9u);
}

// The terms that a curve's nodes resolve.
fn carried_by(curve: u32) -> f32 {
    let widest = max(rounded(total_at(curve, 10u)).x, 1.0 / f32(curve_at(curve).count));
    return select(0.0, min(RESOLVED_TURNS / widest, MAX_TERMS), takes_series(curve));
}

fn count_of(curve: u32) -> u32 { return max(u32(carried_by(curve)), 1u) - 1u; }

// Four coefficients, over one segment of a curve.
fn harmonics(node: u32) {
    let number = curve_of(node);
    let curve = curve_at(number);
    let blocks = max((count_of(number) + 3u) / 4u, 1u);
    let item = node - curve.start;
    if count_of(number) == 0u || item / blocks >= (curve.count + SEGMENT - 1u) / SEGMENT { return; }
    let first = curve.start + item / blocks * SEGMENT;
    let end = min(first + SEGMENT, curve.start + curve.count);
    var sums = Four();
    for (var j = owe(first, end); j < end; j = paid(j)) {
        let height = heights[j];
        sums = four_plus(sums, four_from(height.z * power(height.xy, item % blocks * 4u + 2u), height.xy));
    }
    work += 4u * (end - first);
    let at = curve.start + 4u * item;
    coefficients[at] = sums.a;
    coefficients[at + 1u] = sums.b;
    coefficients[at + 2u] = sums.c;
    coefficients[at + 3u] = sums.d;
}

// Adds the segments up, and leaves the host what `Spectrum` holds.
fn spectrum(number: u32) {
    let curve = curve_at(number);
    let count = count_of(number);
    let segments = (curve.count + SEGMENT - 1u) / SEGMENT;
    let size = 2.0 * departure_of(number);
    var most = 0.0;
    var squares = 0.0;
    for (var k = owe(0u, count); k < count; k = paid(k)) {
        var sum = vec2(0.0);
        for (var segment = owe(0u, segments); segment < segments; segment = paid(segment)) {
            sum += coefficients[curve.start + segment * ((count + 3u) / 4u * 4u) + k];
        }
        coefficients[curve.start + k] = -size * sum;
        most = max(most, length(sum));
        squares += dot(sum, sum);
    }
    var leading = 0u;
    for (var k = owe(0u, count); k < count; k = paid(k)) {
        if span(coefficients[curve.start + k]) > NEGLIGIBLE_TERM * size * most { leading = k + 1u; }
    }
    let explained = 2.0 * squares / max(rounded(total_at(number, 9u)).x, TINY);
    put_extra(number, widened(vec2(carried_by(number), size * most)), widened(vec2(f32(leading), explained)));
}
