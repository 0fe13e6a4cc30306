// The table of (k + l choose k)/2^(k + l), on which every translation rests. Its entries suit the range of f32, so each
// ratio in a translation is doubled.

var<storage> binomials: array<Number>;
@single var<storage> binomials: array<vec4<f32>>;

// Entry (k, l) and the three after it, for an l that is a multiple of 4.
fn four_binomials(k: u32, l: u32) -> Four {
    let first = binomials[(k * MOST_TERMS + l) / 2u];
    let second = binomials[(k * MOST_TERMS + l) / 2u + 1u];
    return Four(term_x(first), term_y(first), term_x(second), term_y(second));
}

@single fn four_binomials(k: u32, l: u32) -> Four {
    let four = binomials[(k * MOST_TERMS + l) / 4u];
    return Four(four.xx, four.yy, four.zz, four.ww);
}

fn binomial(k: u32, l: u32) -> Term {
    let two = binomials[(k * MOST_TERMS + l) / 2u];
    return select(term_x(two), term_y(two), l % 2u == 1u);
}

@single fn binomial(k: u32, l: u32) -> Term { return Term(binomials[(k * MOST_TERMS + l) / 4u][l % 4u]); }
