//! From bytes to text: the one place that knows about sizes, encodings and line ends.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::foreign;
use super::read_error::{ReadError, io_error};
use crate::Result;

/// Ten million points at full precision, or forty times a region file with 100,000 holes. It is a limit on memory.
pub(super) const MAX_BYTES: usize = 512 << 20;

/// Enough of a file's beginning to tell what kind of file it is.
const HEAD_BYTES: usize = 1024;

/// The longest stretch of a file that a message repeats.
const MAX_QUOTED_CHARS: usize = 40;

/// Opens a file, refusing one that is too large before any of it is read.
pub(super) fn open(path: &Path) -> Result<File> {
    let failure = |source| io_error(path, source);
    let file = File::open(path).map_err(failure)?;
    if file.metadata().map_err(failure)?.len() > MAX_BYTES as u64 {
        return Err(too_large().in_file(path).into());
    }
    Ok(file)
}

/// All of `stream` as text whose lines end in `\n`.
pub(super) fn read(name: &Path, stream: impl Read) -> Result<String> {
    let failure = |source| io_error(name, source);
    let mut stream = stream.take(MAX_BYTES as u64 + 1);
    let mut bytes = Vec::new();
    stream.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes).map_err(failure)?;
    let marked = marked_encoding(name, &bytes).map_err(|error| error.in_file(name))?;
    // A short head means that the stream has ended, and a terminal would wait for a second end of input.
    if bytes.len() == HEAD_BYTES {
        stream.read_to_end(&mut bytes).map_err(failure)?;
    }
    if bytes.len() > MAX_BYTES {
        return Err(too_large().in_file(name).into());
    }
    let mut text = match marked {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        // Numbers are ASCII in every code page, so a wrong guess can garble a title but never a coordinate.
        None => String::from_utf8(bytes).unwrap_or_else(|failure| {
            let bytes = failure.as_bytes();
            declared_encoding(bytes).unwrap_or(WINDOWS_1252).decode(bytes).0.into_owned()
        }),
    };
    if text.contains('\r') {
        // Python's csv module on Windows ends its rows in \r\r\n unless it is told otherwise.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS ended text files with Ctrl-Z, and old airfoil files still have it.
    text.truncate(text.trim_end_matches(|c: char| c == '\x1A' || c.is_whitespace()).len());
    Ok(text)
}

fn too_large() -> ReadError {
    ReadError::new(format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20))
}

/// The encoding that the first bytes give away, if any; an error if they are not text.
fn marked_encoding(name: &Path, head: &[u8]) -> Result<Option<&'static Encoding>, ReadError> {
    if let Some(refusal) = foreign::by_signature(head) {
        return Err(ReadError::new(refusal));
    }
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let has_null_character = head.chunks_exact(2).any(|pair| pair == [0, 0]);
    let encoding = match Encoding::for_bom(head) {
        Some((encoding, _)) => Some(encoding),
        None if zeros(1) > head.len() / 4 => Some(UTF_16LE),
        None if zeros(0) > head.len() / 4 => Some(UTF_16BE),
        None => None,
    };
    if has_null_character || (encoding.is_none() && head.contains(&0)) {
        let unknown = "this is not text in UTF-8 or UTF-16; give a point list, an airfoil, SVG, DXF, GeoJSON, WKT or a \
                       region file";
        return Err(ReadError::new(foreign::by_extension(name).unwrap_or_else(|| unknown.to_owned())));
    }
    Ok(encoding)
}

/// The encoding in an XML declaration.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let (_, rest) = head.strip_prefix("<?xml")?.split_once("encoding")?;
    // The declaration was readable as ASCII, so one that claims UTF-16 is wrong.
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).filter(|found| found.is_ascii_compatible())
}

/// Text from a file, made safe to show: quoted, cut short, and without control characters.
pub(super) fn quote(text: &str) -> String {
    let shown = text.chars().take(MAX_QUOTED_CHARS).map(|c| if c.is_control() { ' ' } else { c });
    let cut = if text.chars().nth(MAX_QUOTED_CHARS).is_some() { "…" } else { "" };
    format!("\"{}{cut}\"", shown.collect::<String>())
}
