//! A cursor over the words and binary values of a mesh file that knows where it is.

use crate::error::quoted;
use crate::{Error, Place, text};

pub(crate) struct Scanner<'a> {
    bytes: &'a [u8],
    /// Start of the last item read, which is the place that errors name.
    start: usize,
    next: usize,
    is_binary: bool,
    has_comments: bool,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, start: 0, next: 0, is_binary: false, has_comments: false }
    }

    /// Skips from `#` to the end of the line.
    pub(crate) fn with_comments(bytes: &'a [u8]) -> Self {
        Self { has_comments: true, ..Self::new(bytes) }
    }

    /// From now on, places are byte offsets.
    pub(crate) fn set_binary(&mut self) {
        self.is_binary = true;
    }

    pub(crate) fn locate(&self, error: Error) -> Error {
        error.at(if self.is_binary {
            Place::Byte(self.start)
        } else {
            Place::Line(1 + self.bytes[..self.start].iter().filter(|&&b| b == b'\n').count())
        })
    }

    pub(crate) fn malformed(&self, cause: impl Into<String>) -> Error {
        self.locate(Error::malformed(cause))
    }

    pub(crate) fn unexpected(&self, what: &str, word: &[u8]) -> Error {
        self.malformed(format!("expected {what}, found {}", quoted(&String::from_utf8_lossy(word))))
    }

    fn ended(&self, what: &str) -> Error {
        self.locate(Error::truncated(format!("the file ends where {what} should follow")))
    }

    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.next..];
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        self.next += length;
        &rest[..length]
    }

    /// The next word, unless the line ends first.
    pub(crate) fn word_on_line(&mut self) -> Option<&'a [u8]> {
        loop {
            self.take_while(|byte| byte.is_ascii_whitespace() && byte != b'\n');
            match self.bytes[self.next..] {
                [b'\\', b'\n', ..] => self.next += 2,
                [b'#', ..] if self.has_comments => _ = self.take_while(|byte| byte != b'\n'),
                [] | [b'\n', ..] => return None,
                _ => break,
            }
        }
        self.start = self.next;
        let has_comments = self.has_comments;
        let word =
            self.take_while(|byte| !(byte.is_ascii_whitespace() || has_comments && byte == b'#'));
        let is_continued = word.ends_with(b"\\") && self.bytes[self.next..].starts_with(b"\n");
        self.next -= usize::from(is_continued);
        Some(&word[..word.len() - usize::from(is_continued)])
    }

    pub(crate) fn next_word(&mut self) -> Option<&'a [u8]> {
        while self.next < self.bytes.len() {
            match self.word_on_line() {
                None => _ = self.rest_of_line(),
                word => return word,
            }
        }
        None
    }

    /// Passes the line ending too.
    pub(crate) fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| byte != b'\n');
        self.next = self.bytes.len().min(self.next + 1);
        line.trim_ascii()
    }

    pub(crate) fn word(&mut self, what: &str) -> Result<&'a [u8], Error> {
        self.next_word().ok_or_else(|| self.ended(what))
    }

    pub(crate) fn keyword(&mut self, keyword: &str) -> Result<(), Error> {
        match self.next_word() {
            Some(word) if word.eq_ignore_ascii_case(keyword.as_bytes()) => Ok(()),
            Some(word) => Err(self.unexpected(&quoted(keyword), word)),
            None => Err(self.ended(&quoted(keyword))),
        }
    }

    pub(crate) fn skip_past(&mut self, marker: &[u8]) -> Result<(), Error> {
        let found = self.bytes[self.next..].windows(marker.len()).position(|bytes| bytes == marker);
        let skipped = found.ok_or_else(|| self.ended(&quoted(&String::from_utf8_lossy(marker))))?;
        self.next += skipped + marker.len();
        Ok(())
    }

    pub(crate) fn parse<T: std::str::FromStr>(&self, word: &[u8], what: &str) -> Result<T, Error> {
        let value = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        value.ok_or_else(|| self.unexpected(what, word))
    }

    pub(crate) fn integer<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, Error> {
        let word = self.word(what)?;
        self.parse(word, what)
    }

    pub(crate) fn real(&mut self) -> Result<f64, Error> {
        let word = self.word("a number")?;
        self.parse_real(word)
    }

    fn parse_real(&self, word: &[u8]) -> Result<f64, Error> {
        let value = str::from_utf8(word).ok().and_then(text::number);
        value.ok_or_else(|| self.unexpected("a number", word))
    }

    pub(crate) fn finite(&self, point: [f64; 3]) -> Result<[f64; 3], Error> {
        finite(point).map_err(|error| self.locate(error))
    }

    /// Three coordinates on one line, so that a missing one cannot shift all that follow.
    pub(crate) fn point_on_line(&mut self) -> Result<[f64; 3], Error> {
        let mut point = [0.0; 3];
        for (axis, coordinate) in point.iter_mut().enumerate() {
            *coordinate = match self.word_on_line() {
                Some(word) => self.parse_real(word)?,
                None if self.next == self.bytes.len() => return Err(self.ended("a coordinate")),
                None => {
                    return Err(self.malformed(format!("a vertex has {axis} of its 3 coordinates")));
                }
            };
        }
        self.finite(point)
    }

    /// Moves to the start of the next word.
    pub(crate) fn seek_word(&mut self, what: &str) -> Result<(), Error> {
        self.word(what).map(|_| self.next = self.start)
    }

    pub(crate) fn raw<const N: usize>(&mut self, what: &str) -> Result<[u8; N], Error> {
        self.start = self.next;
        let bytes = *self.bytes[self.next..].first_chunk().ok_or_else(|| self.ended(what))?;
        self.next += N;
        Ok(bytes)
    }

    /// Passes a count only if that many `items` of at least `item_bytes` each can follow.
    pub(crate) fn fitting(
        &self,
        count: u64,
        item_bytes: usize,
        items: &str,
    ) -> Result<usize, Error> {
        fitting(count, item_bytes, items, self.bytes.len() - self.next).map_err(|e| self.locate(e))
    }
}

pub(crate) fn fitting(
    count: u64,
    item_bytes: usize,
    items: &str,
    bytes_left: usize,
) -> Result<usize, Error> {
    if count <= (bytes_left / item_bytes).min(u32::MAX as usize) as u64 {
        return Ok(count as usize);
    }
    Err(Error::truncated(format!(
        "{count} {items} are announced, but only {bytes_left} bytes follow"
    )))
}

pub(crate) fn finite(point: [f64; 3]) -> Result<[f64; 3], Error> {
    if point.iter().all(|coordinate| coordinate.is_finite()) {
        return Ok(point);
    }
    Err(Error::malformed(format!("the point {point:?} is not finite")))
}
