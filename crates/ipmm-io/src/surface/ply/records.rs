//! The values below the header of a PLY file, one record at a time.

use super::header::{Element, Encoding, Header, Number};
use crate::error::quoted;
use crate::scanner::fitting;
use crate::{Error, Place, text};

/// For each property its one value, or its list.
pub(super) type Record = Vec<Vec<f64>>;

pub(super) struct Records<'a> {
    encoding: Encoding,
    rest: &'a [u8],
    total: usize,
    line: usize,
    byte: usize,
}

impl<'a> Records<'a> {
    pub(super) fn new(file: &'a [u8], header: &Header) -> Self {
        let &Header { encoding, bytes, lines, .. } = header;
        Self { encoding, rest: &file[bytes..], total: file.len(), line: lines, byte: bytes }
    }

    /// Of the latest record.
    pub(super) fn place(&self) -> Place {
        if self.encoding == Encoding::Text {
            Place::Line(self.line)
        } else {
            Place::Byte(self.byte)
        }
    }

    /// The element's count, if so many records can follow.
    pub(super) fn count(&self, element: &Element) -> Result<usize, Error> {
        let items = format!("elements {}", quoted(&element.name));
        fitting(element.count, element.properties.len(), &items, self.rest.len())
    }

    pub(super) fn read(&mut self, element: &Element, record: &mut Record) -> Result<(), Error> {
        let name = || quoted(&element.name);
        let ended = || {
            Error::truncated(format!(
                "the file ends within its {} elements {}",
                element.count,
                name()
            ))
        };
        if self.encoding != Encoding::Text {
            self.byte = self.total - self.rest.len();
            return fill(record, element, |number| self.binary(number)).ok_or_else(ended);
        }
        let line = self.next_line().ok_or_else(ended)?;
        let (mut words, mut has_run_out) = (line.split_whitespace(), false);
        let filled = fill(record, element, |number| {
            let word = words.next();
            has_run_out = word.is_none();
            spelt(word?, number)
        });
        match filled {
            Some(()) if words.next().is_none() => Ok(()),
            None if has_run_out && self.rest.is_empty() => Err(ended()),
            _ => Err(Error::malformed(format!(
                "{} does not match the header's element {}",
                quoted(&line),
                name()
            ))),
        }
    }

    fn next_line(&mut self) -> Option<String> {
        loop {
            let line = self.rest.split_inclusive(|&byte| byte == b'\n').next()?;
            (self.rest, self.line) = (&self.rest[line.len()..], self.line + 1);
            if !line.trim_ascii().is_empty() {
                return Some(String::from_utf8_lossy(line.trim_ascii()).into_owned());
            }
        }
    }

    fn binary(&mut self, number: Number) -> Option<f64> {
        let (Number::Signed(size) | Number::Unsigned(size) | Number::Real(size)) = number;
        let bytes = self.rest.split_off(..size)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.fold(0, append),
            _ => bytes.rfold(0, append),
        };
        let unused = 64 - 8 * size;
        Some(match number {
            Number::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Number::Unsigned(_) => bits as f64,
            Number::Real(4) => f32::from_bits(bits as u32).into(),
            Number::Real(_) => f64::from_bits(bits),
        })
    }
}

fn fill(
    record: &mut Record,
    element: &Element,
    mut next: impl FnMut(Number) -> Option<f64>,
) -> Option<()> {
    record.resize_with(element.properties.len(), Vec::new);
    for (values, property) in record.iter_mut().zip(&element.properties) {
        let length = property.length.map_or(Some(1.0), &mut next);
        values.clear();
        for _ in 0..length.filter(|length| *length >= 0.0 && length.fract() == 0.0)? as u64 {
            values.push(next(property.number)?);
        }
    }
    Some(())
}

/// The number that a binary file of the same type would hold.
fn spelt(word: &str, number: Number) -> Option<f64> {
    // Microsoft's C library writes `-nan(ind)` and `1.#QNAN`.
    let is_nan = || word.contains("nan(") || word.contains(".#");
    let value = text::number(word).or_else(|| is_nan().then_some(f64::NAN))?;
    Some(if number == Number::Real(4) { f64::from(value as f32) } else { value })
}
