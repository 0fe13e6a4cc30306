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

#[test]
fn blocks_and_collections_have_the_same_limits() {
    let level =
        |n: u32, copies| format!("0 BLOCK 2 b{n} {} 0 ENDBLK ", format!("0 INSERT 2 b{} ", n - 1).repeat(copies));
    let nested = |depth: u32, copies| {
        let levels: String = (1..=depth).map(|n| level(n, copies)).collect();
        dxf::with_blocks(
            &format!("0 BLOCK 2 b0 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK {levels}"),
            &format!("0 INSERT 2 b{depth}"),
        )
    };
    assert!(read("deep.dxf", nested(190, 1)).region().outer().is_some());
    assert!(refusal(try_read(&Reader::new(), "deep.dxf", nested(5000, 1))).to_string().contains("200 blocks deep"));
    assert_refused("many.dxf", nested(12, 10), None, "past the limit");
    let grid = dxf::with_blocks("0 BLOCK 2 a 0 ENDBLK", "0 INSERT 2 a 70 1e18 71 1e18");
    assert_refused("grid.dxf", grid, Some(18), "past the limit");
    assert_refused("deep.wkt", "GEOMETRYCOLLECTION(".repeat(50_000), Some(1), "128 levels");
}

#[test]
fn a_selector_that_backtracks_without_end_is_refused() {
    let (selector, groups) = ("g ".repeat(20), "<g>".repeat(60) + &"</g>".repeat(60));
    assert_refused("a.svg", format!("<svg><style>a {selector}{{fill:red}}</style>{groups}</svg>"), Some(1), "limit");
}
