// Functions of a `Number`, in either arithmetic. A real is a `Number` whose two parts are equal.

// Below this a length counts as zero. Derived: nodes are scaled so that the closest lie 1e-22 apart.
const TINY = 1e-32;

// The identity, which no compiler can see through.
fn opaque(a: vec2<f32>) -> vec2<f32> { return bitcast<vec2<f32>>(bitcast<vec2<u32>>(a) ^ vec2(job.zero)); }

fn largest(a: vec2<f32>) -> f32 { return max(abs(a.x), abs(a.y)); }

// The power of two that brings the larger part of `a` into [1, 2), where its square is safe.
fn normalizer(a: vec2<f32>) -> f32 {
    return bitcast<f32>(0x7f000000u - (bitcast<u32>(max(largest(a), TINY)) & 0x7f800000u));
}

// |a|, for any size.
fn span(a: vec2<f32>) -> f32 {
    let scale = normalizer(a);
    return length(opaque(a * scale)) / scale;
}

fn size_of(a: Number) -> f32 { return span(rounded(a)); }

// By the bits, and those hidden: under fast-math a compiler may assume that no float is NaN, and know a plain mask.
fn is_finite(a: f32) -> bool { return ((bitcast<u32>(a) ^ job.zero) & 0x7f800000u) != 0x7f800000u; }

// The larger magnitudes. Unlike `max`, it keeps a NaN.
fn worst(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
    let magnitude = vec2(0x7fffffffu ^ job.zero);
    return bitcast<vec2<f32>>(max(bitcast<vec2<u32>>(a) & magnitude, bitcast<vec2<u32>>(b) & magnitude));
}

fn real(a: f32) -> Number { return widened(vec2(a)); }
fn one() -> Number { return widened(vec2(1.0, 0.0)); }
fn subtract(a: Number, b: Number) -> Number { return add(a, -b); }
fn conjugate(a: Number) -> Number { return pair(a, -both_y(a)); }
// The complex number whose real part is that of `a`.
fn real_part(a: Number) -> Number { return pair(a, Number()); }
// The complex a b and a/b.
fn times(a: Number, b: Number) -> Number { return add(multiply(both_x(a), b), multiply(both_y(a), times_i(b))); }
fn over(a: Number, b: Number) -> Number { return times(a, reciprocal(b)); }
// 1/a for a real a.
fn inverse(a: Number) -> Number { return both_x(reciprocal(real_part(a))); }

fn square_modulus(a: Number) -> Number {
    let squares = multiply(a, a);
    return add(both_x(squares), both_y(squares));
}

// ln 2 and π/2, from three f32 each.
fn periods() -> Number {
    let leading = add(widened(vec2(0x1.62e430p-1f, 0x1.921fb6p0f)), widened(vec2(-0x1.05c610p-29f, -0x1.777a5cp-25f)));
    return add(leading, widened(vec2(-0x1.950d88p-54f, -0x1.ee59dap-50f)));
}

// The complex e^z. Whole periods are taken off, and Taylor's series gives e^(z/8) - 1.
fn exponential(z: Number) -> Number {
    let whole = round(rounded(z) / rounded(periods()));
    let small = shifted(subtract(z, multiply(widened(whole), periods())), 0.125);
    // 10!/k! is exact in f32.
    var coefficient = 1.0;
    var sum = Number();
    for (var k = owe(0u, 10u); k < 10u; k = paid(k)) {
        sum = times(add(sum, widened(vec2(coefficient, 0.0))), small);
        coefficient *= f32(10u - k);
    }
    var excess = multiply(sum, inverse(real(coefficient)));
    for (var k = owe(0u, 3u); k < 3u; k = paid(k)) {
        excess = add(shifted(excess, 2.0), times(excess, excess));
    }
    let value = shifted(add(one(), excess), bitcast<f32>(u32(127 + clamp(i32(whole.x), -126, 127)) << 23u));
    let turned = select(value, times_i(value), (i32(whole.y) & 1) != 0);
    return select(turned, -turned, (i32(whole.y) & 2) != 0);
}

// ln a for a real a: a guess in f32, and the series of what it leaves.
fn logarithm(a: Number) -> Number {
    let guess = real(log(rounded(a).x));
    let rest = subtract(multiply(a, both_x(exponential(real_part(-guess)))), real(1.0));
    let small = rounded(rest).x;
    return add(guess, add(rest, real(small * small * (small / 3.0 - 0.5))));
}
