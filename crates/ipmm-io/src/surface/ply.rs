//! PLY, through `ply-rs-bw`, one record at a time so that errors have a place.

use std::io::ErrorKind::UnexpectedEof;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{DefaultElement, ElementDef, Encoding, Header, Property};

use super::Surface;
use crate::error::quoted;
use crate::scanner::{finite, fitting};
use crate::{Error, Place, text};

type Record = DefaultElement;

pub(super) fn parse(bytes: &[u8]) -> Result<Surface, Error> {
    let is_binary = bytes.windows(7).take(200).any(|word| word == b"binary_");
    let text = (!is_binary).then(|| text::decode(bytes));
    let bytes = text.as_ref().map_or(bytes, |text| text.as_bytes());
    let (header, mut records) = parse_header(bytes)?;
    let (mut surface, mut faces) = (Surface::default(), Vec::new());
    for element in header.elements.values().filter(|element| !element.properties.is_empty()) {
        let items = format!("elements {}", quoted(&element.name));
        let count =
            fitting(element.count as u64, element.properties.len(), &items, records.rest.len());
        for _ in 0..count.map_err(|error| error.at(records.place()))? {
            let record = records.next(element)?;
            let place = records.place();
            match element.name.as_str() {
                "vertex" => surface.points.push(point(&record).map_err(|error| error.at(place))?),
                "face" => faces.push((corners(&record).map_err(|error| error.at(place))?, place)),
                _ => {}
            }
        }
    }
    for (corners, place) in faces {
        surface.push_polygon(&corners, 0).map_err(|error| error.at(place))?;
    }
    Ok(surface)
}

fn parse_header(bytes: &[u8]) -> Result<(Header, Records<'_>), Error> {
    let (mut kept, mut numbers, mut length) = (Vec::new(), Vec::new(), 0);
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        length += line.len();
        let line = line.trim_ascii();
        // Comments come in any encoding, which the library refuses.
        if line.is_empty() || line.starts_with(b"comment") || line.starts_with(b"obj_info") {
            continue;
        }
        if kept.is_empty() && line != b"ply" {
            return Err(Error::malformed("a PLY file starts with `ply`").at(Place::Line(number)));
        }
        kept.extend(line.iter().chain(b"\n"));
        numbers.push(number);
        if line == b"end_header" {
            let header = Parser::<Record>::new()
                .read_header(&mut Reader::new(kept.as_slice()))
                .map_err(|error| {
                    let index = error.line().map_or(0, |line| line.saturating_sub(1));
                    let line = kept.split(|&byte| byte == b'\n').nth(index).unwrap_or_default();
                    let cause = format!(
                        "the header is not valid PLY at {}",
                        quoted(&String::from_utf8_lossy(line))
                    );
                    Error::malformed(cause)
                        .at(Place::Line(numbers.get(index).copied().unwrap_or(number)))
                })?;
            let (encoding, rest) = (header.encoding, &bytes[length..]);
            return Ok((
                header,
                Records { encoding, rest, total: bytes.len(), line: number, byte: length },
            ));
        }
    }
    Err(Error::truncated("the header has no `end_header`"))
}

struct Records<'a> {
    encoding: Encoding,
    rest: &'a [u8],
    total: usize,
    line: usize,
    byte: usize,
}

impl Records<'_> {
    /// Of the latest record.
    fn place(&self) -> Place {
        if self.encoding == Encoding::Ascii {
            Place::Line(self.line)
        } else {
            Place::Byte(self.byte)
        }
    }

    fn next(&mut self, element: &ElementDef) -> Result<Record, Error> {
        let parser = Parser::<Record>::new();
        self.byte = self.total - self.rest.len();
        let mut line = String::new();
        let record = match self.encoding {
            Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut self.rest, element),
            Encoding::BinaryLittleEndian => {
                parser.read_little_endian_element(&mut self.rest, element)
            }
            Encoding::Ascii => {
                while line.is_empty() && !self.rest.is_empty() {
                    let length = self
                        .rest
                        .iter()
                        .position(|&b| b == b'\n')
                        .map_or(self.rest.len(), |at| at + 1);
                    line = String::from_utf8_lossy(self.rest[..length].trim_ascii()).into_owned();
                    (self.rest, self.line) = (&self.rest[length..], self.line + 1);
                }
                parser.read_ascii_element(&line, element)
            }
        };
        record.map_err(|error| {
            let name = quoted(&element.name);
            let error = if self.rest.is_empty() || error.kind() == UnexpectedEof {
                Error::truncated(format!(
                    "the file ends within its {} elements {name}",
                    element.count
                ))
            } else if line.is_empty() {
                Error::malformed(format!("an element {name} does not match the header"))
            } else {
                Error::malformed(format!(
                    "{} does not match the header's element {name}",
                    quoted(&line)
                ))
            };
            error.at(self.place())
        })
    }
}

fn point(record: &Record) -> Result<[f64; 3], Error> {
    let coordinate = |name: &str| match record.get(name) {
        Some(&Property::Double(value)) => Ok(value),
        Some(&Property::Float(value)) => Ok(value.into()),
        Some(&Property::Int(value)) => Ok(value.into()),
        Some(&Property::UInt(value)) => Ok(value.into()),
        other => other
            .and_then(Property::to_f32_lossy)
            .map(f64::from)
            .ok_or_else(|| Error::malformed(format!("the vertices have no coordinate `{name}`"))),
    };
    finite([coordinate("x")?, coordinate("y")?, coordinate("z")?])
}

fn corners(record: &Record) -> Result<Vec<i64>, Error> {
    let list = record.get("vertex_indices").or(record.get("vertex_index"));
    let list = list.ok_or_else(|| Error::malformed("the faces have no `vertex_indices`"))?;
    let corners = list
        .to_u32_list()
        .ok_or_else(|| Error::malformed("a face has a negative or fractional vertex number"))?;
    Ok(corners.into_iter().map(i64::from).collect())
}
