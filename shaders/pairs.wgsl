// The loop over pairs of source and target, a tile of sources at a time through workgroup memory.
// cauchy.wgsl and neumann.wgsl say what a source carries and what a pair adds.

var<workgroup> tile_places: array<Place, TILE>;
var<workgroup> tile_charges: array<Charges, TILE>;

@compute @workgroup_size(TILE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let work = begin(group.x);
    // Lanes without a target still load sources, and must reach the barriers.
    let has_target = lane < work.slots;
    let slot = work.first_slot + min(lane, work.slots - 1u);
    let here = load_place(slot_start(slot));
    let own = load_own(slot);

    var total = Four();
    for (var range = work.first_range; range < work.end_range; range++) {
        let end = input.lists[range].y;
        for (var first = input.lists[range].x; first < end; first += TILE) {
            let count = min(TILE, end - first);
            workgroupBarrier();
            if lane < count {
                tile_places[lane] = load_place((first + lane) * job.source_size);
                tile_charges[lane] = load_charges(first + lane);
            }
            workgroupBarrier();
            if has_target {
                // Summing each tile apart keeps the rounding error from growing with the list.
                var sums = Four();
                for (var j = 0u; j < count; j++) {
                    let separation = difference(tile_places[j], here);
                    if too_close(separation) {
                        left_out = select(SEVERAL, first + j, left_out == NONE);
                    } else {
                        sums = add_pair(sums, tile_charges[j], own, reciprocal(separation));
                    }
                    summed++;
                }
                total = Four(add(total.a, sums.a), add(total.b, sums.b), add(total.c, sums.c), add(total.d, sums.d));
            }
        }
    }
    if has_target {
        finish(work, slot, own, total);
        sign_off(slot);
    }
}
