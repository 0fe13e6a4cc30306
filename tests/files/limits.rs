//! Files past the limits on size and nesting are refused, not read until memory or the stack runs out.

use koebe::{Reader, read_points};

use super::*;

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((512 << 20) + 1).unwrap();
    assert!(refusal(Reader::new().read([file.path()])).to_string().contains("512 MiB"));
    assert!(refusal(read_points(file.path())).to_string().contains("512 MiB"));
}

#[test]
fn an_endless_binary_stream_is_refused() {
    assert!(refusal(Reader::new().read_from([("zeros", std::io::repeat(0))])).to_string().contains("not text"));
}

#[test]
fn deep_nesting_is_refused() {
    let groups = |depth| format!("<svg>{}<circle r='1'/>{}</svg>", "<g>".repeat(depth), "</g>".repeat(depth));
    assert!(read("deep.svg", groups(190)).region().outer().is_some());
    assert_refused("deep.svg", groups(50_000), Some(1), "200 groups deep");

    let collections = r#"{"type":"GeometryCollection","geometries":["#.repeat(50_000) + &"]}".repeat(50_000);
    assert_refused("deep.geojson", collections, Some(1), "recursion limit");
    assert_refused(
        "deep.json",
        format!(r#"{{"holes":{}{}}}"#, "[".repeat(50_000), "]".repeat(50_000)),
        Some(1),
        "hole 0",
    );
}

#[test]
fn references_that_multiply_are_refused() {
    let level = |n: u32| format!("<g id='g{n}'>{}</g>", format!("<use href='#g{}'/>", n - 1).repeat(10));
    let levels: String = (1..=12).map(level).collect();
    let text = format!("<svg><defs><circle id='g0' r='1'/>{levels}</defs><use href='#g12'/></svg>");
    assert_refused("many.svg", text, None, "past the limit");

    let text = format!("<!DOCTYPE svg [<!ENTITY a '{}'>]><svg>{}</svg>", "x".repeat(100_000), "&a;".repeat(100_000));
    assert_refused("swollen.svg", text, None, "entities");
}
