// The series Σ a_k u^k, in u = radius/(z - centre), of the curves that are near to each node; and their derivative.

// A curve's series has its coefficients from the index of its first node on.
var<storage> coefficients: array<vec2<f32>>;

fn near_series(node: u32) {
    let here = position_at(node);
    let record = holder_of(node);
    var sum = Value();
    for (var entry = owe(0u, near_count(record)); entry < near_count(record); entry = paid(entry)) {
        let near = near_cell(record, entry);
        let disc = source_covers[near.cell];
        let per_distance = inverted(to_term(difference(here, disc.center)));
        let u = scaled(per_distance, real_term(disc.radius));
        let terms = terms_for(span(term_rounded(u)), job.log_error, disc.terms);
        // The series is u P(u), and its derivative is -u (P + u P')/(z - centre).
        var p = Value();
        for (var k = owe(0u, terms); k < terms; k = paid(k)) {
            p.derivative = plus_product(p.value, p.derivative, u);
            p.value = plus_product(from_single(coefficients[near.start + terms - 1u - k]), p.value, u);
        }
        work += terms;
        let derivative = product(product(plus_product(p.value, p.derivative, u), u), per_distance);
        sum = value_plus(sum, Value(product(p.value, u), -derivative));
    }
    accumulate(node, sum);
}
