//! The shaders' files, the variants in which a kernel is compiled, and the constants that the host shares with them.

use crate::sums::arithmetic::Arithmetic;

/// The invocations in a workgroup. Derived: a multiple of every vendor's SIMD width.
pub(super) const GROUP: usize = 64;
/// Receipts are counted in so many slots of so many words. Derived: each slot has a cache line of its own, so that
/// workgroups seldom wait for each other.
pub(super) const SLOTS: usize = 32;
pub(super) const SLOT_WORDS: usize = 32;
/// The words of a slot that count terms in full precision and in f32, and of the first slot that counts the lists that
/// did not fit. Word 0 counts items.
pub(super) const WORK_WORDS: [usize; 2] = [1, 2];
pub(super) const SPILL_WORD: usize = 3;
/// The longest expansion. Derived: at the widest ratio, so many terms reach the rounding error of doubles.
pub(super) const MOST_TERMS: usize = 64;
/// The lengths of the records in shaders/common.
pub(super) const CELL_WORDS: usize = 7;
pub(super) const CURVE_WORDS: usize = 6;
pub(super) const RECORD_WORDS: usize = 9;
/// In place of an index.
pub(crate) const NONE: u32 = u32::MAX;

macro_rules! files {
    ($($name:literal),*) => { [$(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*] };
}

/// What any kernel may use, in any variant.
const COMMON: [&str; 12] = files![
    "numbers/functions",
    "common/job",
    "common/curves",
    "common/other_sets",
    "common/cover",
    "common/local",
    "common/pairs",
    "common/copies",
    "common/powers",
    "common/binomials",
    "common/gather",
    "common/fits"
];
const NUMBERS: [&str; 2] = files!["numbers/extended", "numbers/f64"];
const TERMS: [&str; 2] = files!["numbers/full", "numbers/single"];

/// One file of kernels.
#[derive(Debug)]
pub struct Shader {
    /// The functions that become entry points. No two shaders have one of the same name.
    pub kernels: &'static [&'static str],
    pub(crate) text: &'static str,
    /// The constants that it takes from the host.
    pub(crate) integers: &'static [(&'static str, usize)],
    pub(crate) reals: &'static [(&'static str, f64)],
}

/// What is fixed when a kernel is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// The arithmetic of the nodes: extended or f64.
    pub arithmetic: Arithmetic,
    /// Whether positions have the further digits that nodes at a corner need.
    pub crowded: bool,
    /// Whether the terms of sums are in f32.
    pub single: bool,
    /// The vectors of charges in a sum, from 1 to 3.
    pub vectors: usize,
    /// Whether a sum has its derivative too.
    pub derivatives: bool,
}

/// The `Number`s in a `Position`.
pub(super) fn position_parts(arithmetic: Arithmetic, crowded: bool) -> usize {
    1 + usize::from(arithmetic != Arithmetic::F64) + usize::from(crowded)
}

impl Shader {
    /// The files in which a name is looked for, in that order.
    pub(super) fn files(&self, variant: Variant) -> impl Iterator<Item = &'static str> {
        let numbers = NUMBERS[usize::from(variant.arithmetic == Arithmetic::F64)];
        [self.text, numbers, TERMS[usize::from(variant.single)]].into_iter().chain(COMMON)
    }

    /// The WGSL literal of a constant that the host supplies.
    pub(super) fn constant(&self, name: &str, variant: Variant) -> Option<String> {
        let shared = [
            ("GROUP", GROUP),
            ("SLOTS", SLOTS),
            ("SLOT_WORDS", SLOT_WORDS),
            ("WORK_WORD", WORK_WORDS[usize::from(variant.single)]),
            ("SPILL_WORD", SPILL_WORD),
            ("MOST_TERMS", MOST_TERMS),
            ("CELL_WORDS", CELL_WORDS),
            ("CURVE_WORDS", CURVE_WORDS),
            ("RECORD_WORDS", RECORD_WORDS),
            ("NONE", NONE as usize),
            ("SEVERAL", NONE as usize),
            ("POSITION_PARTS", position_parts(variant.arithmetic, variant.crowded)),
            ("VECTORS", variant.vectors),
        ];
        let integer = shared.iter().chain(self.integers).find(|entry| entry.0 == name);
        let real = self.reals.iter().find(|entry| entry.0 == name);
        (integer.map(|(_, value)| format!("{value}u")))
            .or(real.map(|(_, value)| format!("{value:e}")))
            .or((name == "DERIVATIVES").then(|| variant.derivatives.to_string()))
    }
}

/// A text that changes whenever any kernel of these `shaders` does.
pub(crate) fn all_sources(shaders: impl Iterator<Item = &'static Shader>) -> String {
    let own = shaders.map(|shader| format!("{}{:?}{:?}", shader.text, shader.integers, shader.reals));
    own.chain([&COMMON[..], &NUMBERS, &TERMS].concat().into_iter().map(String::from)).collect()
}
