//! Following streamlines through a rectangular mesh, given only the flux across each edge.
//!
//! A line that enters a cell leaves it where the outflow, summed anticlockwise from the entry, returns
//! to zero. That needs no stream function, and so no branch cuts. Lines start on the mesh's rim and in
//! cells with a source; all others are closed.

/// Flux below this share of the spacing is not seen: a source so weak gets no line, and a line that misses itself by so
/// little is closed. Fitted: `lines_from_a_source_cross_branch_cuts_and_end_at_the_sinks`.
const NEGLIGIBLE: f64 = 1.0 / 16.0;

/// Where a line crosses an edge: the stream function there, less that at the edge's start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub(crate) edge: usize,
    pub(crate) offset: f64,
}

/// Nodes are numbered row by row. Edge 2n leads right from node n, and edge 2n + 1 up. A cell has the
/// number of its lower left node.
pub(crate) struct Lattice {
    /// Nodes in a row.
    pub(crate) width: usize,
    /// The stream function at each node, on any branch.
    pub(crate) levels: Vec<f64>,
    /// Its growth along each edge; 0 for those that would leave the mesh.
    pub(crate) fluxes: Vec<f64>,
}

/// The two nodes of an edge, unless it would leave a mesh of this width and number of nodes.
pub(crate) fn ends(edge: usize, width: usize, nodes: usize) -> Option<[usize; 2]> {
    let start = edge / 2;
    let end = if edge.is_multiple_of(2) { (start % width + 1 < width).then_some(start + 1)? } else { start + width };
    (end < nodes).then_some([start, end])
}

impl Lattice {
    /// The flux between neighbouring lines at which about `count` of them cross the mesh.
    pub(crate) fn spacing(&self, count: usize) -> f64 {
        let total = |first| self.fluxes.iter().skip(first).step_by(2).map(|flux: &f64| flux.abs()).sum::<f64>();
        (total(0) / (self.levels.len() / self.width) as f64 + total(1) / self.width as f64) / count as f64
    }

    /// The lines at odd multiples of half the `spacing`, each in the direction of the flow.
    pub(crate) fn lines(&self, spacing: f64) -> Vec<Vec<Crossing>> {
        let mut lines = Vec::new();
        for (edge, &flux) in self.fluxes.iter().enumerate().filter(|(_, flux)| **flux != 0.0) {
            let level = self.levels[edge / 2];
            let [first, last] = [flux.min(0.0), flux.max(0.0)].map(|end| ((level + end) / spacing - 0.5).ceil() as i64);
            for seed in (first..last).map(|k| Crossing { edge, offset: (k as f64 + 0.5) * spacing - level }) {
                if self.cell_beside(edge, -flux).is_none() {
                    lines.push(self.follow(seed).collect());
                } else if edge.is_multiple_of(2) {
                    lines.extend(self.closed_line(seed, spacing));
                }
            }
        }
        let sources =
            (0..self.levels.len()).filter(|&cell| self.is_cell(cell)).flat_map(|cell| self.source_seeds(cell, spacing));
        lines.extend(sources.map(|seed| self.follow(seed).collect()));
        lines.retain(|line: &Vec<Crossing>| line.len() > 1);
        lines
    }

    fn is_cell(&self, node: usize) -> bool {
        node % self.width + 1 < self.width && node + self.width < self.levels.len()
    }

    /// The cell that this flux across an edge enters, and through which of its sides.
    fn cell_beside(&self, edge: usize, flux: f64) -> Option<(usize, usize)> {
        let node = edge / 2;
        let (cell, side) = match (edge.is_multiple_of(2), flux > 0.0) {
            (true, false) => (node, 0),
            (false, false) => (node.checked_sub(1)?, 1),
            (true, true) => (node.checked_sub(self.width)?, 2),
            (false, true) => (node, 3),
        };
        self.is_cell(cell).then_some((cell, side))
    }

    /// The edge on a side of a cell (0 to 3, anticlockwise from the bottom), and the outflow there.
    fn side(&self, cell: usize, side: usize) -> (usize, f64) {
        let edge = [2 * cell, 2 * cell + 3, 2 * (cell + self.width), 2 * cell + 1][side];
        (edge, if side < 2 { self.fluxes[edge] } else { -self.fluxes[edge] })
    }

    /// The first point on these sides of a cell at which the outflow exceeds `amount`.
    fn outlet(&self, cell: usize, sides: std::ops::Range<usize>, mut amount: f64) -> Option<Crossing> {
        for side in sides.map(|side| side % 4) {
            let (edge, outflow) = self.side(cell, side);
            if outflow > amount.max(0.0) {
                return Some(Crossing { edge, offset: if side < 2 { amount } else { amount - outflow } });
            }
            amount -= outflow;
        }
        None
    }

    fn next(&self, entry: Crossing) -> Option<Crossing> {
        let flux = self.fluxes[entry.edge];
        let (cell, side) = self.cell_beside(entry.edge, flux)?;
        self.outlet(cell, side + 1..side + 4, if side < 2 { entry.offset - flux } else { entry.offset })
    }

    /// A line from `seed` on. A spiral so tight that it would blacken the mesh is cut short.
    fn follow(&self, seed: Crossing) -> impl Iterator<Item = Crossing> {
        std::iter::successors(Some(seed), |&entry| self.next(entry)).take(self.levels.len())
    }

    /// The line through `seed`, if it is closed and crosses no earlier horizontal edge. So each closed
    /// line is found once, even if a branch cut crosses it.
    fn closed_line(&self, seed: Crossing, spacing: f64) -> Option<Vec<Crossing>> {
        let is_later = |crossing: &Crossing| crossing.edge > seed.edge || !crossing.edge.is_multiple_of(2);
        let (steps, end) = self.follow(seed).enumerate().skip(1).find(|(_, crossing)| !is_later(crossing))?;
        let closed = end.edge == seed.edge && (end.offset - seed.offset).abs() < NEGLIGIBLE * spacing;
        closed.then(|| self.follow(seed).take(steps).chain([seed]).collect())
    }

    /// The starts of the lines that share a source's flux equally, if the cell holds one.
    fn source_seeds(&self, cell: usize, spacing: f64) -> impl Iterator<Item = Crossing> {
        let (mut net, mut highest) = (0.0, 0.0_f64);
        for side in 0..4 {
            net += self.side(cell, side).1;
            highest = highest.max(net);
        }
        let count = if net > NEGLIGIBLE * spacing { (net / spacing).round().max(1.0) } else { 0.0 };
        // Lines that pass through the cell take all outflow but the last `net` up to the highest sum.
        (0..count as usize).filter_map(move |k| self.outlet(cell, 0..4, highest - net * (k as f64 + 0.5) / count))
    }
}
