//! A curve's image under a sum of openings, as series that hold it to rounding.

use std::f64::consts::PI;

use num_complex::Complex64 as C;

use super::reparametrisation::Reparametrisation;
use super::sum::OpeningSum;
use crate::geometry::{Chain, Curve, Fourier, Piece, PieceParameter, Polynomial, Shape};
use crate::numerics::{Cache, Interval, fourier, length, parallel};

/// The samples of a Fourier series. A loop that needs more has fine details in few places, and becomes a chain. Fitted:
/// `ellipses_straight_and_bent`.
const LOOP_SAMPLES: Interval<usize> = Interval { least: 32, most: 512 };
/// The degree of one link of a chain of polynomials. Fitted: `ellipses_straight_and_bent`.
const DEGREE: usize = 16;
/// A fit counts only if the curve's own shortest period is at least 1/this of the mean step between its samples.
/// Derived: a bump with that period that stands 100 times above rounding is over two periods wide, so a sample sees it.
const WAVES_A_SAMPLE: f64 = 1.5;
/// A series has converged if its last terms are below this many roundings of its samples. Fitted:
/// `thin_cusped_and_slit_regions_at_every_tolerance`.
const ROUNDINGS: f64 = 4.0;
/// A series has also converged if its last terms have stopped falling, and are below this share of the curve's size.
/// Fitted: `thin_cusped_and_slit_regions_at_every_tolerance`.
const PLATEAU: f64 = 1e-13;
/// The parameter holds no shorter link. Derived from the spacing of doubles.
const SHORTEST: f64 = 1e-15;
/// A piece that needs more links than this, and one for each of its own periods, has a jump. It only ends a fit that
/// has failed.
const MAX_LINKS: usize = 2000;
/// The fewest pieces in a parallel job. Fitted for speed only.
const PIECES_A_JOB: usize = 32;

/// cos(πj/DEGREE), once round.
fn cosines() -> &'static [f64; 2 * DEGREE] {
    static COSINES: Cache<[f64; 2 * DEGREE]> = Cache::new();
    COSINES.get_or_build(|| std::array::from_fn(|j| (PI * (0.5 - j.min(2 * DEGREE - j) as f64 / DEGREE as f64)).sin()))
}

#[derive(Clone, Copy)]
struct Sample {
    value: C,
    rounding: f64,
}

struct Source<'a> {
    sum: &'a OpeningSum,
    index: usize,
    curve: &'a Curve,
    size: f64,
    parameters: Reparametrisation<'a>,
}

/// The image of curve `index`; or else a point of the curve near which no series converges.
pub(super) fn refit(sum: &OpeningSum, index: usize, curve: &Curve) -> Result<Curve, C> {
    let (openings, count) = (sum.of_curve(index), curve.pieces().len());
    let parameters = Reparametrisation { openings, count, merges: false };
    let source = Source { sum, index, curve, size: curve.bounds().size(), parameters };
    let on_joints = openings.iter().flat_map(|opening| &opening.cut.ends).filter(|end| end.is_joint_of(curve)).count();
    if (curve.is_loop() || count <= 2 && on_joints == count)
        && let Some(series) =
            (Source { parameters: Reparametrisation { merges: true, ..parameters }, ..source }).fourier()
    {
        return Ok(Curve::trusted(vec![Piece::closed(Shape::Fourier(series.into()))]));
    }
    let joints =
        parallel::map(count, PIECES_A_JOB * DEGREE, |joint| source.sample(PieceParameter { joint, offset: 0.0 }));
    let piece = |piece: usize| source.piece(piece, [joints[piece], joints[(piece + 1) % count]]);
    parallel::map(count, PIECES_A_JOB, piece).into_iter().collect::<Result<_, _>>().map(Curve::trusted)
}

impl Source<'_> {
    /// At a piece parameter of the image.
    fn sample(&self, image: PieceParameter) -> Sample {
        let (curve, parameter) = (self.curve, self.parameters.back(image));
        // The root magnifies errors near a branch point, so points there are measured from the tip.
        let mut ends = self.parameters.openings.iter().flat_map(|opening| &opening.cut.ends);
        let (z, parameter_error) = match ends
            .find_map(|end| Some((end.parameter, curve.short_way(end.parameter, parameter)?)))
        {
            Some((tip, way)) => {
                (curve.precise(tip) + way, 2.0 * PI * self.size * parameter.after(tip, self.parameters.count).0.abs())
            }
            None if curve.is_loop() => (curve.precise(parameter), length(curve.precise(parameter).high).max(self.size)),
            None => (
                curve.precise(parameter),
                length(curve.precise(parameter) - curve.precise(PieceParameter { offset: 0.0, ..parameter })),
            ),
        };
        let image = self.sum.at(z, Some((self.index, parameter)));
        let rounding = f64::EPSILON
            * (0.5 * length(image.value).max(self.size) + 0.5 * length(image.derivative) * parameter_error);
        Sample { value: image.value, rounding }
    }

    fn fourier(&self) -> Option<Fourier> {
        let sample = |j: usize, count: usize| {
            self.sample(PieceParameter::between(0, [j, count - j].map(|k| k as f64 / count as f64)))
        };
        let waves: f64 = self.curve.pieces().iter().map(|piece| piece.waves(0.0, 1.0)).sum();
        (waves <= WAVES_A_SAMPLE * LOOP_SAMPLES.most as f64).then_some(())?;
        // Fewer than two samples a period would alias.
        let first = ((2.0 * waves) as usize + 1).next_power_of_two().clamp(LOOP_SAMPLES.least, LOOP_SAMPLES.most);
        let mut samples: Vec<Sample> = (0..first).map(|j| sample(j, first)).collect();
        loop {
            let (count, origin) = (samples.len(), samples[0].value);
            let rounding = samples.iter().map(|sample| sample.rounding).sum::<f64>() / count as f64;
            let mut spectrum: Vec<C> = samples.iter().map(|sample| sample.value - origin).collect();
            fourier::analyse(&mut spectrum);
            let mut modes: Vec<[C; 2]> = (1..count / 2).map(|k| [spectrum[k], spectrum[count - k]]).collect();
            let is_noise =
                |pair: &[C; 2]| length(pair[0]) + length(pair[1]) <= ROUNDINGS * rounding / (count as f64).sqrt();
            modes.truncate(modes.iter().rposition(|pair| !is_noise(pair)).map_or(1, |last| last + 1));
            if 16 * modes.len() < 7 * count {
                return Some(Fourier::new(origin + spectrum[0], modes));
            } else if count == LOOP_SAMPLES.most {
                return None;
            }
            samples = (0..2 * count).map(|j| if j % 2 == 0 { samples[j / 2] } else { sample(j, 2 * count) }).collect();
        }
    }

    fn piece(&self, piece: usize, ends: [Sample; 2]) -> Result<Piece, C> {
        let mut chain = Chain { knots: vec![(0.0, ends[0].value)], links: Vec::new(), closed: self.curve.is_loop() };
        let mut pending = vec![([0.0, 1.0], ends, f64::INFINITY)];
        let source = &self.curve.pieces()[piece];
        let on_source = |s: f64| self.parameters.back(PieceParameter::on(piece, s)).split(self.parameters.count).1[0];
        let max_links = MAX_LINKS + source.waves(0.0, 1.0) as usize;
        while let Some(([from, to], [first, last], earlier)) = pending.pop() {
            let at = |j: usize| {
                let distances = [
                    from + 0.5 * (to - from) * (1.0 - cosines()[j]),
                    (1.0 - to) + 0.5 * (to - from) * (1.0 + cosines()[j]),
                ];
                self.sample(PieceParameter::between(piece, distances))
            };
            let samples: [Sample; DEGREE + 1] = std::array::from_fn(|j| {
                if j == 0 {
                    first
                } else if j == DEGREE {
                    last
                } else {
                    at(j)
                }
            });
            let rounding = samples.iter().map(|sample| sample.rounding).fold(0.0, f64::max);
            let mut terms = chebyshev(&samples);
            let tail = terms[DEGREE - 2..].iter().map(|&term| length(term)).sum::<f64>();
            let has_stalled = tail <= PLATEAU * self.size && 4.0 * tail > earlier;
            let is_resolved = source.waves(on_source(from), on_source(to)) <= WAVES_A_SAMPLE * DEGREE as f64;
            if is_resolved && (tail <= ROUNDINGS * rounding || has_stalled) {
                let noise = if has_stalled { tail } else { 0.5 * rounding };
                terms.truncate(terms.iter().rposition(|&term| length(term) > noise).map_or(0, |last| last + 1));
                chain.links.push(Polynomial::from_chebyshev(last.value - first.value, terms, noise));
                chain.knots.push((to, last.value));
            } else if tail.is_nan() || to - from < SHORTEST || chain.links.len() > max_links {
                return Err(self.curve.precise(self.parameters.back(PieceParameter::on(piece, from))).high);
            } else {
                let (half, middle) = (0.5 * (from + to), samples[DEGREE / 2]);
                pending.extend([([half, to], [middle, last], tail), ([from, half], [first, middle], tail)]);
            }
        }
        Ok(Piece::new(ends[0].value, ends[1].value, Shape::Chain(chain.into())))
    }
}

/// The Chebyshev coefficients of samples at 2s − 1 = −cos(πj/DEGREE), less the first sample.
fn chebyshev(samples: &[Sample; DEGREE + 1]) -> Vec<C> {
    let (cosines, halved) = (cosines(), |j: usize| if j.is_multiple_of(DEGREE) { 0.5 } else { 1.0 });
    let values: [C; DEGREE + 1] = std::array::from_fn(|j| (samples[DEGREE - j].value - samples[0].value) * halved(j));
    let term = |k: usize| (0..=DEGREE).map(|j| values[j] * cosines[j * k % (2 * DEGREE)]).sum::<C>();
    (0..=DEGREE).map(|k| term(k) * (2.0 * halved(k) / DEGREE as f64)).collect()
}
