// A finished map at any points, by Cauchy's formula in barycentric form through an evaluation tree: a quadtree whose
// leaves each hold local expansions and a few near nodes. The inverse takes Newton's steps on the forward map.

struct Job {
    // Where the nodes start in `table`.
    sources_at: u32,
    // Within this distance of a node, no point is sure of its side.
    margin: f32,
    // The `Number`s of `found` for each point.
    width: u32,
    // How far an image may miss; if `is_inverted`, times the square of its distance from the outer circle's centre.
    miss: f32,
    is_inverted: u32,
    outer_x: f32,
    outer_y: f32,
}

var<storage> points: array<Position>;
// For each square its centre and its radius. Then for each node its position, its weight and its charges.
var<storage> table: array<Number>;
// For each point a displacement and, if the width is 2, its derivative.
var<storage> found: array<Number>;
// For each point, `Verdict` in src/backend/gpu/evaluation.rs.
var<storage> verdicts: array<u32>;

// Cauchy's integral of 1 tells the side where it is this near to 1 or to 0, and no node's term is larger than that.
// Zero needs more care, as the integral is small in a sharp tip of the region too. Both are fitted, and pinned by
// `points_outside_or_at_corners_fare_as_on_the_cpu`.
const CLEARLY_INSIDE = 0.3;
const CLEARLY_OUTSIDE = 0.15;

struct Reading { result: Value, verdict: u32 }

fn table_position(at: u32) -> Position {
    var position: Position;
    position.parts[0] = table[at];
    if POSITION_PARTS > 1u { position.parts[min(1u, POSITION_PARTS - 1u)] = table[at + 1u]; }
    if POSITION_PARTS > 2u { position.parts[POSITION_PARTS - 1u] = table[at + 2u]; }
    return position;
}

fn source_row(node: u32) -> u32 { return job.sources_at + node * (POSITION_PARTS + 3u); }

// These four take the place of those in common/, so that the squares and the nodes need only one binding.
fn source_position(node: u32) -> Position { return table_position(source_row(node)); }
fn source_weight(node: u32) -> Term { return table[source_row(node) + POSITION_PARTS]; }
fn source_charge(node: u32, which: u32) -> Term { return table[source_row(node) + POSITION_PARTS + 1u + which]; }

fn cover_at(cell: u32) -> Cover {
    let at = cell * (POSITION_PARTS + 1u);
    return Cover(table_position(at), vec2(0.0), rounded(table[at + POSITION_PARTS]).x, 0u);
}

fn tabulate_source(node: u32) {
    let at = source_row(node);
    for (var part = owe(0u, POSITION_PARTS); part < POSITION_PARTS; part = paid(part)) {
        table[at + part] = rows[node].position.parts[part];
    }
    let stride = 1u + job.vectors / 3u;
    table[at + POSITION_PARTS] = weight_at(node);
    table[at + POSITION_PARTS + 1u] = charges[stride * node];
    table[at + POSITION_PARTS + 2u] = charges[stride * node + stride - 1u];
}

// The sums over all nodes, at a point of this leaf.
fn tree_sums(here: Position, leaf: u32) -> Sums {
    var sums = Sums();
    for (var vector = owe(0u, VECTORS); vector < VECTORS; vector = paid(vector)) {
        let far = local_at(here, leaf, vector);
        if vector == 0u { sums.first = far; }
        if vector == 1u { sums.second = far; }
        if vector == 2u { sums.third = far.value; }
    }
    let record = record_at(leaf);
    for (var entry = owe(0u, near_count(record)); entry < near_count(record); entry = paid(entry)) {
        let near = near_cell(record, entry);
        sums = sums_plus(sums, pair_sums(here, near.start, near.count));
        work += VECTORS * near.count;
    }
    return sums;
}

// As `PointInterpolant::at` in src/discretize/interpolant.rs.
fn read_at(here: Position) -> Reading {
    let root = cover_at(0u);
    let reach = size_of(difference(here, root.center));
    if !is_finite(reach) || reach > 0.7 * root.radius { return Reading(Value(), FAILED); }
    var cell = 0u;
    while record_at(cell).child > 0u {
        let offset = rounded(difference(here, cover_at(cell).center));
        cell = record_at(cell).child + u32(offset.x >= 0.0) + 2u * u32(offset.y >= 0.0);
    }
    debt += record_at(cell).child;
    let sums = tree_sums(here, cell);
    let denominator = plus(sums.second.value, term_one());
    let to_inside = span(term_rounded(sums.second.value));
    let to_outside = span(term_rounded(denominator));
    var result = quotient(sums);
    if VECTORS == 3u && to_inside > NEAR_BOUNDARY { result.derivative = product(sums.third, inverted(denominator)); }
    let is_clear = sums.largest.y * job.margin < 1.0 && cover_at(cell).radius > 2.0 * job.margin;
    if is_clear && max(to_outside, sums.largest.x) < CLEARLY_OUTSIDE { return Reading(Value(), OUTSIDE); }
    let size = largest(term_rounded(result.value)) + largest(term_rounded(result.derivative));
    let is_on_node = sums.largest.y > 0.5 / TINY;
    if to_outside < FLAT || is_on_node || !is_finite(size + to_inside) { return Reading(Value(), FAILED); }
    return Reading(result, select(UNSURE, INSIDE, is_clear && max(to_inside, sums.largest.x) < CLEARLY_INSIDE));
}

fn put(item: u32, reading: Reading) {
    found[job.width * item] = reading.result.value;
    if job.width == 2u { found[job.width * item + 1u] = reading.result.derivative; }
    verdicts[item] = reading.verdict;
}

fn evaluate(item: u32) { put(item, read_at(points[item])); }

// Newton's method on the forward map, from the displacement that the backward one gave. After a step, an image may miss
// by LATER_MISS times as much as before one.
fn invert(item: u32) {
    let first_verdict = verdicts[item];
    if first_verdict == OUTSIDE || first_verdict == FAILED { return; }
    let image = points[item];
    let arm = rounded(image.parts[0]) - vec2(job.outer_x, job.outer_y);
    let allowed = job.miss * select(1.0, dot(arm, arm), job.is_inverted == 1u);
    var by = found[2u * item];
    var outcome = Reading(Value(), FAILED);
    var goes_on = true;
    for (var k = owe(0u, NEWTON_STEPS); k < NEWTON_STEPS; k = paid(k)) {
        if goes_on {
            let there = read_at(moved(image, by));
            let miss = plus(by, there.result.value);
            goes_on = there.verdict == INSIDE || there.verdict == UNSURE;
            if goes_on && span(term_rounded(miss)) <= select(LATER_MISS, 1.0, k == 0u) * allowed {
                outcome = Reading(Value(by, there.result.derivative), max(there.verdict, first_verdict));
                goes_on = false;
            }
            by = plus(by, -product(miss, inverted(plus(there.result.derivative, term_one()))));
        }
    }
    put(item, outcome);
}
