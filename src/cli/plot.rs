//! `koebe plot`: a picture of a saved map.

use super::eval::warn_if_rough;
use super::{args, outputs};
use crate::{CircularMap, Grid, Picture, Plot, Result};

pub fn run(args: &args::Plot) -> Result<()> {
    outputs::check([&args.output], std::slice::from_ref(&args.map))?;
    Picture::check_path(&args.output)?;
    let map = CircularMap::load(&args.map)?;
    warn_if_rough(&map);
    let mut plot = Plot::map(&map).inverse(args.inverse);
    if let Some(grid) = args.grid {
        plot = plot.grid(match grid {
            args::Grid::Rect => Grid::Rectangular,
            args::Grid::Polar => Grid::Polar,
        });
    }
    if let Some(title) = &args.title {
        plot = plot.title(title);
    }
    plot.draw()?.save(&args.output)
}
