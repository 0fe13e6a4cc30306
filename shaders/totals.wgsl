// Adding up the rows of a table: the first columns are summed, and of the others the largest magnitudes are taken.

struct Job {
    // The length of a row of `partials`; the columns that count; and how many of those are sums.
    row_length: u32,
    columns: u32,
    sums: u32,
    // The length of a curve's row of `totals`, and where in it these go.
    total_length: u32,
    first_total: u32,
    // The rows of `partials`, and how many of them `fold` takes together.
    row_count: u32,
    run: u32,
}

var<storage> totals: array<Number>;

// One column, over one curve's tiles.
fn total(item: u32) {
    let curve = curve_at(item / job.columns);
    let column = item % job.columns;
    let sum = gather(curve.first_tile, curve.end_tile, column, job.row_length, job.sums);
    totals[item / job.columns * job.total_length + job.first_total + column] = sum;
}

// One column, over one run of rows.
fn fold(item: u32) {
    let first = item / job.columns * job.run;
    totals[item] = gather(first, min(first + job.run, job.row_count), item % job.columns, job.columns, job.sums);
}
