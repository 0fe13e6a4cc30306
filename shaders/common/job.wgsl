// What every kernel shares: its job, and its receipts.
//
// A kernel is a function of one item: a node, a tile, a cell or a curve. src/sums/gpu/link.rs makes a module of each,
// with only the declarations that it reaches. It numbers the storage operands, makes writable only those that the
// kernel assigns to, and joins every `struct Job` into one.

struct Job {
    // Zero, which the shader's compiler cannot know.
    zero: u32,
    // The items of this dispatch.
    first: u32,
    end: u32,
}

// The job is no uniform, because a driver may compile a uniform's value into the shader, and its
// zero must stay unknown. As a uniform it costs the extended arithmetic all its tails on Mesa's Vulkan.
@group(0) @binding(0) var<storage, read> stored_job: Job;
// SLOTS rows of SLOT_WORDS: the items finished, their terms in full precision and in f32, and the lists that did not
// fit.
@group(0) @binding(1) var<storage, read_write> receipts: array<atomic<u32>>;

var<private> job: Job;
// Every loop runs as `for (var j = owe(a, b); j < b; j = paid(j))`, so that one that a driver ends early leaves a debt.
var<private> debt: u32 = 0u;
// Pairs of points, and terms of series and translations.
var<private> work: u32 = 0u;
// A workgroup adds up its receipts here, and hands them in once.
var<workgroup> group_items: atomic<u32>;
var<workgroup> group_work: atomic<u32>;

fn owe(first: u32, end: u32) -> u32 {
    debt += max(first, end) - first;
    return first;
}

fn paid(j: u32) -> u32 {
    debt--;
    return j + 1u;
}

// Whether this invocation has an item.
fn begin(invocation: u32) -> bool {
    job = stored_job;
    return job.first + invocation < job.end;
}

fn finish_item() {
    if debt == 0u { atomicAdd(&group_items, 1u); }
    if work > 0u { atomicAdd(&group_work, work); }
}

// The entry point calls this outside every branch and loop, as DX12's older compiler (FXC) demands of a barrier.
fn sign_off(invocation: u32) {
    workgroupBarrier();
    if invocation % GROUP == 0u {
        let slot = SLOT_WORDS * (invocation / GROUP % SLOTS);
        atomicAdd(&receipts[slot], atomicLoad(&group_items));
        atomicAdd(&receipts[slot + WORK_WORD], atomicLoad(&group_work));
    }
}
