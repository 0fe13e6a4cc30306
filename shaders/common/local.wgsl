// Local expansions at a point. On a cover (c, r), one is Σ b_l ((z - c)/r)^l.

struct Job {
    // 1 if `field` already holds a part of the sum.
    adds: u32,
}

var<storage> locals: array<Term>;

// A function and its derivative.
struct Value { value: Term, derivative: Term }

fn value_plus(a: Value, b: Value) -> Value { return Value(plus(a.value, b.value), plus(a.derivative, b.derivative)); }

// The far field of one vector of charges, by Horner's rule.
fn local_at(here: Position, holder: u32, vector: u32) -> Value {
    let cover = cover_at(holder);
    let terms = local_terms(record_at(holder));
    let per_radius = inverse_term(cover.radius);
    let u = scaled(to_term(difference(here, cover.center)), per_radius);
    let last = (holder * job.vectors + vector) * job.terms + terms - 1u;
    var sum = Value();
    for (var k = owe(0u, terms); k < terms; k = paid(k)) {
        if DERIVATIVES { sum.derivative = plus_product(sum.value, sum.derivative, u); }
        sum.value = plus_product(locals[last - k], sum.value, u);
    }
    work += terms;
    return Value(sum.value, scaled(sum.derivative, per_radius));
}

// Adds to an entry of `field`, which is a `Number`, or two with DERIVATIVES.
fn accumulate(entry: u32, more: Value) {
    let at = select(entry, 2u * entry, DERIVATIVES);
    var value = to_number(more.value);
    var derivative = to_number(more.derivative);
    if job.adds == 1u {
        value = add(value, field[at]);
        if DERIVATIVES { derivative = add(derivative, field[at + 1u]); }
    }
    field[at] = value;
    if DERIVATIVES { field[at + 1u] = derivative; }
}
