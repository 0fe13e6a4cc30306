//! Parsing XML within the limits on a file's size.

use roxmltree::{Document, ParsingOptions};

use crate::io::drawing::MAX_NODES;
use crate::io::read_error::ReadError;
use crate::io::text::MAX_BYTES;

/// The references that roxmltree allows inside one entity.
const NESTED_REFERENCES: usize = 255;

pub(super) fn parse(text: &str) -> Result<Document<'_>, ReadError> {
    // Illustrator declares entities, so they are allowed, as far as they cannot swell the text past the limit.
    let value = |declaration: &'_ str| -> (usize, bool) {
        let start = declaration.find(['"', '\'']).unwrap_or(declaration.len());
        let (mark, rest) = declaration[start..].split_at(usize::from(start < declaration.len()));
        let value = rest.split(mark).next().unwrap_or_default();
        (if value.len() == rest.len() { text.len() } else { value.len() }, value.contains('&'))
    };
    let swelling = |(length, nests): (usize, bool)| (length, if nests { NESTED_REFERENCES } else { 1 });
    let entities = text.split("<!ENTITY").skip(1).map(value).map(swelling);
    let (longest, fan_out) = entities.fold((0, 0), |most, entity| (most.0.max(entity.0), most.1.max(entity.1)));
    if longest.saturating_mul(fan_out).saturating_mul(text.matches('&').count()) > MAX_BYTES {
        return Err(ReadError::new(
            "the XML entities may expand past the limit on a file's size; save it as plain SVG",
        ));
    }
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES as u32, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            ReadError::new(format!("the XML has more than the limit of {MAX_NODES} nodes"))
        }
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            ReadError::new("the XML ends too early; the file may have been cut short")
        }
        _ => {
            let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
            ReadError::new(format!("this is not valid XML: {cause}")).at_line(error.pos().row as usize)
        }
    })
}
