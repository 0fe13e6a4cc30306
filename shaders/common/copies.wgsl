// Copies of the nodes in f32, from which a pair takes no instruction in full precision.
//
// A copy holds the offset o from its tile's first node as a head and a tail, to 2^-46 |o|. A target's offset t from
// that node is found once for each tile. Then d = (o.head - t.head) + (o.tail - t.tail) has all the digits of f32 while
// |d| > 2^-21 |t|. A loop over a tile notes whether any pair was nearer, as happens only where nodes crowd into a
// corner, and the tile is then taken again with each difference in full precision.

struct NodeCopy { offset: vec4<f32>, charge: vec2<f32>, weight: vec2<f32> }

var<storage> copies: array<NodeCopy>;

// A target as one tile sees it. `limit` is the square of the least |d| that is safe.
struct Viewpoint { offset: vec4<f32>, limit: f32 }

// Derived: a smaller limit would let a product of two lengths underflow.
const LEAST_LIMIT = 1e-24;

fn viewpoint(offset: vec4<f32>) -> Viewpoint {
    return Viewpoint(offset, 0x1p-42f * dot(offset.xy, offset.xy) + LEAST_LIMIT);
}

// The conjugate of d, and 1/|d|². `crowding` is 1 if d is too short, and otherwise less.
struct Separation { conjugate: vec2<f32>, per_square: f32, crowding: f32 }

fn separation(source: vec4<f32>, view: Viewpoint) -> Separation {
    let x = (source.x - view.offset.x) + (source.z - view.offset.z);
    let y = (view.offset.y - source.y) + (view.offset.w - source.w);
    // The last term is below rounding for a safe d, and makes a node's own term 0.
    let per_square = 1.0 / fma(x, x, fma(y, y, 0x1p-25f * view.limit));
    return Separation(vec2(x, y), per_square, saturate(per_square * view.limit));
}

// Whether no pair was too near, by the sum of their `crowding`. A target that `is_own` has met itself.
fn is_spacious(crowding: f32, is_own: bool) -> bool { return crowding < select(0.5, 1.5, is_own); }
