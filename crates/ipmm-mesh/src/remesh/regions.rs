//! Giving back the volume that edits at junctions have passed between three or more regions.
//!
//! Each region gets a pressure, and each smooth point shifts by the difference across it. The pressures solve the
//! Laplacian of the regions' graph, which makes these the least shifts that restore every volume.

use std::collections::BTreeSet;

use ipmm_geometry::{ConjugateGradients, Partition};
use ipmm_shape::Phase;

use crate::surface::{Labelled, Point, Surface, edges};

/// What is left of the volumes that are owed, as a share of them: no more than their rounding.
const TOLERANCE: f64 = 1e-10;

/// The regions on either side of some points. Facets of one phase that share a point bound the same region.
struct Regions {
    points: Vec<Point>,
    /// Each point with each of its phases, ascending, and which of these are one region.
    corners: Vec<(Point, Phase)>,
    joined: Partition,
}

/// How the volumes that are owed are paid.
struct Shares {
    /// The volume that each smooth point is to sweep outwards.
    swept: Vec<(Point, f64)>,
    /// Whether that pays all.
    is_whole: bool,
    /// The regions between which volume can pass.
    groups: Partition,
}

/// Turns the volumes that regions are owed into defects of smooth points: of the nearest that suffice, or of all.
pub(crate) fn share_out<const D: usize>(
    surface: &mut Surface<D>,
    stays_near: bool,
    exempt: &BTreeSet<Point>,
) {
    let owed = surface.take_owed();
    let mut points: BTreeSet<_> = owed.iter().map(|entry| entry.0).collect();
    let (mut border, mut rings): (Vec<_>, _) = (points.iter().copied().collect(), 2);
    while !border.is_empty() {
        for _ in 0..if stays_near { rings } else { surface.points().len() } {
            let next = border.iter().flat_map(|&point| surface.ring(point));
            border = next.filter(|&point| points.insert(point)).collect();
        }
        rings *= 2;
        let mut regions = Regions::at(surface, &points);
        let mut shares = regions.shares(surface, &owed, exempt);
        if !shares.is_whole && border.is_empty() {
            if stays_near {
                points.extend(regions.split_bare_sheets(surface, &mut shares));
                regions = Regions::at(surface, &points);
                shares = regions.shares(surface, &owed, exempt);
            }
            if !shares.is_whole {
                // A region has gone, and another of its phase is its heir.
                regions.join_phases();
                shares = regions.shares(surface, &owed, exempt);
            }
        }
        if shares.is_whole || border.is_empty() {
            // That ties all these places into one stencil of the transfer.
            surface.touch(points.into_iter().filter(|_| stays_near));
            let defects = shares.swept.into_iter();
            return defects.for_each(|(point, defect)| surface.book_at(point, -defect));
        }
    }
}

impl Regions {
    fn at<const D: usize>(surface: &Surface<D>, points: &BTreeSet<Point>) -> Self {
        let at = |&point: &Point| surface.phases_at(point).into_iter().map(move |own| (point, own));
        let corners: Vec<_> = points.iter().flat_map(at).collect();
        let mut joined = Partition::new(corners.len());
        for (own, &(point, phase)) in corners.iter().enumerate() {
            let facets = surface.star(point).iter().map(|&facet| surface.labelled(facet));
            for other in facets.filter(|facet| facet.sides.contains(&phase)).flat_map(|f| f.points)
            {
                corners
                    .binary_search(&(other, phase))
                    .into_iter()
                    .for_each(|k| joined.join(own, k));
            }
        }
        Self { points: points.iter().copied().collect(), corners, joined }
    }

    fn join_phases(&mut self) {
        let mut firsts = std::collections::BTreeMap::new();
        for (own, &(_, phase)) in self.corners.iter().enumerate() {
            self.joined.join(own, *firsts.entry(phase).or_insert(own));
        }
    }

    fn region(&mut self, point: Point, phase: Phase) -> Option<usize> {
        self.corners.binary_search(&(point, phase)).ok().map(|corner| self.joined.root(corner))
    }

    /// A small grain may have no point but its junctions. This gives it one that can shift, and returns the new points.
    fn split_bare_sheets<const D: usize>(
        &mut self,
        surface: &mut Surface<D>,
        Shares { groups, .. }: &mut Shares,
    ) -> Vec<Point> {
        let mut added = Vec::new();
        for facet in surface.live_facets().collect::<Vec<_>>() {
            if !surface.facet_lives(facet) {
                continue;
            }
            let Labelled { points, sides } = surface.labelled(facet);
            let [Some(inner), Some(outer)] = sides.map(|phase| self.region(points[0], phase))
            else {
                continue;
            };
            let is_inside = |edge: &[Point; 2]| {
                !surface.is_sharp_edge(edge[0], edge[1])
                    && surface.facets_with(edge).count() == D - 1
            };
            if groups.root(inner) != groups.root(outer)
                && let Some(edge) = edges(points).find(is_inside)
            {
                groups.join(inner, outer);
                added.push(surface.split(edge, surface.centroid(&edge)));
            }
        }
        added
    }

    fn shares<const D: usize>(
        &mut self,
        surface: &Surface<D>,
        owed: &[(Point, Phase, f64)],
        exempt: &BTreeSet<Point>,
    ) -> Shares {
        let count = self.corners.len();
        let (mut links, mut areas, mut groups) =
            (Vec::new(), vec![0.0; count], Partition::new(count));
        for point in self.points.clone() {
            let regions = surface.sides_at(point).map(|phase| self.region(point, phase));
            if let ([Some(inner), Some(outer)], false) =
                (regions, surface.is_sharp(point) || exempt.contains(&point))
            {
                let area = surface.volume_gradient(point).norm();
                links.push((point, [inner, outer], area));
                groups.join(inner, outer);
                [inner, outer].into_iter().for_each(|region| areas[region] += area);
            }
        }
        let mut lacks = vec![0.0; count];
        for &(point, phase, volume) in owed {
            self.region(point, phase).into_iter().for_each(|region| lacks[region] += volume);
        }
        // What a group of regions lacks together, no shift between them can give.
        let mut totals = vec![[0.0; 2]; count];
        for region in 0..count {
            let [lack, area] = &mut totals[groups.root(region)];
            (*lack, *area) = (*lack + lacks[region], *area + areas[region]);
        }
        let all: f64 = owed.iter().map(|entry| entry.2.abs()).sum();
        let is_whole = totals
            .iter()
            .all(|total| total[0].abs() <= TOLERANCE * all + surface.least_volume(owed[0].0));
        for region in (0..count).filter(|&region| areas[region] > 0.0) {
            let [lack, area] = totals[groups.root(region)];
            lacks[region] -= lack * (areas[region] / area);
        }
        let product = |pressures: &[f64], sums: &mut [f64]| {
            for &(_, [inner, outer], area) in &links {
                let swept = area * (pressures[inner] - pressures[outer]);
                sums[inner] += swept;
                sums[outer] -= swept;
            }
        };
        let (tolerance, max_iterations) = (TOLERANCE, 2 * links.len());
        let system =
            ConjugateGradients { product: &product, diagonal: &areas, tolerance, max_iterations };
        let (Ok(pressures) | Err(pressures)) = system.solve(lacks);
        let share = |&(point, [inner, outer], area): &(Point, [usize; 2], f64)| {
            (point, area * (pressures[inner] - pressures[outer]))
        };
        Shares { swept: links.iter().map(share).collect(), is_whole, groups }
    }
}
