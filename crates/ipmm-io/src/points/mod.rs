//! Tables of points, one a line.

mod columns;
mod dialect;

use std::path::Path;

use self::columns::Columns;
use self::dialect::Dialect;
use crate::error::quoted;
use crate::file::parse_file;
use crate::{Error, ErrorKind, Place, text};

/// Points from a text or CSV file, as people save them.
///
/// Values are parted by spaces, tabs, commas, semicolons or bars, and may be quoted or bracketed.
/// Titles and a header above the data, blank lines, and comments after `#`, `%`, `!` or `//` are
/// skipped. Fortran's `1.0D-3` is read, and decimal commas where they can mean nothing else.
///
/// A header that names `x`, `y` and `z` puts them in that order, and lets columns of text be
/// skipped. A first column is skipped too if the header leaves it unnamed or calls it `id` or
/// `index`, or if it counts the rows and is no axis. The header may be a comment right above the data.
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
        let (headings, rows) = rows.split_at(heading_count(&rows));
        if rows.is_empty() {
            let remedy = "give a text file with one point a line, such as `0.5 1.25`";
            return Err(Error::new(ErrorKind::Malformed, "no line starts with a number", remedy));
        }
        let dialect = Dialect::detect(rows)?;
        let comment = commented_header(&text, rows[0].line).filter(|_| headings.is_empty());
        let columns = Columns::detect(headings, comment, rows, dialect)?;
        Self::from_rows(rows, dialect, &columns)
    }

    /// The number of coordinates of each point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The points in the file's order, or `None` if their dimension is not `D`.
    pub fn points<const D: usize>(&self) -> Option<&[[f64; D]]> {
        (self.dimension == D).then(|| self.coordinates.as_chunks().0)
    }

    fn from_rows(rows: &[Row], dialect: Dialect, columns: &Columns) -> Result<Self, Error> {
        let (mut coordinates, mut fields) = (Vec::new(), Vec::new());
        for row in rows {
            dialect.split(row.text, &mut fields);
            for (column, field) in
                columns.chosen.iter().filter_map(|&c| Some((c + 1, fields.get(c)?)))
            {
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
            if !columns.fit(fields.len()) {
                let (found, expected, first) = (fields.len(), columns.count, rows[0].line);
                let cause =
                    format!("the number of values is {found} here, but {expected} on line {first}");
                let remedy = "give each point the same number of coordinates; \
                              with decimal commas, part them by semicolons";
                return Err(row.error(ErrorKind::Malformed, cause, remedy));
            }
        }
        Ok(Self { dimension: columns.chosen.len(), coordinates })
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
    (text.contains(|c: char| !is_filler(c)) && !text.starts_with("```"))
        .then_some(Row { line, text })
}

/// NumPy writes the header as a comment, right above the first row.
fn commented_header(text: &str, first_row: usize) -> Option<Row<'_>> {
    let above =
        text.lines().zip(1..first_row).filter(|(text, _)| !text.trim().is_empty()).last()?;
    row(
        above.1,
        above
            .0
            .trim_start()
            .strip_prefix(['#', '%', '!', '/'])?
            .trim_start_matches(['#', '%', '/']),
    )
}

fn is_filler(character: char) -> bool {
    character.is_whitespace() || ",;|\"'".contains(character)
}

/// The data start with the first line that starts with a number or, below a header that names `x`
/// and `y`, with the first that holds one.
fn heading_count(rows: &[Row]) -> usize {
    let mut has_header = false;
    let is_heading = |row: &&Row| {
        let mut words = row.text.split(is_filler);
        let is_data = starts_with_number(row)
            || has_header && words.clone().any(|word| text::number(word).is_some());
        has_header |= words.clone().any(|word| columns::axis(word) == Some(0))
            && words.any(|word| columns::axis(word) == Some(1));
        !is_data
    };
    rows.iter().take_while(is_heading).count()
}

fn starts_with_number(row: &Row) -> bool {
    // An empty first cell marks the header of a table with row numbers, even if it is `,0,1`.
    let first = row.text.trim_start_matches(['"', '\'', '\t', ' ']).split(is_filler).next();
    first.and_then(text::number).is_some()
}
