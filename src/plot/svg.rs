//! A canvas as an SVG document.

use std::fmt::{self, Write};

use super::canvas::{Anchor, Canvas, Element, Label, Paint};
use super::drawn_path::{DrawnSubpath, Path, STEPS_PER_PIXEL};

pub(super) fn document(canvas: &Canvas) -> String {
    let (width, height, y) = (canvas.size.re, canvas.size.im, canvas.top);
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 {y} {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
         <rect y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    // Writing to a string cannot fail.
    let _ = canvas.elements.iter().try_for_each(|element| write_element(&mut text, element));
    text + "</svg>\n"
}

fn write_element(out: &mut String, element: &Element) -> fmt::Result {
    match element {
        Element::Label(Label { at, anchor, size, colour, text }) => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let position = format_args!(r#"x="{:.1}" y="{:.1}" text-anchor="{anchor}""#, at.re, at.im);
            writeln!(out, r#"<text {position} font-size="{size:.1}" fill="{colour}">{text}</text>"#)
        }
        Element::Path { class, path, paint: Paint { fill, stroke, width } } => {
            let (scale, width) = (1.0 / STEPS_PER_PIXEL, width * STEPS_PER_PIXEL);
            let paint = format_args!(r#"fill="{fill}" stroke="{stroke}" stroke-width="{width:.1}""#);
            write!(out, r#"<path class="{class}" {paint} transform="scale({scale})" d=""#)?;
            write_path(out, path)?;
            writeln!(out, "\"/>")
        }
        Element::Clipped { rectangle: [x, y, width, height], elements } => {
            // Named after its rectangle, so that pictures pasted into one page can only share a clip that is the same.
            let id = format!("clip-{x}-{y}-{width}-{height}");
            let rectangle = format_args!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}"/>"#);
            writeln!(out, r#"<clipPath id="{id}">{rectangle}</clipPath><g clip-path="url(#{id})">"#)?;
            elements.iter().try_for_each(|element| write_element(out, element))?;
            writeln!(out, "</g>")
        }
    }
}

fn write_path(out: &mut String, path: &Path) -> fmt::Result {
    for part in &path.parts {
        match *part {
            DrawnSubpath::Line { ref vertices, closed } => {
                write_command(out, 'M', &vertices[0])?;
                let moves = vertices.windows(2).flat_map(|pair| [0, 1].map(|axis| pair[1][axis] - pair[0][axis]));
                write_command(out, 'l', &if vertices.len() > 1 { moves.collect() } else { vec![0, 0] })?;
                out.extend(closed.then_some('z'));
            }
            DrawnSubpath::Circle { center: [x, y], radius } => {
                write_command(out, 'M', &[x - radius, y])?;
                let halves = [2 * radius, -2 * radius].map(|across| [radius, radius, 0, 0, 0, across, 0]);
                write_command(out, 'a', &halves.concat())?;
                out.push('z');
            }
        }
    }
    Ok(())
}

fn write_command(out: &mut String, letter: char, numbers: &[i64]) -> fmt::Result {
    out.push(letter);
    let space = |index: usize| if index > 0 && numbers[index] >= 0 { " " } else { "" };
    (0..numbers.len()).try_for_each(|index| write!(out, "{}{}", space(index), numbers[index]))
}
