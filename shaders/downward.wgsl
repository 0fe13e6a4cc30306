// Local expansions: from the multipole expansions of far sources, and from those of the parents. An item is four terms
// of one vector on one cell.

struct Job {
    // 1 if a pass in full precision takes the leading terms of each translation, so that f32 takes only the rest.
    is_remainder: u32,
}

var<storage> multipoles: array<Term>;

struct Block { cell: u32, vector: u32, first: u32 }

fn block_at(item: u32) -> Block {
    let blocks = job.terms / 4u;
    return Block(item / blocks / job.vectors, item / blocks % job.vectors, item % blocks * 4u);
}

fn put_block(item: u32, four: Four) {
    locals[4u * item] = four.a;
    locals[4u * item + 1u] = four.b;
    locals[4u * item + 2u] = four.c;
    locals[4u * item + 3u] = four.d;
}

// The terms of a source's multipole expansion, from the first to the end, that go into the block at `first` in this
// precision.
fn source_terms(far: FarCell, first: u32) -> vec2<u32> {
    return vec2(0u, select(0u, far.terms.z, first < far.terms.w));
}

@single fn source_terms(far: FarCell, first: u32) -> vec2<u32> {
    let taken = select(0u, far.terms.z, job.is_remainder == 1u && first < far.terms.w);
    return vec2(taken, select(0u, far.terms.x, first < far.terms.y));
}

fn offset_of(far: FarCell, cell: u32) -> Term {
    return difference(cover_at(cell).center, source_covers[far.cell].center);
}
@single fn offset_of(far: FarCell, cell: u32) -> Term { return far.offset; }

// With d from the source's centre to the cell's, and radii s and r: b_l = -Σ_k a_k (k + l choose k) (s/d)^k (-r/d)^l /
// d.
fn translated(far: FarCell, terms: vec2<u32>, block: Block) -> Four {
    let per_distance = inverted(offset_of(far, block.cell));
    let before = scaled(per_distance, real_term(2.0 * source_covers[far.cell].radius));
    let after = scaled(per_distance, real_term(-2.0 * cover_at(block.cell).radius));
    let at = (far.cell * job.vectors + block.vector) * job.terms;
    var factor = -product(per_distance, power(before, terms.x));
    var sums = Four();
    for (var k = owe(terms.x, terms.y); k < terms.y; k = paid(k)) {
        let term = product(multipoles[at + k], factor);
        sums = four_plus(sums, four_scaled(Four(term, term, term, term), four_binomials(k, block.first)));
        factor = product(factor, before);
    }
    work += 4u * (terms.y - terms.x);
    return four_product(sums, four_from(power(after, block.first), after));
}

// The cells of all levels take their far sources at once.
fn translate(item: u32) {
    let block = block_at(item);
    let record = record_at(block.cell);
    if block.first >= local_terms(record) { return; }
    var sums = Four();
    let count = (record.far_end - record.far) / FAR_WORDS;
    for (var entry = owe(0u, count); entry < count; entry = paid(entry)) {
        let far = far_cell(record, entry);
        let terms = source_terms(far, block.first);
        if terms.x < terms.y { sums = four_plus(sums, translated(far, terms, block)); }
    }
    put_block(item, sums);
}

// A cell of `job.level` adds its parent's expansion, about its own centre.
fn lower(item: u32) {
    let block = block_at(item);
    let here = cell_at(block.cell);
    if here.level != job.level || block.first >= local_terms(record_at(block.cell)) { return; }
    let terms = local_terms(record_at(here.parent));
    if block.first >= terms { return; }
    let cover = cover_at(block.cell);
    let twice_per_radius = inverse_term(0.5 * cover_at(here.parent).radius);
    let shift = scaled(to_term(difference(cover.center, cover_at(here.parent).center)), twice_per_radius);
    let at = (here.parent * job.vectors + block.vector) * job.terms;
    var window = Four();
    var sums = Four();
    for (var k = owe(block.first, terms); k < terms; k = paid(k)) {
        let m = terms - 1u - k;
        window = Four(locals[at + block.first + m], window.a, window.b, window.c);
        sums = four_product(sums, Four(shift, shift, shift, shift));
        sums = four_plus(sums, four_scaled(window, four_binomials(m, block.first)));
    }
    work += 4u * (terms - block.first);
    let ratio = scaled(scaled(term_one(), real_term(cover.radius)), twice_per_radius);
    let own = Four(locals[4u * item], locals[4u * item + 1u], locals[4u * item + 2u], locals[4u * item + 3u]);
    put_block(item, four_plus(own, four_product(sums, four_from(power(ratio, block.first), ratio))));
}
