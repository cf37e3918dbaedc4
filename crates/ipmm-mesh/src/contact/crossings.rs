//! Facets of the interface that cross, and the cures that keep the topology.

use std::collections::BTreeSet;

use super::sheets::{are_close, move_together, push_away};
use crate::Error;
use crate::remesh::{Remesher, TUNING, wrinkles};
use crate::surface::{Facet, Surface};

/// Two facets that cross or touch.
pub(crate) struct Crossing {
    facets: [Facet; 2],
    /// A short way along the surface joins them.
    is_fold: bool,
    /// One smooth flow carries both, so only their chords cross.
    share_a_flow: bool,
    is_wrinkled: bool,
}

/// Those of the `suspects`, which are ascending, with any facet.
pub(crate) fn crossing_pairs<const D: usize>(
    surface: &Surface<D>,
    suspects: &[Facet],
) -> Vec<[Facet; 2]> {
    let suspects: Vec<_> = suspects.iter().map(|facet| facet.0).collect();
    let mut others = surface.live_facets().map(|facet| facet.0);
    let pairs =
        ipmm_shape::crossing_pairs(surface.points(), surface.facets(), &suspects, &mut others);
    pairs.into_iter().map(|pair| pair.map(Facet)).collect()
}

/// The same, with what decides their cure.
pub(crate) fn find_crossings<const D: usize>(
    surface: &Surface<D>,
    suspects: &[Facet],
    edge_length: f64,
) -> Vec<Crossing> {
    let describe = |facets: [Facet; 2]| Crossing {
        facets,
        is_fold: are_close(surface, facets, TUNING.fold_size * edge_length),
        share_a_flow: move_together(surface, facets, edge_length),
        is_wrinkled: (facets.into_iter().flat_map(|facet| surface.facet(facet)))
            .any(|point| !surface.is_sharp(point) && wrinkles::is_wrinkled(surface, point)),
    };
    crossing_pairs(surface, suspects).into_iter().map(describe).collect()
}

/// Irons out folds and parts thin sheets, and says if it did. The rest is a collision, once it has
/// lasted until `last_round`.
pub(crate) fn untangle<const D: usize>(
    surface: &mut Surface<D>,
    remesher: &Remesher<D>,
    crossings: &[Crossing],
    round: usize,
    last_round: usize,
) -> Result<bool, Error> {
    let (mut folded, mut crossed) = (BTreeSet::new(), BTreeSet::new());
    for crossing in crossings {
        // A real collision has been reported by then, and pushes have blurred the motions.
        let are_sheets = round > last_round || crossing.share_a_flow;
        // Smoothing irons out a fold, but presses the two sides of a rim together.
        let may_smooth =
            !are_sheets || crossing.is_wrinkled != round.is_multiple_of(TUNING.other_cure);
        if round < TUNING.rounds && may_smooth && crossing.is_fold {
            folded.extend(crossing.facets);
        } else if round < TUNING.rounds && are_sheets {
            crossed.extend(crossing.facets);
        } else if round >= last_round && !are_sheets {
            return Err(Error::Collision {
                place: surface.place(&surface.facet(crossing.facets[0])),
            });
        }
    }
    let (length, mut changed, mut pushed) = (remesher.edge_length(), false, BTreeSet::new());
    for facet in crossed {
        changed |=
            push_away(surface, facet, length, TUNING.push * length * round as f64, &mut pushed);
    }
    for facet in folded {
        if surface.facet_lives(facet) {
            let points = surface.facet(facet);
            changed |= wrinkles::smooth_facet(surface, points, |_, _| true)
                | remesher.collapse_in_facet(surface, points);
        }
    }
    Ok(changed)
}
