//! The sections of MSH 2.2. Their leading counts are text even in a binary file.

use super::reader::{ElementType, Reader};
use crate::Error;

impl Reader<'_> {
    pub(super) fn nodes_v2(&mut self) -> Result<(), Error> {
        for _ in 0..self.leading_count("nodes")? {
            let tag = self.natural("a node tag")?;
            self.node(tag)?;
        }
        Ok(())
    }

    pub(super) fn elements_v2(&mut self) -> Result<(), Error> {
        let mut left = self.leading_count("elements")? as u64;
        while left > 0 {
            if self.binary.is_none() {
                self.natural("an element tag")?;
                let (kind, labels) = (self.element_type()?, self.natural("the number of tags")?);
                self.labelled_element(kind, labels)?;
                left -= 1;
                continue;
            }
            let (kind, run) = (self.element_type()?, self.natural("a number of elements")?);
            let overrun =
                || self.scanner.malformed(format!("{run} elements follow where {left} are left"));
            left = left.checked_sub(run).ok_or_else(overrun)?;
            let labels = self.natural("the number of tags")?;
            for _ in 0..run {
                self.natural("an element tag")?;
                self.labelled_element(kind, labels)?;
            }
        }
        Ok(())
    }

    fn leading_count(&mut self, items: &str) -> Result<usize, Error> {
        let count = self.scanner.integer(&format!("the number of {items}"))?;
        self.scanner.rest_of_line();
        self.scanner.fitting(count, 8, items)
    }

    /// The first label is the physical group, with 0 for none.
    fn labelled_element(&mut self, kind: ElementType, labels: u64) -> Result<(), Error> {
        let mut first = None;
        for _ in 0..labels {
            first.get_or_insert(self.int("a tag")?);
        }
        self.element(kind, first.filter(|&group| group != 0).as_slice(), Self::natural)
    }
}
