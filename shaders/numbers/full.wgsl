// The terms of a sum, with all the digits of a `Number`. single.wgsl defines the same names.

alias Term = Number;

fn to_term(a: Number) -> Term { return a; }
fn to_number(a: Term) -> Number { return a; }
fn from_single(a: vec2<f32>) -> Term { return widened(a); }
fn real_term(a: f32) -> Term { return real(a); }
fn term_x(a: Term) -> Term { return both_x(a); }
fn term_y(a: Term) -> Term { return both_y(a); }
fn term_one() -> Term { return one(); }
fn term_rounded(a: Term) -> vec2<f32> { return rounded(a); }
fn plus(a: Term, b: Term) -> Term { return add(a, b); }
// The product with a real.
fn scaled(a: Term, b: Term) -> Term { return multiply(a, b); }
fn product(a: Term, b: Term) -> Term { return times(a, b); }
// The real 1/a.
fn inverse_term(a: f32) -> Term { return inverse(real(a)); }
fn inverted(a: Term) -> Term { return reciprocal(a); }
fn plus_product(sum: Term, a: Term, b: Term) -> Term { return add(sum, times(a, b)); }
