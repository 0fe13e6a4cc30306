//! The list of all shaders.

use super::{circles, equation, evaluation, history, moves, rules};
use crate::sums::gpu::{self, Shader};

/// Every shader.
pub fn shaders() -> impl Iterator<Item = &'static Shader> {
    let own = [
        &circles::CIRCLES,
        &circles::SPECTRA,
        &equation::EQUATION,
        &rules::SPACING,
        &moves::MOVES,
        &history::MIXING,
        &evaluation::EVALUATION,
    ];
    gpu::SHADERS.into_iter().chain(own)
}
