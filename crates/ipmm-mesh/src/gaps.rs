//! How close the interface comes to itself, and keeping thin sheets open.

use ipmm_delaunay::Facet;

use crate::MovingMesh;
use crate::interface::MIN_GAP;

/// The cosine of the angle (120°) between two normals from which they face each other.
const OPPOSED: f64 = -0.5;

impl<const D: usize> MovingMesh<D> {
    /// For each facet, the far corners of its inner and its outer cell, if they are on the interface.
    pub(crate) fn find_apexes(&self, apexes: &mut Vec<[Option<u32>; 2]>) {
        let apex = |side: Facet| {
            let vertex = self.triangulation.cell_vertices(side.cell)[side.opposite];
            self.interface_index(vertex).map(|point| point as u32)
        };
        apexes.clear();
        apexes.extend((0..).zip(&self.homes).map(|(facet, home)| match home {
            Some(home) if self.interface.facet_lives(facet) => {
                [apex(*home), apex(self.triangulation.mirror(*home))]
            }
            _ => [None; 2],
        }));
    }

    /// Finds the opposite sheet among those corners. Returns where it has come too close: the
    /// facet, the point, and the shift that takes the facet clear.
    pub(crate) fn measure_gaps(&mut self) -> Vec<(u32, u32, f64)> {
        for node in self.interface.nodes_mut() {
            node.gap = f64::MAX;
        }
        let min_gap = MIN_GAP * self.thresholds.edge_length();
        let mut pinches = Vec::new();
        for (facet, apexes) in (0..).zip(&self.work.apexes) {
            for (apex, outwards) in apexes.iter().zip([-1.0, 1.0]) {
                let Some(apex) = apex.map(|point| point as usize) else { continue };
                let points = self.interface.facet(facet);
                let normal = self.work.survey.facet_normals[facet as usize];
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
