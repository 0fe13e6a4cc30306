//! Saved maps.
//!
//! All numbers are little-endian. Version 2 adds the openings and some keys of the header; a map that needs none of
//! those is written as version 1.
//!
//! ```text
//! "KOEBEMAP"   u32 version   u64 length, header (JSON)   u64 length, region (a region file)
//! f64 pairs, one array after another: nodes, their low parts (if the header says so), weights,
//!     images, image weights, centres;   f64 radii
//! the openings (see `opening_file`)
//! u32 CRC-32 of all before it
//! ```

use std::io::Read;
use std::path::Path;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::opening_file;
use super::read_error::ReadError;
use super::region_file::to_text;
use super::write::write_atomically;
use crate::circular::map::{CircularMap, Report, Solution, Sweep, SweepKind};
use crate::discretize::{Inversion, Nodes, Plane};
use crate::geometry::{Frame, Region};
use crate::numerics::Circle;
use crate::{Error, Result};

const MAGIC: &[u8; 8] = b"KOEBEMAP";
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MapHeader {
    /// The frame of the arrays and of `alpha`: z = origin + scale × local.
    origin: Complex64,
    scale: f64,
    alpha: Option<Complex64>,
    /// From version 2: α after the openings, and their derivative there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    opened_alpha: Option<[Complex64; 2]>,
    /// From version 2: the holes whose airfoil tables state their trailing edges, and the parameters of those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trailing_edges: Vec<(usize, [f64; 2])>,
    /// From version 2: the point of the outer curve that goes to 1. The derivative in `opened_alpha` has the turn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    to_one: Option<Complex64>,
    /// The nodes on each curve, the outer one last.
    nodes: Vec<u32>,
    low_parts: bool,
    error_estimate: f64,
    tolerance: f64,
    seconds: f64,
    /// Kind, step (`None` if it was not finite), seconds and GMRES iterations.
    sweeps: Vec<(SweepKind, Option<f64>, f64, usize)>,
}

impl CircularMap {
    /// Writes the map with its region. The file appears whole or not at all, opens in every later
    /// release, and evaluates bit for bit as this map does.
    ///
    /// ```
    /// # use koebe::{CircularMap, Complex64, Curve, Region, Solver};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("ellipse.koebe");
    /// let map = Solver::new().solve(&Region::unbounded([Curve::ellipse(Complex64::ZERO, [2.0, 1.0], 0.0)])?)?;
    /// map.save(&path)?;
    /// assert_eq!(CircularMap::load(&path)?.circles(), map.circles());
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, &self.to_bytes())
    }

    /// Reads a map that [`Self::save`] wrote.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the file cannot be read; [`Error::Read`] if it is no map, is damaged, or
    /// comes from a later release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let io_error = |source| Error::Io { path: path.to_owned(), source };
        let mut file = std::fs::File::open(path).map_err(io_error)?;
        let mut bytes = Vec::new();
        // Some other kind of file may be huge, or endless.
        file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes).map_err(io_error)?;
        if bytes == MAGIC {
            file.read_to_end(&mut bytes).map_err(io_error)?;
        }
        decode(&bytes).map_err(|message| ReadError::new(message).in_file(path).into())
    }

    /// The map that [`Self::to_bytes`] gave, or that a saved file holds.
    ///
    /// # Errors
    ///
    /// [`Error::Read`] if the bytes are no map, are damaged, or come from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes).map_err(|message| ReadError::new(message).into())
    }

    /// The content of the file that [`Self::save`] writes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (Solution { plane, nodes, images, circles }, frame) = (self.solution(), self.region().frame());
        let sweep = |sweep: &Sweep| {
            (sweep.kind, Some(sweep.step).filter(|step| step.is_finite()), sweep.seconds, sweep.gmres_iterations)
        };
        let holes = self.region().holes().iter().enumerate();
        let header = MapHeader {
            trailing_edges: holes.filter_map(|(index, hole)| Some((index, hole.trailing_edge?))).collect(),
            to_one: self.to_one,
            origin: frame.origin,
            scale: frame.scale,
            alpha: plane.alpha,
            opened_alpha: plane.inversion.alpha.zip(plane.inversion.residue).map(<[Complex64; 2]>::from),
            nodes: (0..nodes.curves()).map(|curve| nodes.range(curve).len() as u32).collect(),
            low_parts: !nodes.low.is_empty(),
            error_estimate: self.error_estimate(),
            tolerance: self.tolerance(),
            seconds: self.report().seconds,
            sweeps: self.report().sweeps.iter().map(sweep).collect(),
        };
        let is_later = plane.openings.is_some() || !header.trailing_edges.is_empty() || header.to_one.is_some();
        let version = if is_later { VERSION } else { 1 };
        let mut bytes = [&MAGIC[..], &version.to_le_bytes()].concat();
        for text in [to_text(&header), self.region().to_json()] {
            bytes.extend((text.len() as u64).to_le_bytes());
            bytes.extend(text.bytes());
        }
        let centers = circles.iter().map(|circle| circle.center).collect();
        let arrays = [&nodes.high, &nodes.low, &nodes.weights, &images.high, &images.weights, &centers];
        let numbers =
            arrays.into_iter().flatten().flat_map(|z| [z.re, z.im]).chain(circles.iter().map(|circle| circle.radius));
        bytes.extend(numbers.flat_map(f64::to_le_bytes));
        plane.openings.iter().for_each(|openings| opening_file::write(openings, &mut bytes));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}

fn decode(bytes: &[u8]) -> Result<CircularMap, String> {
    let damaged = |what: &str| format!("the saved map is damaged ({what}); solve the region and save it again");
    let Some(rest) = bytes.strip_prefix(MAGIC) else {
        return Err("this is not a saved map; `koebe solve REGION -o MAP` writes one".to_owned());
    };
    let (version, rest) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut short"))?;
    let version = u32::from_le_bytes(*version);
    if !(1..=VERSION).contains(&version) {
        return Err(format!(
            "the map has format version {version}, but this release reads versions 1 to {VERSION}; upgrade koebe"
        ));
    }
    let (mut rest, checksum) = rest.split_last_chunk().ok_or_else(|| damaged("it is cut short"))?;
    if u32::from_le_bytes(*checksum) != crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) {
        return Err(damaged("its checksum is wrong"));
    }
    let header = take_text(&mut rest).ok_or_else(|| damaged("it has no header"))?;
    let header: MapHeader = serde_json::from_str(header).map_err(|error| damaged(&error.to_string()))?;
    let region = take_text(&mut rest).ok_or_else(|| damaged("it has no region"))?;
    let region =
        Region::from_saved_json(region, Frame { origin: header.origin, scale: header.scale }, &header.trailing_edges)
            .map_err(|error| damaged(&error.to_string()))?;
    let solution = solution(&header, &region, rest).ok_or_else(|| damaged("its parts do not fit together"))?;
    let sweep = |&(kind, step, seconds, gmres_iterations): &(_, Option<f64>, _, _)| Sweep {
        kind,
        step: step.unwrap_or(f64::INFINITY),
        seconds,
        gmres_iterations,
        device: Default::default(),
    };
    let sweeps = header.sweeps.iter().map(sweep).collect();
    let report = Report { sweeps, nodes: solution.nodes.len(), seconds: header.seconds, device: Default::default() };
    let mut map = CircularMap::new(solution, header.error_estimate, header.tolerance, report);
    map.to_one = header.to_one;
    Ok(map)
}

fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (text, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
    *bytes = rest;
    std::str::from_utf8(text).ok()
}

fn solution(header: &MapHeader, region: &Region, bytes: &[u8]) -> Option<Solution> {
    let mut starts: Vec<usize> = vec![0];
    for &count in &header.nodes {
        starts.push(starts.last()?.checked_add(count as usize).filter(|_| count > 0)?);
    }
    let (count, curves, frame) = (*starts.last()?, header.nodes.len(), region.frame());
    let arrays = 4 + usize::from(header.low_parts);
    let (bytes, rest) = bytes.split_at_checked(count.checked_mul(16 * arrays)?.checked_add(24 * curves)?)?;
    let fits = curves == region.local().len()
        && header.alpha.is_some() == region.outer().is_some()
        && (header.origin, header.scale) == (frame.origin, frame.scale)
        && header.opened_alpha.is_some() == (header.alpha.is_some() && (!rest.is_empty() || header.to_one.is_some()));
    if !fits {
        return None;
    }
    let mut numbers = bytes.as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk));
    let mut array = |len: usize| {
        (0..len).map(|_| Some(Complex64::new(numbers.next()?, numbers.next()?))).collect::<Option<Vec<_>>>()
    };
    let (high, low) = (array(count)?, array(if header.low_parts { count } else { 0 })?);
    let nodes = Nodes { starts: starts.clone(), high, low, weights: array(count)? };
    let images = Nodes { starts, high: array(count)?, low: Vec::new(), weights: array(count)? };
    let circles = array(curves)?.into_iter().zip(numbers).map(|(center, radius)| Circle { center, radius }).collect();
    let openings = if rest.is_empty() { None } else { Some(opening_file::read(region, rest)?.into()) };
    let [alpha, residue] = header.opened_alpha.map_or([header.alpha, None], |pair| pair.map(Some));
    let plane = Plane { given: region.clone(), openings, alpha: header.alpha, inversion: Inversion { alpha, residue } };
    Some(Solution { plane, nodes, images, circles })
}
