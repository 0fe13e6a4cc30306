// The arithmetic of doubles. Every arithmetic defines these same names; `NumberFormat` in
// src/sums/gpu/device/format.rs writes and reads their bytes.
enable wgpu_f64;

// Two reals, on which `add` and `multiply` act one by one.
alias Number = vec2<f64>;

// A position, the unevaluated sum high + low.
struct Place { high: Number, low: Number }

fn load_place(at: u32) -> Place {
    var place = Place(numbers[at], Number());
    if job.place_size > 1u { place.low = numbers[at + 1u]; }
    return place;
}

// The identity, hidden from the compiler, which might otherwise add a low part to a high one. Doubles
// cannot be cast to bits, as the other arithmetics' guard does.
fn guard(a: Number) -> Number { return select(a, Number(), job.zero != 0u); }

fn difference(a: Place, b: Place) -> Number { return guard(a.high - b.high) + guard(a.low - b.low); }
fn add(a: Number, b: Number) -> Number { return a + b; }
fn multiply(a: Number, b: Number) -> Number { return a * b; }
fn both_x(a: Number) -> Number { return a.xx; }
fn both_y(a: Number) -> Number { return a.yy; }
fn times_i(a: Number) -> Number { return Number(-a.y, a.x); }
fn rounded(a: Number) -> vec2<f32> { return vec2<f32>(a); }

// The complex 1/a.
fn reciprocal(a: Number) -> Number {
    return Number(a.x, -a.y) * (f64(1) / (a.x * a.x + a.y * a.y));
}
