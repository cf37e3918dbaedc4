//! How close the interface comes to itself, and keeping thin sheets open.

use std::collections::BTreeMap;

use ipmm_geometry::{Direction, distance_to_simplex};

use super::sheets::move_together;
use crate::embedding::{Embedded, Side};
use crate::remesh::{Survey, TUNING};
use crate::surface::{Facet, Point, Surface};

/// For each facet, the far corners of its inner and its outer cell, if they are on the interface.
pub(crate) struct Apexes(Vec<[Option<Point>; 2]>);

/// A point that has come too close to a facet of the opposite sheet.
pub(crate) struct Pinch {
    facet: Facet,
    point: Point,
    /// The shift along its normal that takes the facet clear.
    lacking: f64,
}

impl Pinch {
    /// Whether its rupture would bring two phases together that have another between them.
    pub(crate) fn parts_three_phases<const D: usize>(&self, surface: &Surface<D>) -> bool {
        surface.sides()[self.facet.index()] != surface.sides_at(self.point)
    }
}

impl Apexes {
    pub(crate) fn find<const D: usize>(
        Embedded { embedding, surface, triangulation }: Embedded<D>,
    ) -> Self {
        let apex = |side: Side| {
            embedding
                .point(triangulation.cell_vertices(side.cell)[side.opposite])
                .filter(|&point| surface.point_lives(point))
        };
        let both = |facet| match embedding.inner_side(facet) {
            Some(side) if surface.facet_lives(facet) => {
                [apex(side), apex(triangulation.mirror(side))]
            }
            _ => [None; 2],
        };
        Self(surface.facets_from(0).map(both).collect())
    }

    /// Each with its facet, and whether it is on the inner side.
    pub(super) fn all(&self) -> impl Iterator<Item = (Facet, Point, bool)> {
        self.0.iter().enumerate().flat_map(|(facet, apexes)| {
            (0..2).filter_map(move |k| Some((Facet::from_index(facet), apexes[k]?, k == 0)))
        })
    }

    /// Finds the opposite sheet among them, and notes each point's distance from it.
    pub(crate) fn measure_gaps<const D: usize>(
        &self,
        surface: &mut Surface<D>,
        survey: &Survey<D>,
        edge_length: f64,
    ) -> Vec<Pinch> {
        surface.all_sizes_mut().iter_mut().for_each(|sizes| sizes.gap = f64::MAX);
        let mut pinches = Vec::new();
        for (facet, apex, is_inside) in self.all() {
            let outwards = if is_inside { -1.0 } else { 1.0 };
            let (points, normal) = (surface.facet(facet), survey.facet_normal(facet));
            // A sheet that has the phase of the gap on its other side faces the other way.
            let side = usize::from(!is_inside);
            let is_turned = || surface.sides_at(apex)[side] != surface.sides()[facet.index()][side];
            let alignment = survey.normal(apex).dot(&normal)
                * if surface.has_junctions() && is_turned() { -1.0 } else { 1.0 };
            if surface.body(apex) == surface.body(points[0])
                && (alignment >= TUNING.opposed || surface.is_junction(apex))
            {
                continue;
            }
            let gap = outwards * normal.dot(&(surface.at(apex) - surface.at(points[0])));
            for point in points {
                let sizes = surface.sizes_mut(point);
                if gap < sizes.gap {
                    (sizes.gap, sizes.gap_is_inside) = (gap.max(0.0), is_inside);
                }
            }
            let least = TUNING.min_gap * edge_length * surface.sizes(points[0]).scale;
            if gap < least {
                pinches.push(Pinch { facet, point: apex, lacking: outwards * (gap - least) });
            }
        }
        pinches
    }
}

/// Moves facets and the points opposite to them apart, each by half of what is lacking, unless they
/// are on their way to a real collision.
pub(crate) fn open_pinches<const D: usize>(
    surface: &mut Surface<D>,
    pinches: &[Pinch],
    edge_length: f64,
) {
    let mut shifts = BTreeMap::new();
    for &Pinch { facet, point: apex, lacking } in pinches {
        let points = surface.facet(facet);
        let is_beside = distance_to_simplex(surface.at(apex), &surface.corners(points))
            > (2.0 * lacking.abs()).max(2.0 * TUNING.min_gap * edge_length);
        let is_deep = lacking.abs() > TUNING.deepest_crossing * edge_length;
        if is_beside
            || is_deep
            || !move_together(surface, [facet, surface.star(apex)[0]], edge_length)
        {
            continue;
        }
        let shift = 0.5 * lacking * surface.normal_of(points).direction();
        for (point, shift) in points.into_iter().map(|point| (point, shift)).chain([(apex, -shift)])
        {
            let largest = shifts.entry(point).or_insert(shift);
            if shift.norm() > largest.norm() {
                *largest = shift;
            }
        }
    }
    for (point, shift) in shifts {
        if !surface.is_sharp(point) {
            surface.shift(point, shift);
        }
    }
}
