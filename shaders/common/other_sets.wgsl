// A second set of the same curves, and a third that is written.

var<storage> other_rows: array<Node>;
var<storage> new_rows: array<Node>;

fn other_position_at(node: u32) -> Position { return other_rows[node].position; }
fn other_weight_at(node: u32) -> Number { return other_rows[node].weight; }
