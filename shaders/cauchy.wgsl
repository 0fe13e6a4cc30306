// Cauchy sums at a set's nodes.

// Two `Number`s for each node.
@group(1) @binding(8) var<storage, read_write> field: array<Number>;

fn put_field(node: u32, first: Term, second: Term) {
    field[2u * node] = to_number(first);
    field[2u * node + 1u] = to_number(second);
}

// The barycentric formula, whose denominator is 1 if there is one vector. Without its derivative, a node has only one
// `Number`: FLAT_MARK if the denominator is below `job.x`. a: the sources, if all are summed directly; else 0.
fn cauchy(node: u32) {
    var sums: Sums;
    if job.a > 0u {
        sums = direct_sums(place_at(node), vec2(0u, job.a), job.vectors);
    } else {
        sums = tree_sums(place_at(node), record_at(leaf_of(node)).holder, job.vectors);
    }
    let result = quotient(sums);
    if job.derivatives == 1u {
        put_field(node, result.value, result.slope);
    } else {
        let is_flat = span(term_rounded(plus(sums.second.value, term_one()))) < job.x;
        field[node] = select(to_number(result.value), real(FLAT_MARK), is_flat);
    }
}

// Puts the barycentric formula in the place of plain quadrature, for the curves near this node. Here `covers` has the
// disc within which a curve is near, and `lists` starts with where each curve's list of others lies in it.
fn mend(node: u32) {
    let here = place_at(node);
    let own = curve_of(node);
    var sum = Value(to_term(field[2u * node]), to_term(field[2u * node + 1u]));
    for (var entry = owe(lists[own], lists[own + 1u]); entry < lists[own + 1u]; entry = paid(entry)) {
        let disc = cover_at(lists[entry]);
        let curve = curve_at(lists[entry]);
        if size_of(difference(here, disc.center)) < disc.radius {
            let sums = direct_sums(here, vec2(curve.start, curve.start + curve.count), 2u);
            sum = value_plus(sum, value_plus(quotient(sums), Value(-sums.first.value, -sums.first.slope)));
        }
    }
    put_field(node, sum.value, sum.slope);
}
