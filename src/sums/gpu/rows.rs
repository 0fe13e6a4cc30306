//! The nodes of some curves in one buffer of the device.

use std::sync::Arc;

use num_complex::Complex64;

use super::layout::{LAYOUT, Layout, Member};
use super::pool::Vector;
use super::session::Session;
use super::shader::Shader;
use super::stage::Stage;
use crate::numerics::DoubleDouble;

/// A position and a weight for each node. Clones share them until one is changed.
#[derive(Clone)]
pub(crate) struct Rows {
    pub session: Arc<Session>,
    pub layout: Arc<Layout>,
    pub vector: Vector,
}

impl Rows {
    /// Room for the nodes of these curves.
    pub(super) fn empty(session: &Arc<Session>, members: &[Member]) -> Self {
        let layout = Arc::new(Layout::new(session, members.to_vec()));
        let vector = session.vector(layout.nodes() * (session.format.parts + 1));
        Self { session: session.clone(), layout, vector }
    }

    /// Rows with this `layout`. `node` gives each one's position and weight.
    pub(super) fn upload(
        session: &Arc<Session>,
        layout: Arc<Layout>,
        node: impl Fn(usize) -> (DoubleDouble, Complex64) + Sync,
    ) -> Self {
        let format = session.format;
        let vector = session.tabulate(layout.nodes(), format.parts + 1, |j, row| {
            let (position, weight) = node(j);
            format.put_position(position, row);
            row[format.parts] = format.number(weight * format.scale);
        });
        Self { session: session.clone(), layout, vector }
    }

    /// Room for as many nodes.
    pub fn fresh(&self) -> Self {
        Self { vector: self.per_node(self.session.format.parts + 1), ..self.clone() }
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

    /// A stage with the `index` and the `rows` of shaders/common/curves.wgsl.
    pub fn stage(&self, shader: &'static Shader) -> Stage<'_> {
        self.layout.stage(&self.session, shader).bind("rows", &self.vector)
    }

    /// Makes sure that a kernel may change the rows where they are.
    pub fn make_own(&mut self) {
        if self.vector.is_shared() {
            let copy = self.fresh();
            self.stage(&LAYOUT).bind("new_rows", &copy.vector).run("copy_node", self.layout.nodes());
            *self = copy;
        }
    }
}
