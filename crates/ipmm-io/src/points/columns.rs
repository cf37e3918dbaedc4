//! Which columns of a table are coordinates, as far as its header tells.

use super::dialect::Dialect;
use super::{NOT_A_POINT, Row};
use crate::error::quoted;
use crate::{Error, ErrorKind};

pub(super) struct Columns {
    pub(super) count: usize,
    /// In the order of the axes.
    pub(super) chosen: Vec<usize>,
}

/// The axis that a column's name such as `Y` or `y [mm]` stands for.
pub(super) fn axis(name: &str) -> Option<usize> {
    let letter = name.split([' ', '[', '(', '/']).next()?;
    ["x", "y", "z"].iter().position(|axis| letter.eq_ignore_ascii_case(axis))
}

impl Columns {
    pub(super) fn detect(
        headings: &[Row],
        comment: Option<Row>,
        rows: &[Row],
        dialect: Dialect,
    ) -> Result<Self, Error> {
        let count = dialect.fields(rows[0].text).len();
        let mut columns = Self { count, chosen: (0..count).collect() };
        for heading in headings {
            check_heading(heading, rows, dialect, count)?;
        }
        let holds_numbers = |column: usize| {
            let number = |row: &Row| dialect.number(dialect.fields(row.text).get(column)?);
            rows.iter().any(|row| number(row).is_some())
        };
        let has_row_numbers = counts_rows(rows, dialect);
        let Some(header) = headings.last() else {
            // A comment may be any text, so it counts only if it names the columns beyond doubt.
            let text = comment.map_or("", |comment| comment.text);
            let names = [
                dialect.fields(text),
                text.split([' ', ',', '\t']).filter(|name| !name.is_empty()).collect(),
            ];
            if let Some(names) =
                names.iter().find(|names| names.len() == count && names_axes(names))
            {
                columns.choose(names, has_row_numbers, holds_numbers);
            }
            return Ok(columns);
        };
        let mut names = dialect.fields(header.text);
        // R gives the column of row names no heading at all.
        let is_quoted = |text: &str| text.starts_with('"');
        if names.len() + 1 == count
            && (is_quoted(header.text) && is_quoted(rows[0].text)
                || names_axes(&names) && (has_row_numbers || !holds_numbers(0)))
        {
            names.insert(0, "");
        }
        let has_points = || rows.iter().any(|row| row.text.contains('.'));
        if dialect.is_comma_separated()
            && names.len() > 1
            && count == 2 * names.len()
            && !has_points()
        {
            let cause =
                format!("the header names {} columns, but the rows have {count}", names.len());
            let remedy = "if the commas are decimal commas, part the values by semicolons";
            return Err(header.error(ErrorKind::Ambiguous, cause, remedy));
        }
        if names.len() == count {
            columns.choose(&names, has_row_numbers, holds_numbers);
        }
        Ok(columns)
    }

    /// A row may lack trailing columns that are not coordinates.
    pub(super) fn fit(&self, fields: usize) -> bool {
        fields <= self.count && self.chosen.iter().all(|&column| column < fields)
    }

    fn choose(
        &mut self,
        names: &[&str],
        has_row_numbers: bool,
        holds_numbers: impl Fn(usize) -> bool,
    ) {
        let is_index = ["", "id", "index"].iter().any(|index| names[0].eq_ignore_ascii_case(index));
        if names.len() > 2 && (is_index || has_row_numbers && names_axes(&names[1..])) {
            self.chosen.remove(0);
        }
        let axis_of = |column: usize| axis(names[column]);
        let mut axes: Vec<usize> =
            (0..names.len()).filter(|&column| axis_of(column).is_some()).collect();
        ipmm_geometry::sort_by_key(&mut axes, |&column| axis_of(column));
        if axes.len() >= 2
            && axes.iter().enumerate().all(|(axis, &column)| axis_of(column) == Some(axis))
        {
            self.chosen.retain(|&column| axis_of(column).is_some() || holds_numbers(column));
            let places = self.chosen.iter_mut().filter(|column| axis_of(**column).is_some());
            places.zip(axes).for_each(|(place, column)| *place = column);
        }
    }
}

fn names_axes(names: &[&str]) -> bool {
    (0..2).all(|wanted| names.iter().any(|name| axis(name) == Some(wanted)))
}

/// Whether the first column counts up from 0 or from 1.
fn counts_rows(rows: &[Row], dialect: Dialect) -> bool {
    let first = |row: &Row| dialect.number(dialect.fields(row.text).first()?);
    (0..2).any(|start| {
        rows.iter().zip(start..).all(|(row, number)| first(row) == Some(f64::from(number)))
    })
}

/// A first point with a typing error must not pass for a title.
fn check_heading(heading: &Row, rows: &[Row], dialect: Dialect, count: usize) -> Result<(), Error> {
    let fields = dialect.fields(heading.text);
    let numbers = fields.iter().filter(|field| dialect.number(field).is_some()).count();
    let resembles_point = numbers >= count || numbers > 0 && fields.len() == count;
    // pandas writes `,0,1` above unnamed columns and their row numbers.
    let is_numbered = |(row, number): (&Row, usize)| {
        dialect.fields(row.text).first() == Some(&number.to_string().as_str())
    };
    let cause = match fields.first() {
        _ if !resembles_point => return Ok(()),
        Some(&"") if rows.iter().zip(0..).all(is_numbered) => return Ok(()),
        Some(&"") | None => "column 1 is empty".into(),
        Some(first) => format!("{} in column 1 is not a number", quoted(first)),
    };
    Err(heading.error(ErrorKind::Malformed, cause, NOT_A_POINT))
}
