//! A set of indices that lists them in ascending order without sorting.

#[derive(Clone, Default)]
pub(crate) struct IndexSet(Vec<u64>);

impl IndexSet {
    pub(crate) fn new(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    #[inline]
    pub(crate) fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub(super) fn grow(&mut self, bound: usize) {
        self.0.resize(bound.div_ceil(64), 0);
    }

    pub(super) fn set(&mut self, index: usize, is_member: bool) {
        let word = &mut self.0[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(is_member) << (index % 64);
    }

    #[inline]
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    pub(crate) fn extend(&mut self, indices: &[u32]) {
        for &index in indices {
            self.insert(index as usize);
        }
    }

    pub(crate) fn to_list(&self) -> Vec<u32> {
        let mut list =
            Vec::with_capacity(self.0.iter().map(|word| word.count_ones() as usize).sum());
        for (i, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                list.push(64 * i as u32 + word.trailing_zeros());
                word &= word - 1;
            }
        }
        list
    }
}
