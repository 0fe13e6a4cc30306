// The circles round a tree's cells, and what each cell knows of the sources. docs/sums.md describes the method.

// A cover's radius and terms, half the sides of its box, and its centre.
@group(1) @binding(2) var<storage, read_write> covers: array<Number>;
// A `Record` for each cell, and then the lists.
@group(1) @binding(3) var<storage, read_write> lists: array<u32>;
@group(1) @binding(5) var<storage, read_write> source_covers: array<Number>;

// A source with no terms has no field.
struct Cover { center: Place, radius: f32, terms: u32 }

// A holder's local expansions serve all cells below it, with its near sources: those are leaves. `reach` is a lower
// bound on the distance to the sources of the expansions, which have `terms` terms.
struct Record { holder: u32, near: u32, near_end: u32, far: u32, far_end: u32, terms: u32, reach: f32 }

fn cover_row(cell: u32) -> u32 { return cell * (job.place + 2u); }

fn cover_from(size: Number, a: Number, b: Number, c: Number) -> Cover {
    return Cover(place_from(a, b, c), rounded(size).x, u32(rounded(size).y));
}

fn cover_at(cell: u32) -> Cover {
    let at = cover_row(cell);
    return cover_from(covers[at], covers[at + 2u], covers[at + 3u], covers[at + 4u]);
}

fn source_cover_at(cell: u32) -> Cover {
    let at = cover_row(cell);
    return cover_from(source_covers[at], source_covers[at + 2u], source_covers[at + 3u], source_covers[at + 4u]);
}

fn record_at(cell: u32) -> Record {
    let at = RECORD_WORDS * cell;
    let reach = bitcast<f32>(lists[at + 6u]);
    return Record(lists[at], lists[at + 1u], lists[at + 2u], lists[at + 3u], lists[at + 4u], lists[at + 5u], reach);
}

// Enough terms where each is `ratio` times the last, but at most `most`.
fn terms_for(ratio: f32, most: u32) -> u32 {
    let terms = job.log_error / log(clamp(ratio, TINY, 0.9999));
    return min(most, u32(min(terms, 1e4)) + 1u + job.derivatives);
}

// The real 1/a.
fn inverse_term(a: f32) -> Term { return to_term(inverse(real(a))); }
