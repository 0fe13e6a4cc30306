// The arithmetic of doubles. extended.wgsl defines the same names; `Format` in src/sums/gpu/format.rs writes and
// reads their bytes.

// Two reals, on which `add` and `multiply` act one by one.
alias Number = vec2<f64>;

// A point of the plane: one complex double, or where nodes crowd the unevaluated sum of two.
struct Position { parts: array<Number, POSITION_PARTS> }

const LOW_PART = POSITION_PARTS - 1u;

// The identity, hidden from the compiler, which might otherwise add a low part to a high one. Doubles
// cannot be cast to bits, as the extended arithmetic's guard does.
fn guard(a: Number) -> Number { return select(a, Number(), job.zero != 0u); }

struct ExactSum { high: Number, low: Number }

// Knuth's exact a + b.
fn two_sum(a: Number, b: Number) -> ExactSum {
    let sum = guard(a + b);
    let from_b = guard(sum - a);
    return ExactSum(sum, guard(a - guard(sum - from_b)) + guard(b - from_b));
}

fn difference(a: Position, b: Position) -> Number {
    if LOW_PART == 0u { return guard(a.parts[0] - b.parts[0]); }
    return guard(a.parts[0] - b.parts[0]) + guard(a.parts[LOW_PART] - b.parts[LOW_PART]);
}

fn moved(start: Position, by: Number) -> Position {
    var end: Position;
    if LOW_PART == 0u {
        end.parts[0] = guard(start.parts[0] + by);
    } else {
        let rough = two_sum(start.parts[0], by);
        let sum = two_sum(rough.high, guard(rough.low + start.parts[LOW_PART]));
        end.parts[LOW_PART] = sum.low;
        end.parts[0] = sum.high;
    }
    return end;
}

fn add(a: Number, b: Number) -> Number { return a + b; }
fn multiply(a: Number, b: Number) -> Number { return a * b; }
// For a factor that is a power of two.
fn shifted(a: Number, factor: f32) -> Number { return a * f64(factor); }
fn both_x(a: Number) -> Number { return a.xx; }
fn both_y(a: Number) -> Number { return a.yy; }
// The first reals of both.
fn pair(a: Number, b: Number) -> Number { return Number(a.x, b.x); }
fn times_i(a: Number) -> Number { return Number(-a.y, a.x); }
fn rounded(a: Number) -> vec2<f32> { return vec2<f32>(a); }
fn widened(a: vec2<f32>) -> Number { return Number(a); }

// The two reals rounded to f32 in xy, and what that lost in zw.
fn heads_and_tails(a: Number) -> vec4<f32> {
    let heads = opaque(rounded(a));
    return vec4(heads, rounded(a - widened(heads)));
}

// The complex 1/a. Vulkan promises a quotient of doubles only to single precision, so one step of third order follows.
fn reciprocal(a: Number) -> Number {
    let norm = a.x * a.x + a.y * a.y;
    let guess = guard(Number(f64(1) / norm)).x;
    let residual = f64(1) - norm * guess;
    return Number(a.x, -a.y) * (guess + guess * (residual + residual * residual));
}

// |a|, twice. A root too is promised only to single precision, so two of Newton's steps follow.
fn modulus(a: Number) -> Number {
    let norm = a.x * a.x + a.y * a.y;
    let guess = guard(Number(sqrt(norm))).x;
    let rate = f64(0.5) / max(guess, f64(TINY));
    let better = guess + (norm - guess * guess) * rate;
    return Number(better + (norm - better * better) * rate);
}
