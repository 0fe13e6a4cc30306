// The extended arithmetic: each real is the unevaluated sum of two f32, a head and a tail.
//
// Heads are always guarded or loaded, so that every use of one sees the same rounded value. Nothing
// relies on `fma`, which some drivers do not fuse.

// The heads of two reals in xy, and their tails in zw.
alias Number = vec4<f32>;

// Six limbs, two in each field.
struct Place { a: Number, b: Number, c: Number }

fn load_place(at: u32) -> Place {
    var place = Place(numbers[at], numbers[at + 1u], Number());
    if job.place_size > 2u { place.c = numbers[at + 2u]; }
    return place;
}

// Knuth's exact a + b.
fn two_sum(a: vec2<f32>, b: vec2<f32>) -> Number {
    let sum = guard(a + b);
    let from_b = guard(sum - a);
    return Number(sum, guard(a - guard(sum - from_b)) + guard(b - from_b));
}

// Dekker's exact a + b, for an `a` that is a multiple of the last place of `b`.
fn ordered_sum(a: vec2<f32>, b: vec2<f32>) -> Number {
    let sum = guard(a + b);
    return Number(sum, guard(b - guard(sum - a)));
}

// The leading 12 bits: the product of two such halves is exact.
fn upper_half(a: vec2<f32>) -> vec2<f32> {
    return bitcast<vec2<f32>>(bitcast<vec2<u32>>(a) & vec2(0xfffff000u));
}

// Dekker's exact a b.
fn two_product(a: vec2<f32>, b: vec2<f32>) -> Number {
    let product = guard(a * b);
    let a_upper = upper_half(a);
    let b_upper = upper_half(b);
    let a_lower = guard(a - a_upper);
    let b_lower = guard(b - b_upper);
    let rest = guard(guard(a_upper * b_upper - product) + a_upper * b_lower);
    return Number(product, guard(rest + a_lower * b_upper) + a_lower * b_lower);
}

fn add_limb(sum: Number, p: vec2<f32>, q: vec2<f32>) -> Number {
    let next = ordered_sum(sum.xy, guard(p - q));
    return Number(next.xy, sum.zw + next.zw);
}

fn difference(p: Place, q: Place) -> Number {
    // The first limb of a distant target overflows the grid, so it alone may not subtract exactly.
    var sum = add_limb(two_sum(p.a.xy, -q.a.xy), p.a.zw, q.a.zw);
    sum = add_limb(add_limb(sum, p.b.xy, q.b.xy), p.b.zw, q.b.zw);
    sum = add_limb(add_limb(sum, p.c.xy, q.c.xy), p.c.zw, q.c.zw);
    return ordered_sum(sum.xy, guard(sum.zw));
}

fn add(a: Number, b: Number) -> Number {
    let sum = two_sum(a.xy, b.xy);
    return ordered_sum(sum.xy, guard(sum.zw + (a.zw + b.zw)));
}

fn multiply(a: Number, b: Number) -> Number {
    let product = two_product(a.xy, b.xy);
    return ordered_sum(product.xy, guard(product.zw + (a.xy * b.zw + a.zw * b.xy)));
}

fn both_x(a: Number) -> Number { return a.xxzz; }
fn both_y(a: Number) -> Number { return a.yyww; }
fn times_i(a: Number) -> Number { return Number(-a.y, a.x, -a.w, a.z); }
fn rounded(a: Number) -> vec2<f32> { return a.xy; }

fn reciprocal(a: Number) -> Number {
    let scale = normalizer(a.xy);
    let b = Number(guard(a.xy * scale), a.zw * scale);
    let squares = multiply(b, b);
    let norm = add(both_x(squares), both_y(squares));
    // Division may be off by a few places, so the correction keeps the residual's square.
    let guess = guard(1.0 / norm.xy);
    let product = two_product(norm.xy, guess);
    let residual = guard(1.0 - product.xy) - (product.zw + norm.zw * guess);
    let inverse = ordered_sum(guess, guard(guess * (residual + residual * residual)));
    let quotient = multiply(Number(b.x, -b.y, b.z, -b.w), inverse);
    return Number(guard(quotient.xy * scale), quotient.zw * scale);
}
