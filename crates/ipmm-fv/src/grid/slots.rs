//! Arrays by slot, which grow a little as the mesh changes.

pub(crate) trait Slots<T> {
    /// Resizes. A first size gets room to spare, which takes no memory until it is used, whereas moving to
    /// a larger block would leave the old one behind.
    fn fit(&mut self, length: usize, blank: T);
}

impl<T: Clone> Slots<T> for Vec<T> {
    fn fit(&mut self, length: usize, blank: T) {
        if length > self.capacity() {
            self.reserve(length + length / 4 - self.len());
        }
        self.resize(length, blank);
    }
}
