//! From the curves of one or more files to one region: nesting, the side, and the choice among separate regions.

use std::path::{Path, PathBuf};

use num_complex::Complex64;

use super::drawing::{Drawing, MAX_WARNINGS, Meaning};
use super::features::degrees_warnings;
use super::read_error::ReadError;
use super::reading::{Names, Reading, Side};
use crate::geometry::{Curve, Region, RegionErrorKind, nesting};
use crate::{Error, Result};

/// The regions that a message lists: enough for the lakes or the countries of a world map.
const MAX_LISTED: usize = 2000;

/// What the caller has said about the region.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Choice {
    pub side: Option<Side>,
    pub pick: Option<usize>,
    pub bodies: bool,
}

/// The curves of all files in order, and which lies in which.
struct Forest {
    curves: Vec<Curve>,
    names: Vec<String>,
    roots: Vec<usize>,
    children: Vec<Vec<usize>>,
}

pub(super) fn assemble(mut files: Vec<(PathBuf, Drawing)>, choice: Choice) -> Result<Reading> {
    let mut warnings = Vec::new();
    for (path, drawing) in &mut files {
        let hidden = drawing.warnings.len().saturating_sub(MAX_WARNINGS);
        let shown = drawing
            .warnings
            .drain(..)
            .take(MAX_WARNINGS)
            .chain((hidden > 0).then(|| format!("{hidden} more warnings")));
        warnings.extend(shown.map(|warning| format!("{}: {warning}", path.display())));
    }
    let alpha = files.iter().find_map(|(_, drawing)| drawing.alpha);
    let bodies = choice.bodies || files.iter().all(|(_, drawing)| drawing.meaning == Meaning::Bodies);
    let one_drawing = matches!(&files[..], [(_, drawing)] if drawing.meaning == Meaning::Areas);
    let geographic = files.iter().find(|(_, drawing)| drawing.may_be_degrees).map(|(path, _)| path.clone());
    let forest = Forest::new(files);

    let regions = forest.regions();
    let is_flat = forest.roots.len() == forest.curves.len();
    let tops = match choice.pick {
        Some(number) if (1..=regions.len()).contains(&number) => &regions[number - 1..number],
        Some(number) => return Err(forest.listing(&regions, &format!("there is no region {number}")).into()),
        None => &forest.roots[..],
    };
    // A curve that is faulty in itself nests nowhere, and would be listed as a region of its own.
    if let Some(&faulty) = tops.iter().find(|&&index| forest.curves[index].pieces().is_empty()) {
        forest.region(None, &[faulty], None).map_err(|error| after(error, &warnings))?;
    }
    let side = choice.side.unwrap_or(match tops {
        _ if tops.iter().any(|&top| forest.curves[top].is_slit()) => Side::Outside,
        [only] if bodies && forest.children[*only].is_empty() => Side::Outside,
        // Filled shapes side by side in one drawing are separate regions; bare curves are obstacles.
        [_, _, ..] if is_flat && (bodies || !one_drawing) => Side::Outside,
        _ => Side::Inside,
    });
    let (outer, holes) = match side {
        Side::Inside if choice.pick.is_none() && regions.len() > 1 => {
            return Err(forest.listing(&regions, "the curves bound separate regions").after(warnings).into());
        }
        Side::Inside => (Some(tops[0]), &forest.children[tops[0]][..]),
        Side::Outside => (None, tops),
    };
    if let (None, Some(&inner)) = (outer, holes.iter().flat_map(|&hole| &forest.children[hole]).next()) {
        warnings.push(format!("curves that lie inside others are left out, the first being {}", forest.names[inner]));
    }

    if let Some(path) = geographic {
        let found = degrees_warnings(&tops.iter().map(|&index| &forest.curves[index]).collect::<Vec<_>>());
        warnings.extend(found.iter().map(|warning| format!("{}: {warning}", path.display())));
    }
    let (region, names) = forest.region(outer, holes, alpha).map_err(|error| after(error, &warnings))?;
    Ok(Reading { region, names, warnings })
}

fn after(error: Error, warnings: &[String]) -> Error {
    match error {
        Error::Read(error) => error.after(warnings.to_vec()).into(),
        other => other,
    }
}

/// The name of the curve at `location` in a file that has `count` curves.
pub(super) fn curve_name(path: &Path, location: &str, count: usize) -> String {
    if count > 1 && !location.is_empty() {
        format!("{} ({location})", path.display())
    } else {
        path.display().to_string()
    }
}

impl Forest {
    fn new(mut files: Vec<(PathBuf, Drawing)>) -> Self {
        let stated = if let [(_, drawing)] = &mut files[..] { drawing.parents.take() } else { None };
        let (mut curves, mut names) = (Vec::new(), Vec::new());
        for (path, drawing) in files {
            let count = drawing.outlines.len();
            for outline in drawing.outlines {
                names.push(curve_name(&path, &outline.location, count));
                curves.push(outline.curve);
            }
        }
        let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); curves.len()]);
        for (index, parent) in stated.unwrap_or_else(|| nesting(&curves)).into_iter().enumerate() {
            parent.map_or(&mut roots, |parent| &mut children[parent]).push(index);
        }
        Self { curves, names, roots, children }
    }

    /// The region of these curves. A fault calls them by their names.
    fn region(&self, outer: Option<usize>, holes: &[usize], alpha: Option<Complex64>) -> Result<(Region, Names)> {
        let name = |&index: &usize| self.names[index].clone();
        let names = Names { outer: outer.as_ref().map(name), holes: holes.iter().map(name).collect() };
        let holes = holes.iter().map(|&index| self.curves[index].clone());
        let region = match (outer.map(|index| self.curves[index].clone()), alpha) {
            (Some(outer), Some(alpha)) => Region::bounded(outer, holes).and_then(|region| region.with_alpha(alpha)),
            (Some(outer), None) => Region::bounded(outer, holes),
            (None, _) => Region::unbounded(holes),
        };
        match region {
            Ok(region) => Ok((region, names)),
            Err(Error::Region(fault)) => {
                let message =
                    fault.describe(|boundary| names.get(boundary).map_or_else(|| boundary.to_string(), str::to_owned));
                Err(ReadError::new(message).caused_by(fault).into())
            }
            Err(error) => Err(error),
        }
    }

    /// The curves that lie inside an even number of others, in input order. Each is the outer curve of a region.
    fn regions(&self) -> Vec<usize> {
        let mut regions = self.roots.clone();
        let mut next = 0;
        while let Some(&outer) = regions.get(next) {
            regions.extend(self.children[outer].iter().flat_map(|&hole| &self.children[hole]));
            next += 1;
        }
        regions.sort_unstable();
        regions
    }

    fn listing(&self, regions: &[usize], problem: &str) -> ReadError {
        let mut message = format!(
            "{problem}; there {}:",
            match regions.len() {
                1 => "is only one".to_owned(),
                count => format!("are {count}"),
            }
        );
        for (number, &outer) in (1..).zip(regions).take(MAX_LISTED) {
            let bounds = self.curves[outer].bounds();
            let (center, size) = (bounds.center(), bounds.max - bounds.min);
            // Three digits of the size, for the centre too.
            let digits = (2.0 - bounds.size().log10().floor()).clamp(0.0, 17.0) as usize;
            let holes = match self.children[outer].len() {
                0 => String::new(),
                1 => ", with 1 hole".to_owned(),
                count => format!(", with {count} holes"),
            };
            message += &format!(
                "\n  {number}: {}, {:.digits$} by {:.digits$} around ({:.digits$}, {:.digits$}){holes}",
                self.names[outer], size.re, size.im, center.re, center.im
            );
        }
        if regions.len() > MAX_LISTED {
            message += &format!("\n  and {} more", regions.len() - MAX_LISTED);
        }
        // A hole that sticks far out of its outer curve passes for a region beside it.
        if let Err(Error::Read(error)) = self.region(None, &self.roots, None)
            && error.region_error().is_some_and(|fault| fault.kind() == RegionErrorKind::Crossing)
        {
            message += &format!("\nsome overlap: {error}");
        }
        ReadError::new(message).listing(regions.len())
    }
}
