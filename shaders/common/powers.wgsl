// Powers, four at a time.

struct Four { a: Term, b: Term, c: Term, d: Term }

fn power(base: Term, exponent: u32) -> Term {
    if exponent == 0u { return term_one(); }
    var result = base;
    let bits = firstLeadingBit(exponent);
    for (var k = owe(0u, bits); k < bits; k = paid(k)) {
        result = product(result, result);
        if ((exponent >> (bits - 1u - k)) & 1u) == 1u { result = product(result, base); }
    }
    return result;
}

// `first`, and its products with u, u^2 and u^3.
fn four_from(first: Term, u: Term) -> Four {
    let b = product(first, u);
    let c = product(b, u);
    return Four(first, b, c, product(c, u));
}

fn four_plus(p: Four, q: Four) -> Four { return Four(plus(p.a, q.a), plus(p.b, q.b), plus(p.c, q.c), plus(p.d, q.d)); }

fn four_product(p: Four, q: Four) -> Four {
    return Four(product(p.a, q.a), product(p.b, q.b), product(p.c, q.c), product(p.d, q.d));
}

fn four_scaled(p: Four, q: Four) -> Four {
    return Four(scaled(p.a, q.a), scaled(p.b, q.b), scaled(p.c, q.c), scaled(p.d, q.d));
}
