//! Polygon surfaces: STL, OBJ, OFF, PLY, and the surface elements of a Gmsh file.

mod obj;
mod off;
mod ply;
mod stl;

use std::fmt::Display;
use std::path::Path;

pub use self::obj::{Polylines, write_obj};
pub(crate) use self::stl::unit_normal;
pub use self::stl::write_stl;
use crate::file::parse_file;
use crate::{Error, ErrorKind, Msh};

/// A format that holds a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SurfaceFormat {
    /// STL, text (any number of solids) or binary.
    Stl,
    /// Wavefront OBJ.
    Obj,
    /// Geomview OFF, text or binary.
    Off,
    /// Stanford PLY, text or binary.
    Ply,
    /// Gmsh MSH 2.2 or 4.1, text or binary: all of its triangles and quadrangles.
    Msh,
}

impl SurfaceFormat {
    /// The format that the extension of `path` names, in either case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "stl" => Some(Self::Stl),
            "obj" => Some(Self::Obj),
            "off" => Some(Self::Off),
            "ply" => Some(Self::Ply),
            "msh" => Some(Self::Msh),
            _ => None,
        }
    }
}

/// Polygons as a file stores them: not welded, oriented or checked for holes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// Finite points. An STL file repeats them for each triangle.
    pub points: Vec<[f64; 3]>,
    /// At least one polygon, each of three or more valid indices into `points`.
    pub polygons: Vec<Vec<u32>>,
}

impl Surface {
    /// Reads a file in the format that its extension names.
    ///
    /// # Errors
    /// [`ErrorKind::Io`], [`ErrorKind::Unsupported`] for an unknown extension, or those of
    /// [`parse`](Self::parse).
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let format = SurfaceFormat::of(path).ok_or_else(|| {
            let remedy = "export the surface as .stl, .obj, .off, .ply or .msh";
            Error::new(ErrorKind::Unsupported, "the extension names no surface format", remedy)
                .in_file(path)
        })?;
        parse_file(path, |bytes| Self::parse(bytes, format))
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// [`ErrorKind::Truncated`], [`ErrorKind::Malformed`] (also if there is no polygon) or
    /// [`ErrorKind::Unsupported`].
    pub fn parse(bytes: &[u8], format: SurfaceFormat) -> Result<Self, Error> {
        let surface = match format {
            SurfaceFormat::Stl => stl::parse(bytes)?,
            SurfaceFormat::Obj => obj::parse(bytes)?,
            SurfaceFormat::Off => off::parse(bytes)?,
            SurfaceFormat::Ply => ply::parse(bytes)?,
            SurfaceFormat::Msh => {
                let msh = Msh::parse(bytes)?;
                Self {
                    polygons: msh.elements(2, None).map(<[u32]>::to_vec).collect(),
                    points: msh.nodes,
                }
            }
        };
        if surface.polygons.is_empty() {
            let remedy = "export a meshed surface, not points, curves or splines";
            return Err(Error::new(ErrorKind::Malformed, "the file holds no faces", remedy));
        }
        Ok(surface)
    }

    /// Adds a polygon over the points so far. `first` is the number that the file gives the first point.
    fn push_polygon(&mut self, corners: &[i64], first: i64) -> Result<(), Error> {
        let face = self.polygons.len() + 1;
        if corners.len() < 3 {
            return Err(Error::malformed(format!("face {face} has fewer than 3 corners")));
        }
        self.polygons.push(self.indices(format_args!("face {face}"), corners, first)?);
        Ok(())
    }

    fn indices(
        &self,
        element: impl Display,
        corners: &[i64],
        first: i64,
    ) -> Result<Vec<u32>, Error> {
        let count = self.points.len();
        let index = |&corner: &i64| {
            let index = u32::try_from(corner.saturating_sub(first))
                .ok()
                .filter(|&index| (index as usize) < count);
            index.ok_or_else(|| {
                Error::malformed(format!(
                    "{element} uses vertex {corner}, but there are {count}, numbered from {first}"
                ))
            })
        };
        corners.iter().map(index).collect()
    }
}
