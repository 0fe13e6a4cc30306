// The boundary kernel of each curve: the sum of weight (density - own density)/(source - here) over its nodes. Far from
// a node the sum is taken apart into those of weight times density and of the weight alone.

@group(1) @binding(5) var<storage, read_write> density: array<Number>;
// The charges of the far field, or the product.
@group(1) @binding(6) var<storage, read_write> result: array<Number>;
// For each curve, the first iteration that it takes no part in.
@group(1) @binding(7) var<storage, read_write> until: array<u32>;

// The kernel takes constants to zero, so a large one need cost no digits.
fn variation(node: u32, curve: Curve) -> Number { return both_x(subtract(density[node], density[curve.start])); }

fn layer_charges(node: u32) { result[node] = multiply(weight_at(node), variation(node, curve_at(curve_of(node)))); }

fn layer(node: u32, start: u32, count: u32) -> Term {
    // Sums are taken in runs, so that their rounding errors do not grow with their length.
    const RUN = 64u;
    let here = place_at(node);
    let own = density[node];
    var total = Term();
    var sum = Term();
    for (var j = owe(start, start + count); j < start + count; j = paid(j)) {
        let apart = to_term(difference(place_at(j), here));
        if !(largest(term_rounded(apart)) < TINY) {
            let change = term_x(to_term(subtract(density[j], own)));
            sum = plus(sum, scaled(product(to_term(weight_at(j)), inverted(apart)), change));
        }
        if (j - start) % RUN == RUN - 1u {
            total = plus(total, sum);
            sum = Term();
        }
    }
    work += count;
    return plus(total, sum);
}

// a: the iteration. c: the most nodes of a curve that is summed directly.
fn neumann(node: u32) {
    let number = curve_of(node);
    if job.a >= until[number] { return; }
    let curve = curve_at(number);
    var sum = Term();
    var record = Record(NONE, 0u, 1u, 0u, 0u, 0u, 0.0);
    if curve.count > job.c {
        let holder = record_at(leaf_of(node)).holder;
        record = record_at(holder);
        let of_weights = scaled(local_at(place_at(node), holder, 1u).value, to_term(variation(node, curve)));
        sum = plus(local_at(place_at(node), holder, 0u).value, -of_weights);
    }
    for (var entry = owe(record.near, record.near_end); entry < record.near_end; entry = paid(entry)) {
        let near = cell_at(select(curve.root, lists[entry], curve.count > job.c));
        sum = plus(sum, layer(node, near.start, near.count));
    }
    result[node] = to_number(sum);
}
