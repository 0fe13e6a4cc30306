//! The curves' [`Spacing`]s on the device, and the correction of differentials that uses them.

use std::collections::HashMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::discretize::{SHORTEST_WAVE, Spacing};
use crate::numerics::{fourier, gauss};
use crate::sums::gpu::{Format, NONE, Number, Rows, Session, Shader, Vector};

/// The most sites on equal steps. Derived: a frequency times a site must fit 32 bits.
const MOST_SITES: usize = 1 << 16;

pub(super) const SPACING: Shader = Shader {
    kernels: &["defect", "undrift"],
    text: include_str!("../../../shaders/spacing.wgsl"),
    integers: &[],
    reals: &[],
};

pub(super) struct Rules {
    tables: Vector,
    constants: Vector,
    /// The most test functions for each node of a curve.
    spread: usize,
}

/// The tables of shaders/spacing.wgsl, while they are written.
#[derive(Default)]
struct Tables {
    words: Vec<u32>,
    constants: Vec<Number>,
    /// Where the roots of each order start, and each Gauss rule.
    roots: HashMap<usize, u32>,
    gauss: HashMap<u8, u32>,
    spread: usize,
    longest_loop: usize,
}

impl Rules {
    /// Returns the rules, and each curve's index in them. Curves on equal steps share theirs.
    pub fn upload<'a>(
        session: &Session,
        starts: &[usize],
        spacings: impl Iterator<Item = &'a Spacing>,
    ) -> (Self, Vec<u32>) {
        let (mut tables, mut shared) = (Tables::default(), HashMap::new());
        let rule = |(ends, spacing): (&[usize], &Spacing)| {
            let (count, mut add) = (ends[1] - ends[0], |count| tables.add(session.format, count, spacing));
            match spacing.panels.is_empty() && spacing.representatives.is_empty() {
                true => *shared.entry((count, spacing.orientation > 0.0)).or_insert_with(|| add(count)),
                false => add(count),
            }
        };
        let rules = starts.windows(2).zip(spacings).map(rule).collect();
        if tables.longest_loop > session.connection.longest_loop().min(MOST_SITES) {
            session.refuse("a curve has more nodes than one item can loop over");
        }
        (
            Self {
                tables: session.upload(&tables.words),
                constants: session.upload(&tables.constants),
                spread: tables.spread,
            },
            rules,
        )
    }

    /// As [`Spacing::reconcile`], on `samples` that are each a value and its differential.
    pub fn reconcile(&self, rows: &Rows, samples: &Vector) {
        let stage = rows.stage(&SPACING).bind("tables", &self.tables).bind("constants", &self.constants);
        let stage =
            stage.bind("samples", samples).bind("defects", &rows.per_node(self.spread)).set("slots", self.spread);
        let (nodes, terms) = (rows.layout.nodes(), 1 + rows.layout.longest / 16);
        stage.run_on("defect", 0..self.spread * nodes, terms);
        stage.run_on("undrift", 0..nodes, terms);
    }
}

impl Tables {
    fn append(&mut self, words: impl IntoIterator<Item = usize>) -> u32 {
        let start = self.words.len() as u32;
        self.words.extend(words.into_iter().map(|word| word as u32));
        start
    }

    /// Writes the `Rule` of a curve with `count` nodes.
    fn add(&mut self, format: Format, count: usize, spacing: &Spacing) -> u32 {
        let Spacing { panels, orientation, representatives } = spacing;
        let sites = if representatives.is_empty() { count } else { representatives.len() };
        let tests = if panels.is_empty() { 2 * (sites / SHORTEST_WAVE) + 1 } else { panels.len() };
        let (mut rule, mut most_sites) =
            ([sites as u32, tests as u32, (*orientation as f32).to_bits(), NONE, NONE, NONE, NONE, NONE], 1);
        let mut constants = |values: &mut dyn Iterator<Item = Complex64>| {
            let start = self.constants.len() as u32;
            self.constants.extend(values.map(|value| format.number(value)));
            start
        };
        if panels.is_empty() {
            rule[3] = *self.roots.entry(sites).or_insert_with(|| constants(&mut fourier::roots(sites).iter().copied()));
        } else {
            let (mut words, mut first) = (Vec::with_capacity(2 * tests + 1), 0);
            for &order in panels {
                let nodes =
                    || constants(&mut gauss::rule(order.into()).iter().map(|&(x, w)| Complex64::new(x, w / TAU)));
                words.extend([first, *self.gauss.entry(order).or_insert_with(nodes) as usize]);
                first += usize::from(order);
            }
            rule[4] = self.append(words.into_iter().chain([first]));
            rule[5] = self
                .append(panels.iter().enumerate().flat_map(|(panel, &order)| std::iter::repeat_n(panel, order.into())));
        }
        if !representatives.is_empty() {
            // A node's sites follow each other, perhaps across the curve's start.
            let mut runs = vec![[0, 0]; count];
            for (site, &node) in representatives.iter().enumerate() {
                let is_first = representatives[(site + sites - 1) % sites] != node;
                runs[node] = [if is_first { site } else { runs[node][0] }, runs[node][1] + 1];
                most_sites = most_sites.max(runs[node][1]);
            }
            (rule[6], rule[7]) =
                (self.append(representatives.iter().copied()), self.append(runs.into_iter().flatten()));
        }
        self.spread = self.spread.max(tests.div_ceil(count));
        self.longest_loop =
            self.longest_loop.max(if panels.is_empty() { sites.max(most_sites * tests) } else { most_sites });
        self.append(rule.map(|word| word as usize))
    }
}
