// Local expansions. On a cover (c, r), one is Σ b_l ((z - c)/r)^l.

@group(1) @binding(4) var<storage, read_write> locals: array<Term>;
@group(1) @binding(6) var<storage, read_write> multipoles: array<Term>;

// Four terms from `first` on of the parent's expansion, on this cover.
fn lowered(parent: u32, vector: u32, first: u32, cover: Cover) -> Four {
    let terms = record_at(parent).terms;
    if terms <= first { return Four(); }
    let above = cover_at(parent);
    let twice_per_radius = inverse_term(0.5 * above.radius);
    let shift = scaled(to_term(difference(cover.center, above.center)), twice_per_radius);
    let at = (parent * job.vectors + vector) * job.terms;
    var window = Four();
    var sums = Four();
    for (var k = owe(first, terms); k < terms; k = paid(k)) {
        let m = terms - 1u - k;
        window = Four(locals[at + first + m], window.a, window.b, window.c);
        sums = four_product(sums, Four(shift, shift, shift, shift));
        sums = four_plus(sums, four_scaled(window, four_binomials(m, first)));
    }
    work += 4u * (terms - first);
    let ratio = scaled(scaled(term_one(), real_term(cover.radius)), twice_per_radius);
    return four_product(sums, four_from(power(ratio, first), ratio));
}

// The same of a far source's multipole expansion, of which `terms` count.
fn translated(cell: u32, vector: u32, terms: u32, first: u32, cover: Cover) -> Four {
    let source = source_cover_at(cell);
    let per_distance = inverted(to_term(difference(cover.center, source.center)));
    let before = scaled(per_distance, real_term(2.0 * source.radius));
    let after = scaled(per_distance, real_term(-2.0 * cover.radius));
    let at = (cell * job.vectors + vector) * job.terms;
    var factor = -per_distance;
    var sums = Four();
    for (var k = owe(0u, terms); k < terms; k = paid(k)) {
        let term = product(multipoles[at + k], factor);
        sums = four_plus(sums, four_scaled(Four(term, term, term, term), four_binomials(k, first)));
        factor = product(factor, before);
    }
    work += 4u * terms;
    return four_product(sums, four_from(power(after, first), after));
}

// Four terms of one vector, on a cell of `job.level`. b: which sources count.
fn descend(item: u32) {
    let blocks = job.terms / 4u;
    let first = item % blocks * 4u;
    let vector = item / blocks % job.vectors;
    let cell = item / blocks / job.vectors;
    let here = cell_at(cell);
    if here.level != job.level { return; }
    let record = record_at(cell);
    if first >= record.terms { return; }
    let cover = cover_at(cell);
    var sums = Four();
    let is_top = here.parent == NONE || (job.b == OWN_CURVE && here.level == 0u);
    if !is_top { sums = lowered(here.parent, vector, first, cover); }
    let count = (record.far_end - record.far) / 2u;
    for (var k = owe(0u, count); k < count; k = paid(k)) {
        let terms = lists[record.far + 2u * k + 1u];
        if first < (terms >> 16u) {
            sums = four_plus(sums, translated(lists[record.far + 2u * k], vector, terms & 0xffffu, first, cover));
        }
    }
    locals[4u * item] = sums.a;
    locals[4u * item + 1u] = sums.b;
    locals[4u * item + 2u] = sums.c;
    locals[4u * item + 3u] = sums.d;
}
