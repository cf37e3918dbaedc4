//! Smoothing of wrinkles. A contracting surface steepens every error in it, until it folds and can
//! no longer be meshed.

use super::{Survey, TUNING};
use crate::surface::{Point, Surface};
use ipmm_geometry::Direction;

#[derive(Clone, Copy, Default)]
struct Bends {
    outwards: bool,
    inwards: bool,
    folds: bool,
}

/// Pulls in the points of folds, and of creases next to one that bends the other way. A rim,
/// which bends one way, is left alone, and so are sharp features.
pub(crate) fn smooth_wrinkles<const D: usize>(surface: &mut Surface<D>, survey: &Survey<D>) {
    let suspects = surface
        .live_points()
        .filter(|&point| survey.flatness(point) < TUNING.near_crease && !surface.is_sharp(point));
    let wrinkled: Vec<Point> = suspects.filter(|&point| is_wrinkled(surface, point)).collect();
    for point in wrinkled {
        pull_in(surface, point);
    }
}

/// Pulls in those points of a facet that are chosen and not sharp, and says if there were any.
pub(crate) fn smooth_facet<const D: usize>(
    surface: &mut Surface<D>,
    facet: [Point; D],
    is_chosen: fn(&Surface<D>, Point) -> bool,
) -> bool {
    let moves = facet.map(|point| !surface.is_sharp(point) && is_chosen(surface, point));
    (0..D).filter(|&k| moves[k]).for_each(|k| pull_in(surface, facet[k]));
    moves.contains(&true)
}

fn pull_in<const D: usize>(surface: &mut Surface<D>, point: Point) {
    surface
        .shift(point, TUNING.pull * (surface.centroid(&surface.ring(point)) - surface.at(point)));
}

pub(crate) fn is_wrinkled<const D: usize>(surface: &Surface<D>, point: Point) -> bool {
    if Surface::<D>::HAS_SLIVERS {
        return false;
    }
    let own = bends(surface, point);
    if D > 2 {
        return own.folds || (own.outwards && own.inwards);
    }
    // A point of a curve is a whole ridge, so the opposite bend can only be a neighbour's. Its
    // fold is the tip of a filament.
    let neighbours = surface.ring(point);
    let smooth = neighbours.iter().filter(|&&other| !surface.is_sharp(other));
    smooth
        .map(|&other| bends(surface, other))
        .any(|other| (own.outwards && other.inwards) || (own.inwards && other.outwards))
}

fn bends<const D: usize>(surface: &Surface<D>, point: Point) -> Bends {
    let mut bends = Bends::default();
    for &facet in surface.star(point) {
        let normal = surface.normal_of(surface.facet(facet)).direction();
        for k in (0..D).filter(|&k| surface.facet(facet)[k] != point) {
            let Some((other, far)) = surface.across(facet, k) else { continue };
            let agreement = normal.dot(&surface.normal_of(surface.facet(other)).direction());
            if agreement < TUNING.crease {
                let convex = normal.dot(&(surface.at(far) - surface.at(point))) < 0.0;
                bends.outwards |= convex;
                bends.inwards |= !convex;
                bends.folds |= agreement < TUNING.fold && !convex;
            }
        }
    }
    bends
}
