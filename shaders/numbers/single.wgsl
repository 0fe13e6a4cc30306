// The terms of a sum in single precision. Differences of positions are formed first, so close pairs lose no digits.

alias Term = vec2<f32>;

fn to_term(a: Number) -> Term { return rounded(a); }
fn to_number(a: Term) -> Number { return widened(a); }
fn from_single(a: vec2<f32>) -> Term { return a; }
fn real_term(a: f32) -> Term { return Term(a); }
fn term_x(a: Term) -> Term { return a.xx; }
fn term_y(a: Term) -> Term { return a.yy; }
fn term_one() -> Term { return Term(1.0, 0.0); }
fn term_rounded(a: Term) -> vec2<f32> { return a; }
fn plus(a: Term, b: Term) -> Term { return a + b; }
fn scaled(a: Term, b: Term) -> Term { return a * b; }
fn product(a: Term, b: Term) -> Term { return a.x * b + a.y * Term(-b.y, b.x); }
fn plus_product(sum: Term, a: Term, b: Term) -> Term { return fma(a.xx, b, fma(a.yy, Term(-b.y, b.x), sum)); }
fn inverse_term(a: f32) -> Term { return Term(1.0 / a); }

fn inverted(a: Term) -> Term {
    let scale = normalizer(a);
    let b = opaque(a * scale);
    return Term(b.x, -b.y) * (scale / dot(b, b));
}
