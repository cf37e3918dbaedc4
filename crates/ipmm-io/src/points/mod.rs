//! Tables of points, one a line.

mod dialect;

use std::path::Path;

use self::dialect::Dialect;
use crate::error::quoted;
use crate::file::parse_file;
use crate::{Error, ErrorKind, Place, text};

/// Points from a text or CSV file, as people save them.
///
/// Values are parted by spaces, tabs, commas, semicolons or bars, and may be quoted or bracketed.
/// Titles and a header above the data, blank lines, and comments after `#`, `%`, `!` or `//` are
/// skipped, and so is a first column of row numbers that the header leaves unnamed or calls `id` or
/// `index`. Fortran's `1.0D-3` is read, and decimal commas where they can mean nothing else.
/// Encodings are those of [`read_text`](crate::read_text).
#[derive(Clone, Debug, PartialEq)]
pub struct PointTable {
    dimension: usize,
    coordinates: Vec<f64>,
}

/// A line without its comment.
#[derive(Clone, Copy)]
struct Row<'a> {
    line: usize,
    text: &'a str,
}

impl Row<'_> {
    fn error(&self, kind: ErrorKind, cause: String, remedy: &str) -> Error {
        Error::new(kind, cause, remedy).at(Place::Line(self.line))
    }
}

impl PointTable {
    /// Reads a file.
    ///
    /// # Errors
    /// [`ErrorKind::Io`], or those of [`parse`](Self::parse).
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        parse_file(path.as_ref(), Self::parse)
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// [`ErrorKind::Malformed`] if there is no point, a value is missing or no finite number, or
    /// rows differ in length. [`ErrorKind::Ambiguous`] if a comma has two readings.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let text = text::decode(bytes);
        let rows: Vec<Row> =
            text.lines().zip(1..).filter_map(|(text, line)| row(line, text)).collect();
        let (headings, rows) =
            rows.split_at(rows.iter().take_while(|row| !starts_with_number(row)).count());
        if rows.is_empty() {
            let remedy = "give a text file with one point a line, such as `0.5 1.25`";
            return Err(Error::new(ErrorKind::Malformed, "no line starts with a number", remedy));
        }
        let dialect = Dialect::detect(rows)?;
        let table = Self::from_rows(rows, dialect)?;
        for heading in headings {
            table.check_heading(heading, dialect)?;
        }
        match headings.last() {
            Some(header) => table.with_header(header, dialect),
            None => Ok(table),
        }
    }

    /// The number of coordinates of each point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The points in the file's order, or `None` if their dimension is not `D`.
    pub fn points<const D: usize>(&self) -> Option<&[[f64; D]]> {
        (self.dimension == D).then(|| self.coordinates.as_chunks().0)
    }

    fn from_rows(rows: &[Row], dialect: Dialect) -> Result<Self, Error> {
        let (mut coordinates, mut fields, mut dimension) = (Vec::new(), Vec::new(), None);
        for row in rows {
            dialect.split(row.text, &mut fields);
            for (column, field) in (1..).zip(&fields) {
                let cause = match dialect.number(field) {
                    Some(value) if value.is_finite() => {
                        coordinates.push(value);
                        continue;
                    }
                    Some(_) => format!("{} in column {column} is not finite", quoted(field)),
                    None if field.is_empty() => format!("column {column} is empty"),
                    None => format!("{} in column {column} is not a number", quoted(field)),
                };
                return Err(row.error(ErrorKind::Malformed, cause, NOT_A_POINT));
            }
            let expected = *dimension.get_or_insert(fields.len());
            if fields.len() != expected {
                let (found, first) = (fields.len(), rows[0].line);
                let cause =
                    format!("the number of values is {found} here, but {expected} on line {first}");
                let remedy = "give each point the same number of coordinates; with decimal commas, part them by semicolons";
                return Err(row.error(ErrorKind::Malformed, cause, remedy));
            }
        }
        Ok(Self { dimension: dimension.unwrap_or(0), coordinates })
    }

    /// A first point with a typing error must not pass for a title.
    fn check_heading(&self, heading: &Row, dialect: Dialect) -> Result<(), Error> {
        let mut fields = Vec::new();
        dialect.split(heading.text, &mut fields);
        let numbers = fields.iter().filter(|field| dialect.number(field).is_some()).count();
        if fields.len() == self.dimension && numbers > 0 && !fields[0].is_empty() {
            let cause = format!("{} in column 1 is not a number", quoted(fields[0]));
            return Err(heading.error(ErrorKind::Malformed, cause, NOT_A_POINT));
        }
        if fields.len() == self.dimension && numbers > 0 && !self.starts_with_row_numbers() {
            return Err(heading.error(
                ErrorKind::Malformed,
                "column 1 is empty".into(),
                NOT_A_POINT,
            ));
        }
        Ok(())
    }

    fn with_header(self, header: &Row, dialect: Dialect) -> Result<Self, Error> {
        let mut names = Vec::new();
        dialect.split(header.text, &mut names);
        let is_whole = || self.coordinates.iter().all(|value| value.fract() == 0.0);
        if dialect.is_comma_separated()
            && names.len() > 1
            && self.dimension == 2 * names.len()
            && is_whole()
        {
            let cause = format!(
                "the header names {} columns, but the rows have {}",
                names.len(),
                self.dimension
            );
            let remedy = "if the commas are decimal commas, part the values by semicolons";
            return Err(header.error(ErrorKind::Ambiguous, cause, remedy));
        }
        let is_index =
            |name: &&str| ["", "id", "index"].iter().any(|n| name.eq_ignore_ascii_case(n));
        if self.dimension > 2
            && names.len() == self.dimension
            && names.first().is_some_and(is_index)
        {
            let rows = self.coordinates.chunks(self.dimension);
            if rows.clone().all(|row| row[0].fract() == 0.0) {
                let coordinates = rows.flat_map(|row| &row[1..]).copied().collect();
                return Ok(Self { dimension: self.dimension - 1, coordinates });
            }
        }
        Ok(self)
    }

    fn starts_with_row_numbers(&self) -> bool {
        self.coordinates.chunks(self.dimension).zip(0u32..).all(|(row, n)| row[0] == f64::from(n))
    }
}

const NOT_A_POINT: &str = "correct the value, or put # before a line that is no point";

/// `None` for a line with nothing but a comment, brackets or a spreadsheet's empty cells.
fn row(line: usize, text: &str) -> Option<Row<'_>> {
    let bytes = text.as_bytes();
    let is_comment = |&at: &usize| match bytes[at] {
        // In `50%` and `#N/A` the sign belongs to a value, which must be refused.
        b'%' | b'!' => at == 0 || !bytes[at - 1].is_ascii_alphanumeric(),
        b'#' => {
            ![&b"#N/A"[..], b"#DIV/", b"#VALUE!", b"#REF!", b"#NUM!", b"#INF", b"#IND", b"#QNAN"]
                .iter()
                .any(|e| bytes[at..].starts_with(e))
        }
        b'/' => bytes.get(at + 1) == Some(&b'/'),
        _ => false,
    };
    let text = &text[..(0..bytes.len()).find(is_comment).unwrap_or(bytes.len())];
    let text = text
        .trim_start_matches(|c: char| c.is_whitespace() && c != '\t' || "([{".contains(c))
        .trim_end_matches(|c: char| c.is_whitespace() || ")]},;".contains(c));
    text.contains(|c: char| !is_filler(c)).then_some(Row { line, text })
}

fn is_filler(character: char) -> bool {
    character.is_whitespace() || ",;|\"'".contains(character)
}

fn starts_with_number(row: &Row) -> bool {
    // An empty first cell marks the header of a table with row numbers, even if it is `,0,1`.
    let first = row.text.trim_start_matches(['"', '\'', '\t', ' ']).split(is_filler).next();
    first.and_then(text::number).is_some()
}
