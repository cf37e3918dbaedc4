//! The sections of MSH 4.1, where elements belong to entities and entities to physical groups.

use super::reader::Reader;
use crate::Error;

impl Reader<'_> {
    pub(super) fn partitioned_entities_v4(&mut self) -> Result<(), Error> {
        self.size("the number of partitions")?;
        for _ in 0..self.count("ghost entities")? {
            self.int("an entity tag")?;
            self.int("a partition")?;
        }
        self.entities_v4(true)
    }

    pub(super) fn entities_v4(&mut self, is_partitioned: bool) -> Result<(), Error> {
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = self.count("entities")?;
        }
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let entity = self.int("an entity tag")?;
                if is_partitioned {
                    if self.natural("the parent's dimension")? != dimension as u64 {
                        self.cuts.insert((dimension, entity));
                    }
                    self.int("the parent's tag")?;
                    self.tags()?;
                }
                self.skip_reals(if dimension == 0 { 3 } else { 6 })?;
                let groups = self.tags()?;
                self.groups_of_entity.insert((dimension, entity), groups);
                if dimension > 0 {
                    self.tags()?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn nodes_v4(&mut self) -> Result<(), Error> {
        self.blocks("nodes", |reader| {
            let dimension = reader.natural("a dimension")?;
            reader.int("an entity tag")?;
            let is_parametric = reader.int("0 or 1")? != 0;
            let count = reader.count("nodes")?;
            let tags: Vec<u64> =
                (0..count).map(|_| reader.size("a node tag")).collect::<Result<_, _>>()?;
            for tag in tags {
                reader.node(tag)?;
                reader.skip_reals(if is_parametric { dimension } else { 0 })?;
            }
            Ok(count)
        })
    }

    pub(super) fn elements_v4(&mut self) -> Result<(), Error> {
        self.blocks("elements", |reader| {
            let entity = (reader.natural("a dimension")? as usize, reader.int("an entity tag")?);
            let groups = reader.groups_of_entity.get(&entity).cloned().unwrap_or_default();
            let (kind, count) = (reader.element_type()?, reader.count("elements")?);
            for _ in 0..count {
                reader.size("an element tag")?;
                if reader.cuts.contains(&entity) {
                    (0..kind.nodes).try_for_each(|_| reader.size("a node tag").map(drop))?;
                } else {
                    reader.element(kind, &groups, Self::size)?;
                }
            }
            Ok(count)
        })
    }

    /// `block` reads one block and says how many items it held.
    fn blocks(
        &mut self,
        items: &str,
        block: fn(&mut Self) -> Result<usize, Error>,
    ) -> Result<(), Error> {
        let (blocks, announced) = (self.count("blocks")?, self.count(items)?);
        self.size("the smallest tag")?;
        self.size("the greatest tag")?;
        let found = (0..blocks).map(|_| block(self)).sum::<Result<usize, _>>()?;
        if found != announced {
            return Err(self
                .scanner
                .malformed(format!("{announced} {items} are announced, but there are {found}")));
        }
        Ok(())
    }

    fn count(&mut self, items: &str) -> Result<usize, Error> {
        let count = self.size(&format!("the number of {items}"))?;
        self.scanner.fitting(count, 2, items)
    }

    /// Without their signs, which give an orientation.
    fn tags(&mut self) -> Result<Vec<i32>, Error> {
        (0..self.count("tags")?).map(|_| self.int("a tag").map(i32::saturating_abs)).collect()
    }

    fn skip_reals(&mut self, count: u64) -> Result<(), Error> {
        (0..count).try_for_each(|_| self.real().map(drop))
    }
}
