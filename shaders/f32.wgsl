// The arithmetic of single precision. Only the positions carry more digits, so close pairs lose none.

alias Number = vec2<f32>;

struct Place { a: Number, b: Number, c: Number, d: Number, e: Number }

fn load_place(at: u32) -> Place {
    var place = Place(numbers[at], numbers[at + 1u], numbers[at + 2u], Number(), Number());
    if job.place_size > 3u {
        place.d = numbers[at + 3u];
        place.e = numbers[at + 4u];
    }
    return place;
}

fn add_limb(sum: Number, p: Number, q: Number) -> Number { return guard(sum) + guard(p - q); }

fn difference(p: Place, q: Place) -> Number {
    let coarse = add_limb(add_limb(p.a - q.a, p.b, q.b), p.c, q.c);
    return add_limb(add_limb(coarse, p.d, q.d), p.e, q.e);
}

fn add(a: Number, b: Number) -> Number { return a + b; }
fn multiply(a: Number, b: Number) -> Number { return a * b; }
fn both_x(a: Number) -> Number { return a.xx; }
fn both_y(a: Number) -> Number { return a.yy; }
fn times_i(a: Number) -> Number { return Number(-a.y, a.x); }
fn rounded(a: Number) -> vec2<f32> { return a; }

fn reciprocal(a: Number) -> Number {
    let scale = normalizer(a);
    let b = guard(a * scale);
    return Number(b.x, -b.y) * (scale / (b.x * b.x + b.y * b.y));
}
