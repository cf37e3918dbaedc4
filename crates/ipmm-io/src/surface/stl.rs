//! STL. `stl_io` decodes the binary form. Its text reader stops after the first solid and rounds
//! to single precision, so text is read here.

use std::io::{Cursor, Write};
use std::path::Path;

use super::Surface;
use crate::scanner::{Scanner, finite, fitting};
use crate::{Error, Place, text, write_atomically};

const HEADER_BYTES: usize = 80;
const DATA_START: usize = HEADER_BYTES + 4;
const TRIANGLE_BYTES: usize = 50;

pub(super) fn parse(bytes: &[u8]) -> Result<Surface, Error> {
    // Many binary files start with "solid" too, so the size and the zero bytes must decide.
    let count =
        bytes.get(HEADER_BYTES..).and_then(<[u8]>::first_chunk).map(|&n| u32::from_le_bytes(n));
    if count.is_none_or(|count| {
        bytes.len() as u64 != DATA_START as u64 + u64::from(count) * TRIANGLE_BYTES as u64
    }) {
        let text = text::decode(bytes);
        let starts_as_text =
            text.trim_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("solid"));
        if starts_as_text && !text.trim_end_matches('\0').contains('\0') {
            return parse_text(text.trim_end_matches('\0'));
        }
    }
    let short = || Error::truncated(format!("{} bytes are too few for an STL file", bytes.len()));
    parse_binary(bytes, count.ok_or_else(short)?)
}

fn parse_binary(bytes: &[u8], count: u32) -> Result<Surface, Error> {
    let bytes_left = bytes.len() - DATA_START;
    let count = fitting(count.into(), TRIANGLE_BYTES, "triangles of a binary STL file", bytes_left)
        .map_err(|error| error.at(Place::Byte(HEADER_BYTES)))?;
    let surplus = &bytes[DATA_START + count * TRIANGLE_BYTES..];
    if surplus.len() >= TRIANGLE_BYTES && surplus.iter().any(|&byte| byte != 0) {
        let cause = format!(
            "{count} triangles are announced, but there is data for {}",
            bytes_left / TRIANGLE_BYTES
        );
        return Err(Error::malformed(cause).at(Place::Byte(HEADER_BYTES)));
    }
    let mut source = Cursor::new([&[b'\n'; HEADER_BYTES], &bytes[HEADER_BYTES..]].concat());
    let undecodable = |error: std::io::Error| Error::malformed(error.to_string());
    let mut surface = Surface::default();
    for (number, triangle) in
        stl_io::create_stl_reader(&mut source).map_err(undecodable)?.enumerate()
    {
        let place = Place::Byte(DATA_START + number * TRIANGLE_BYTES);
        for corner in triangle.map_err(undecodable)?.vertices {
            surface.points.push(finite(corner.0.map(f64::from)).map_err(|error| error.at(place))?);
        }
        surface.push_polygon(&[0, 1, 2].map(|corner| 3 * number as i64 + corner), 0)?;
    }
    Ok(surface)
}

fn parse_text(text: &str) -> Result<Surface, Error> {
    let mut scanner = Scanner::new(text.as_bytes());
    let mut surface = Surface::default();
    while let Some(word) = scanner.next_word() {
        if !word.to_ascii_lowercase().starts_with(b"solid") {
            return Err(scanner.unexpected("`solid`", word));
        }
        scanner.rest_of_line();
        loop {
            const EXPECTED: &str = "`facet` or `endsolid`";
            let word = scanner.word(EXPECTED)?;
            match word.to_ascii_lowercase().as_slice() {
                b"facet" => parse_facet(&mut scanner, &mut surface)?,
                b"color" => _ = scanner.rest_of_line(),
                b"endsolid" | b"end" => break,
                _ => return Err(scanner.unexpected(EXPECTED, word)),
            }
        }
        scanner.rest_of_line();
    }
    Ok(surface)
}

fn parse_facet(scanner: &mut Scanner, surface: &mut Surface) -> Result<(), Error> {
    const EXPECTED: &str = "`vertex` or `endloop`";
    // The normal is redundant, and exporters write anything for that of a degenerate triangle.
    while !scanner.word("`outer loop`")?.eq_ignore_ascii_case(b"outer") {}
    scanner.keyword("loop")?;
    let mut corners = Vec::new();
    loop {
        let word = scanner.word(EXPECTED)?;
        if word.eq_ignore_ascii_case(b"endloop") {
            break;
        } else if !word.eq_ignore_ascii_case(b"vertex") {
            return Err(scanner.unexpected(EXPECTED, word));
        }
        corners.push(surface.points.len() as i64);
        surface.points.push(scanner.point_on_line()?);
    }
    surface.push_polygon(&corners, 0).map_err(|error| scanner.locate(error))?;
    scanner.keyword("endfacet")
}

/// Writes triangles as a text STL file, which unlike a binary one keeps every digit.
///
/// # Errors
/// [`ErrorKind::Io`](crate::ErrorKind::Io) if writing fails.
pub fn write_stl(
    path: impl AsRef<Path>,
    triangles: impl IntoIterator<Item = [[f64; 3]; 3]>,
) -> Result<(), Error> {
    write_atomically(path, |out| {
        writeln!(out, "solid interface")?;
        for corners in triangles {
            let [x, y, z] = unit_normal(corners);
            writeln!(out, "facet normal {x:e} {y:e} {z:e}\n outer loop")?;
            for [x, y, z] in corners {
                writeln!(out, "  vertex {x:e} {y:e} {z:e}")?;
            }
            writeln!(out, " endloop\nendfacet")?;
        }
        writeln!(out, "endsolid interface")
    })
}

/// By the right-hand rule; zero for a degenerate triangle.
pub(crate) fn unit_normal([a, b, c]: [[f64; 3]; 3]) -> [f64; 3] {
    let normal = [(1, 2), (2, 0), (0, 1)]
        .map(|(i, j)| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]));
    let length = libm::hypot(libm::hypot(normal[0], normal[1]), normal[2]);
    normal.map(|component| if length > 0.0 { component / length } else { 0.0 })
}
