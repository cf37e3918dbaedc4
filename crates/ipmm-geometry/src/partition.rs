//! Disjoint sets of indices, each named by its smallest member.

#[derive(Clone, Debug, Default)]
pub struct Partition(Vec<u32>);

impl Partition {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Adds sets of one until there are `count` items.
    pub fn grow(&mut self, count: usize) {
        self.0.extend(self.0.len() as u32..count as u32);
    }

    #[inline]
    pub fn root(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Dissolves the sets of these items, which must include all their members.
    pub fn dissolve(&mut self, items: impl Iterator<Item = usize>) {
        items.for_each(|item| self.0[item] = item as u32);
    }
}
