// The boundary kernel of each curve: (Kx)_i = Σ_j w_j (x_j - x_i)/(ζ_j - ζ_i) over its nodes ζ, with weights w and a
// real density x. Far from a node the sum is taken apart into those of w x and of w alone.

struct Job {
    // The number of this product.
    iteration: u32,
}

var<storage> density: array<Number>;
var<storage> result: array<Number>;
// For each curve, the first iteration that it takes no part in.
var<storage> until: array<u32>;

// The kernel takes constants to zero, so a large one need cost no digits.
fn variation(node: u32) -> Number { return both_x(subtract(density[node], density[curve_at(curve_of(node)).start])); }

fn density_charges(node: u32) { charges[node] = multiply(weight_at(node), variation(node)); }

// Gives a node's copy, for its charge, the density as a head and a tail.
fn copy_density(node: u32) { copies[node].charge = heads_and_tails(variation(node)).xz; }

fn density_change(source: u32, node: u32) -> Term { return both_x(subtract(density[source], density[node])); }

@single fn density_change(source: u32, node: u32) -> Term {
    let change = copies[source].charge - copies[node].charge;
    return Term(change.x + change.y);
}

// Each difference is taken in full precision.
fn pair_product(node: u32, start: u32, count: u32) -> Term {
    let here = position_at(node);
    var sum = Term();
    for (var j = owe(start, start + count); j < start + count; j = paid(j)) {
        let apart = to_term(difference(position_at(j), here));
        if !(largest(term_rounded(apart)) < TINY) {
            sum = plus(sum, scaled(product(to_term(weight_at(j)), inverted(apart)), density_change(j, node)));
        }
    }
    return sum;
}

fn tile_product(node: u32, start: u32, count: u32) -> Term { return pair_product(node, start, count); }

// The sum is in xy, and the crowding in z.
fn with_source(sums: vec3<f32>, source: NodeCopy, view: Viewpoint, own: vec2<f32>) -> vec3<f32> {
    let apart = separation(source.offset, view);
    let change = (source.charge.x - own.x) + (source.charge.y - own.y);
    let sum = fma(product(source.weight, apart.conjugate), vec2(change * apart.per_square), sums.xy);
    return vec3(sum, sums.z + apart.crowding);
}

@single fn tile_product(node: u32, start: u32, count: u32) -> Term {
    let own = copies[node].charge;
    let is_own = node - start < count;
    var offset = copies[node].offset;
    if !is_own { offset = heads_and_tails(difference(position_at(node), position_at(start))); }
    let view = viewpoint(offset);
    var sums = vec3(0.0);
    for (var k = owe(0u, count / 4u); k < count / 4u; k = paid(k)) {
        let j = start + 4u * k;
        sums = with_source(with_source(sums, copies[j], view, own), copies[j + 1u], view, own);
        sums = with_source(with_source(sums, copies[j + 2u], view, own), copies[j + 3u], view, own);
    }
    for (var j = owe(start + count / 4u * 4u, start + count); j < start + count; j = paid(j)) {
        sums = with_source(sums, copies[j], view, own);
    }
    if !is_spacious(sums.z, is_own) { return pair_product(node, start, count); }
    return sums.xy;
}

// The whole product, with no tree. Each tile is summed apart, so that rounding errors do not grow with the curve.
fn neumann(node: u32) {
    if job.iteration >= until[curve_of(node)] { return; }
    let curve = curve_at(curve_of(node));
    var sum = Term();
    for (var tile = owe(curve.first_tile, curve.end_tile); tile < curve.end_tile; tile = paid(tile)) {
        sum = plus(sum, tile_product(node, tile_at(tile).start, tile_at(tile).count));
    }
    work += curve.count;
    result[node] = to_number(sum);
}

// The far part of the product, from the two sums in `field`.
fn neumann_far(node: u32) {
    if job.iteration >= until[curve_of(node)] { return; }
    result[node] = subtract(field[2u * node], multiply(field[2u * node + 1u], variation(node)));
}

// Adds the near part.
fn neumann_near(node: u32) {
    if job.iteration >= until[curve_of(node)] { return; }
    let record = holder_of(node);
    var sum = Term();
    for (var entry = owe(0u, near_count(record)); entry < near_count(record); entry = paid(entry)) {
        let near = near_cell(record, entry);
        sum = plus(sum, tile_product(node, near.start, near.count));
        work += near.count;
    }
    result[node] = add(result[node], to_number(sum));
}
