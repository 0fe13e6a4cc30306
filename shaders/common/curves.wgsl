// A set of curves: `Layout` and `Rows` in src/sums/gpu.

// The cells of the tree, the curves, each tile's cell, and each node's. A tile is a leaf, of at most LEAF nodes.
@group(1) @binding(0) var<storage, read_write> index: array<u32>;
// For each node, its place and its weight.
@group(1) @binding(1) var<storage, read_write> rows: array<Number>;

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
fn row_of(node: u32) -> u32 { return node * (job.place + 1u); }

fn place_at(node: u32) -> Place {
    let at = row_of(node);
    return place_from(rows[at], rows[at + 1u], rows[at + 2u]);
}

fn weight_at(node: u32) -> Number { return rows[row_of(node) + job.place]; }
