//! What parts the values of a table, and what marks their decimals.

use super::Row;
use crate::error::quoted;
use crate::{Error, ErrorKind, text};

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// `None` for any run of blanks.
    separator: Option<char>,
    has_decimal_commas: bool,
}

impl Dialect {
    pub(super) fn detect(rows: &[Row]) -> Result<Self, Error> {
        let occurs = |character: char| rows.iter().any(|row| row.text.contains(character));
        let has_commas = occurs(',');
        let separator = [';', '|'].into_iter().find(|&c| occurs(c));
        let separator = separator.or((has_commas && commas_separate(rows)).then_some(','));
        let separator = separator.or(has_spaced_thousands(rows[0].text).then_some('\t'));
        let dialect = Self { separator, has_decimal_commas: false };
        let has_decimal_commas = has_commas && dialect.find_decimal_commas(rows)?;
        Ok(Self { separator, has_decimal_commas })
    }

    pub(super) fn is_comma_separated(self) -> bool {
        self.separator == Some(',')
    }

    pub(super) fn fields(self, row: &str) -> Vec<&str> {
        let mut fields = Vec::new();
        self.split(row, &mut fields);
        fields
    }

    pub(super) fn split<'a>(self, row: &'a str, fields: &mut Vec<&'a str>) {
        let bare = |field: &'a str| {
            field.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'')
        };
        fields.clear();
        let Some(separator) = self.separator else {
            return fields.extend(row.split_whitespace().map(bare));
        };
        let mut is_quoted = false;
        let is_separator = |c| {
            is_quoted ^= c == '"';
            c == separator && !is_quoted
        };
        fields.extend(row.split(is_separator).map(bare));
        while fields.last().is_some_and(|field| field.is_empty()) {
            fields.pop();
        }
    }

    pub(super) fn number(self, field: &str) -> Option<f64> {
        if self.has_decimal_commas {
            text::number(&field.replace(',', "."))
        } else {
            text::number(field)
        }
    }

    /// Whether there are commas within values. They must be decimal commas beyond doubt.
    fn find_decimal_commas(self, rows: &[Row]) -> Result<bool, Error> {
        let (mut comma, mut point, mut may_be_thousands) = (None, None, true);
        let mut fields = Vec::new();
        for row in rows {
            if self.is_comma_separated() && mixes_commas(row.text) {
                let cause =
                    format!("the commas in {} may part values or mark decimals", quoted(row.text));
                return Err(row.error(ErrorKind::Ambiguous, cause, REMEDY));
            }
            self.split(row.text, &mut fields);
            for &field in &fields {
                if field.contains(',') {
                    comma.get_or_insert((row, field));
                    may_be_thousands &= looks_grouped(field);
                }
                if field.contains('.') {
                    point.get_or_insert((row, field));
                }
            }
        }
        let Some((row, field)) = comma else { return Ok(false) };
        let cause = match point {
            Some((other, dotted)) => {
                format!(
                    "{} has a comma, but {} on line {} has a point",
                    quoted(field),
                    quoted(dotted),
                    other.line
                )
            }
            // Semicolons are the separator of those who write decimal commas.
            None if may_be_thousands && self.separator != Some(';') => {
                format!("the comma in {} may mark decimals or thousands", quoted(field))
            }
            None => return Ok(true),
        };
        Err(row.error(ErrorKind::Ambiguous, cause, REMEDY))
    }
}

const REMEDY: &str = "write decimal points and no thousands marks, or decimal commas with semicolons between the values";

/// In `1,5 2,5` blanks part the values. In `1, 5` and `1,5` commas do.
fn commas_separate(rows: &[Row]) -> bool {
    let is_parted_by_blanks = |row: &Row| {
        let mut words = row.text.split_whitespace();
        words.clone().nth(1).is_some()
            && words.all(|word| !word.starts_with(',') && !word.ends_with(','))
    };
    !rows.iter().filter(|row| row.text.contains(',')).any(is_parted_by_blanks)
}

/// Like `1,5, 2,5`: two numbers with decimal commas, or four without.
fn mixes_commas(row: &str) -> bool {
    let is_pair = |part: &str| part.matches(',').count() == 1;
    !row.contains(['.', '"']) && row.contains(", ") && row.split(", ").all(is_pair)
}

/// Between tabs, `512 345.6` is one value, which must be refused and not read as two.
fn has_spaced_thousands(row: &str) -> bool {
    let is_grouped = |field: &str| {
        let whole = field.trim().split(['.', ',']).next().unwrap_or(field);
        whole.contains(char::is_whitespace)
            && looks_grouped(&whole.replace(char::is_whitespace, ","))
    };
    row.contains('\t') && row.split('\t').any(is_grouped)
}

fn looks_grouped(field: &str) -> bool {
    let mut groups = field.trim_start_matches(['+', '-']).split(',');
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    leads && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}
