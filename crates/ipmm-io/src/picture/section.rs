//! What a simplex looks like in the plane of the picture.

use crate::in_space;

/// A polygon of up to four corners.
#[derive(Clone, Copy, Default)]
pub(super) struct Section {
    corners: [[f64; 2]; 4],
    count: usize,
}

impl Section {
    /// The simplex itself in 2D, and its cut at `height` in 3D. `None` if the plane misses it.
    pub(super) fn of<const D: usize>(simplex: &[[f64; D]], height: f64) -> Option<Self> {
        let mut section = Self::default();
        if D == 2 {
            simplex.iter().take(3).for_each(|corner| section.push([corner[0], corner[1]]));
            return Some(section);
        }
        let corners = simplex.iter().take(4).copied().map(in_space);
        for low in corners.clone().filter(|corner| corner[2] < height) {
            for high in corners.clone().filter(|corner| corner[2] >= height) {
                let share = (height - low[2]) / (high[2] - low[2]);
                section.push([0, 1].map(|axis| low[axis] + share * (high[axis] - low[axis])));
            }
        }
        // Two corners on either side give four cuts, which the loops visit in a Z.
        if section.count == 4 {
            section.corners.swap(2, 3);
        }
        (section.count > 0).then_some(section)
    }

    pub(super) fn corners(&self) -> &[[f64; 2]] {
        &self.corners[..self.count]
    }

    fn push(&mut self, corner: [f64; 2]) {
        self.corners[self.count] = corner;
        self.count += 1;
    }
}
