//! Formats that are known but not read: how to tell each, and how to convert it.

use std::path::Path;

const TO_GEOJSON: &str = "convert it with ogr2ogr -f GeoJSON";
const TRACE: &str = "trace its outline, with potrace or Inkscape, and save that as SVG";
const TO_SVG: &str = "export the drawing as SVG, with Inkscape or pdftocairo -svg";
const TO_DXF: &str = "save it as ASCII DXF from a CAD program";
const SECTION: &str = "export a face or a section of it as DXF or SVG";
const UNPACK: &str = "unpack it, and give the file that it holds";
const TO_CSV: &str = "save the points as CSV";
const LIST_POINTS: &str = "list each curve's points in order, with a blank row between curves";

/// A format's name and the advice on it.
type Refusal = (&'static str, &'static str);

/// Formats by the bytes that they have at an offset.
const BY_SIGNATURE: &[(usize, &[u8], Refusal)] = &[
    (0, b"KOEBEMAP", ("a saved map, which only eval and plot take", "give the files that it was made from")),
    (0, b"PK\x03\x04", ("a workbook or a zip archive", "save the sheet as CSV, or unpack the archive")),
    (0, b"\xD0\xCF\x11\xE0", ("an Excel workbook", "save the sheet as CSV")),
    (0, b"\x1F\x8B", ("compressed with gzip", "unpack it with gunzip")),
    (4, b"1AY&SY", ("a bzip2 archive", UNPACK)),
    (0, b"\xFD7zXZ\0", ("an xz archive", UNPACK)),
    (0, b"\x28\xB5\x2F\xFD", ("a Zstandard archive", UNPACK)),
    (0, b"7z\xBC\xAF\x27\x1C", ("a 7-Zip archive", UNPACK)),
    (0, b"Rar!\x1A\x07", ("a RAR archive", UNPACK)),
    (257, b"ustar", ("a tar archive", UNPACK)),
    (0, b"\x93NUMPY", ("a NumPy array", "save it with numpy.savetxt")),
    (0, b"MATLAB 5.0 MAT", ("a MAT-file", "save the points with writematrix")),
    (0, b"MATLAB 7.3 MAT", ("a MAT-file", "save the points with writematrix")),
    (0, b"\x89HDF", ("an HDF5 file", TO_CSV)),
    (0, b"PAR1\x15", ("a Parquet file", TO_CSV)),
    (0, b"\x00\x00\x27\x0A", ("a shapefile", TO_GEOJSON)),
    (0, b"SQLite format 3\0", ("a GeoPackage or another SQLite database", TO_GEOJSON)),
    (0, b"fgb\x03", ("a FlatGeobuf file", TO_GEOJSON)),
    (0, b"\x89PNG", ("a PNG picture", TRACE)),
    (0, b"\xFF\xD8\xFF", ("a JPEG picture", TRACE)),
    (0, b"GIF87a", ("a GIF picture", TRACE)),
    (0, b"GIF89a", ("a GIF picture", TRACE)),
    (0, b"II*\0", ("a TIFF picture", TRACE)),
    (0, b"MM\0*", ("a TIFF picture", TRACE)),
    (8, b"WEBPVP8", ("a WebP picture", TRACE)),
    (0, b"%PDF-", ("a PDF document", TO_SVG)),
    (0, b"%!PS", ("PostScript or EPS", TO_SVG)),
    (0, b"\xC5\xD0\xD3\xC6", ("PostScript or EPS", TO_SVG)),
    (0, b"AutoCAD Binary DXF", ("a binary DXF", TO_DXF)),
    (0, b"ISO-10303-21", ("a STEP model", SECTION)),
    (0, b"$MeshFormat", ("a Gmsh mesh", LIST_POINTS)),
    (0, b"\0\x06\0\x02", ("a GDSII layout", "export the cell as DXF, with KLayout")),
];

/// Formats by their extensions, for files that cannot be read as anything else.
const BY_EXTENSION: &[(&[&str], Refusal)] = &[
    (&["poly", "node", "ele"], ("a .poly file or another of Triangle's", LIST_POINTS)),
    (&["kml"], ("KML, not SVG", TO_GEOJSON)),
    (&["gml"], ("GML, not SVG", TO_GEOJSON)),
    (&["gpx"], ("GPX, not SVG", TO_GEOJSON)),
    (&["osm", "pbf"], ("OpenStreetMap data", TO_GEOJSON)),
    (&["shp", "shx", "dbf", "prj"], ("a part of a shapefile", "convert the .shp with ogr2ogr -f GeoJSON")),
    (&["wkb"], WKB),
    (&["dwg"], DWG),
    (&["bmp", "pbm", "pgm", "ppm", "heic", "avif"], ("a picture", TRACE)),
    (&["emf", "wmf", "cdr"], ("an EMF, WMF or CorelDRAW drawing", TO_SVG)),
    (&["stl"], ("an STL model", SECTION)),
    (&["obj", "ply", "off"], ("an OBJ, PLY or OFF model", SECTION)),
    (&["igs", "iges"], ("an IGES model", SECTION)),
    (&["geo"], ("a Gmsh script", LIST_POINTS)),
    (&["gbr", "gtl", "gbl", "gko"], ("a Gerber file", "export the layer as SVG or DXF")),
];

const DWG: Refusal = ("a DWG drawing", TO_DXF);
const WKB: Refusal = ("well-known binary (WKB)", "write it as WKT, with ST_AsText or shapely.to_wkt");

fn message((name, advice): Refusal) -> String {
    format!("this is {name}; {advice}")
}

/// The refusal of a file that begins with `head`, if that gives its format away.
pub(super) fn by_signature(head: &[u8]) -> Option<String> {
    /// The hexadecimal digits of a point, the shortest geometry.
    const SHORTEST_WKB: usize = 42;
    let has = |offset: usize, bytes: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(bytes));
    let is_hexadecimal = head.get(..SHORTEST_WKB).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    // These begin as a title might.
    let with_more = [
        (has(0, b"AC10") && has(6, b"\0"), DWG),
        (has(0, b"BM") && has(6, b"\0\0\0\0"), ("a BMP picture", TRACE)),
        (has(0, b"010") && is_hexadecimal, WKB),
    ];
    let signed = BY_SIGNATURE.iter().map(|&(offset, bytes, refusal)| (has(offset, bytes), refusal));
    signed.chain(with_more).find(|&(found, _)| found).map(|(_, refusal)| message(refusal))
}

/// The refusal of an unreadable file, if its extension names its format.
pub(super) fn by_extension(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    BY_EXTENSION.iter().find(|(known, _)| known.contains(&extension.as_str())).map(|&(_, refusal)| message(refusal))
}
