//! Deciding what to open, stage after stage, and checking the result.

use num_complex::Complex64 as C;

use super::body::Body;
use super::ends::{Candidate, candidates};
use super::opening::Opening;
use super::openings::Openings;
use super::refit::refit;
use super::stage::Stage;
use super::sum::OpeningSum;
use super::thinness::is_fat;
use crate::Result;
use crate::geometry::Region;
use crate::numerics::{length, parallel, worst};

/// About the nodes of a smooth loop or a piece. Fitted: `fat_curves_are_left_alone`.
const NODES_A_PIECE: f64 = 30.0;
/// The share of all nodes that a stage must save: it makes every curve a series, which is slower to work with. Fitted:
/// `fat_curves_are_left_alone`.
const WORTH: f64 = 0.1;
/// A stage that saves this many always pays, as a thin part also slows the integral equation. Fitted for speed only.
const ALWAYS_WORTH: f64 = 20_000.0;
/// The others' derivative may be this share of an opening's own on its cut. Below 1 the sum has no critical point, but
/// that is tested in a few places only. So if the opened curves then meet, the openings keep farther apart. Fitted:
/// `many_close_slits_do_not_depend_on_their_order`.
const MAX_INFLUENCES: [f64; 2] = [0.6, 0.05];
/// An opening may leave new thin parts, as the point of a bend. This bounds their number, and so the stages. Fitted:
/// `bent_and_branched_bodies_tend_to_their_slits`.
const OPENINGS_A_STRETCH: usize = 3;
/// A larger misfit is no rounding error. Fitted: `thin_cusped_and_slit_regions_at_every_tolerance`.
const WORST_MISFIT: f64 = 1e-8;
/// The fewest curves in a parallel job. Fitted for speed only.
const CURVES_A_JOB: usize = 8;

/// The curve that could not be opened, and the place in the frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unopened {
    pub(crate) curve: usize,
    pub(crate) position: C,
}

/// The openings, if any pay, with each opened curve's misfit (see [`Openings::misfit`]).
type Outcome = Result<Option<(Openings, Vec<f64>)>, Unopened>;

/// May end the work.
type Poll<'a> = &'a (dyn Fn() -> Result<()> + Sync);

pub(crate) fn open(region: &Region, poll: Poll) -> Result<Outcome> {
    match open_within(region, MAX_INFLUENCES[0], poll)? {
        Err(_) => open_within(region, MAX_INFLUENCES[1], poll),
        opened => Ok(opened),
    }
}

fn open_within(region: &Region, max_influence: f64, poll: Poll) -> Result<Outcome> {
    let (mut stages, curves) = (Vec::<Stage>::new(), region.local().len());
    // For each curve that has been found thin, how many more openings it may have.
    let mut allowances: Vec<Option<usize>> = vec![None; curves];
    loop {
        poll()?;
        let input = stages.last().map_or(region, |stage| &stage.output).clone();
        let mut candidates = worthwhile(region, &input);
        candidates.retain(|one| *allowances[one.cut.curve].get_or_insert(OPENINGS_A_STRETCH * (one.stretches + 2)) > 0);
        let sum = together(region, &input, candidates, max_influence);
        for opening in &sum.openings {
            allowances[opening.cut.curve] = allowances[opening.cut.curve].map(|left| left.saturating_sub(1));
        }
        if sum.openings.is_empty() {
            break;
        }
        log::info!("stage {} opens {} thin parts", stages.len() + 1, sum.openings.len());
        let image = |curve: usize| {
            poll().map(|()| refit(&sum, curve, &input.local()[curve]).map_err(|position| Unopened { curve, position }))
        };
        let images: Result<_, Unopened> = parallel::map(curves, 1, image).into_iter().collect::<Result<_>>()?;
        match images {
            Ok(images) => stages.push(Stage::new(sum, input, region.with_curves(images)?)),
            Err(fault) => return Ok(Err(fault.before(stages))),
        }
    }
    Ok(if stages.is_empty() { Ok(None) } else { check(region, Openings { stages }).map(Some) })
}

impl Unopened {
    /// With its place taken back through the `stages`.
    fn before(self, stages: Vec<Stage>) -> Self {
        log::info!("curve {} cannot be opened near {} after {} stages", self.curve, self.position, stages.len());
        let position = Some(Openings { stages }.close(self.position)[0]).filter(|position| position.is_finite());
        Self { position: position.unwrap_or(self.position), ..self }
    }
}

/// The candidates of all the `input`'s curves, or none if together they do not pay.
fn worthwhile(given: &Region, input: &Region) -> Vec<Candidate> {
    let of_curve = |curve: usize| match input.outline(curve) {
        outline if is_fat(outline) => Vec::new(),
        outline => candidates(&Body::new(outline, curve < given.holes().len(), given.is_left_of(curve)), curve),
    };
    let all: Vec<Candidate> =
        parallel::map(input.local().len(), CURVES_A_JOB, of_curve).into_iter().flatten().collect();
    let pieces: usize = input.local().iter().map(|curve| curve.pieces().len()).sum();
    let pays = all.iter().map(|candidate| candidate.saving).sum::<f64>() >= WORTH * NODES_A_PIECE * pieces as f64
        || all.iter().any(|candidate| candidate.saving >= ALWAYS_WORTH);
    if pays { all } else { Vec::new() }
}

/// The sum of as many candidates as leave each other alone. The rest wait for a later stage.
fn together(given: &Region, input: &Region, candidates: Vec<Candidate>, max_influence: f64) -> OpeningSum {
    let opening = |k: usize| Opening::new(input, given.is_left_of(candidates[k].cut.curve), candidates[k].cut);
    let openings = parallel::map(candidates.len(), CURVES_A_JOB, opening);
    let (openings, mut candidates): (Vec<_>, Vec<_>) =
        openings.into_iter().zip(candidates).filter_map(|(opening, candidate)| Some((opening?, candidate))).unzip();
    let mut sum = OpeningSum::new(openings);
    loop {
        let is_disturbed = |k: usize| {
            let curve = candidates[k].cut.curve;
            candidates[k].probes.iter().any(|&parameter| {
                let (z, beside) = (input.local()[curve].precise(parameter), Some((curve, parameter)));
                let own = 1.0 + sum.openings[k].at(z, beside).derivative;
                length(sum.at(z, beside).derivative - own) > max_influence * length(own)
            })
        };
        let disturbed = parallel::map(candidates.len(), CURVES_A_JOB, is_disturbed);
        let mut disturbed: Vec<usize> = (0..disturbed.len()).filter(|&k| disturbed[k]).collect();
        if disturbed.is_empty() || candidates.len() == 1 {
            return sum;
        }
        // Every second one waits, as neighbours tend to follow each other. Of the last two, that is the lesser.
        if let [first, second] = disturbed[..]
            && candidates[second].saving < candidates[first].saving
        {
            disturbed = vec![second];
        }
        let mut waits = vec![false; candidates.len()];
        disturbed.iter().step_by(2).for_each(|&k| waits[k] = true);
        let stays = sum.openings.into_iter().zip(candidates).zip(waits).filter(|(_, waits)| !waits);
        let openings;
        (openings, candidates) = stays.map(|(pair, _)| pair).unzip();
        sum = OpeningSum::new(openings);
    }
}

/// The openings are one to one exactly if the opened curves bound a region, each the same way round as it was.
fn check(region: &Region, openings: Openings) -> Result<(Openings, Vec<f64>), Unopened> {
    let opened = openings.region();
    openings.prepare();
    let misfits = parallel::map(region.local().len(), CURVES_A_JOB, |curve| openings.misfit(curve));
    log::debug!("the opened curves miss by {:.1e}", misfits.iter().copied().fold(0.0, worst));
    let is_sound = |&curve: &usize| {
        misfits[curve] <= WORST_MISFIT
            && opened.anticlockwise(curve) == region.anticlockwise(curve)
            && opened.outline(curve).retrace.is_none()
    };
    let fault = match (opened.fault(), (0..misfits.len()).find(|curve| !is_sound(curve))) {
        (None, None) => return Ok((openings, misfits)),
        (None, Some(curve)) => Unopened { curve, position: opened.chords(curve)[0].a },
        (Some(fault), _) => {
            log::debug!("in the opened region, {fault}");
            let curve = fault.boundaries().first().and_then(|&boundary| region.index(boundary).ok());
            Unopened { curve: curve.unwrap_or(0), position: fault.place().unwrap_or_default() }
        }
    };
    Err(fault.before(openings.stages))
}
