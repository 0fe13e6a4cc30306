// Sums of charge/(source - here). The first vector of charges is given, the second is the sources' weights, and a third
// alternates with the first.

@group(1) @binding(5) var<storage, read_write> source_index: array<u32>;
@group(1) @binding(6) var<storage, read_write> source_rows: array<Number>;
@group(1) @binding(7) var<storage, read_write> charges: array<Number>;

// Sums are taken in runs, so that their rounding errors do not grow with their length.
const RUN = 64u;

// With the largest of the weights' terms, and the inverse of the least distance.
struct Sums { first: Value, second: Value, third: Term, largest: vec2<f32> }

fn source_place_at(node: u32) -> Place {
    let at = row_of(node);
    return place_from(source_rows[at], source_rows[at + 1u], source_rows[at + 2u]);
}

// The nodes of a near leaf, from the first to the end.
fn near_nodes(entry: u32) -> vec2<u32> {
    let at = CELL_WORDS * lists[entry];
    return vec2(source_index[at + 5u], source_index[at + 5u] + source_index[at + 6u]);
}

fn with_slope(charge: Number, per_distance: Term) -> Value {
    let term = product(to_term(charge), per_distance);
    if job.derivatives == 0u { return Value(term, Term()); }
    return Value(term, product(term, per_distance));
}

fn sums_plus(a: Sums, b: Sums) -> Sums {
    let most = max(a.largest, b.largest);
    return Sums(value_plus(a.first, b.first), value_plus(a.second, b.second), plus(a.third, b.third), most);
}

// A source that coincides with the point is left out.
fn direct_sums(here: Place, nodes: vec2<u32>, vectors: u32) -> Sums {
    let stride = 1u + job.vectors / 3u;
    var total = Sums();
    var sums = Sums();
    for (var j = owe(nodes.x, nodes.y); j < nodes.y; j = paid(j)) {
        let apart = to_term(difference(source_place_at(j), here));
        if largest(term_rounded(apart)) < TINY {
            sums.largest.y = 1.0 / TINY;
        } else {
            let per_distance = inverted(apart);
            sums.first = value_plus(sums.first, with_slope(charges[stride * j], per_distance));
            if vectors > 1u {
                let second = with_slope(source_rows[row_of(j) + job.place], per_distance);
                sums.second = value_plus(sums.second, second);
                let sizes = vec2(largest(term_rounded(second.value)), largest(term_rounded(per_distance)));
                sums.largest = max(sums.largest, sizes);
            }
            if vectors > 2u { sums.third = plus(sums.third, product(to_term(charges[stride * j + 1u]), per_distance)); }
        }
        if (j - nodes.x) % RUN == RUN - 1u {
            total = sums_plus(total, sums);
            sums = Sums();
        }
    }
    work += vectors * (nodes.y - nodes.x);
    return sums_plus(total, sums);
}

// The sums over all sources, at a point within the cover of `holder`.
fn tree_sums(here: Place, holder: u32, vectors: u32) -> Sums {
    var sums = Sums();
    for (var vector = owe(0u, vectors); vector < vectors; vector = paid(vector)) {
        let far = local_at(here, holder, vector);
        if vector == 0u { sums.first = far; }
        if vector == 1u { sums.second = far; }
        if vector == 2u { sums.third = far.value; }
    }
    let record = record_at(holder);
    for (var entry = owe(record.near, record.near_end); entry < record.near_end; entry = paid(entry)) {
        sums = sums_plus(sums, direct_sums(here, near_nodes(entry), vectors));
    }
    return sums;
}

// Cauchy's formula in barycentric form, as `quotient` in src/boundary/interpolant.rs.
fn quotient(sums: Sums) -> Value {
    let per_denominator = inverted(plus(sums.second.value, term_one()));
    let value = product(sums.first.value, per_denominator);
    return Value(value, product(plus(sums.first.slope, -product(value, sums.second.slope)), per_denominator));
}
