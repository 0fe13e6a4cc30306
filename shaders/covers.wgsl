// The covers of a tree's cells.

// For series: each curve's radius and its centre, in rows of `job.c`; and its terms.
@group(1) @binding(4) var<storage, read_write> discs: array<Number>;
@group(1) @binding(5) var<storage, read_write> lengths: array<u32>;

// Radii are rounded up by this, and never vanish.
const MARGIN = 1.000002;
const LEAST_RADIUS = 1e-30;

fn put_cover(cell: u32, cover: Cover, extent: vec2<f32>) {
    let at = cover_row(cell);
    covers[at] = widened(vec2(cover.radius, f32(cover.terms)));
    covers[at + 1u] = widened(extent);
    for (var part = owe(0u, job.place); part < job.place; part = paid(part)) {
        covers[at + 2u + part] = place_part(cover.center, part);
    }
}

fn extent_at(cell: u32) -> vec2<f32> { return rounded(covers[cover_row(cell) + 1u]); }

// A cell of few nodes, from those.
fn cover_nodes(cell: u32) {
    let here = cell_at(cell);
    if here.count > FEW_NODES { return; }
    let end = here.start + here.count;
    let anchor = place_at(here.start);
    var least = vec2(0.0);
    var most = vec2(0.0);
    for (var j = owe(here.start, end); j < end; j = paid(j)) {
        let offset = rounded(difference(place_at(j), anchor));
        least = min(least, offset);
        most = max(most, offset);
    }
    let center = moved(anchor, widened(0.5 * (least + most)));
    var extent = vec2(0.0);
    var radius = vec2(LEAST_RADIUS);
    for (var j = owe(here.start, end); j < end; j = paid(j)) {
        let offset = rounded(difference(place_at(j), center));
        extent = worst(extent, offset);
        radius = worst(radius, vec2(span(offset)));
    }
    put_cover(cell, Cover(center, MARGIN * radius.x, job.terms), MARGIN * extent);
}

// A larger one of `job.level`, from its children.
fn cover_children(cell: u32) {
    let here = cell_at(cell);
    if here.level != job.level || (here.curve != SEVERAL && here.count <= FEW_NODES) { return; }
    let end = here.child + here.children;
    var anchor = cover_at(here.child);
    var least = vec2(1.0 / TINY);
    var most = -least;
    for (var child = owe(here.child, end); child < end; child = paid(child)) {
        if anchor.terms == 0u { anchor = cover_at(child); }
        if cover_at(child).terms > 0u {
            let offset = rounded(difference(cover_at(child).center, anchor.center));
            least = min(least, offset - extent_at(child));
            most = max(most, offset + extent_at(child));
        }
    }
    let center = moved(anchor.center, widened(0.5 * (least + most)));
    var extent = vec2(0.0);
    var radius = vec2(0.0);
    for (var child = owe(here.child, end); child < end; child = paid(child)) {
        if cover_at(child).terms > 0u {
            let offset = rounded(difference(cover_at(child).center, center));
            extent = worst(extent, abs(offset) + extent_at(child));
            radius = worst(radius, vec2(span(offset) + cover_at(child).radius));
        }
    }
    let terms = select(job.terms, 0u, anchor.terms == 0u);
    put_cover(cell, Cover(center, MARGIN * min(span(extent), radius.x), terms), MARGIN * extent);
}

// A curve that stands for its series.
fn cover_disc(curve: u32) {
    let at = curve * job.c;
    let radius = rounded(discs[at]).x;
    let center = place_from(discs[at + 1u], discs[at + 2u], discs[at + 3u]);
    put_cover(curve_at(curve).root, Cover(center, radius, lengths[curve]), vec2(radius));
}
