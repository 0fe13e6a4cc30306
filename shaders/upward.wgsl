// Multipole expansions. On a cover (c, r), one is -Σ a_k r^k/(z - c)^(k + 1). Each has `job.terms` terms.

@group(1) @binding(4) var<storage, read_write> multipoles: array<Term>;
// As in common/sources.wgsl.
@group(1) @binding(5) var<storage, read_write> charges: array<Number>;
// A curve's series has its coefficients at its first nodes' places.
@group(1) @binding(6) var<storage, read_write> coefficients: array<vec2<f32>>;

fn put_four(at: u32, four: Four) {
    multipoles[at] = four.a;
    multipoles[at + 1u] = four.b;
    multipoles[at + 2u] = four.c;
    multipoles[at + 3u] = four.d;
}

// Eight terms of one vector on one tile.
fn expand_nodes(item: u32) {
    let blocks = job.terms / 8u;
    let first = item % blocks * 8u;
    let vector = item / blocks % job.vectors;
    let cell = index[job.tiles_at + item / blocks / job.vectors];
    let here = cell_at(cell);
    let cover = cover_at(cell);
    let per_radius = inverse_term(cover.radius);
    var lower = Four();
    var upper = Four();
    let end = here.start + here.count;
    for (var j = owe(here.start, end); j < end; j = paid(j)) {
        let u = scaled(to_term(difference(place_at(j), cover.center)), per_radius);
        let charge = select(charges[(1u + job.vectors / 3u) * j + vector / 2u], weight_at(j), vector == 1u);
        let terms = four_from(product(to_term(charge), power(u, first)), u);
        lower = four_plus(lower, terms);
        upper = four_plus(upper, four_from(product(terms.d, u), u));
    }
    work += 8u * here.count;
    let at = (cell * job.vectors + vector) * job.terms + first;
    put_four(at, lower);
    put_four(at + 4u, upper);
}

// One term of a curve's series.
fn expand_series(item: u32) {
    let curve = curve_at(item / job.terms);
    let cover = cover_at(curve.root);
    let k = item % job.terms;
    let coefficient = select(vec2(0.0), coefficients[curve.start + min(k, curve.count - 1u)], k < cover.terms);
    multipoles[curve.root * job.terms + k] = scaled(to_term(widened(coefficient)), real_term(-cover.radius));
}

// Term l of a child's expansion on its parent's cover.
fn raised(part: u32, vector: u32, l: u32, parent: Cover) -> Term {
    let cover = cover_at(part);
    if cover.terms == 0u { return Term(); }
    let twice_per_radius = inverse_term(0.5 * parent.radius);
    let shift = scaled(to_term(difference(cover.center, parent.center)), twice_per_radius);
    let ratio = scaled(real_term(cover.radius), twice_per_radius);
    let at = (part * job.vectors + vector) * job.terms;
    var factor = real_term(1.0);
    var sum = Term();
    for (var k = owe(0u, l + 1u); k <= l; k = paid(k)) {
        sum = plus(product(sum, shift), scaled(multipoles[at + k], scaled(factor, binomial(k, l - k))));
        factor = scaled(factor, ratio);
    }
    work += l + 1u;
    return sum;
}

// One term of one vector, on a cell of `job.level`.
fn raise(item: u32) {
    let cell = item / job.terms / job.vectors;
    let here = cell_at(cell);
    if here.children == 0u || here.level != job.level { return; }
    var sum = Term();
    let end = here.child + here.children;
    for (var part = owe(here.child, end); part < end; part = paid(part)) {
        sum = plus(sum, raised(part, item / job.terms % job.vectors, item % job.terms, cover_at(cell)));
    }
    multipoles[item] = sum;
}
