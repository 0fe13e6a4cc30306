// Multipole expansions. On a cover (c, r), one is -Σ a_k r^k/(z - c)^(k + 1). Each has `job.terms` terms.

var<storage> multipoles: array<Term>;
// A curve's series has its coefficients from the index of its first node on.
var<storage> coefficients: array<vec2<f32>>;

fn put_four(at: u32, four: Four) {
    multipoles[at] = four.a;
    multipoles[at + 1u] = four.b;
    multipoles[at + 2u] = four.c;
    multipoles[at + 3u] = four.d;
}

// A tile's centre, in the form from which `arm_of` is found.
fn center_of(tile: Cell, cover: Cover) -> Position { return cover.center; }

@single fn center_of(tile: Cell, cover: Cover) -> vec4<f32> {
    return heads_and_tails(difference(cover.center, position_at(tile.start)));
}

// The way from a tile's centre to one of its nodes.
fn arm_of(node: u32, center: Position) -> Term { return difference(position_at(node), center); }

@single fn arm_of(node: u32, center: vec4<f32>) -> Term {
    let arm = copies[node].offset - center;
    return arm.xy + arm.zw;
}

// The vectors are those of common/pairs.wgsl.
fn charge_of(node: u32, vector: u32) -> Term {
    if vector == 1u { return weight_at(node); }
    return charges[(1u + job.vectors / 3u) * node + vector / 2u];
}

@single fn charge_of(node: u32, vector: u32) -> Term {
    return select(copies[node].charge, copies[node].weight, vector == 1u);
}

// Eight terms of one vector on one tile: a_k = Σ charge ((node - c)/r)^k.
fn expand_nodes(item: u32) {
    let blocks = job.terms / 8u;
    let first = item % blocks * 8u;
    let vector = item / blocks % job.vectors;
    let cell = index[job.tiles_at + item / blocks / job.vectors];
    let here = cell_at(cell);
    let center = center_of(here, cover_at(cell));
    let per_radius = inverse_term(cover_at(cell).radius);
    var lower = Four();
    var upper = Four();
    for (var j = owe(here.start, here.start + here.count); j < here.start + here.count; j = paid(j)) {
        let u = scaled(arm_of(j, center), per_radius);
        let terms = four_from(product(charge_of(j, vector), power(u, first)), u);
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
    var coefficient = Term();
    if k < cover.terms { coefficient = from_single(coefficients[curve.start + k]); }
    multipoles[curve.root * job.terms + k] = scaled(coefficient, real_term(-cover.radius));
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
        sum = plus_product(scaled(multipoles[at + k], scaled(factor, binomial(k, l - k))), sum, shift);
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
