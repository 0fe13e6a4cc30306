//! A slit of a canonical region, and the search for its ends.

use num_complex::Complex64;

use super::slit_map::SlitMap;
use crate::geometry::{Boundary, PieceParameter};
use crate::numerics::parallel;

/// Steps of the search for an end. The error of the end is the square of that of its parameter, from which
/// the resolution is derived.
const SEARCH_STEPS: usize = 10;
const SEARCH_RESOLUTION: f64 = 1e-8;

/// A slit of a canonical region: the image of one boundary curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slit {
    pub(super) boundary: Boundary,
    pub(super) ends: [Complex64; 2],
    /// The logarithm of the ends' ratio, continued along a slit that lies on a spiral.
    pub(super) winding: Option<Complex64>,
}

impl Slit {
    /// The curve whose image the slit is.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The slit's two ends, in the direction of its angle: so a circular slit runs anticlockwise, and a radial one outwards.
    pub fn ends(&self) -> [Complex64; 2] {
        self.ends
    }

    /// The slit's point at a `share` from 0 to 1 of the way between the ends.
    pub fn point(&self, share: f64) -> Complex64 {
        let [start, end] = self.ends;
        self.winding.map_or(start + share * (end - start), |winding| start * (share * winding).exp())
    }
}

impl SlitMap {
    /// The slits of the curves that have an angle.
    pub(super) fn slits(&self, angles: &[Option<f64>]) -> Vec<Slit> {
        let slit = |curve: usize| angles[curve].map(|_| self.slit(curve));
        parallel::map_items(&self.solution.mesh.nodes.starts, slit).into_iter().flatten().collect()
    }

    fn slit(&self, curve: usize) -> Slit {
        let range = self.solution.mesh.nodes.range(curve);
        let images: Vec<Complex64> = range.clone().map(|node| self.raw_at_node(node)[0]).collect();
        let mut ways = vec![Complex64::ZERO];
        images.windows(2).for_each(|pair| ways.push(ways[ways.len() - 1] + self.seed.way(pair[0], pair[1])));
        let [(start, from), (end, to)] = [1.0, -1.0].map(|sign| {
            let reach = |way: Complex64| sign * (self.rotations[curve] * way).im;
            let farthest = (0..ways.len()).max_by(|&a, &b| reach(ways[a]).total_cmp(&reach(ways[b]))).unwrap_or(0);
            let around = [range.len() - 1, 0, 1].map(|step| range.start + (farthest + step) % range.len());
            let tip = self.tip(curve, around, images[farthest], &reach);
            (self.normalise(tip), ways[farthest] + self.seed.way(images[farthest], tip))
        });
        let winding = self.seed.is_factor().then_some(to - from);
        Slit { boundary: self.transform.region().boundary(curve), ends: [start, end], winding }
    }

    /// The image that has the greatest `reach` between the first and the last of three `nodes`. It is `best` at the middle
    /// one, and no less there than at any other. The Illinois method finds where its derivative vanishes.
    fn tip(&self, curve: usize, nodes: [usize; 3], mut best: Complex64, reach: &dyn Fn(Complex64) -> f64) -> Complex64 {
        let parameters =
            nodes.map(|node| Some(self.transform.foot(curve, self.solution.mesh.nodes.high[node])?.piece_parameter()));
        let [Some(before), Some(middle), Some(after)] = parameters else { return best };
        let count = self.transform.opened().local()[curve].pieces().len();
        let mut rise = |step: f64| {
            let parameter: PieceParameter = middle.advanced(step, count);
            let image = self.raw(self.transform.at_parameter(curve, parameter), None, true);
            best = if reach(self.seed.way(best, image[0])) > 0.0 { image[0] } else { best };
            (step, reach(self.seed.rate(image) * self.transform.tangent(curve, parameter)))
        };
        let mut newer = rise(0.0);
        let span = if newer.1 > 0.0 { after } else { before }.after(middle, count).0;
        let mut older = rise(span);
        for _ in 0..SEARCH_STEPS {
            let share = newer.1 / (newer.1 - older.1);
            let step = share * (older.0 - newer.0);
            if !(0.0..=1.0).contains(&share) || step.abs() <= SEARCH_RESOLUTION * span.abs() {
                break;
            }
            let next = rise(newer.0 + step);
            (older, newer) = (if next.1 * newer.1 < 0.0 { newer } else { (older.0, 0.5 * older.1) }, next);
        }
        best
    }
}
