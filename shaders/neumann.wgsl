// The boundary kernel: the sum of weight (density - own density)/(source - target).
// Its two expansions are those of weight times density, and of the weight alone.

struct Charges { weight: Number, density: Number }

// Densities are real, so they come two to a `Number`.
fn load_density(first: u32, index: u32) -> Number {
    let two = numbers[first + index / 2u];
    return select(both_x(two), both_y(two), index % 2u == 1u);
}

fn load_charges(source: u32) -> Charges {
    let weight = numbers[source * job.source_size + job.place_size];
    return Charges(weight, load_density(job.first_source_density, source));
}

fn load_own(slot: u32) -> Number { return load_density(job.first_slot_density, slot); }

fn add_pair(sums: Four, charges: Charges, own: Number, inverse: Number) -> Four {
    let term = multiply(times(charges.weight, inverse), add(charges.density, -own));
    return Four(add(sums.a, term), Number(), Number(), Number());
}

fn finish(work: Task, slot: u32, own: Number, near: Four) {
    let far = add(expansion(work, 0u, slot), multiply(expansion(work, 1u, slot), -own));
    store(slot, 0u, add(near.a, far));
}
