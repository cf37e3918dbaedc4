//! The velocity at an inlet with a given rate, and the pressure at an outflow. Each solves Laplace's equation on its facets.

use ipmm_geometry::{Partition, Vector};

use super::NavierStokes;
use crate::algebra::{Sparse, conjugate_gradients};
use crate::space::{Elements, Front, nodes, rule};

/// By node, the speed into the domain of a developed flow through some facets, at a unit rate. `slip_length` gives that
/// of the wall at a node of their border, if it has friction.
pub(super) fn developed_profile<const D: usize>(
    elements: &Elements<D>,
    positions: &[Vector<D>],
    walls: &[usize],
    slip_length: &dyn Fn(usize) -> Option<f64>,
) -> Vec<f64> {
    let (count, n) = (elements.node_count(), nodes(D - 1));
    let (mut entries, mut areas, mut has_friction) = (Vec::new(), vec![0.0; count], false);
    let is_fixed = |node: u32| slip_length(node as usize) == Some(0.0);
    for side in walls.iter().map(|&wall| &elements.walls[wall].0) {
        let (facet, own) = (elements.facet(side, positions), &side.nodes[..n]);
        for q in rule(D - 1) {
            let weight = q.weight * facet.area * facet.turn(q.at);
            let along = |axis: usize| {
                q.derivatives(
                    D - 1,
                    std::array::from_fn(|k| facet.slopes().get(k).map_or(0.0, |slope| slope[axis])),
                )
            };
            let gradients: [_; D] = std::array::from_fn(along);
            for (i, j) in (0..n * n)
                .map(|both| (both / n, both % n))
                .filter(|&(i, j)| !is_fixed(own[i]) && !is_fixed(own[j]))
            {
                entries.push((
                    own[i],
                    own[j],
                    weight * gradients.iter().map(|own| own[i] * own[j]).sum::<f64>(),
                ));
            }
            (0..n)
                .filter(|&i| !is_fixed(own[i]))
                .for_each(|i| areas[own[i] as usize] += weight * q.basis[i]);
        }
        // Navier's friction on the border, by Simpson's rule in 3D.
        for (k, &node) in own.iter().enumerate() {
            let Some(length) = slip_length(node as usize) else { continue };
            let border = match elements.ends(node as usize) {
                _ if D == 2 => {
                    vec![(node, facet.turn(std::array::from_fn(|corner| f64::from(corner == k))))]
                }
                [a, b] => [(a as u32, 1.0), (b as u32, 1.0), (node, 4.0)]
                    .map(|(own, share)| (own, share * (positions[a] - positions[b]).norm() / 6.0))
                    .into(),
            };
            entries.extend(
                border
                    .into_iter()
                    .filter(|own| !is_fixed(own.0) && length > 0.0)
                    .map(|(own, measure)| (own, own, measure / length)),
            );
            has_friction = true;
        }
    }
    let mut speeds = if has_friction {
        conjugate_gradients(&Sparse::from_entries([count; 2], &entries), &areas)
    } else {
        vec![1.0; count]
    };
    let rate: f64 = speeds.iter().zip(areas).map(|(speed, area)| speed * area).sum();
    speeds.iter_mut().for_each(|speed| *speed /= rate);
    speeds
}

impl<const D: usize> NavierStokes<D> {
    /// By degree of freedom of the pressure, that which keeps the layers at some facets at rest, less that of phase 0.
    ///
    /// It has their weights along the boundary, and Laplace's jump where the interface ends. In each connected part it is
    /// zero at the top of the lowest phase.
    pub(super) fn layers_pressure(
        &self,
        front: &Front<D>,
        positions: &[Vector<D>],
        walls: &[usize],
    ) -> Vec<f64> {
        let (elements, count) = (front.elements, front.elements.pressures.len());
        let (mut corners, mut links) = (Vec::new(), Vec::new());
        for side in walls.iter().map(|&wall| &elements.walls[wall].0) {
            let cell = &elements.cells[side.cell];
            let own = |k: usize| {
                (
                    side.nodes[k % D] as usize,
                    cell.phase,
                    cell.pressures[side.places[k % D]] as usize,
                )
            };
            let weight = self.gravity * (self.density(cell.phase) - self.reference_density());
            corners.extend((0..D).map(own));
            links.extend((0..D).map(|k| {
                (
                    [own(k).2, own(k + 1).2],
                    weight.dot(&(positions[own(k + 1).0] - positions[own(k).0])),
                )
            }));
        }
        ipmm_geometry::sort_by(&mut corners, Ord::cmp);
        corners.dedup();
        for pair in corners.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let point = elements.points.iter().position(|&vertex| vertex as usize == pair[0].0);
            links.push((
                [pair[0].2, pair[1].2],
                self.surface_tension * point.map_or(0.0, |point| front.curvature_beside(point)),
            ));
        }
        let (mut parts, mut entries, mut right) =
            (Partition::new(count), Vec::new(), vec![0.0; count]);
        for ([from, to], rise) in links {
            parts.join(from, to);
            (right[from], right[to]) = (right[from] - rise, right[to] + rise);
            let [a, b] = [from as u32, to as u32];
            entries.extend([(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)]);
        }
        let depth = |corner: &(usize, u16, usize)| self.gravity.dot(&positions[corner.0]);
        ipmm_geometry::sort_by(&mut corners, |a, b| {
            a.1.cmp(&b.1).then(depth(a).total_cmp(&depth(b)))
        });
        let mut is_anchored = vec![false; count];
        for (_, _, own) in corners {
            entries.extend(
                (!std::mem::replace(&mut is_anchored[parts.root(own)], true))
                    .then_some((own as u32, own as u32, 1.0)),
            );
        }
        conjugate_gradients(&Sparse::from_entries([count; 2], &entries), &right)
    }
}
