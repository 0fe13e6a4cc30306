// The sum of the curves' series in u = radius/(z - centre) at their own nodes, and its derivative.

// A curve's series has its coefficients at its first nodes' places.
@group(1) @binding(6) var<storage, read_write> coefficients: array<vec2<f32>>;
@group(1) @binding(7) var<storage, read_write> field: array<Number>;

fn series(node: u32) {
    let here = place_at(node);
    let holder = record_at(leaf_of(node)).holder;
    let record = record_at(holder);
    var sum = local_at(here, holder, 0u);
    for (var entry = owe(record.near, record.near_end); entry < record.near_end; entry = paid(entry)) {
        let disc = source_cover_at(lists[entry]);
        let per_distance = inverted(to_term(difference(here, disc.center)));
        let u = scaled(per_distance, real_term(disc.radius));
        let terms = terms_for(span(term_rounded(u)), disc.terms);
        let last = cell_at(lists[entry]).start + terms - 1u;
        // The series is u P(u), and its derivative is -u (P + u P')/(z - centre).
        var p = Value();
        for (var k = owe(0u, terms); k < terms; k = paid(k)) {
            p.slope = plus(product(p.slope, u), p.value);
            p.value = plus(product(p.value, u), to_term(widened(coefficients[last - k])));
        }
        work += terms;
        let slope = product(product(plus(product(p.slope, u), p.value), u), per_distance);
        sum = value_plus(sum, Value(product(p.value, u), -slope));
    }
    field[2u * node] = to_number(sum.value);
    field[2u * node + 1u] = to_number(sum.slope);
}
