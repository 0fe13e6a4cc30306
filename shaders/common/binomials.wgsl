// The table of (k + l choose k)/2^(k + l), on which every translation rests. Its entries suit the range of f32, so each
// ratio in a translation is doubled.

@group(1) @binding(7) var<storage, read_write> binomials: array<Number>;

// For an even l, that entry and the next.
fn binomial_pair(k: u32, l: u32) -> Term { return to_term(binomials[(k * MOST_TERMS + l) / 2u]); }

fn binomial(k: u32, l: u32) -> Term {
    let two = binomial_pair(k, l);
    return select(term_x(two), term_y(two), l % 2u == 1u);
}

fn four_binomials(k: u32, l: u32) -> Four {
    let first = binomial_pair(k, l);
    let second = binomial_pair(k, l + 2u);
    return Four(term_x(first), term_y(first), term_x(second), term_y(second));
}
