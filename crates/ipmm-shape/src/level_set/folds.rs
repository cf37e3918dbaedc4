//! Removes the folds that restoring creases leaves: crease points that overshoot a corner, or stand
//! in the wrong order along an acute edge.

use ipmm_geometry::{Vector, centroid};

use crate::complex::{Complex, Facet, Feature, Point, edges};

/// Sharp points within this many spacings of a corner are samples of that same corner.
const CORNER_RADIUS: f64 = 1.5;
/// The cosine of the angle (37°) up to which a facet follows the level set.
const ALIGNED: f64 = 0.8;
/// Each pass takes a point out of every fold.
const PASSES: usize = 8;

pub(super) fn collapse_folds<const D: usize>(
    surface: &mut Complex<D>,
    spacing: f64,
    uphill: impl Fn(Vector<D>) -> Vector<D>,
) {
    surface.begin();
    for point in (0..surface.points().len()).map(Point::from_index) {
        while surface.point_lives(point) && absorb_into_corner(surface, point, spacing) {}
    }
    let follows = |surface: &Complex<D>, facet: [Point; D]| {
        let normal = surface.normal_of(facet).normalize();
        normal.dot(&uphill(centroid(&surface.corners(facet)))) > ALIGNED
    };
    let mut suspects: Vec<_> = surface.live_facets().collect();
    for _ in 0..PASSES {
        let first_new = surface.facets().len();
        suspects.retain(|&facet| {
            let is_folded = surface.facet_lives(facet) && !follows(surface, surface.facet(facet));
            is_folded && !collapse_fold(surface, facet, follows)
        });
        suspects.extend(surface.facets_from(first_new));
    }
    surface.commit(|_| ());
}

/// Merges one sharp neighbour into a point if that is a corner, and returns whether it did.
fn absorb_into_corner<const D: usize>(
    surface: &mut Complex<D>,
    corner: Point,
    spacing: f64,
) -> bool {
    if surface.feature(corner) != Feature::Corner {
        return false;
    }
    surface.ring(corner).into_iter().any(|other| {
        let is_near = surface.length([corner, other]) < CORNER_RADIUS * spacing;
        if !(is_near && surface.is_sharp_edge(corner, other)) {
            return false;
        }
        let allowed = surface.may_collapse_along_crease(other, corner);
        if allowed {
            surface.collapse(other, corner);
        }
        allowed
    })
}

/// Collapses the edge of a facet that leaves the fewest folded facets, unless all leave more.
fn collapse_fold<const D: usize>(
    surface: &mut Complex<D>,
    facet: Facet,
    follows: impl Fn(&Complex<D>, [Point; D]) -> bool,
) -> bool {
    let ways = edges(surface.facet(facet)).flat_map(|[a, b]| [(a, b), (b, a)]);
    let rated = ways.filter(|&(from, to)| surface.may_collapse(from, to)).map(|(from, to)| {
        let star = surface.star(from).iter().map(|&facet| surface.facet(facet));
        let heirs = star.clone().filter(|facet| !facet.contains(&to));
        let heirs = heirs.map(|facet| facet.map(|point| if point == from { to } else { point }));
        let folds = |facet: &[Point; D]| !follows(surface, *facet);
        let gained = heirs.filter(folds).count() as isize - star.filter(folds).count() as isize;
        (gained, surface.length([from, to]).to_bits(), from, to)
    });
    let best = rated.min().filter(|best| best.0 <= 0);
    best.map(|(_, _, from, to)| surface.collapse(from, to)).is_some()
}
