// The sum of charge/(source - target) for one to three vectors of charges; or for one or two, each
// followed by its derivative, the sum of charge/(source - target)^2.

// With derivatives, the second vector is in `c`, so that each field feeds the output of its name.
struct Charges { a: Number, b: Number, c: Number }

fn load_charges(source: u32) -> Charges {
    let at = source * job.source_size + job.place_size;
    var charges = Charges(numbers[at], Number(), Number());
    if job.outputs > 1u + job.derivatives { charges.b = numbers[at + 1u]; }
    if job.outputs > 2u { charges.c = numbers[at + 2u - job.derivatives]; }
    return charges;
}

fn load_own(slot: u32) -> Number { return Number(); }

fn add_pair(sums: Four, charges: Charges, own: Number, inverse: Number) -> Four {
    var next = sums;
    let first = times(charges.a, inverse);
    next.a = add(sums.a, first);
    if job.outputs > 1u { next.b = add(sums.b, times(select(charges.b, first, job.derivatives == 1u), inverse)); }
    if job.outputs > 2u {
        let third = times(charges.c, inverse);
        next.c = add(sums.c, third);
        if job.outputs > 3u { next.d = add(sums.d, times(third, inverse)); }
    }
    return next;
}

fn finish(work: Task, slot: u32, own: Number, near: Four) {
    var sums = array(near.a, near.b, near.c, near.d);
    for (var output = 0u; output < job.outputs; output++) {
        store(slot, output, add(sums[output], expansion(work, output, slot)));
    }
}
