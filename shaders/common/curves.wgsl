// A set of curves: `Layout` and `Rows` in src/sums/gpu.

struct Job {
    // Where these parts of `index` start.
    curves_at: u32,
    tiles_at: u32,
    nodes_at: u32,
    // The level within the curves whose cells take part.
    level: u32,
}

// The weight is the quadrature rule's dζ/(2πi).
struct Node { position: Position, weight: Number }

// The cells of the tree, the curves, each tile's cell, and each node's. A tile is a leaf, of at most LEAF nodes.
var<storage> index: array<u32>;
var<storage> rows: array<Node>;
// For each node a function's value and derivative, or the sums that they come from.
var<storage> field: array<Number>;

// A cell's children follow each other, and one at the top has NONE for its parent. `level` is 0 down to the curves'
// roots, and counts on from there.
struct Cell { level: u32, parent: u32, child: u32, children: u32, curve: u32, start: u32, count: u32 }

// `below` is the first of its cells below the root.
struct Curve { start: u32, count: u32, root: u32, parent: u32, rule: u32, below: u32, first_tile: u32, end_tile: u32 }

fn cell_at(cell: u32) -> Cell {
    let at = CELL_WORDS * cell;
    return Cell(
        index[at], index[at + 1u], index[at + 2u], index[at + 3u], index[at + 4u], index[at + 5u], index[at + 6u],
    );
}

fn curve_at(curve: u32) -> Curve {
    let at = job.curves_at + CURVE_WORDS * curve;
    let next = at + CURVE_WORDS;
    let count = index[next] - index[at];
    let tiles = vec2(index[at + 5u], index[next + 5u]);
    return Curve(index[at], count, index[at + 1u], index[at + 2u], index[at + 3u], index[at + 4u], tiles.x, tiles.y);
}

fn tile_at(tile: u32) -> Cell { return cell_at(index[job.tiles_at + tile]); }
fn leaf_of(node: u32) -> u32 { return index[job.nodes_at + node]; }
fn curve_of(node: u32) -> u32 { return cell_at(leaf_of(node)).curve; }
fn position_at(node: u32) -> Position { return rows[node].position; }
fn weight_at(node: u32) -> Number { return rows[node].weight; }
