//! How close the interface comes to itself, and keeping thin sheets open.

use crate::MovingMesh;
use crate::interface::MIN_GAP;

/// The cosine of the angle (120°) between two normals from which they face each other.
const OPPOSED: f64 = -0.5;

impl<const D: usize> MovingMesh<D> {
    /// Finds the opposite sheet among the far corners of the cells on each facet. Returns where it
    /// has come too close: the facet, the point, and the shift that takes the facet clear.
    pub(crate) fn measure_gaps(&mut self) -> Vec<(u32, u32, f64)> {
        for node in self.interface.nodes_mut() {
            node.gap = f64::MAX;
        }
        let min_gap = MIN_GAP * self.thresholds.edge_length();
        let mut pinches = Vec::new();
        for (facet, &home) in (0..).zip(&self.homes) {
            let Some(home) = home.filter(|_| self.interface.facet_lives(facet)) else { continue };
            let (points, normal) =
                (self.interface.facet(facet), self.work.survey.facet_normals[facet as usize]);
            for (side, outwards) in [(home, -1.0), (self.triangulation.mirror(home), 1.0)] {
                let apex = self.triangulation.cell_vertices(side.cell)[side.opposite];
                let Some(apex) = self.interface_index(apex) else { continue };
                let own = *self.interface.node(points[0]);
                let is_foreign = self.interface.nodes[apex].body != own.body;
                if !is_foreign && self.work.survey.normals[apex].dot(&normal) >= OPPOSED {
                    continue;
                }
                let gap = outwards
                    * normal.dot(&(self.interface.at(apex as u32) - self.interface.at(points[0])));
                for point in points {
                    let node = &mut self.interface.nodes[point as usize];
                    if gap < node.gap {
                        (node.gap, node.gap_is_inside) = (gap.max(0.0), outwards < 0.0);
                    }
                }
                if gap < min_gap * own.scale {
                    pinches.push((facet, apex as u32, outwards * (gap - min_gap * own.scale)));
                }
            }
        }
        pinches
    }
}
