//! Geomview's OFF, with the prefixes ST, C and N for texture, colour and normal.

use super::Surface;
use crate::scanner::Scanner;
use crate::{Error, ErrorKind, text};

pub(super) fn parse(bytes: &[u8]) -> Result<Surface, Error> {
    let mut scanner = Scanner::with_comments(bytes);
    if let (Some(keyword), Some(b"BINARY")) = (scanner.next_word(), scanner.word_on_line()) {
        let extras = extra_values(&scanner, keyword)?;
        scanner.rest_of_line();
        scanner.set_binary();
        return parse_binary(scanner, extras);
    }
    parse_text(Scanner::with_comments(text::decode(bytes).as_bytes()))
}

/// How many values follow the coordinates of a vertex in a binary file.
fn extra_values(scanner: &Scanner, keyword: &[u8]) -> Result<usize, Error> {
    let mut rest = keyword;
    let mut extras = 0;
    for (prefix, values) in [(&b"ST"[..], 2), (b"C", 4), (b"N", 3)] {
        if let Some(shorter) = rest.strip_prefix(prefix) {
            (rest, extras) = (shorter, extras + values);
        }
    }
    match rest {
        b"OFF" => Ok(extras),
        b"4OFF" | b"nOFF" | b"4nOFF" => {
            let cause = "the vertices are not in three dimensions";
            Err(scanner.locate(Error::new(ErrorKind::Unsupported, cause, "export plain OFF")))
        }
        _ => Err(scanner.unexpected("`OFF`", keyword)),
    }
}

fn parse_text(mut scanner: Scanner) -> Result<Surface, Error> {
    const COUNT: &str = "the number of vertices";
    // The keyword is optional, and some writers put no blank after it.
    let first = scanner.word("`OFF`")?;
    let count = first.strip_prefix(b"OFF").unwrap_or(first);
    let vertices = if count.first().is_some_and(u8::is_ascii_digit) && !count.ends_with(b"OFF") {
        scanner.parse(count, COUNT)?
    } else {
        extra_values(&scanner, first)?;
        scanner.integer(COUNT)?
    };
    let faces = scanner.integer("the number of faces")?;
    let (vertices, faces) =
        (scanner.fitting(vertices, 6, "vertices")?, scanner.fitting(faces, 6, "faces")?);
    let mut surface = Surface::default();
    for _ in 0..vertices {
        scanner.rest_of_line();
        scanner.seek_word("a vertex")?;
        surface.points.push(scanner.point_on_line()?);
    }
    for _ in 0..faces {
        scanner.rest_of_line();
        let count: usize = scanner.integer("the number of corners of a face")?;
        let mut corners = Vec::new();
        while corners.len() < count {
            let short = |scanner: &Scanner| {
                scanner.malformed(format!("a face has {} of its {count} corners", corners.len()))
            };
            let word = scanner.word_on_line().ok_or_else(|| short(&scanner))?;
            corners.push(scanner.parse(word, "a vertex number")?);
        }
        surface.push_polygon(&corners, 0).map_err(|error| scanner.locate(error))?;
    }
    scanner.rest_of_line();
    match scanner.next_word() {
        Some(word) => {
            Err(scanner.unexpected(&format!("the end of the file after {faces} faces"), word))
        }
        None => Ok(surface),
    }
}

/// All values have 32 bits, the most significant byte first.
fn parse_binary(mut scanner: Scanner, extras: usize) -> Result<Surface, Error> {
    let count = |scanner: &mut Scanner, item_bytes, items| {
        let count = u32::from_be_bytes(scanner.raw("a count")?);
        scanner.fitting(count.into(), item_bytes, items)
    };
    let (vertices, faces) =
        (count(&mut scanner, 12, "vertices")?, count(&mut scanner, 20, "faces")?);
    scanner.raw::<4>("the number of edges")?;
    let skip = |scanner: &mut Scanner, values| {
        (0..values).try_for_each(|_| scanner.raw::<4>("a value").map(drop))
    };
    let mut surface = Surface::default();
    for _ in 0..vertices {
        let mut point = [0.0; 3];
        for coordinate in &mut point {
            *coordinate = f32::from_be_bytes(scanner.raw("a coordinate")?).into();
        }
        surface.points.push(scanner.finite(point)?);
        skip(&mut scanner, extras)?;
    }
    for _ in 0..faces {
        let corners = (0..count(&mut scanner, 4, "corners")?)
            .map(|_| Ok(i32::from_be_bytes(scanner.raw("a vertex number")?).into()))
            .collect::<Result<Vec<i64>, Error>>()?;
        surface.push_polygon(&corners, 0).map_err(|error| scanner.locate(error))?;
        let colours = count(&mut scanner, 4, "colour values")?;
        skip(&mut scanner, colours)?;
    }
    Ok(surface)
}
