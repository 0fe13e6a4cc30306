// What every kernel shares. A kernel is a function of one item: a node, a tile, a cell or a curve. No kernel has a
// barrier or workgroup memory. src/sums/gpu/shader.rs wraps each in an entry point, between `begin` and `sign_off`.

// `Job` in src/sums/gpu/job.rs. Each kernel says what it takes in the fields with letters for names.
struct Job {
    zero: u32,
    first: u32,
    end: u32,
    place: u32,
    curves_at: u32,
    tiles_at: u32,
    nodes_at: u32,
    level: u32,
    vectors: u32,
    terms: u32,
    derivatives: u32,
    log_error: f32,
    a: u32,
    b: u32,
    c: u32,
    d: u32,
    x: f32,
    y: f32,
    z: f32,
    w: f32,
}

// The job is no uniform, because a driver may compile a uniform's value into the shader, and its
// zero must stay unknown. As a uniform it costs the extended arithmetic all its tails on Mesa's Vulkan.
@group(0) @binding(0) var<storage, read> stored_job: Job;
// For each of SLOTS, the items finished and their work; last, the times that a list did not fit.
@group(0) @binding(1) var<storage, read_write> receipts: array<atomic<u32>>;

var<private> job: Job;
// Every loop runs as `for (var j = owe(a, b); j < b; j = paid(j))`, so that one that a driver ends early leaves a debt.
var<private> debt: u32 = 0u;
// Pairs of points, and terms of series and translations.
var<private> work: u32 = 0u;

fn owe(first: u32, end: u32) -> u32 {
    debt += max(first, end) - first;
    return first;
}

fn paid(j: u32) -> u32 {
    debt--;
    return j + 1u;
}

fn begin(invocation: u32) -> bool {
    job = stored_job;
    return job.first + invocation < job.end;
}

fn sign_off(invocation: u32) {
    let slot = 2u * (invocation / GROUP % SLOTS);
    if debt == 0u { atomicAdd(&receipts[slot], 1u); }
    if work > 0u { atomicAdd(&receipts[slot + 1u], work); }
}
