//! Remeshing in 3D, after Botsch and Kobbelt (2004): split long edges, collapse short ones, flip
//! and smooth, in rounds. No move may take the surface further from the original, and the wanted
//! size shrinks wherever the result is still too far, badly shaped or crosses itself.

mod delaunay;
mod moves;
mod sizes;
mod smoothing;

use ipmm_geometry::{Bounds, Vector, area_normal};
use smallvec::SmallVec;

use super::fidelity::{Fidelity, Verdict};
use super::reference::{Fit, Reference};
use crate::complex::{Complex, Facet, Gap, Point, edges};
use crate::error::{check_facet_count, place_of};
use crate::{Shape, ShapeError};

/// How often a tolerance may be tightened, and how often crossing facets may be refined.
const TIGHTENINGS: usize = 16;
const SEPARATIONS: usize = 3;
/// Refinement separates sheets but does not undo a fold. So if facets still cross, remeshing
/// starts again from the original, with tolerances this much tighter.
const STARTS: usize = 5;
const CAUTION: f64 = 0.25;
/// Refinement has run away beyond this many times the facets at the start, or of a small mesh.
const RUNAWAY: usize = 16;
const SMALL_MESH: usize = 16_000;
/// How often an attempt shrinks the sizes around poor facets.
const RESIZINGS: usize = 12;
/// Rounds after the one in which the last really long edge was split.
const SETTLING_ROUNDS: usize = 6;
/// Enough to halve the longest edge down to the shortest that the facet limit allows.
const ROUNDS: usize = 48;
/// An edge longer than this share of the whole shape cannot occur in a well-shaped mesh of it.
const COARSEST: f64 = 0.5;

pub(super) fn remesh(shape: &Shape<3>, edge_length: f64) -> Result<Shape<3>, ShapeError> {
    let extent = Bounds::around(shape.points.iter().map(|&point| point.into())).diagonal();
    let edge_length = edge_length.min(COARSEST * extent);
    let (reference, mut fidelity) = (Reference::new(shape)?, Fidelity::new(shape, edge_length));
    let mut start = 1;
    loop {
        match Remesher::new(shape, &reference, &mut fidelity, edge_length).run() {
            Err(ShapeError::RemeshingFailed { .. }) if start < STARTS => start += 1,
            result => return result,
        }
        fidelity.tighten(CAUTION);
    }
}

struct Remesher<'a> {
    surface: Complex<3>,
    /// By point, the size wanted there, relative to `edge_length`.
    scales: Vec<f64>,
    /// By facet.
    tags: Vec<Tag>,
    reference: &'a Reference,
    fidelity: &'a mut Fidelity<3>,
    edge_length: f64,
    round: usize,
}

#[derive(Clone, Copy)]
struct Tag {
    /// An original facet of the same patch, nearby.
    origin: u32,
    fit: Fit,
    /// The round in which the facet or a size on it last changed. Work goes only there.
    touched: usize,
}

/// A facet that a move would make.
#[derive(Clone, Copy)]
struct Draft {
    points: [Point; 3],
    tag: Tag,
}

type Drafts = SmallVec<[Draft; 10]>;

impl<'a> Remesher<'a> {
    fn new(
        shape: &Shape<3>,
        reference: &'a Reference,
        fidelity: &'a mut Fidelity<3>,
        edge_length: f64,
    ) -> Self {
        let tag = |origin| Tag { origin, fit: Fit::Close, touched: 0 };
        let tags = (0..shape.facets.len() as u32).map(tag).collect();
        let mut surface = Complex::of(shape);
        surface.begin();
        Self {
            surface,
            scales: vec![1.0; shape.points.len()],
            tags,
            reference,
            fidelity,
            edge_length,
            round: 0,
        }
    }

    fn run(mut self) -> Result<Shape<3>, ShapeError> {
        let original = self.tags.len();
        self.settle()?;
        let budget = RUNAWAY * self.tags.len().max(original).max(SMALL_MESH);
        let (settled, mut separations, mut tightenings) = (self.tags.len(), 0, 0);
        let verdict = loop {
            for _ in 0..RESIZINGS {
                if !self.shrink_around_poor_facets(settled) {
                    break;
                }
                self.settle()?;
                if self.tags.len() > budget {
                    return Err(ShapeError::RemeshingFailed { place: self.finest_place() });
                }
            }
            self.make_delaunay()?;
            let origins: Vec<_> = self.tags.iter().map(|tag| tag.origin).collect();
            match self.fidelity.judge(self.surface.points(), self.surface.facets(), &origins)? {
                Verdict::Crossing(facets) if separations < SEPARATIONS => {
                    separations += 1;
                    self.shrink_around(&facets);
                    self.settle()?;
                }
                Verdict::Tightened(_) if tightenings < TIGHTENINGS => {
                    tightenings += 1;
                    self.refit();
                }
                verdict => break verdict,
            }
        };
        let shape = verdict.into_shape(self.surface.points(), self.surface.facets())?;
        Ok(shape.with_marks_of(&self.surface))
    }

    fn finest_place(&self) -> Vec<f64> {
        let finest =
            self.surface.live_points().min_by(|&a, &b| self.size(a).total_cmp(&self.size(b)));
        place_of(self.surface.points(), finest.map(|point| point.0).as_slice())
    }

    fn settle(&mut self) -> Result<(), ShapeError> {
        let mut calm = 0;
        for _ in 0..ROUNDS {
            self.round += 1;
            let count = self.tags.len();
            calm = if self.split_long_edges() { 0 } else { calm + 1 };
            self.flip_edges();
            self.collapse_short_edges();
            self.flip_edges();
            self.smooth();
            self.compact()?;
            // Coarsening a very fine original takes rounds too.
            calm = if 10 * self.tags.len() < 9 * count { 0 } else { calm };
            if calm == SETTLING_ROUNDS {
                break;
            }
        }
        Ok(())
    }

    fn compact(&mut self) -> Result<(), ShapeError> {
        self.surface.commit(|gap| match gap {
            Gap::Point(point) => _ = self.scales.swap_remove(point.index()),
            Gap::Facet(facet) => _ = self.tags.swap_remove(facet.index()),
        });
        self.surface.begin();
        check_facet_count(self.tags.len() as f64)
    }

    /// Judges all facets again, after the tolerances have changed.
    fn refit(&mut self) {
        for facet in self.surface.facets_from(0) {
            let origin = self.tags[facet].origin;
            self.tags[facet] = self.draft(self.surface.facet(facet), origin).tag;
        }
    }

    fn draft(&self, points: [Point; 3], mut origin: u32) -> Draft {
        let tolerance = self.fidelity.tolerance(origin);
        let fit = self.reference.fit(&self.surface.corners(points), &mut origin, tolerance);
        Draft { points, tag: Tag { origin, fit, touched: self.round } }
    }

    /// Gives the facets that the last move made the tags of their drafts.
    fn adopt(&mut self, drafts: &[Draft]) {
        for facet in
            self.surface.facets_from(self.tags.len()).map(|facet| self.surface.facet(facet))
        {
            let same = |draft: &&Draft| draft.points.iter().all(|point| facet.contains(point));
            self.tags.push(drafts.iter().find(same).unwrap_or(&drafts[0]).tag);
        }
    }

    fn tag(&self, facet: Facet) -> Tag {
        self.tags[facet]
    }

    fn is_awake(&self, facet: Facet) -> bool {
        self.surface.facet_lives(facet) && self.tag(facet).touched + 1 >= self.round
    }

    /// The edges of the facets that are awake, with their length over the wanted one, ascending.
    fn awake_edges(&self, keep: impl Fn(f64) -> bool) -> Vec<(f64, [Point; 2])> {
        let awake = self.surface.live_facets().filter(|&facet| self.is_awake(facet));
        let all = awake.flat_map(|facet| edges(self.surface.facet(facet)));
        let mut rated: Vec<_> =
            all.map(|edge| (self.stretch(edge), edge)).filter(|rated| keep(rated.0)).collect();
        rated.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        rated.dedup();
        rated
    }

    fn size(&self, point: Point) -> f64 {
        self.scales[point] * self.edge_length
    }

    fn stretch(&self, [a, b]: [Point; 2]) -> f64 {
        self.surface.length([a, b]) / self.size(a).midpoint(self.size(b))
    }

    /// The facet in which an edge runs counter-clockwise, and the other one.
    fn wings(&self, [a, b]: [Point; 2]) -> Option<[Facet; 2]> {
        let mut facets =
            self.surface.star(a).iter().filter(|&&f| self.surface.facet(f).contains(&b));
        let (&first, &second) = (facets.next()?, facets.next()?);
        let points = self.surface.facet(first);
        let forwards = (0..3).any(|i| points[i] == a && points[(i + 1) % 3] == b);
        Some(if forwards { [first, second] } else { [second, first] })
    }

    /// The origins on the two sides of an edge, as [`Reference::onto_seam`] wants them.
    fn origins(&self, edge: [Point; 2]) -> Option<[u32; 2]> {
        Some(self.wings(edge)?.map(|facet| self.tag(facet).origin))
    }

    /// How well a chord would follow the seam on which a sharp edge lies.
    fn seam_fit(&self, edge: [Point; 2], chord: [Point; 2]) -> Fit {
        self.origins(edge).map_or(Fit::Far, |origins| {
            let ends = chord.map(|point| self.surface.at(point));
            self.reference.seam_fit(origins, ends, self.fidelity.tolerance(origins[0]))
        })
    }
}

fn apex(facet: [Point; 3], edge: [Point; 2]) -> Point {
    facet.into_iter().find(|point| !edge.contains(point)).unwrap_or(facet[0])
}

/// The sine of a triangle's smallest angle.
fn quality(corners: &[Vector<3>; 3]) -> f64 {
    let [a, b, c] = [0, 1, 2].map(|i| (corners[i] - corners[(i + 1) % 3]).norm_squared());
    2.0 * area_normal(corners).norm() / (a * b).max(b * c).max(c * a).sqrt().max(f64::MIN_POSITIVE)
}
