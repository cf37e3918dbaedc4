//! Wavefront OBJ: vertices, faces and lines. Read here because libraries name no line in their errors.

use std::io::Write;
use std::path::Path;

use super::Surface;
use crate::file::parse_file;
use crate::scanner::Scanner;
use crate::{Error, ErrorKind, in_space, text, write_atomically};

/// The `l` elements of an OBJ file, in which [`write_obj`] puts an interface in 2D.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polylines {
    /// Finite points.
    pub points: Vec<[f64; 3]>,
    /// At least one pair of valid indices into `points`.
    pub segments: Vec<[u32; 2]>,
}

impl Polylines {
    /// Reads an OBJ file.
    ///
    /// # Errors
    /// As for [`Surface::read`], and [`ErrorKind::Malformed`] if there is no line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        parse_file(path.as_ref(), |bytes| {
            let mut segments = Vec::new();
            let Surface { points, .. } = parse_elements(bytes, b"l", |surface, corners| {
                let corners = surface.indices("a line", corners, 1)?;
                segments.extend(corners.windows(2).map(|ends| [ends[0], ends[1]]));
                Ok(())
            })?;
            if segments.is_empty() {
                let remedy =
                    "a curve is made of `l` elements; faces need a domain with 3 dimensions";
                return Err(Error::new(ErrorKind::Malformed, "the file holds no lines", remedy));
            }
            Ok(Self { points, segments })
        })
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Surface, Error> {
    parse_elements(bytes, b"f", |surface, corners| surface.push_polygon(corners, 1))
}

/// Reads the vertices, and hands over the corners of each element of one kind.
fn parse_elements(
    bytes: &[u8],
    kind: &[u8],
    mut add: impl FnMut(&mut Surface, &[i64]) -> Result<(), Error>,
) -> Result<Surface, Error> {
    let text = text::decode(bytes);
    let mut surface = Surface::default();
    // A face may come before its vertices, so these are read first.
    let mut scanner = Scanner::with_comments(text.as_bytes());
    while let Some(keyword) = scanner.next_word() {
        if keyword == b"v" {
            surface.points.push(scanner.point_on_line()?);
        }
        scanner.rest_of_line();
    }
    let (mut scanner, mut vertices_so_far) = (Scanner::with_comments(text.as_bytes()), 0);
    while let Some(keyword) = scanner.next_word() {
        match keyword {
            b"v" => vertices_so_far += 1,
            _ if keyword == kind => {
                let corners = parse_corners(&mut scanner, vertices_so_far)?;
                add(&mut surface, &corners).map_err(|error| scanner.locate(error))?;
            }
            b"surf" => {
                let remedy = "export the surface as polygons";
                return Err(scanner.locate(Error::new(
                    ErrorKind::Unsupported,
                    "this is a spline surface",
                    remedy,
                )));
            }
            _ => {}
        }
        scanner.rest_of_line();
    }
    Ok(surface)
}

/// Each is `vertex/texture/normal`, and a negative number counts back from the latest vertex.
fn parse_corners(scanner: &mut Scanner, vertices_so_far: i64) -> Result<Vec<i64>, Error> {
    let mut corners = Vec::new();
    while let Some(word) = scanner.word_on_line() {
        let vertex = word.split(|&byte| byte == b'/').next().unwrap_or(word);
        let number: i64 = scanner.parse(vertex, "a vertex number")?;
        let is_relative = (-vertices_so_far..0).contains(&number);
        corners.push(if is_relative { vertices_so_far + 1 + number } else { number });
    }
    Ok(corners)
}

/// Writes an interface as an OBJ file: lines in the plane z = 0 if `D` is 2, triangles if it is 3.
///
/// # Errors
/// [`ErrorKind::Io`] if writing fails.
pub fn write_obj<const D: usize>(
    path: impl AsRef<Path>,
    points: &[[f64; D]],
    facets: &[[u32; D]],
) -> Result<(), Error> {
    const { assert!(D == 2 || D == 3, "OBJ files hold lines or triangles") };
    write_atomically(path, |out| {
        for [x, y, z] in points.iter().copied().map(in_space) {
            writeln!(out, "v {x:?} {y:?} {z:?}")?;
        }
        for facet in facets {
            write!(out, "{}", if D == 2 { "l" } else { "f" })?;
            facet.iter().try_for_each(|&corner| write!(out, " {}", u64::from(corner) + 1))?;
            writeln!(out)?;
        }
        Ok(())
    })
}
