// The arithmetic of doubles. extended.wgsl defines the same names; `Format` in src/sums/gpu/format.rs writes and
// reads their bytes.
enable wgpu_f64;

// Two reals, on which `add` and `multiply` act one by one.
alias Number = vec2<f64>;

// A position, the unevaluated sum high + low.
struct Place { high: Number, low: Number }

// From `Number`s that follow each other in memory. Only the first `job.place` belong to it.
fn place_from(a: Number, b: Number, c: Number) -> Place { return Place(a, select(Number(), b, job.place > 1u)); }
fn place_part(place: Place, part: u32) -> Number { return select(place.high, place.low, part == 1u); }

// The identity, hidden from the compiler, which might otherwise add a low part to a high one. Doubles
// cannot be cast to bits, as the extended arithmetic's guard does.
fn guard(a: Number) -> Number { return select(a, Number(), job.zero != 0u); }

// Knuth's exact a + b.
fn two_sum(a: Number, b: Number) -> Place {
    let sum = guard(a + b);
    let from_b = guard(sum - a);
    return Place(sum, guard(a - guard(sum - from_b)) + guard(b - from_b));
}

fn difference(a: Place, b: Place) -> Number { return guard(a.high - b.high) + guard(a.low - b.low); }

fn moved(place: Place, by: Number) -> Place {
    let rough = two_sum(place.high, by);
    let sum = two_sum(rough.high, guard(rough.low + place.low));
    return place_from(sum.high, sum.low, Number());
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

// The complex 1/a.
fn reciprocal(a: Number) -> Number { return Number(a.x, -a.y) * (f64(1) / (a.x * a.x + a.y * a.y)); }

// |a|, twice.
fn modulus(a: Number) -> Number { return Number(sqrt(a.x * a.x + a.y * a.y)); }
