// Cauchy sums Σ charge/(source - target) at a set's nodes. `field` has an entry for each node and vector of charges.

struct Job {
    // 1 if the targets are the sources themselves.
    are_same: u32,
    // The sources' tiles, and where they start in `source_index`.
    source_tiles: u32,
    source_tiles_at: u32,
    // A denominator below this is too small to divide by.
    flat: f32,
}

var<storage> source_index: array<u32>;
var<storage> quotients: array<Number>;

// Some nodes of a curve, and the disc within which plain quadrature on them fails.
struct Neighbour { center: Position, radius: f32, start: u32, count: u32 }

// Entry c says in `start` and `count` which of the later entries are the neighbours of curve c.
var<storage> neighbours: array<Neighbour>;

// Copies a node to f32.
fn copy_to_single(node: u32) {
    let offset = difference(position_at(node), position_at(cell_at(leaf_of(node)).start));
    copies[node] = NodeCopy(heads_and_tails(offset), rounded(charges[node]), rounded(weight_at(node)));
}

fn far_sums(item: u32) {
    let node = item / job.vectors;
    accumulate(item, local_at(position_at(node), record_at(leaf_of(node)).holder, item % job.vectors));
}

fn tile_sums(node: u32, here: Position, start: u32, count: u32) -> Sums { return pair_sums(here, start, count); }

struct Running { first: Value, second: Value, crowding: f32 }

fn add_copy(sum: Value, charge: Term, per_distance: Term) -> Value {
    if DERIVATIVES { return add_pair(sum, charge, per_distance); }
    return Value(plus_product(sum.value, charge, per_distance), Term());
}

fn with_source(sums: Running, source: NodeCopy, view: Viewpoint) -> Running {
    let apart = separation(source.offset, view);
    let per_distance = apart.conjugate * apart.per_square;
    let first = add_copy(sums.first, source.charge, per_distance);
    if VECTORS == 1u { return Running(first, Value(), sums.crowding + apart.crowding); }
    return Running(first, add_copy(sums.second, source.weight, per_distance), sums.crowding + apart.crowding);
}

@single fn tile_sums(node: u32, here: Position, start: u32, count: u32) -> Sums {
    let is_own = job.are_same == 1u && node - start < count;
    var offset = heads_and_tails(difference(here, source_position(start)));
    if is_own { offset = copies[node].offset; }
    let view = viewpoint(offset);
    var sums = Running();
    for (var k = owe(0u, count / 4u); k < count / 4u; k = paid(k)) {
        let j = start + 4u * k;
        sums = with_source(with_source(sums, copies[j], view), copies[j + 1u], view);
        sums = with_source(with_source(sums, copies[j + 2u], view), copies[j + 3u], view);
    }
    for (var j = owe(start + count / 4u * 4u, start + count); j < start + count; j = paid(j)) {
        sums = with_source(sums, copies[j], view);
    }
    if !is_spacious(sums.crowding, is_own) { return pair_sums(here, start, count); }
    return Sums(sums.first, sums.second, Term(), vec2(0.0));
}

fn put_sums(node: u32, sums: Sums) {
    accumulate(VECTORS * node, sums.first);
    if VECTORS > 1u { accumulate(VECTORS * node + 1u, sums.second); }
}

// Adds the sources of the near list. Each tile is summed apart, so that rounding errors do not grow with the list.
fn near_sums(node: u32) {
    let here = position_at(node);
    let record = holder_of(node);
    var sums = Sums();
    for (var entry = owe(0u, near_count(record)); entry < near_count(record); entry = paid(entry)) {
        let near = near_cell(record, entry);
        sums = sums_plus(sums, tile_sums(node, here, near.start, near.count));
        work += VECTORS * near.count;
    }
    put_sums(node, sums);
}

// Sums over all sources, with no tree.
fn direct_sums(node: u32) {
    let here = position_at(node);
    var sums = Sums();
    for (var tile = owe(0u, job.source_tiles); tile < job.source_tiles; tile = paid(tile)) {
        let at = CELL_WORDS * source_index[job.source_tiles_at + tile];
        sums = sums_plus(sums, tile_sums(node, here, source_index[at + 5u], source_index[at + 6u]));
        work += VECTORS * source_index[at + 6u];
    }
    put_sums(node, sums);
}

fn entry_at(entry: u32) -> Value {
    if DERIVATIVES { return Value(field[2u * entry], field[2u * entry + 1u]); }
    return Value(field[entry], Term());
}

// The barycentric formula, from the sums of two vectors. Without DERIVATIVES, it is FLAT_MARK where it is `flat`.
fn divide(node: u32) {
    let sums = Sums(entry_at(2u * node), entry_at(2u * node + 1u), Term(), vec2(0.0));
    let result = quotient(sums);
    if DERIVATIVES {
        quotients[2u * node] = result.value;
        quotients[2u * node + 1u] = result.derivative;
    } else {
        quotients[node] = select(result.value, real(FLAT_MARK), size_of(add(sums.second.value, one())) < job.flat);
    }
}

// Replaces plain quadrature by the barycentric formula, for the curves near this node.
fn correct_near(node: u32) {
    // Derived: as long as a tile, so that rounding errors do not grow with the curve.
    const RUN = 48u;
    let here = position_at(node);
    let own = neighbours[curve_of(node)];
    var sum = entry_at(node);
    for (var entry = owe(own.start, own.start + own.count); entry < own.start + own.count; entry = paid(entry)) {
        let near = neighbours[entry];
        if size_of(difference(here, near.center)) < near.radius {
            var sums = Sums();
            let runs = (near.count + RUN - 1u) / RUN;
            for (var run = owe(0u, runs); run < runs; run = paid(run)) {
                sums = sums_plus(sums, pair_sums(here, near.start + RUN * run, min(RUN, near.count - RUN * run)));
            }
            work += VECTORS * near.count;
            sum = value_plus(sum, value_plus(quotient(sums), Value(-sums.first.value, -sums.first.derivative)));
        }
    }
    field[2u * node] = sum.value;
    field[2u * node + 1u] = sum.derivative;
}
