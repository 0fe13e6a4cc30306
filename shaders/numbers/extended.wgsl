// The extended arithmetic: each real is the unevaluated sum of two f32, a head and a tail.
//
// Heads are always guarded or loaded, so that every use of one sees the same rounded value. Nothing
// relies on `fma`, which some drivers do not fuse. The algorithms are those of T. J. Dekker, "A floating-point
// technique for extending the available precision", Numer. Math. 18 (1971).

// The heads of two reals in xy, and their tails in zw.
alias Number = vec4<f32>;

// A point of the plane in fixed point: four limbs, or six where nodes crowd, two in each part. Limb k is a multiple of
// 2^(-23k), so limbs of the same rank subtract exactly, and a difference keeps its relative accuracy however near the
// two points are.
struct Position { parts: array<Number, POSITION_PARTS> }

const LIMB = 8388608.0;
const LAST_PART = POSITION_PARTS - 1u;

// The identity, hidden from the compiler, which would otherwise simplify (x + y) - x to y. A factor
// of one would not do: a compiler may regroup products whatever their values.
fn guard(a: vec2<f32>) -> vec2<f32> { return opaque(a); }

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

fn difference(p: Position, q: Position) -> Number {
    var sum = add_limb(Number(guard(p.parts[0].xy - q.parts[0].xy), 0.0, 0.0), p.parts[0].zw, q.parts[0].zw);
    sum = add_limb(add_limb(sum, p.parts[1].xy, q.parts[1].xy), p.parts[1].zw, q.parts[1].zw);
    if LAST_PART == 2u {
        sum = add_limb(sum, p.parts[LAST_PART].xy, q.parts[LAST_PART].xy);
        sum = add_limb(sum, p.parts[LAST_PART].zw, q.parts[LAST_PART].zw);
    }
    return ordered_sum(sum.xy, guard(sum.zw));
}

// The nearest multiples of 1/`count` to a head and a tail.
fn on_grid(a: Number, count: f32) -> Number {
    let multiples = round(a * count) * (1.0 / count);
    return Number(guard(multiples.xy), guard(multiples.zw));
}

fn less(a: Number, b: Number) -> Number { return Number(guard(a.xy - b.xy), guard(a.zw - b.zw)); }

// Limbs that `moved` has finished, and what they carry to the one above.
struct Carried { limb: vec2<f32>, carry: vec2<f32> }

// `count` is the inverse of the unit of the limb above. Every sum here is exact.
fn carried(limb: vec2<f32>, more: Number, carry: vec2<f32>, count: f32) -> Carried {
    let sum = guard(guard(limb + carry) + guard(more.xy + more.zw));
    let over = guard(round(sum * count) * (1.0 / count));
    return Carried(guard(sum - over), over);
}

fn moved(p: Position, by: Number) -> Position {
    const COUNTS = array(1.0, LIMB, LIMB * LIMB, 0x1p69f, 0x1p92f, 0x1p115f);
    let part_0 = on_grid(by, COUNTS[0]);
    let rest_0 = less(by, part_0);
    let part_1 = on_grid(rest_0, COUNTS[1]);
    let rest_1 = less(rest_0, part_1);
    let part_2 = on_grid(rest_1, COUNTS[2]);
    let rest_2 = less(rest_1, part_2);
    let part_3 = on_grid(rest_2, COUNTS[3]);
    let rest_3 = less(rest_2, part_3);
    let part_4 = on_grid(rest_3, COUNTS[4]);
    let part_5 = on_grid(less(rest_3, part_4), COUNTS[5]);
    let finest = select(Number(), p.parts[LAST_PART], LAST_PART == 2u);
    let f = carried(finest.zw, part_5, vec2(0.0), COUNTS[4]);
    let e = carried(finest.xy, part_4, f.carry, COUNTS[3]);
    let d = carried(p.parts[1].zw, part_3, e.carry, COUNTS[2]);
    let c = carried(p.parts[1].xy, part_2, d.carry, COUNTS[1]);
    let b = carried(p.parts[0].zw, part_1, c.carry, COUNTS[0]);
    var end: Position;
    end.parts[LAST_PART] = Number(e.limb, f.limb);
    end.parts[1] = Number(c.limb, d.limb);
    end.parts[0] = Number(guard(guard(p.parts[0].xy + b.carry) + guard(part_0.xy + part_0.zw)), b.limb);
    return end;
}

fn add(a: Number, b: Number) -> Number {
    let sum = two_sum(a.xy, b.xy);
    return ordered_sum(sum.xy, guard(sum.zw + (a.zw + b.zw)));
}

fn multiply(a: Number, b: Number) -> Number {
    let product = two_product(a.xy, b.xy);
    return ordered_sum(product.xy, guard(product.zw + (a.xy * b.zw + a.zw * b.xy)));
}

fn shifted(a: Number, factor: f32) -> Number { return Number(guard(a.xy * factor), a.zw * factor); }
fn both_x(a: Number) -> Number { return a.xxzz; }
fn both_y(a: Number) -> Number { return a.yyww; }
fn pair(a: Number, b: Number) -> Number { return Number(a.x, b.x, a.z, b.z); }
fn times_i(a: Number) -> Number { return Number(-a.y, a.x, -a.w, a.z); }
fn rounded(a: Number) -> vec2<f32> { return a.xy; }
fn widened(a: vec2<f32>) -> Number { return Number(guard(a), 0.0, 0.0); }
fn heads_and_tails(a: Number) -> vec4<f32> { return a; }

fn reciprocal(a: Number) -> Number {
    let scale = normalizer(a.xy);
    let b = shifted(a, scale);
    let squares = multiply(b, b);
    let norm = add(both_x(squares), both_y(squares));
    // Division may be off by a few places, so the correction keeps the residual's square.
    let guess = guard(1.0 / norm.xy);
    let product = two_product(norm.xy, guess);
    let residual = guard(1.0 - product.xy) - (product.zw + norm.zw * guess);
    let inverse = ordered_sum(guess, guard(guess * (residual + residual * residual)));
    return shifted(multiply(Number(b.x, -b.y, b.z, -b.w), inverse), scale);
}

fn modulus(a: Number) -> Number {
    let scale = normalizer(a.xy);
    let b = shifted(a, scale);
    let squares = multiply(b, b);
    let norm = add(both_x(squares), both_y(squares));
    // Two of Newton's steps, since the first root may be off by a few places.
    let guess = widened(sqrt(norm.xy));
    let rate = 0.5 / max(guess.xy, vec2(TINY));
    let better = add(guess, widened(add(norm, -multiply(guess, guess)).xy * rate));
    return shifted(add(better, widened(add(norm, -multiply(better, better)).xy * rate)), 1.0 / scale);
}
