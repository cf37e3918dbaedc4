//! VTK's XML formats: unstructured grids (`.vtu`), their pieces (`.pvtu`) and time series (`.pvd`).

use std::fmt::Write as _;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;

use crate::file::check_count;
use crate::{Error, in_space, write_atomically};

/// A mesh of simplices with its fields, to be written as a binary `.vtu` file.
///
/// The arrays are inline, in base64. Raw appended data are a quarter smaller, but no XML, and a ParaView that is
/// built with expat 2.6 or later refuses them.
///
/// It holds iterators, not values: writing streams them and copies no array.
#[must_use = "nothing is written before `write`"]
pub struct Vtu<'a> {
    point_count: usize,
    cell_count: usize,
    arrays: Vec<Array<'a>>,
}

/// Buffered, since the encoder is slow on single numbers.
type Encoder<'a> = BufWriter<&'a mut dyn Write>;
type Stream<'a> = Box<dyn FnOnce(&mut Encoder) -> io::Result<()> + 'a>;

struct Array<'a> {
    section: &'static str,
    attributes: String,
    bytes: usize,
    stream: Stream<'a>,
}

const SECTIONS: [&str; 4] = ["Points", "Cells", "PointData", "CellData"];

impl<'a> Vtu<'a> {
    /// Starts a file with `count` points in one to three dimensions.
    pub fn new<const D: usize>(
        count: usize,
        points: impl IntoIterator<Item = [f64; D]> + 'a,
    ) -> Self {
        const { assert!(D <= 3, "VTK files have at most three dimensions") };
        let values = points.into_iter().flat_map(in_space).map(f64::to_le_bytes);
        let empty = Self { point_count: count, cell_count: 0, arrays: Vec::new() };
        empty.array("Points", "Points", "Float64", [count, 3], values)
    }

    /// Sets `count` cells of `corners` points each: 2 for lines, 3 for triangles, 4 for tetrahedra, and 6 or 10 for
    /// quadratic triangles or tetrahedra with their nodes in VTK's order.
    /// `points` gives their 0-based point numbers, cell after cell. Call it once, before adding cell fields.
    pub fn cells(
        mut self,
        count: usize,
        corners: usize,
        points: impl IntoIterator<Item = u32> + 'a,
    ) -> Self {
        self.cell_count = count;
        let kind = match corners {
            2 => Some([3]),
            3 => Some([5]),
            4 => Some([10]),
            6 => Some([22]),
            10 => Some([24]),
            _ => None,
        };
        let ends = (1..=count).map(move |cell| ((cell * corners) as u32).to_le_bytes());
        let points = points.into_iter().map(u32::to_le_bytes);
        self.array("Cells", "connectivity", "Int32", [count * corners, 1], points)
            .array("Cells", "offsets", "Int32", [count, 1], ends)
            .array("Cells", "types", "UInt8", [count, 1], kind.into_iter().cycle().take(count))
    }

    /// Adds `width` numbers for each point.
    pub fn point_field(
        self,
        name: &str,
        width: usize,
        values: impl IntoIterator<Item = f64> + 'a,
    ) -> Self {
        let shape = [self.point_count, width];
        self.array("PointData", name, "Float64", shape, values.into_iter().map(f64::to_le_bytes))
    }

    /// Adds `width` numbers for each cell.
    pub fn cell_field(
        self,
        name: &str,
        width: usize,
        values: impl IntoIterator<Item = f64> + 'a,
    ) -> Self {
        let shape = [self.cell_count, width];
        self.array("CellData", name, "Float64", shape, values.into_iter().map(f64::to_le_bytes))
    }

    /// Adds a small integer for each cell, such as its phase.
    pub fn cell_labels(self, name: &str, labels: impl IntoIterator<Item = u16> + 'a) -> Self {
        let shape = [self.cell_count, 1];
        self.array("CellData", name, "UInt16", shape, labels.into_iter().map(u16::to_le_bytes))
    }

    fn array<const BYTES: usize>(
        mut self,
        section: &'static str,
        name: &str,
        kind: &str,
        [rows, width]: [usize; 2],
        mut values: impl Iterator<Item = [u8; BYTES]> + 'a,
    ) -> Self {
        let mut attributes = format!(r#"type="{kind}" Name="{}""#, escaped(name));
        if width != 1 {
            let _ = write!(attributes, r#" NumberOfComponents="{width}""#);
        }
        let name = format!("the array `{name}`");
        let stream = Box::new(move |out: &mut Encoder| {
            let given =
                values.try_fold(0, |given, value| out.write_all(&value).map(|()| given + 1))?;
            check_count(&name, rows * width, given)
        });
        self.arrays.push(Array { section, attributes, bytes: rows * width * BYTES, stream });
        self
    }

    /// Writes the file.
    ///
    /// # Errors
    /// [`ErrorKind::Io`](crate::ErrorKind::Io) if writing fails, an iterator has the wrong length,
    /// the cells are no simplices, or they have more than 2³¹ corners in all.
    pub fn write(mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |out| {
            if self.arrays.iter().any(|a| a.section == "Cells" && a.bytes / 4 > i32::MAX as usize) {
                return Err(io::Error::other("the cells have more than 2^31 corners"));
            }
            write_preamble(out, "UnstructuredGrid")?;
            let (points, cells) = (self.point_count, self.cell_count);
            writeln!(out, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#)?;
            for section in SECTIONS {
                writeln!(out, "<{section}>")?;
                let mut arrays = self.arrays.extract_if(.., |array| array.section == section);
                arrays.try_for_each(|array| array.write(out))?;
                writeln!(out, "</{section}>")?;
            }
            writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
        })
    }

    /// For `ipmm-case`, and no stable API: writes a `.pvtu` file, with which ParaView opens several pieces as one
    /// mesh. Each has the same fields as this one, and a file name relative to `path`.
    #[doc(hidden)]
    pub fn write_index(
        &self,
        path: impl AsRef<Path>,
        pieces: impl IntoIterator<Item = String>,
    ) -> Result<(), Error> {
        write_atomically(path, |out| {
            write_preamble(out, "PUnstructuredGrid")?;
            for section in SECTIONS.into_iter().filter(|&section| section != "Cells") {
                writeln!(out, "<P{section}>")?;
                for array in self.arrays.iter().filter(|array| array.section == section) {
                    writeln!(out, "<PDataArray {}/>", array.attributes)?;
                }
                writeln!(out, "</P{section}>")?;
            }
            pieces
                .into_iter()
                .try_for_each(|file| writeln!(out, r#"<Piece Source="{}"/>"#, escaped(&file)))?;
            writeln!(out, "</PUnstructuredGrid>\n</VTKFile>")
        })
    }
}

impl Array<'_> {
    fn write(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"<DataArray {} format="binary">"#, self.attributes)?;
        let mut base64 = EncoderWriter::new(out, &BASE64_STANDARD);
        let mut encoder = Encoder::new(&mut base64);
        encoder.write_all(&(self.bytes as u64).to_le_bytes())?;
        (self.stream)(&mut encoder)?;
        encoder.into_inner().map_err(io::IntoInnerError::into_error)?;
        writeln!(base64.finish()?, "\n</DataArray>")
    }
}

/// Writes a time series for ParaView. Each frame is a time and its parts, each part a name and a
/// file name relative to `path`.
///
/// # Errors
/// [`ErrorKind::Io`](crate::ErrorKind::Io) if writing fails.
pub fn write_pvd<'a, Parts: IntoIterator<Item = (&'a str, String)>>(
    path: impl AsRef<Path>,
    frames: impl IntoIterator<Item = (f64, Parts)>,
) -> Result<(), Error> {
    write_atomically(path, |out| {
        write_preamble(out, "Collection")?;
        for (time, parts) in frames {
            for (part, (name, file)) in parts.into_iter().enumerate() {
                let (name, file) = (escaped(name), escaped(&file));
                writeln!(
                    out,
                    r#"<DataSet timestep="{time:?}" part="{part}" name="{name}" file="{file}"/>"#
                )?;
            }
        }
        writeln!(out, "</Collection>\n</VTKFile>")
    })
}

fn write_preamble(out: &mut impl Write, kind: &str) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    )?;
    writeln!(out, "<{kind}>")
}

/// `text` as the value of an attribute. Characters that XML cannot hold at all are replaced.
fn escaped(text: &str) -> String {
    let mut value = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => {
                _ = write!(value, "&#{};", u32::from(character))
            }
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => value.push(char::REPLACEMENT_CHARACTER),
            _ => value.push(character),
        }
    }
    value
}
