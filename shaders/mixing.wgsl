// The history of sweeps, as src/resident/cpu/history.rs keeps it. A change has three `Number`s for each node: of the
// residual, the place and the weight. A correction has the last two.

@group(1) @binding(4) var<storage, read_write> residual: array<Number>;
// Or the correction, the last residual, or each curve's scale.
@group(1) @binding(5) var<storage, read_write> operand: array<Number>;
@group(1) @binding(6) var<storage, read_write> change: array<Number>;
@group(1) @binding(7) var<storage, read_write> partials: array<Number>;
// For each curve: the sum of its weights' sizes.
@group(1) @binding(8) var<storage, read_write> totals: array<Number>;

fn taxicab(a: Number) -> f32 { return dot(abs(rounded(a)), vec2(1.0)); }

// From the other set to this one.
fn residuals(node: u32) {
    residual[node] = multiply(difference(place_at(node), other_place_at(node)), both_x(operand[curve_of(node)]));
}

// Since the last sweep, which left the other set.
fn changes(node: u32) {
    change[3u * node] = subtract(residual[node], operand[node]);
    change[3u * node + 1u] = difference(place_at(node), other_place_at(node));
    change[3u * node + 2u] = subtract(weight_at(node), other_weight_at(node));
}

// Of a change with the newest one, which is the operand, and with the residual. a: the columns. b: this one.
fn overlaps(item: u32) {
    let tile = tile_at(item);
    var with_newest = Number();
    var with_residual = Number();
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        with_newest = add(with_newest, multiply(change[3u * j], operand[3u * j]));
        with_residual = add(with_residual, multiply(change[3u * j], residual[j]));
    }
    let imaginary = pair(both_y(with_newest), both_y(with_residual));
    partials[item * job.a + job.b] = add(pair(with_newest, with_residual), imaginary);
}

// Adds x + y times a change to the correction. a: 0 to start from nothing.
fn add_change(item: u32) {
    let sum = select(Number(), operand[item], job.a > 0u);
    operand[item] = add(sum, multiply(change[item / 2u * 3u + 1u + item % 2u], add(real(job.x), real(job.y))));
}

fn weight_sizes(item: u32) {
    let tile = tile_at(item);
    var sum = 0.0;
    for (var j = owe(tile.start, tile.start + tile.count); j < tile.start + tile.count; j = paid(j)) {
        sum += taxicab(weight_at(j));
    }
    partials[item] = real(sum);
}

// Here `residual` holds each curve's scale.
fn boldness(item: u32) {
    let tile = tile_at(item);
    let noise = NOISY_WEIGHT * rounded(totals[tile.curve]).x;
    let end = select(tile.start, tile.start + tile.count, rounded(residual[tile.curve]).x > 0.0);
    var most = vec2(0.0);
    for (var j = owe(tile.start, end); j < end; j = paid(j)) {
        most = worst(most, vec2(taxicab(operand[2u * j + 1u]) / (taxicab(weight_at(j)) + noise)));
    }
    partials[item] = widened(most);
}

// x: the share of the correction.
fn correct(node: u32) {
    put_place(node, moved(place_at(node), multiply(operand[2u * node], real(job.x))));
    put_weight(node, add(weight_at(node), multiply(operand[2u * node + 1u], real(job.x))));
}
