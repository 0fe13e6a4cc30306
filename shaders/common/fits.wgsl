// The curves' circles, which circles.wgsl finds, and the tables that it shares with spectra.wgsl.

// `sizes` are the radius and the departure from the circle. `extra` is what the last kernel has left for the host.
struct Disc { sizes: Number, center: Position, extra: array<Number, 2> }

// For each curve a row of TOTALS, which the kernels fill in turn from a row of PARTIALS for each tile.
var<storage> totals: array<Number>;
var<storage> discs: array<Disc>;

fn total_at(curve: u32, column: u32) -> Number { return totals[TOTALS * curve + column]; }

// Adds up so many of a curve's partials, and takes the maxima of those that follow, into its totals from `first` on.
fn add_up(number: u32, sums: u32, maxima: u32, first: u32) {
    let curve = curve_at(number);
    for (var column = owe(0u, sums + maxima); column < sums + maxima; column = paid(column)) {
        totals[TOTALS * number + first + column] = gather(curve.first_tile, curve.end_tile, column, PARTIALS, sums);
    }
}

fn radius_of(curve: u32) -> Number { return both_x(discs[curve].sizes); }
fn center_of(curve: u32) -> Position { return discs[curve].center; }

fn put_extra(curve: u32, first: Number, second: Number) {
    discs[curve].extra[0] = first;
    discs[curve].extra[1] = second;
}
