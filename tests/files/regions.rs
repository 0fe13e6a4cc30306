//! How the curves of several files make one region.

use koebe::{Boundary, Reader, RegionErrorKind, Side};

use super::*;

fn square(x: f64, half_side: f64) -> String {
    rows([c(-1.0, -1.0), c(1.0, -1.0), c(1.0, 1.0), c(-1.0, 1.0)].map(|z| half_side * z + x))
}

/// Reads squares, each given by its centre's x and half its side, from the files `0`, `1`, ….
fn squares(reader: Reader, squares: &[(f64, f64)]) -> Result<Reading> {
    let texts: Vec<String> = squares.iter().map(|&(x, half_side)| square(x, half_side)).collect();
    reader.read_from(texts.iter().enumerate().map(|(index, text)| (index.to_string(), text.as_bytes())))
}

/// The files of the outer curve and of the holes, as `outer:holes`.
fn roles(reading: Result<Reading>) -> String {
    let reading = reading.unwrap();
    let holes = (0..).map_while(|index| reading.source(Boundary::Hole(index)));
    format!("{}:{}", reading.source(Boundary::Outer).unwrap_or_default(), holes.collect::<String>())
}

#[test]
fn nesting_and_the_side_decide_the_roles() {
    let (new, outside) = (Reader::new, || Reader::new().side(Side::Outside));
    let (single, apart, nested) = ([(0.0, 1.0)], [(0.0, 1.0), (3.0, 1.0)], [(3.0, 1.0), (0.0, 9.0), (0.0, 1.0)]);
    assert_eq!(roles(squares(new(), &single)), "0:");
    assert_eq!(roles(squares(outside(), &single)), ":0");
    assert_eq!(roles(squares(new().bodies(true), &single)), ":0");
    assert_eq!(roles(squares(new().bodies(true).side(Side::Inside), &single)), "0:");
    assert_eq!(roles(squares(new(), &apart)), ":01");
    assert_eq!(roles(squares(new().pick(2), &apart)), "1:");
    assert_eq!(roles(squares(outside().pick(2), &apart)), ":1");
    assert_eq!(roles(squares(new(), &nested)), "1:02");
    assert_eq!(roles(squares(new().bodies(true), &nested)), "1:02");
    assert_eq!(roles(squares(outside(), &nested)), ":1");
    assert!(squares(outside(), &nested).unwrap().warnings()[0].contains("left out"));
}

#[test]
fn separate_regions_are_listed_and_can_be_picked() {
    let target = [(0.0, 4.0), (0.0, 3.0), (0.0, 2.0), (0.0, 1.0), (10.0, 0.5)];
    let error = refusal(squares(Reader::new(), &target));
    assert_eq!(error.separate_regions(), Some(3));
    let message = error.to_string();
    for line in ["there are 3", "2: 2, 4.00 by 4.00 around (0.00, 0.00), with 1 hole", "3: 4, 1.00 by 1.00"] {
        assert!(message.contains(line), "{message}");
    }
    assert_eq!([1, 2, 3].map(|number| roles(squares(Reader::new().pick(number), &target))), ["0:1", "2:3", "4:"]);
    assert_eq!(roles(squares(Reader::new().side(Side::Outside), &target)), ":04");
    for number in [0, 4] {
        assert!(refusal(squares(Reader::new().pick(number), &target)).to_string().contains("there is no region"));
    }
    assert!(refusal(Reader::new().read([data("ponds.geojson")])).to_string().contains("feature 2 \"Duck Pond\""));
}

#[test]
fn filled_shapes_side_by_side_are_separate_regions_unless_they_are_bodies() {
    let text = r#"<svg><circle r="1"/><circle cx="3" r="1"/></svg>"#;
    assert_eq!(refusal(try_read(&Reader::new(), "a.svg", text)).separate_regions(), Some(2));
    assert_refused("a.svg", text.replace("3", "1.9"), None, "some overlap");
    assert_eq!(read_with(&Reader::new().bodies(true), "a.svg", text).region().holes().len(), 2);
}

#[test]
fn a_fault_names_the_files_and_the_place() {
    let (left, right) = ("0,0\n2,1\n0,2", "1,-1\n5,-1\n5,1.25\n1,1.25");
    let error = refusal(Reader::new().read_from([("left.csv", left.as_bytes()), ("right.csv", right.as_bytes())]));
    assert_eq!(error.region_error().unwrap().kind(), RegionErrorKind::Crossing);
    let message = error.to_string();
    assert!(message.contains("left.csv") && message.contains("right.csv"), "{message}");
    assert!(message.contains("(1, 0.5)") || message.contains("(1.5, 1.25)"), "{message}");
}

#[test]
fn a_region_file_stands_alone_or_joins_others() {
    let ring = std::fs::read_to_string(data("ring.json")).unwrap();
    let wide: Vec<u8> = format!("\u{FEFF}{ring}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read("ring", wide).region().alpha(), Some(c(-1.5, 0.0)));

    let joined =
        Reader::new().read_from([("ring.json", ring.as_bytes()), ("extra.csv", square(1.2, 0.2).as_bytes())]).unwrap();
    assert_eq!(joined.region().alpha(), Some(c(-1.5, 0.0)));
    assert_eq!(roles(Ok(joined)), "ring.json (the outer curve):ring.json (hole 0)extra.csv");
    assert!(read_with(&Reader::new().side(Side::Outside), "ring.json", &ring).region().outer().is_none());

    assert_refused("ring.json", ring.replace("alpha", "alfa"), Some(3), "alfa");
    assert_refused("ring.json", ring.replace("0.5", "2.5"), None, "hole 0");
}

#[test]
fn a_missing_file_is_named() {
    let Err(Error::Io { path, .. }) = Reader::new().read([data("absent.csv")]) else { panic!("it was found") };
    assert_eq!(path, data("absent.csv"));
}
