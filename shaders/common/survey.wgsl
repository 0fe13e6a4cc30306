// What circles.wgsl and spectra.wgsl share.

// A row of PARTIALS for each tile.
@group(1) @binding(4) var<storage, read_write> partials: array<Number>;
// For each curve a row of TOTALS, which the kernels fill in turn.
@group(1) @binding(5) var<storage, read_write> totals: array<Number>;
// For each curve a row of `job.c` for the host: the radius and the departure, the centre, and two more `Number`s.
@group(1) @binding(6) var<storage, read_write> discs: array<Number>;

fn total_at(curve: u32, column: u32) -> Number { return totals[TOTALS * curve + column]; }

// Adds up so many of a curve's partials, and takes the maxima of those that follow, into its totals from `first` on.
fn add_up(number: u32, sums: u32, maxima: u32, first: u32) {
    let curve = curve_at(number);
    for (var column = owe(0u, sums + maxima); column < sums + maxima; column = paid(column)) {
        totals[TOTALS * number + first + column] = gather(curve.first_tile, curve.end_tile, column, PARTIALS, sums);
    }
}

fn radius_of(curve: u32) -> Number { return both_x(discs[job.c * curve]); }

fn center_of(curve: u32) -> Place {
    let at = job.c * curve + 1u;
    return place_from(discs[at], discs[at + 1u], discs[at + 2u]);
}

fn put_more(curve: u32, first: Number, second: Number) {
    discs[job.c * curve + job.place + 1u] = first;
    discs[job.c * curve + job.place + 2u] = second;
}
