// A second set of the same curves, and a third that is written.

@group(1) @binding(2) var<storage, read_write> other_rows: array<Number>;
@group(1) @binding(3) var<storage, read_write> new_rows: array<Number>;

fn other_place_at(node: u32) -> Place {
    let at = row_of(node);
    return place_from(other_rows[at], other_rows[at + 1u], other_rows[at + 2u]);
}

fn other_weight_at(node: u32) -> Number { return other_rows[row_of(node) + job.place]; }

fn put_place(node: u32, place: Place) {
    for (var part = owe(0u, job.place); part < job.place; part = paid(part)) {
        new_rows[row_of(node) + part] = place_part(place, part);
    }
}

fn put_weight(node: u32, weight: Number) { new_rows[row_of(node) + job.place] = weight; }
