// A finished map at any points. Here `index` and `covers` are a quadtree's, and `rows` has only the points' places.

// For each point a displacement and, if `job.b` is 2, its derivative.
@group(1) @binding(8) var<storage, read_write> found: array<Number>;
// For each point, `Verdict` in src/resident/gpu/chart.rs.
@group(1) @binding(9) var<storage, read_write> verdicts: array<u32>;

// Cauchy's integral of 1 tells the side where it is this near to 1 or to 0, and no node's term is larger than that.
// Zero needs more care, as the integral is small in a sharp tip of the region too.
const CLEARLY_INSIDE = 0.3;
const CLEARLY_OUTSIDE = 0.15;

struct Reading { result: Value, verdict: u32 }

fn point_at(item: u32) -> Place {
    let at = item * job.place;
    return place_from(rows[at], rows[at + 1u], rows[at + 2u]);
}

// As `PointInterpolant::at` in src/boundary/interpolant.rs. Within `job.x` of a node, no point is sure of its side.
// d: the vectors of charges that are needed.
fn read_at(here: Place) -> Reading {
    let root = cover_at(0u);
    let reach = size_of(difference(here, root.center));
    if !is_finite(reach) || reach > 0.7 * root.radius { return Reading(Value(), FAILED); }
    var cell = 0u;
    while cell_at(cell).children > 0u {
        let offset = rounded(difference(here, cover_at(cell).center));
        cell = cell_at(cell).child + u32(offset.x >= 0.0) + 2u * u32(offset.y >= 0.0);
    }
    debt += cell_at(cell).children;
    let sums = tree_sums(here, cell, job.d);
    let denominator = plus(sums.second.value, term_one());
    let to_inside = span(term_rounded(sums.second.value));
    let to_outside = span(term_rounded(denominator));
    var result = quotient(sums);
    if job.d == 3u && to_inside > NEAR_BOUNDARY { result.slope = product(sums.third, inverted(denominator)); }
    let is_clear = sums.largest.y * job.x < 1.0 && cover_at(cell).radius > 2.0 * job.x;
    if is_clear && max(to_outside, sums.largest.x) < CLEARLY_OUTSIDE { return Reading(Value(), OUTSIDE); }
    let size = largest(term_rounded(result.value)) + largest(term_rounded(result.slope));
    let is_on_node = sums.largest.y > 0.5 / TINY;
    if to_outside < FLAT || is_on_node || !is_finite(size + to_inside) { return Reading(Value(), FAILED); }
    return Reading(result, select(UNSURE, INSIDE, is_clear && max(to_inside, sums.largest.x) < CLEARLY_INSIDE));
}

fn put(item: u32, reading: Reading) {
    found[job.b * item] = to_number(reading.result.value);
    if job.b == 2u { found[2u * item + 1u] = to_number(reading.result.slope); }
    verdicts[item] = reading.verdict;
}

fn evaluate(item: u32) { put(item, read_at(point_at(item))); }

// Newton's method on the forward map, from the displacement that the backward one gave. An image may miss by y, times
// the square of its distance from (z, w) if `job.c` is 1; after a step, by `LATER_MISS` times that.
fn settle(item: u32) {
    if verdicts[item] == OUTSIDE || verdicts[item] == FAILED { return; }
    let image = point_at(item);
    let arm = rounded(place_part(image, 0u)) - vec2(job.z, job.w);
    let allowed = job.y * select(1.0, dot(arm, arm), job.c == 1u);
    var by = to_term(found[2u * item]);
    var outcome = Reading(Value(), FAILED);
    var goes_on = true;
    for (var k = owe(0u, NEWTON_STEPS); k < NEWTON_STEPS; k = paid(k)) {
        if goes_on {
            let there = read_at(moved(image, to_number(by)));
            let miss = plus(by, there.result.value);
            goes_on = there.verdict == INSIDE || there.verdict == UNSURE;
            if goes_on && span(term_rounded(miss)) <= select(LATER_MISS, 1.0, k == 0u) * allowed {
                outcome = Reading(Value(by, there.result.slope), max(there.verdict, verdicts[item]));
                goes_on = false;
            }
            by = plus(by, -product(miss, inverted(plus(there.result.slope, term_one()))));
        }
    }
    put(item, outcome);
}
