//! DXF's syntax: a line with a group code and a line with its value, in records that each begin with the code 0.

use num_complex::Complex64;

use crate::io::drawing::MAX_NODES;
use crate::io::read_error::ReadError;
use crate::io::text::quote;

/// Group codes that mean the same in all records.
pub(super) const NAME: i32 = 2;
pub(super) const FLAGS: i32 = 70;
const COMMENT: i32 = 999;

/// The code of a point's y is this much above that of its x, and its z as much again.
pub(super) const NEXT_AXIS: i32 = 10;

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub code: i32,
    pub value: &'a str,
    /// The line of the value.
    line: usize,
}

impl Group<'_> {
    pub fn number(&self) -> Result<f64, ReadError> {
        // Some programs write the decimal mark of their country.
        let parsed = self.value.parse().or_else(|_| self.value.replace(',', ".").parse::<f64>());
        parsed.ok().filter(|number| number.is_finite()).ok_or_else(|| {
            ReadError::new(format!("{} in group {} is not a number", quote(self.value), self.code)).at_line(self.line)
        })
    }
}

/// An entity, a table's entry, or the mark at either end of a section or block.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub kind: &'a str,
    pub line: usize,
    /// Its other groups.
    pub body: &'a str,
}

impl<'a> Record<'a> {
    pub fn groups(&self) -> impl Iterator<Item = Group<'a>> + use<'a> {
        let (mut lines, mut line) = (self.body.lines(), self.line);
        std::iter::from_fn(move || {
            line += 2;
            Some(Group { code: lines.next()?.trim().parse().ok()?, value: lines.next()?.trim(), line })
        })
    }

    fn group(&self, code: i32) -> Option<Group<'a>> {
        self.groups().find(|group| group.code == code)
    }

    pub fn text(&self, code: i32) -> Option<&'a str> {
        self.group(code).map(|group| group.value)
    }

    pub fn number_or(&self, code: i32, default: f64) -> Result<f64, ReadError> {
        self.group(code).map_or(Ok(default), |group| group.number())
    }

    /// A number that the record must have.
    pub fn number(&self, code: i32) -> Result<f64, ReadError> {
        self.group(code).ok_or_else(|| self.fault(&format!("group {code} is missing")))?.number()
    }

    /// 0 if it is missing.
    pub fn integer(&self, code: i32) -> Result<i64, ReadError> {
        Ok(self.number_or(code, 0.0)? as i64)
    }

    /// The x and y of a point that the record must have, by the code of its x.
    pub fn point(&self, code: i32) -> Result<Complex64, ReadError> {
        Ok(Complex64::new(self.number(code)?, self.number(code + NEXT_AXIS)?))
    }

    /// A point that is 0 if it is missing.
    pub fn point_or_zero(&self, code: i32) -> Result<Complex64, ReadError> {
        Ok(Complex64::new(self.number_or(code, 0.0)?, self.number_or(code + NEXT_AXIS, 0.0)?))
    }

    pub fn numbers(&self, code: i32) -> Result<Vec<f64>, ReadError> {
        self.groups().filter(|group| group.code == code).map(|group| group.number()).collect()
    }

    pub fn points(&self, code: i32) -> Result<Vec<Complex64>, ReadError> {
        let (xs, ys) = (self.numbers(code)?, self.numbers(code + NEXT_AXIS)?);
        if xs.len() != ys.len() {
            return Err(self.fault(&format!("its points have {} x and {} y", xs.len(), ys.len())));
        }
        Ok(xs.into_iter().zip(ys).map(|(x, y)| Complex64::new(x, y)).collect())
    }

    /// Its kind, as far as that is safe to show.
    pub fn name(&self) -> String {
        let is_plain = self.kind.len() < 32 && self.kind.bytes().all(|byte| byte.is_ascii_graphic());
        if is_plain { self.kind.to_owned() } else { quote(self.kind) }
    }

    pub fn fault(&self, message: &str) -> ReadError {
        ReadError::new(format!("{}: {message}", self.name())).at_line(self.line)
    }
}

/// Whether the text begins as DXF does: with a section, after any comments.
pub(crate) fn is_dxf(text: &str) -> bool {
    let mut lines = text.trim_start().lines().map(str::trim);
    let mut groups = std::iter::from_fn(|| lines.next()?.parse::<i32>().ok().zip(lines.next()));
    groups.find(|&(code, _)| code != COMMENT) == Some((0, "SECTION"))
}

/// The records up to the end mark.
pub(super) fn parse(text: &str) -> Result<Vec<Record<'_>>, ReadError> {
    let mut lines = (1..).zip(text.split_inclusive('\n')).scan(0, |end, (number, line)| {
        *end += line.len();
        Some((number, line.trim(), *end))
    });
    let (mut records, mut body_start) = (Vec::<Record>::new(), 0);
    while let Some((line, code, _)) = lines.find(|(_, code, _)| !(code.is_empty() && records.is_empty())) {
        let Some((_, value, end)) = lines.next() else { break };
        match code.parse::<i32>() {
            Ok(0) if value == "EOF" => {
                // Short scripts leave the last section open.
                let is_open = records.last().is_some_and(|last| last.kind != "ENDSEC");
                records.extend(is_open.then_some(Record { kind: "ENDSEC", line, body: "" }));
                break;
            }
            Ok(0) if records.len() == MAX_NODES => {
                return Err(ReadError::new(format!("the file has more than the limit of {MAX_NODES} records")));
            }
            Ok(0) => {
                records.push(Record { kind: value, line: line + 1, body: "" });
                body_start = end;
            }
            Ok(_) => records.last_mut().into_iter().for_each(|record| record.body = &text[body_start..end]),
            Err(_) => {
                let message = format!("{} is not a group code; a line of this DXF is missing or extra", quote(code));
                return Err(ReadError::new(message).at_line(line));
            }
        }
    }
    Ok(records)
}
