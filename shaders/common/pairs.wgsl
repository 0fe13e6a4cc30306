// Sums of charge/(source - here), pair by pair. The first vector of charges is given, the second is the sources'
// weights, and a third alternates with the first.

var<storage> source_rows: array<Node>;
var<storage> charges: array<Number>;

// With the largest of the weights' terms, and the inverse of the least distance.
struct Sums { first: Value, second: Value, third: Term, largest: vec2<f32> }

fn source_position(node: u32) -> Position { return source_rows[node].position; }
fn source_weight(node: u32) -> Term { return source_rows[node].weight; }
@single fn source_weight(node: u32) -> Term { return copies[node].weight; }
// `which` is 0 for the first vector, and 1 for the third.
fn source_charge(node: u32, which: u32) -> Term { return charges[(1u + VECTORS / 3u) * node + which]; }
@single fn source_charge(node: u32, which: u32) -> Term { return copies[node].charge; }

fn add_pair(sum: Value, charge: Term, per_distance: Term) -> Value {
    let term = product(charge, per_distance);
    if !DERIVATIVES { return Value(plus(sum.value, term), Term()); }
    return Value(plus(sum.value, term), plus_product(sum.derivative, term, per_distance));
}

fn sums_plus(a: Sums, b: Sums) -> Sums {
    let most = max(a.largest, b.largest);
    return Sums(value_plus(a.first, b.first), value_plus(a.second, b.second), plus(a.third, b.third), most);
}

// Each difference is taken in full precision. A source that coincides with the point is left out.
fn pair_sums(here: Position, start: u32, count: u32) -> Sums {
    var sums = Sums();
    for (var j = owe(start, start + count); j < start + count; j = paid(j)) {
        let apart = to_term(difference(source_position(j), here));
        if largest(term_rounded(apart)) < TINY {
            sums.largest.y = 1.0 / TINY;
        } else {
            let per_distance = inverted(apart);
            sums.first = add_pair(sums.first, source_charge(j, 0u), per_distance);
            if VECTORS > 1u {
                sums.second = add_pair(sums.second, source_weight(j), per_distance);
                let term = term_rounded(product(source_weight(j), per_distance));
                sums.largest = max(sums.largest, vec2(largest(term), largest(term_rounded(per_distance))));
            }
            if VECTORS > 2u { sums.third = plus_product(sums.third, source_charge(j, 1u), per_distance); }
        }
    }
    return sums;
}

// Cauchy's formula in barycentric form, as `quotient` in src/discretize/interpolant.rs.
fn quotient(sums: Sums) -> Value {
    let per_denominator = inverted(plus(sums.second.value, term_one()));
    let value = product(sums.first.value, per_denominator);
    return Value(value, product(plus(sums.first.derivative, -product(value, sums.second.derivative)), per_denominator));
}
