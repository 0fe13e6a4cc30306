//! The nodes of some curves on the device.

use std::sync::Arc;

use num_complex::Complex64;

use super::job::Job;
use super::layout::{LAYOUT, Layout, Member};
use super::pool::Vector;
use super::session::Session;
use super::shader::Shader;
use super::stage::Stage;
use crate::numerics::DoubleDouble;
use crate::sums::interface::Points;

/// A place and a weight for each node. Clones share them until one is changed.
#[derive(Clone)]
pub(crate) struct Rows {
    pub session: Arc<Session>,
    pub layout: Arc<Layout>,
    pub vector: Vector,
}

impl Rows {
    /// `weights` may be empty. `rule` gives [`Member::rule`].
    pub fn upload(session: &Arc<Session>, points: Points, weights: &[Complex64], rule: impl Fn(usize) -> u32) -> Self {
        let member = |curve: usize| {
            let high = &points.high[points.range(curve)];
            Member { count: high.len(), place: 0.5 * (high[0] + high[high.len() / 2]), rule: rule(curve) }
        };
        let layout = Arc::new(Layout::new(session, (0..points.curve_count()).map(member).collect()));
        Self { session: session.clone(), layout, vector: session.blank().clone() }.alike(points, weights)
    }

    /// Other nodes, as many on each curve as here.
    pub fn alike(&self, points: Points, weights: &[Complex64]) -> Self {
        let format = self.session.format;
        let vector = self.session.tabulate(self.layout.nodes(), format.place + 1, |j, row| {
            format.put_place(
                DoubleDouble { high: points.high[j], low: points.low.get(j).copied().unwrap_or_default() },
                row,
            );
            row[format.place] = format.number(weights.get(j).copied().unwrap_or_default() * format.scale);
        });
        Self { vector, ..self.clone() }
    }

    /// Room for as many.
    pub fn fresh(&self) -> Self {
        Self { vector: self.per_node(self.session.format.place + 1), ..self.clone() }
    }

    pub fn per_node(&self, numbers: usize) -> Vector {
        self.session.vector(numbers * self.layout.nodes())
    }

    pub fn per_tile(&self, numbers: usize) -> Vector {
        self.session.vector(numbers * self.layout.tiles)
    }

    pub fn per_curve(&self, numbers: usize) -> Vector {
        self.session.vector(numbers * self.layout.curves())
    }

    /// Binds the index, the rows and then the other `operands` of a shader.
    pub fn stage(&self, shader: &'static Shader, single: bool, operands: &[&Vector]) -> Stage<'_> {
        let mut stage =
            self.session.stage(shader, single, &[&[&self.layout.tree.index, &self.vector], operands].concat());
        stage.addresses = self.layout.addresses;
        stage
    }

    /// A copy of some curves, in the order given.
    pub fn select(&self, curves: &[usize]) -> Self {
        if self.are_all(curves) {
            return self.clone();
        }
        let members = curves.iter().map(|&curve| self.layout.members[curve]).collect();
        let part = Self { layout: Arc::new(Layout::new(&self.session, members)), ..self.clone() }.fresh();
        part.exchange(self, curves, false);
        part
    }

    /// Writes back what [`Self::select`] took.
    pub fn replace(&mut self, curves: &[usize], part: &Self) {
        if self.are_all(curves) {
            self.vector = part.vector.clone();
        } else {
            self.make_own();
            part.exchange(self, curves, true);
        }
    }

    /// Makes sure that a kernel may change the rows where they are.
    pub fn make_own(&mut self) {
        if self.vector.is_shared() {
            let (copy, blank) = (self.fresh(), self.session.blank());
            copy.stage(&LAYOUT, false, &[&self.vector, blank, blank]).run(
                "copy_node",
                self.layout.nodes(),
                Job { b: 1, ..Job::default() },
            );
            *self = copy;
        }
    }

    fn are_all(&self, curves: &[usize]) -> bool {
        curves.iter().copied().eq(0..self.layout.curves())
    }

    /// Copies these nodes from the `curves` of `whole`, or `back`.
    fn exchange(&self, whole: &Self, curves: &[usize], back: bool) {
        let starts: Vec<u32> = curves.iter().map(|&curve| whole.layout.starts[curve] as u32).collect();
        let stage = self.stage(&LAYOUT, false, &[&whole.vector, self.session.blank(), &self.session.upload(&starts)]);
        stage.run("copy_node", self.layout.nodes(), Job { a: back.into(), ..Job::default() });
    }
}
