//! SVG.

use koebe::{Boundary, Reader};

use super::*;

fn svg(body: &str) -> String {
    let namespaces = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
    format!("<svg {namespaces} width=\"5cm\" viewBox=\"0 0 200 100\">\n{body}\n</svg>")
}

#[track_caller]
fn only_curve(body: &str) -> Curve {
    let reading = read("a.svg", svg(body));
    assert!(reading.region().holes().is_empty() && reading.warnings().is_empty(), "{body}: {:?}", reading.warnings());
    reading.region().outer().unwrap().clone()
}

#[test]
fn every_way_to_draw_a_rectangle_gives_it_the_right_way_up() {
    let unit = r#"<path id="u" d="M0 0H1V1H0z"/>"#;
    for body in [
        r#"<rect x="10" y="20" width="30" height="40"/>"#,
        r#"<rect x="5%" y="20%" width="22.5pt" height="40px"/>"#,
        r#"<polygon points="10,20 40,20 40,60 10,60"/>"#,
        r#"<polyline points="10 20 40 20 40 60 10 60"/>"#,
        r#"<path d="m10 20h30v40h-30" />"#,
        r#"<path fill="none" stroke="red" d="M10,20 40,20 40,60 10,60 10,20"/>"#,
        &format!(r#"<g transform="translate(10,20)"><a><g style="transform: scale(30, 40)">{unit}</g></a></g>"#),
        r#"<rect transform="rotate(90 10 20) matrix(0 -1 1 0 10 20)" width="30" height="40"/>"#,
        &format!(
            r##"<defs>{unit}</defs>
                <use xlink:href="#u" transform="scale(30 40) translate(0 .5)" x="0.3333333333333333"/>"##
        ),
        &format!(
            r#"<svg x="10" y="20" width="30" height="40" viewBox="0 0 1 1" preserveAspectRatio="none">{unit}</svg>"#
        ),
        r##"<symbol id="s" viewBox="1 1 3 4"><rect x="1" y="1" width="3" height="4"/></symbol>
            <use href="#s" y="20" width="50" height="40"/>"##,
        r#"<style>#a { d: path("M10 20H40V60H10z") }</style><path id="a" d="M0 0H1V1z"/>"#,
        r#"<rect style="x: 10px; width: 15%" y="20" width="1" height="40"/>"#,
        r#"<switch><title/><circle systemLanguage="de" r="5"/>
           <rect systemLanguage="fr,en-GB" x="10" y="20" width="30" height="40"/></switch>"#,
        r#"<switch><foreignObject requiredExtensions="x"/>
           <rect x="10" y="20" width="30" height="40"/><circle r="5"/></switch>"#,
    ] {
        assert_points(&corners(&only_curve(body)), &[(10.0, -20.0), (40.0, -20.0), (40.0, -60.0), (10.0, -60.0)]);
    }
}

#[test]
fn circles_and_arcs_stay_exact_under_any_transform() {
    for shape in [
        r#"<circle cx="3" cy="1" r="2"/>"#,
        r#"<ellipse cx="3" cy="1" rx="2" ry="2"/>"#,
        r#"<path d="M5 1a2 2 0 1 1-4 0 2 2 0 0 1 4 0"/>"#,
        r#"<rect x="1" y="-1" width="4" height="4" rx="9"/>"#,
    ] {
        let curve = only_curve(&format!(r#"<g transform="matrix(2 1 1 1 7 0)">{shape}</g>"#));
        let undo = |z: Complex64| c(z.re - 7.0 + z.im, -(z.re - 7.0) - 2.0 * z.im);
        assert!(trace(&curve).all(|z| ((undo(z) - c(3.0, 1.0)).norm() - 2.0).abs() < 1e-13), "{shape}");
        assert!(curve.corners().is_empty(), "{shape}");
    }
}

#[test]
fn what_is_not_seen_is_not_read() {
    let dot = |attributes: &str| format!(r#"<circle cx="5" cy="5" r="1" {attributes}/>"#);
    for hidden in [
        dot(r#"display="none""#),
        dot(r#"style="fill:red; visibility: hidden""#),
        dot(r#"fill="none""#),
        dot(r#"opacity="0""#),
        dot(r#"style="/* off */ opacity: 0%""#),
        dot(r#"fill="rgba(9,9,9,0)" stroke="red" stroke-width="0px""#),
        dot(r#"fill="currentColor" color="transparent""#),
        dot(r#"systemLanguage="fr, de""#),
        format!(r#"<g fill-opacity="0" stroke="red" stroke-opacity="0">{}</g>"#, dot("")),
        format!(
            "<style>svg > g circle[r] {{ fill: none !important }}</style><g><a>{}</a></g>",
            dot("style='fill:red'")
        ),
        format!("<style>@import 'a'; @media screen {{ style + * {{ -x: 'y'; display: none }} }}</style>{}", dot("")),
        "<style>@media print { rect { display: none } } rect:hover { opacity: 0 }</style>".into(),
        r#"<circle r="0"/><rect width="5"/><path d=""/>"#.into(),
        format!(r#"<g style="display:none">{}</g>"#, dot(r#"display="inline""#)),
        format!(
            "<style>/* layers */ .a, .b {{ display: none }} circle {{ display: inline }}</style>{}",
            dot(r#"class="c b""#)
        ),
        format!("<defs>{0}</defs><clipPath>{0}</clipPath><marker>{0}</marker><symbol>{0}</symbol>", dot("")),
        r#"<circle xmlns="urn:other" cx="5" cy="5" r="1"/>"#.into(),
    ] {
        assert_eq!(only_curve(&format!(r#"<rect width="10" height="10"/>{hidden}"#)).corners().len(), 4);
    }
    let shown =
        format!(r#"<rect width="10" height="10"/><g visibility="hidden">{}</g>"#, dot(r#"visibility="visible""#));
    assert_eq!(read("a.svg", svg(&shown)).region().holes().len(), 1);
}

#[test]
fn what_is_seen_but_not_used_draws_a_warning() {
    for (extra, warning) in [
        ("<text>B</text>", "line 3: text is left out"),
        (r#"<path fill="none" stroke="red" d="M1 1 2 2 3 1"/><line x2="1"/>"#, "line 3 and 1 more: an open line"),
        (r#"<g clip-path="url(#c)"/>"#, "clip paths"),
        ("<style>g ~ rect { display: none }</style>", "\"g ~ rect\" is not applied"),
    ] {
        let reading = read("a.svg", svg(&format!("<circle r=\"9\"/>\n{extra}")));
        assert!(reading.warnings()[0].contains(warning), "{:?}", reading.warnings());
    }
    let page = read("a.svg", svg(r#"<rect width="100%" height="100%"/><circle cx="50" cy="50" r="9"/>"#));
    assert!(page.warnings()[0].contains("background"));
}

#[test]
fn a_white_page_is_no_boundary_and_any_other_plate_is() {
    let disc = r#"<circle cx="50" cy="50" r="9"/>"#;
    for (behind, is_background) in [
        (r#"<g><path d="M0 100L200 100L200 0L0 0z" style="fill: #ffffff"/></g>"#, true),
        (r#"<rect x="-9" y="-9" width="300" height="300" fill="rgb(100%,100%,100%)"/>"#, true),
        (r#"<rect width="100%" height="100%" fill="white"/><path d="M9 9H90V90H9z" fill="white"/>"#, true),
        (r#"<rect width="100%" height="100%" fill="silver"/>"#, false),
        (r#"<rect width="100%" height="100%" fill="white" stroke="black"/>"#, false),
        (r#"<rect width="90" height="90" fill="white"/>"#, false),
    ] {
        let reading = read("a.svg", svg(&format!("{behind}{disc}")));
        assert_eq!(reading.region().holes().is_empty(), is_background, "{behind}");
        assert_eq!(reading.warnings().concat().contains("white background"), is_background, "{behind}");
    }
    let white_icon = r#"<g fill="white"><rect width="200" height="100"/></g>"#;
    assert_eq!(only_curve(white_icon).corners().len(), 4);
}

#[test]
fn a_hole_that_the_fill_rule_hides_draws_a_warning() {
    for (rule, hole, warning) in
        [("nonzero", "h1v1", Some("fill-rule")), ("nonzero", "v1h1", None), ("evenodd", "h1v1", None)]
    {
        let reading = read("a.svg", svg(&format!(r#"<path fill-rule="{rule}" d="M0 0H9V9H0zM4 4{hole}z"/>"#)));
        assert_eq!(reading.region().holes().len(), 1);
        assert_warned(&reading, warning);
    }
}

#[test]
fn the_leavings_of_rounded_coordinates_are_removed() {
    for d in ["M1 1h3v4H1V.999z", "M1 1h3v4H1V1.002z", "M1 1h3v4H1v-3.999", "M1 1h3.001H4v4H1z", "M1 1h3v4H1l.001-4z"] {
        let found = corners(&only_curve(&format!(r#"<path d="{d}"/>"#)));
        let expected = [c(1.0, -1.0), c(4.0, -1.0), c(4.0, -5.0), c(1.0, -5.0)];
        assert!(found.len() == 4 && found.iter().zip(expected).all(|(a, b)| (a - b).norm() < 1e-12), "{d}: {found:?}");
    }
    assert_eq!(only_curve(r#"<rect width="1000" height="1"/>"#).corners().len(), 4);
}

#[test]
fn curves_are_named_by_their_elements() {
    let reading = Reader::new().read([data("plate.svg")]).unwrap();
    assert!(reading.source(Boundary::Outer).unwrap().ends_with("plate.svg (<rect id=\"plate\"> on line 4)"));
    assert!(reading.source(Boundary::Hole(1)).unwrap().ends_with("(<use> on line 7)"));
    assert_eq!(reading.region().holes()[1].point(0.0), c(103.0, -55.0));
}

#[test]
fn a_prologue_and_a_code_page_are_understood() {
    let head = b"<?xml version='1.0' encoding='ISO-8859-5'?><!DOCTYPE svg [<!ENTITY side '2'>]>";
    let body = b"<svg><rect id='\xB6' width='&side;' height='2'/><circle cx='1' cy='1' r='.5'/></svg>";
    let reading = read("a.svg", [&head[..], body].concat());
    assert_eq!(reading.source(Boundary::Outer), Some("a.svg (<rect id=\"Ж\"> on line 1)"));
}

#[test]
fn faults_are_named_with_their_line() {
    for (body, cause) in [
        (r#"<path d="M0 0 1 0 1 x"/>"#, "<path>: segment 3"),
        (r#"<circle id="c" r="-1"/>"#, "<circle id=\"c\">: r is negative"),
        (r#"<circle r="1,5"/>"#, "is not a length"),
        (r#"<polygon points="0 0 1 0 1 1 0"/>"#, "odd number"),
        (r#"<rect transform="spin(3)"/>"#, "transform="),
        (r#"<use href="other.svg#a"/>"#, "not in this file"),
        (r##"<g id="a"><use href="#a"/></g>"##, "refers to itself"),
        ("<g></h>", "not valid XML"),
    ] {
        assert_refused("a.svg", svg(body), Some(2), cause);
    }
    assert_refused("a.svg", svg("<text>B</text>"), None, "convert it to paths");
    assert_refused("a.svg", "<svg><circle r='1'/>", None, "cut short");
    assert_refused("a.kml", "<kml/>", None, "not SVG");
}
