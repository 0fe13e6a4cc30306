//! Moving nodes by a field, and measuring moves.

use crate::Result;
use crate::backend::limits::{CHAIN_BEND, CHAIN_SPACING};
use crate::numerics::worst;
use crate::sums::gpu::{NodeSet, Rows, Shader, Vector};

pub(super) const MOVES: Shader = Shader {
    kernels: &[
        "displacement_charges",
        "distances",
        "largest_derivatives",
        "apply_chain_rule",
        "measure_extents",
        "displace",
    ],
    text: include_str!("../../../shaders/moves.wgsl"),
    integers: &[],
    reals: &[("CHAIN_SPACING", CHAIN_SPACING), ("CHAIN_BEND", CHAIN_BEND)],
};

/// For each part, the charges of the map that takes `from` to `to`, for a sum of so many `vectors`.
pub(super) fn charges(from: &NodeSet, to: &NodeSet, vectors: usize) -> Vec<Vector> {
    let of_part = |(from, to): (&Rows, &Rows)| {
        let charges = from.per_node(1 + vectors / 3);
        let stage = from.stage(&MOVES).bind("other_rows", &to.vector).bind("charges", &charges);
        stage.set("vectors", vectors).run("displacement_charges", from.layout.nodes());
        charges
    };
    from.parts.iter().zip(&to.parts).map(of_part).collect()
}

/// The nodes after a move by `fields`. If they `have_corners`, those that crowd keep their relative positions.
pub(super) fn displace(nodes: &NodeSet, fields: &[Vector], have_corners: bool) -> NodeSet {
    nodes.with_parts(nodes.parts.iter().zip(fields).map(|(rows, field)| {
        let (moved, extents) = (rows.fresh(), rows.per_curve(1));
        let stage = rows.stage(&MOVES).bind("new_rows", &moved.vector).bind("field", field).bind("extents", &extents);
        if have_corners {
            let partials = rows.per_tile(1);
            stage.clone().bind("partials", &partials).run("measure_extents", rows.layout.tiles);
            rows.totals(&partials, &extents).run([0, 1], 0, 1);
        }
        stage.set("has_corners", have_corners).run("displace", rows.layout.nodes());
        moved
    }))
}

/// Turns the derivatives of `fields` along the `start` into those along the `moved` nodes.
pub(super) fn apply_chain_rule(moved: &NodeSet, start: &NodeSet, fields: &[Vector]) {
    for ((moved, start), field) in moved.parts.iter().zip(&start.parts).zip(fields) {
        let stage = moved.stage(&MOVES).bind("other_rows", &start.vector).bind("field", field);
        stage.run("apply_chain_rule", moved.layout.nodes());
    }
}

/// Each curve's scale, for lengths as the device has them.
pub(super) fn upload_scales(rows: &Rows, scales: &[f64]) -> Vector {
    let format = rows.session.format;
    rows.session.upload(&scales.iter().map(|scale| format.number((scale / format.scale).into())).collect::<Vec<_>>())
}

/// The farthest that a node has come from `before`, times its curve's scale.
pub(super) fn largest_move(nodes: &NodeSet, before: &NodeSet, scales: &[f64]) -> Result<f64> {
    let partials = nodes.each().zip(&before.parts).map(|((rows, curves), before)| {
        let partials = rows.per_tile(1);
        let stage = rows.stage(&MOVES).bind("other_rows", &before.vector).bind("partials", &partials);
        stage.bind("scales", &upload_scales(rows, &scales[curves])).run("distances", rows.layout.tiles);
        partials
    });
    largest(nodes, partials)
}

pub(super) fn largest_derivative(nodes: &NodeSet, fields: &[Vector]) -> Result<f64> {
    let partials = nodes.parts.iter().zip(fields).map(|(rows, field)| {
        let partials = rows.per_tile(1);
        rows.stage(&MOVES)
            .bind("field", field)
            .bind("partials", &partials)
            .run("largest_derivatives", rows.layout.tiles);
        partials
    });
    largest(nodes, partials)
}

/// The largest of the `partials` of each part's tiles; infinite if any is NaN.
pub(super) fn largest(nodes: &NodeSet, partials: impl Iterator<Item = Vector>) -> Result<f64> {
    let totals = nodes.grand_totals(partials, [0, 1])?;
    Ok(totals.into_iter().map(|most| most.re).fold(0.0, worst))
}
