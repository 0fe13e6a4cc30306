//! Formats that are known but not read.

use super::*;

#[test]
fn each_is_refused_by_name_with_a_way_to_convert() {
    let tar = [&[b'a'; 257][..], b"ustar\0"].concat();
    let samples: [(&str, &[u8], &str); 13] = [
        ("a", b"%PDF-1.7\n", "PDF document; export"),
        ("a", b"%!PS-Adobe-3.0 EPSF-3.0\n0 0\n1 0\n0 1", "EPS; export"),
        ("a", b"\xFF\xD8\xFF\xE0", "JPEG picture; trace"),
        ("a", b"BM\x10\x01\0\0\0\0\0\0", "BMP picture; trace"),
        ("a", b"\0\0\x27\x0A\0\0", "shapefile; convert it with ogr2ogr"),
        ("a", b"SQLite format 3\0", "GeoPackage"),
        ("a", &tar, "tar archive; unpack"),
        ("a.dxf", b"AutoCAD Binary DXF\r\n\x1A\0", "binary DXF; save it as ASCII DXF"),
        ("a", b"AC1032\0\0\0\0\0", "DWG"),
        ("a", b"0103000020E6100000010000000500000000000000000000000000", "WKB"),
        ("a.kml", b"<kml/>", "KML"),
        ("a.STL", b"solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0", "STL model"),
        ("a.dbf", b"\x03\x7C\0\0\0", "shapefile"),
    ];
    for (name, content, cause) in samples {
        assert_refused(name, content, None, cause);
    }
}

#[test]
fn a_point_list_is_read_whatever_its_name_or_title() {
    for (name, title) in [("a.poly", ""), ("a.dxf", ""), ("a.txt", "BM wing\n"), ("a.txt", "AC1012\n")] {
        assert_points(
            &all_corners(&read(name, format!("{title}0 0\n1 0\n0 1")))[0],
            &[(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)],
        );
    }
}
