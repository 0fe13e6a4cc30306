// Adding up a table. a: its columns. b: how many of them are sums.

@group(1) @binding(2) var<storage, read_write> partials: array<Number>;
@group(1) @binding(3) var<storage, read_write> totals: array<Number>;

// Over a curve's tiles, of the first `job.terms` columns. c: the length of a curve's row of totals. d: where these go.
fn total(item: u32) {
    let curve = curve_at(item / job.terms);
    let column = item % job.terms;
    totals[item / job.terms * job.c + job.d + column] = gather(curve.first_tile, curve.end_tile, column, job.a, job.b);
}

// Over runs of rows. c: the rows. d: those in a run.
fn fold(item: u32) {
    let first = item / job.a * job.d;
    totals[item] = gather(first, min(first + job.d, job.c), item % job.a, job.a, job.b);
}
