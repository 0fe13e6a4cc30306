// The history of sweeps for Anderson mixing, as src/backend/cpu/history.rs keeps it.

struct Job {
    // The columns of `partials`, and the one that `overlaps` fills.
    columns: u32,
    column: u32,
    // A change's coefficient, as a head and a tail.
    coefficient: f32,
    coefficient_tail: f32,
    // The share of the correction that is applied.
    share: f32,
}

var<storage> residual: array<Number>;
var<storage> last_residual: array<Number>;
// A change from one sweep to the next has three `Number`s for each node: of the residual, the position and the weight.
var<storage> change: array<Number>;
var<storage> newest_change: array<Number>;
// A correction has the last two.
var<storage> correction: array<Number>;
// For each curve its scale, and the sum of its weights' sizes.
var<storage> scales: array<Number>;
var<storage> totals: array<Number>;

fn taxicab(a: Number) -> f32 { return dot(abs(rounded(a)), vec2(1.0)); }

// The move from the other set to this one.
fn residuals(node: u32) {
    residual[node] = multiply(difference(position_at(node), other_position_at(node)), both_x(scales[curve_of(node)]));
}

// The change since the last sweep, which left the other set.
fn changes(node: u32) {
    change[3u * node] = subtract(residual[node], last_residual[node]);
    change[3u * node + 1u] = difference(position_at(node), other_position_at(node));
    change[3u * node + 2u] = subtract(weight_at(node), other_weight_at(node));
}

// The inner products of a change with the newest one, and with the residual.
fn overlaps(item: u32) {
    let tile = tile_at(item);
    var with_newest = Number();
    var with_residual = Number();
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        with_newest = add(with_newest, multiply(change[3u * j], newest_change[3u * j]));
        with_residual = add(with_residual, multiply(change[3u * j], residual[j]));
    }
    let imaginary = pair(both_y(with_newest), both_y(with_residual));
    partials[item * job.columns + job.column] = add(pair(with_newest, with_residual), imaginary);
}

// Adds a multiple of a change to the correction.
fn add_change(item: u32) {
    let coefficient = add(real(job.coefficient), real(job.coefficient_tail));
    let sum = select(Number(), correction[item], job.adds == 1u);
    correction[item] = add(sum, multiply(change[item / 2u * 3u + 1u + item % 2u], coefficient));
}

fn weight_sizes(item: u32) {
    let tile = tile_at(item);
    var sum = 0.0;
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        sum += taxicab(weight_at(j));
    }
    partials[item] = real(sum);
}

// The largest share by which the correction would change a weight.
fn weight_changes(item: u32) {
    let tile = tile_at(item);
    let noise = NOISY_WEIGHT * rounded(totals[tile.curve]).x;
    let end = select(tile.start, tile.start + tile.count, rounded(scales[tile.curve]).x > 0.0);
    var most = vec2(0.0);
    for (var j = owe(tile.start, end); j < end; j = paid(j)) {
        most = worst(most, vec2(taxicab(correction[2u * j + 1u]) / (taxicab(weight_at(j)) + noise)));
    }
    partials[item] = widened(most);
}

fn correct(node: u32) {
    let position = moved(position_at(node), multiply(correction[2u * node], real(job.share)));
    new_rows[node] = Node(position, add(weight_at(node), multiply(correction[2u * node + 1u], real(job.share))));
}
