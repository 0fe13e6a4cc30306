// Sums and maxima of the columns of `partials`, each in one order on every device.

var<storage> partials: array<Number>;

// The total of one column over some rows. A row has so many `columns`: the first `sums` are added up, and of the others
// the largest magnitudes are taken.
fn gather(first: u32, end: u32, column: u32, columns: u32, sums: u32) -> Number {
    var sum = Number();
    var most = vec2(0.0);
    for (var row = owe(first, end); row < end; row = paid(row)) {
        let entry = partials[row * columns + column];
        sum = add(sum, entry);
        most = worst(most, rounded(entry));
    }
    return select(widened(most), sum, column < sums);
}
