//! Seeded property tests: whatever the bytes, a reader returns, and what was written is what is read.

use fastrand::Rng;
use koebe::{CurveKind, Reader, Side, read_points_from};

use super::*;

const SAMPLES: [&str; 11] = [
    "frame.csv",
    "naca2412.dat",
    "naca2412_lednicer.dat",
    "plate.svg",
    "ponds.geojson",
    "ring.json",
    "version2/region.json",
    "bracket.dxf",
    "basin.wkt",
    "exported.svg",
    "cases/spline-crosses.dat",
];

/// What the formats give a meaning to, and numbers at the ends of the range.
const TOKENS: [&str; 44] = [
    ",", ";", "\t", " ", "\n", "\n\n", "\r", "\"", "'", "#", "%", ">", "<", "&", "(", ")", "[", "]", "{", "}", "-",
    "+", ".", "e", "i", "j", "x", "y", "id", "z", "0", "1", "2.5", "999", "NaN", "inf", "1e308", "-1e308", "1e-320",
    "null", "é", "\u{2212}", "\u{FEFF}", "<!ENTITY",
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=bytes.len());
    let reach = if rng.bool() { 3 } else { 60 };
    let end = (start + rng.usize(..reach)).min(bytes.len());
    let token = TOKENS[rng.usize(..TOKENS.len())].bytes();
    match rng.u8(..12) {
        0 => bytes.truncate(start),
        1 => bytes.insert(start, rng.u8(..)),
        2 | 3 => drop(bytes.drain(start..end)),
        4 | 5 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
        6 => drop(bytes.splice(start..start, token)),
        // Replacing a whole number keeps the syntax, so that the geometry is reached.
        _ => {
            let in_number = |byte: &u8| byte.is_ascii_digit() || b".-".contains(byte);
            let Some(inside) = (start..bytes.len()).find(|&i| bytes[i].is_ascii_digit()) else { return };
            let first = inside - bytes[..inside].iter().rev().take_while(|byte| in_number(byte)).count();
            let last = inside + bytes[inside..].iter().take_while(|byte| in_number(byte)).count();
            bytes.splice(first..last, TOKENS[rng.usize(30..39)].bytes());
        }
    }
}

/// Reads with random options. A region must have finite curves, and an error a message. Returns whether it was read.
fn try_everything(name: &str, bytes: &[u8], rng: &mut Rng) -> bool {
    let mut reader = Reader::new().bodies(rng.bool()).slits(rng.bool());
    reader = match rng.u8(..6) {
        0 => reader.curve(CurveKind::Spline),
        1 => reader.curve(CurveKind::Samples),
        2 => reader.side(Side::Outside),
        3 => reader.pick(1),
        _ => reader,
    };
    let attempt = std::panic::catch_unwind(|| {
        drop(read_points_from(name, bytes));
        match try_read(&reader, name, bytes) {
            Ok(reading) => {
                let region = reading.region();
                assert!(region.outer().into_iter().chain(region.holes()).all(|curve| curve.point(1.0).is_finite()));
                true
            }
            Err(error) => {
                assert!(error.to_string().contains(name), "{error}");
                false
            }
        }
    });
    attempt.unwrap_or_else(|_| panic!("{reader:?} on {name}:\n{:?}", String::from_utf8_lossy(bytes)))
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut rng = Rng::with_seed(1);
    for name in SAMPLES {
        let sample = std::fs::read(data(name)).unwrap();
        let mut accepted = 0;
        for _ in 0..1000 {
            let mut bytes = sample.clone();
            for _ in 0..rng.usize(1..5) {
                mutate(&mut bytes, &mut rng);
            }
            accepted += usize::from(try_everything(name, &bytes, &mut rng));
        }
        assert!((10..990).contains(&accepted), "{name}: {accepted} accepted, so one outcome is hardly tested");
    }
}

#[test]
fn jumbled_tokens_are_read_or_refused() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..10_000 {
        let token = |rng: &mut Rng| {
            if rng.u8(..3) == 0 {
                TOKENS[rng.usize(..TOKENS.len())]
            } else {
                ["1", "2", "0", ",", " ", "\n"][rng.usize(..6)]
            }
        };
        let text: String = (0..rng.usize(..40)).map(|_| token(&mut rng)).collect();
        try_everything(if rng.bool() { "a.dat" } else { "a.csv" }, text.as_bytes(), &mut rng);
    }
}

#[test]
fn random_paths_are_read_or_refused() {
    let mut rng = Rng::with_seed(3);
    let numbers = ["0", "1", "1", "2", "-1", "3", "1.001", ".001", "1e308", "1e-300"];
    for _ in 0..5000 {
        let mut d = String::from("M0 0");
        for _ in 0..rng.usize(1..6) {
            let (command, count) = [
                ("l", 2),
                ("L", 2),
                ("h", 1),
                ("V", 1),
                ("c", 6),
                ("S", 4),
                ("q", 4),
                ("t", 2),
                ("a1 2 30 1 0", 2),
                ("z", 0),
                ("m", 2),
            ][rng.usize(..11)];
            d += command;
            let range = if rng.u8(..8) == 0 { numbers.len() } else { numbers.len() - 2 };
            (0..count).for_each(|_| d += &format!(" {}", numbers[rng.usize(..range)]));
        }
        try_everything("a.svg", format!("<svg><path d='{d}'/></svg>").as_bytes(), &mut rng);
    }
}

#[test]
fn any_table_of_doubles_is_read_back_exactly() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..2000 {
        let number = |rng: &mut Rng| match rng.u8(..3) {
            0 => f64::from(rng.i32(-3..4)),
            1 => rng.f64() - 0.5,
            _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-300..300)),
        };
        let points: Vec<Complex64> = (0..rng.usize(1..8)).map(|_| c(number(&mut rng), number(&mut rng))).collect();
        let (separator, mark) =
            [(",", "."), (", ", "."), (";", ","), ("\t", "."), ("\t", ","), ("   ", "."), (" ", ",")][rng.usize(..7)];
        let (end, complex) = (["\n", "\r\n", "\r"][rng.usize(..3)], rng.u8(..4) == 0);
        let row = |z: &Complex64| match complex {
            true => format!("({:?}{:+e}j){end}", z.re, z.im),
            false => format!("{:?}|{:?}{end}", z.re, z.im).replace('.', mark).replace('|', separator),
        };
        let header = if rng.bool() && !complex { format!("x{separator}y{end}") } else { String::new() };
        let text = header + &points.iter().map(row).collect::<String>();
        assert_eq!(read_points_from("a.csv", text.as_bytes()).expect(&text), points, "{text}");
    }
}
