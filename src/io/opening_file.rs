//! The openings in a saved map. All numbers are little-endian, counts are u64, and a point is two f64.
//!
//! ```text
//! count of layers, and for each:
//!   count of cuts, and for each: its curve, and twice: joint, f64 offset, point (high and low), two flags (as counts)
//!   for each curve: the count of its pieces, or 0 for a Fourier series
//!     series: centre, count of pairs, the pairs c_k and c_−k
//!     piece:  whether it is a loop, count of links, its first point,
//!             and for each link: f64 parameter and point at its end, two handles, count of terms, the terms
//! ```

use num_complex::Complex64 as C;

use crate::discretize::opening::{BranchPoint, Cut, Openings};
use crate::geometry::{Chain, Curve, Fourier, MAX_CLOSURE_SAMPLES, Piece, PieceParameter, Polynomial, Region, Shape};
use crate::numerics::DoubleDouble;

struct Writer<'a>(&'a mut Vec<u8>);

impl Writer<'_> {
    fn count(&mut self, count: usize) {
        self.0.extend((count as u64).to_le_bytes());
    }

    fn number(&mut self, number: f64) {
        self.0.extend(number.to_le_bytes());
    }

    fn points(&mut self, points: &[C]) {
        points.iter().flat_map(|z| [z.re, z.im]).for_each(|part| self.number(part));
    }

    fn curve(&mut self, curve: &Curve) {
        self.count(curve.pieces().iter().filter(|piece| matches!(piece.shape(), Shape::Chain(_))).count());
        for piece in curve.pieces() {
            match piece.shape() {
                Shape::Chain(chain) => self.chain(chain),
                Shape::Fourier(series) => {
                    self.points(&[series.center]);
                    self.count(series.modes.len());
                    self.points(series.modes.as_flattened());
                }
                _ => unreachable!("an opened curve is a series or chains"),
            }
        }
    }

    fn chain(&mut self, chain: &Chain) {
        self.count(chain.closed.into());
        self.count(chain.links.len());
        self.points(&[chain.knots[0].1]);
        for (&(s, point), link) in chain.knots[1..].iter().zip(&chain.links) {
            self.number(s);
            self.points(&[point, link.handles[0], link.handles[1]]);
            self.count(link.remainder.len());
            self.points(&link.remainder);
        }
    }
}

pub(super) fn write(openings: &Openings, bytes: &mut Vec<u8>) {
    let mut writer = Writer(bytes);
    writer.count(openings.stages().count());
    for (cuts, curves) in openings.stages() {
        writer.count(cuts.len());
        for cut in cuts {
            writer.count(cut.curve);
            for BranchPoint { parameter, point, squared } in cut.ends {
                writer.count(parameter.joint);
                writer.number(parameter.offset);
                writer.points(&[point.high, point.low]);
                squared.into_iter().for_each(|flag| writer.count(flag.into()));
            }
        }
        curves.iter().for_each(|curve| writer.curve(curve));
    }
}

struct Parser<'a>(&'a [u8]);

impl Parser<'_> {
    fn word(&mut self) -> Option<[u8; 8]> {
        self.0.split_off(..8)?.try_into().ok()
    }

    fn count(&mut self) -> Option<usize> {
        u64::from_le_bytes(self.word()?).try_into().ok()
    }

    /// Everything here lies in a frame, at about unit size.
    fn number(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.word()?)).filter(|number| number.abs() < 1e6)
    }

    fn point(&mut self) -> Option<C> {
        Some(C::new(self.number()?, self.number()?))
    }

    fn list<T>(&mut self, count: usize, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..count).map(|_| item(self)).collect()
    }

    fn terms(&mut self, width: usize) -> Option<Vec<C>> {
        let count = self.count().filter(|&count| count <= MAX_CLOSURE_SAMPLES)?;
        self.list(width * count, Self::point)
    }

    fn branch_point(&mut self) -> Option<BranchPoint> {
        let joint = self.count().filter(|&joint| u32::try_from(joint).is_ok())?;
        let parameter = PieceParameter { joint, offset: self.number().filter(|offset| offset.abs() <= 0.5)? };
        let point = DoubleDouble { high: self.point()?, low: self.point()? };
        Some(BranchPoint { parameter, point, squared: [self.count()? != 0, self.count()? != 0] })
    }

    fn curve(&mut self) -> Option<Curve> {
        let pieces = match self.count()? {
            0 => {
                let series = Fourier::new(self.point()?, self.terms(2)?.as_chunks().0.to_vec());
                vec![Piece::closed(Shape::Fourier(series.into()))]
            }
            count => self.list(count, Self::chain).filter(|pieces| count == 1 || !pieces.iter().any(Piece::is_loop))?,
        };
        Some(Curve::trusted(pieces))
    }

    fn chain(&mut self) -> Option<Piece> {
        let (closed, count, start) = (self.count()? != 0, self.count()?, self.point()?);
        let mut chain = Chain { knots: vec![(0.0, start)], links: Vec::new(), closed };
        for _ in 0..count {
            chain.knots.push((self.number()?, self.point()?));
            chain.links.push(Polynomial { handles: [self.point()?, self.point()?], remainder: self.terms(1)?.into() });
        }
        let (last, end) = chain.knots[count];
        (last == 1.0 && chain.knots.is_sorted_by(|a, b| a.0 < b.0))
            .then(|| Piece::new(start, end, Shape::Chain(chain.into())))
    }
}

/// `None` unless the bytes are just the openings of this region.
pub(super) fn read(region: &Region, bytes: &[u8]) -> Option<Openings> {
    let layer = |parser: &mut Parser| {
        let count = parser.count()?;
        let cut = |parser: &mut Parser| {
            Some(Cut { curve: parser.count()?, ends: [parser.branch_point()?, parser.branch_point()?] })
        };
        Some((parser.list(count, cut)?, parser.list(region.local().len(), Parser::curve)?))
    };
    let mut parser = Parser(bytes);
    let count = parser.count()?;
    Openings::restore(region, parser.list(count, layer).filter(|_| parser.0.is_empty())?)
}
