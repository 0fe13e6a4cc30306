// The covers of a tree's cells: circles that hold their nodes.

// The terms of each curve's series.
var<storage> lengths: array<u32>;

// Derived: radii are rounded up by more than the few errors of f32 that they gather, and stay within its range.
const MARGIN = 1.000002;
const LEAST_RADIUS = 1e-30;

// The cover of a cell of few nodes, from those.
fn cover_nodes(cell: u32) {
    let here = cell_at(cell);
    if here.count > FEW_NODES { return; }
    let end = here.start + here.count;
    let anchor = position_at(here.start);
    var least = vec2(0.0);
    var most = vec2(0.0);
    for (var j = owe(here.start, end); j < end; j = paid(j)) {
        let offset = rounded(difference(position_at(j), anchor));
        least = min(least, offset);
        most = max(most, offset);
    }
    let center = moved(anchor, widened(0.5 * (least + most)));
    var extent = vec2(0.0);
    var radius = vec2(LEAST_RADIUS);
    for (var j = owe(here.start, end); j < end; j = paid(j)) {
        let offset = rounded(difference(position_at(j), center));
        extent = worst(extent, offset);
        radius = worst(radius, vec2(span(offset)));
    }
    covers[cell] = Cover(center, MARGIN * extent, MARGIN * radius.x, MOST_TERMS);
}

// The cover of a larger cell of `job.level`, from its children.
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
            least = min(least, offset - cover_at(child).extent);
            most = max(most, offset + cover_at(child).extent);
        }
    }
    let center = moved(anchor.center, widened(0.5 * (least + most)));
    var extent = vec2(0.0);
    var radius = vec2(0.0);
    for (var child = owe(here.child, end); child < end; child = paid(child)) {
        if cover_at(child).terms > 0u {
            let offset = rounded(difference(cover_at(child).center, center));
            extent = worst(extent, abs(offset) + cover_at(child).extent);
            radius = worst(radius, vec2(span(offset) + cover_at(child).radius));
        }
    }
    let terms = select(MOST_TERMS, 0u, anchor.terms == 0u);
    covers[cell] = Cover(center, MARGIN * extent, MARGIN * min(span(extent), radius.x), terms);
}

// The cover of a curve that stands for its series.
fn cover_disc(curve: u32) {
    let radius = rounded(radius_of(curve)).x;
    covers[curve_at(curve).root] = Cover(center_of(curve), vec2(radius), radius, lengths[curve]);
}
