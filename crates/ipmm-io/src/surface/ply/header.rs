//! What a PLY file says that it holds.

use crate::error::quoted;
use crate::{Error, Place};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A type of number, with its bytes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Number {
    Signed(usize),
    Unsigned(usize),
    Real(usize),
}

pub(super) struct Property {
    pub(super) name: String,
    /// The type of the length, if this is a list.
    pub(super) length: Option<Number>,
    pub(super) number: Number,
}

pub(super) struct Element {
    pub(super) name: String,
    pub(super) count: u64,
    pub(super) properties: Vec<Property>,
}

pub(super) struct Header {
    pub(super) encoding: Encoding,
    pub(super) elements: Vec<Element>,
    pub(super) bytes: usize,
    pub(super) lines: usize,
}

impl Header {
    pub(super) fn parse(file: &[u8]) -> Result<Self, Error> {
        let (mut encoding, mut elements, mut bytes, mut has_begun) = (None, Vec::new(), 0, false);
        for (line, number) in file.split_inclusive(|&byte| byte == b'\n').zip(1..) {
            bytes += line.len();
            let line = String::from_utf8_lossy(line.trim_ascii());
            let words: Vec<_> = line.split_whitespace().collect();
            let understood = match (&words[..], encoding) {
                ([] | ["comment" | "obj_info", ..], _) => Some(()),
                (["ply"], _) if !has_begun => {
                    has_begun = true;
                    Some(())
                }
                _ if !has_begun => {
                    return Err(
                        Error::malformed("a PLY file starts with `ply`").at(Place::Line(number))
                    );
                }
                (["format", name, _], None) => {
                    Encoding::named(name).map(|named| encoding = Some(named))
                }
                (["end_header"], Some(encoding)) => {
                    return Ok(Self { encoding, elements, bytes, lines: number });
                }
                (words, _) => declare(words, &mut elements),
            };
            understood.ok_or_else(|| {
                Error::malformed(format!("the header is not valid PLY at {}", quoted(&line)))
                    .at(Place::Line(number))
            })?;
        }
        Err(Error::truncated("the header has no `end_header`"))
    }
}

fn declare(words: &[&str], elements: &mut Vec<Element>) -> Option<()> {
    let (length, number, name) = match *words {
        ["element", name, count] => {
            let (name, count) = (name.into(), count.parse().ok()?);
            elements.push(Element { name, count, properties: Vec::new() });
            return Some(());
        }
        ["property", "list", length, number, name] => (Some(Number::named(length)?), number, name),
        ["property", number, name] => (None, number, name),
        _ => return None,
    };
    let property = Property { name: name.into(), length, number: Number::named(number)? };
    elements.last_mut().map(|element| element.properties.push(property))
}

impl Encoding {
    fn named(name: &str) -> Option<Self> {
        match name {
            "ascii" => Some(Self::Text),
            "binary_little_endian" => Some(Self::LittleEndian),
            "binary_big_endian" => Some(Self::BigEndian),
            _ => None,
        }
    }
}

impl Number {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Real(4),
            "double" | "float64" => Self::Real(8),
            _ => return None,
        })
    }
}
