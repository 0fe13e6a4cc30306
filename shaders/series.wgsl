// The sum of series in u = radius/(target - centre), and its derivative.
// A range is one series: its centre, its radius, and as many coefficients as this tile needs.

// The most bits by which the powers of u may grow. Beyond that, a coefficient too small for f32
// could still matter, so the target goes to the host.
const GROWTH_BITS = 30.0;

@compute @workgroup_size(TILE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let work = begin(group.x);
    if lane >= work.slots { return; }
    let slot = work.first_slot + lane;
    let here = load_place(slot_start(slot));

    var value = expansion(work, 0u, slot);
    var derivative = expansion(work, 1u, slot);
    for (var range = work.first_range; range < work.end_range; range++) {
        let centre = input.lists[range].x;
        let first = centre + job.place_size + 1u;
        let end = input.lists[range].y;
        let separation = difference(here, load_place(centre));
        let inverse = reciprocal(separation);
        let u = multiply(numbers[first - 1u], inverse);
        let growth = log2(max(length(rounded(u)), 1.0)) * f32(end - first);
        if too_close(separation) || growth > GROWTH_BITS { left_out = SEVERAL; }

        // The series is u P(u), and its derivative is -u (P + u P')/(target - centre).
        var polynomial = Number();
        var slope = Number();
        for (var k = end; k > first; k--) {
            slope = add(times(slope, u), polynomial);
            polynomial = add(times(polynomial, u), numbers[k - 1u]);
            summed++;
        }
        value = add(value, times(polynomial, u));
        derivative = add(derivative, -times(times(add(times(slope, u), polynomial), u), inverse));
    }
    store(slot, 0u, value);
    store(slot, 1u, derivative);
    sign_off(slot);
}
