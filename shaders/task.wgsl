// What every kernel shares, written in the names that an arithmetic defines.
//
// A workgroup does one task: a tile of targets, a list of ranges of sources, and Taylor expansions
// that stand for all other sources. Each invocation has one target, and one slot for its results.

// `TaskHeader` in src/sums/gpu/device/connection.rs. Sizes and starts count `Number`s.
struct TaskHeader {
    zero: u32,
    stamp: u32,
    first_task: u32,
    closest: f32,
    place_size: u32,
    source_size: u32,
    slot_size: u32,
    outputs: u32,
    derivatives: u32,
    first_slot: u32,
    first_source_density: u32,
    first_slot_density: u32,
}

// Written by `Part::lists` in src/sums/gpu/device/part.rs.
struct Task {
    first_slot: u32,
    slots: u32,
    first_range: u32,
    end_range: u32,
    first_coefficient: u32,
    terms: u32,
}

// `lists` holds the tasks, and then their ranges.
struct Input { header: TaskHeader, lists: array<vec2<u32>> }

struct Four { a: Number, b: Number, c: Number, d: Number }

// The header is no uniform, because a driver may compile a uniform's value into the shader, and its
// zero must stay unknown. As a uniform it costs the extended arithmetic all its tails on Mesa's Vulkan.
@group(0) @binding(0) var<storage, read> input: Input;
// Sources, targets, densities and expansions.
@group(0) @binding(1) var<storage, read> numbers: array<Number>;
@group(0) @binding(2) var<storage, read_write> results: array<Number>;
// For each slot, the stamp plus `summed`, and `left_out`.
@group(0) @binding(3) var<storage, read_write> receipts: array<vec2<u32>>;

var<private> job: TaskHeader;
// Counted inside the loops, so that the host notices when a driver ends one early.
var<private> summed: u32 = 0u;
// The source that lay too close to the target for this arithmetic, or NONE, or SEVERAL.
var<private> left_out: u32 = NONE;

// The first thing that a kernel does.
fn begin(group: u32) -> Task {
    job = input.header;
    let at = 3u * (input.header.first_task + group);
    let slots = input.lists[at];
    let ranges = input.lists[at + 1u];
    let far = input.lists[at + 2u];
    return Task(slots.x, slots.y, ranges.x, ranges.y, far.x, far.y);
}

fn slot_start(slot: u32) -> u32 { return job.first_slot + slot * job.slot_size; }

fn largest(a: vec2<f32>) -> f32 { return max(abs(a.x), abs(a.y)); }

fn too_close(separation: Number) -> bool { return largest(rounded(separation)) < job.closest; }

// The complex a b.
fn times(a: Number, b: Number) -> Number {
    return add(multiply(both_x(a), b), multiply(both_y(a), times_i(b)));
}

// The task's expansion number `which` at the slot's target, whose variable follows its place.
fn expansion(work: Task, which: u32, slot: u32) -> Number {
    var value = Number();
    if work.terms > 0u {
        let variable = numbers[slot_start(slot) + job.place_size];
        let first = work.first_coefficient + which * work.terms;
        for (var k = work.terms; k > 0u; k--) {
            value = add(times(value, variable), numbers[first + k - 1u]);
            summed++;
        }
    }
    return value;
}

fn store(slot: u32, output: u32, value: Number) { results[slot * job.outputs + output] = value; }

fn sign_off(slot: u32) { receipts[slot] = vec2(job.stamp + summed, left_out); }
