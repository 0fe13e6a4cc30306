// Local expansions at a point.

@group(1) @binding(4) var<storage, read_write> locals: array<Term>;

// A function and its derivative.
struct Value { value: Term, slope: Term }

fn value_plus(a: Value, b: Value) -> Value { return Value(plus(a.value, b.value), plus(a.slope, b.slope)); }

// The far field of one vector of charges.
fn local_at(here: Place, holder: u32, vector: u32) -> Value {
    let cover = cover_at(holder);
    let terms = record_at(holder).terms;
    let per_radius = inverse_term(cover.radius);
    let u = scaled(to_term(difference(here, cover.center)), per_radius);
    let last = (holder * job.vectors + vector) * job.terms + terms - 1u;
    var sum = Value();
    for (var k = owe(0u, terms); k < terms; k = paid(k)) {
        if job.derivatives == 1u { sum.slope = plus(product(sum.slope, u), sum.value); }
        sum.value = plus(product(sum.value, u), locals[last - k]);
    }
    work += terms;
    return Value(sum.value, scaled(sum.slope, per_radius));
}
