// What the two arithmetics made of f32 share.
//
// Their positions are fixed-point numbers cut into limbs of 24 bits, all on one grid. Limbs of the
// same rank therefore subtract exactly, and a difference keeps its relative accuracy however near
// the two points are.

// The identity, hidden from the compiler, which would otherwise simplify (x + y) - x to y. A factor
// of one would not do: a compiler may regroup products whatever their values.
fn guard(a: vec2<f32>) -> vec2<f32> {
    return bitcast<vec2<f32>>(bitcast<vec2<u32>>(a) ^ vec2(job.zero));
}

// The power of two that brings the larger part of `a` into [1, 2), where its square is safe.
fn normalizer(a: vec2<f32>) -> f32 {
    return bitcast<f32>(0x7f000000u - (bitcast<u32>(largest(a)) & 0x7f800000u));
}
