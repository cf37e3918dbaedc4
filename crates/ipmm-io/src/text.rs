//! Text as editors, spreadsheets and Fortran programs save it.

use std::borrow::Cow;
use std::path::Path;

use crate::Error;
use crate::file::parse_file;

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and otherwise Latin-1.
/// Every line ending becomes `\n`.
///
/// # Errors
/// [`ErrorKind::Io`](crate::ErrorKind::Io) if the file cannot be read.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    parse_file(path.as_ref(), |bytes| Ok(decode(bytes).into_owned()))
}

/// For `ipmm-cli`, and no stable API: the one of `names` that `typed` is most likely a misspelling
/// of, if any is close.
#[doc(hidden)]
pub fn likely_name<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Jaro-Winkler similarity; lets "velo" find "velocity" but not "level_set".
    const CLOSE: f64 = 0.75;
    let typed = typed.to_lowercase();
    let scored = names.into_iter().map(|name| (strsim::jaro_winkler(&typed, name), name));
    scored
        .filter(|(score, _)| *score > CLOSE)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    // Without a mark, the zero bytes of a first character from ASCII tell the encoding.
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            let latin1 = |_| bytes.iter().map(|&byte| char::from(byte)).collect();
            str::from_utf8(bytes).map_or_else(latin1, Cow::Borrowed)
        }
    };
    // Files joined with `cat` have marks in the middle; DOS ends a file with Ctrl-Z.
    if text.contains('\r') || text.contains('\u{feff}') || text.ends_with('\u{1a}') {
        let lines = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
        text = Cow::Owned(lines.replace('\u{feff}', ""));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    with_replacements(characters, rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let (units, rest) = bytes.as_chunks();
    with_replacements(units.iter().map(|&bytes| char::from_u32(unit(bytes))), rest)
}

/// Half a character at the end stays visible, so that a cut number is not taken for a whole one.
fn with_replacements(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
) -> Cow<'static, str> {
    let cut = (!rest.is_empty()).then_some(None);
    characters.chain(cut).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Takes Fortran's `1.0D-3` and `1.0-100` and a typeset minus too. The result may be non-finite.
pub(crate) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let word = word.replace(['d', 'D'], "e").replace('\u{2212}', "-");
        word.parse().ok().or_else(|| {
            let (mantissa, exponent) = word.split_at_checked(word.len().checked_sub(4)?)?;
            let is_fortran = mantissa.contains('.') && exponent.starts_with(['+', '-']);
            is_fortran.then(|| format!("{mantissa}e{exponent}").parse().ok())?
        })
    })
}
