//! The original surface, cut along its sharp edges into patches, to which new facets must keep.

use std::collections::BTreeMap;

use ipmm_geometry::{Bounds, BoxTree, Partition, Vector, area_normal, corners_of};

use super::chains::nearest_on_segment;
use crate::topology;
use crate::{Shape, ShapeError};

type Point = Vector<3>;

/// The cosine of the angle (32°) up to which a new facet follows an original one.
const ALIGNED: f64 = 0.85;
/// A patch whose normals differ by less is a plane up to the rounding of its coordinates.
const PLANE_TILT: f64 = 1e-6;
/// How far a facet may stray, relative to its smallest height. That lets a fat facet lie across any
/// edge of the original that is not sharp, and keeps a thin one from cutting through a small hole.
const FACET_BULGE: f64 = 0.2;
/// A rough facet is within this cosine (60°) and this many bulges. Further off it could fold over.
const ROUGHLY_ALIGNED: f64 = 0.5;
const ROUGH_BULGES: f64 = 3.0;
/// How far a sharp edge may stray, relative to its length. That leaves the smallest hole some fifteen sides.
const SEAM_BULGE: f64 = 0.06;
/// Moves may go this many tolerances away, so that they are free where sizes have been chosen to
/// meet the tolerance.
const LEEWAY: f64 = 2.0;

/// How well a new facet follows the original, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Close,
    /// Beyond the tolerance, but within the leeway.
    Loose,
    /// Within the leeway, but tilted or bulging for its size.
    Rough,
    Far,
}

impl Fit {
    /// The best grade for which `is_within(distance, cosine)` holds.
    fn grade(tolerance: f64, bulge: f64, mut is_within: impl FnMut(f64, f64) -> bool) -> Self {
        let grades = [
            (Self::Close, tolerance.min(bulge), ALIGNED),
            (Self::Loose, (LEEWAY * tolerance).min(bulge), ALIGNED),
            (Self::Rough, (LEEWAY * tolerance).min(ROUGH_BULGES * bulge), ROUGHLY_ALIGNED),
        ];
        let met = grades.into_iter().find(|&(_, reach, alignment)| is_within(reach, alignment));
        met.map_or(Self::Far, |grade| grade.0)
    }
}

pub(super) struct Reference {
    triangles: Vec<[Point; 3]>,
    normals: Vec<Point>,
    patch_of: Vec<usize>,
    patches: Vec<Patch>,
    /// By the patches on the left and on the right.
    seams: BTreeMap<[usize; 2], Seam>,
}

struct Patch {
    facets: Vec<u32>,
    tree: BoxTree<3>,
    is_plane: bool,
}

struct Seam {
    segments: Vec<[Point; 2]>,
    tree: BoxTree<3>,
}

impl Reference {
    pub(super) fn new(shape: &Shape<3>) -> Result<Self, ShapeError> {
        let triangles: Vec<_> = shape.facets.iter().map(|f| corners_of(&shape.points, f)).collect();
        let normals: Vec<_> = triangles.iter().map(|t| area_normal(t).normalize()).collect();
        let mut joined = Partition::new(triangles.len());
        let mut sharp_sides = Vec::new();
        for (facet, around) in
            topology::neighbours(&shape.points, &shape.facets)?.iter().enumerate()
        {
            for (opposite, &(other, _)) in around.iter().enumerate() {
                let ends = [1, 2].map(|step| (opposite + step) % 3);
                let [a, b] = ends.map(|end| shape.facets[facet][end]);
                if shape.sharp_edges.binary_search(&[a.min(b), a.max(b)]).is_ok() {
                    sharp_sides.push(([facet, other as usize], ends.map(|i| triangles[facet][i])));
                } else {
                    joined.join(facet, other as usize);
                }
            }
        }
        let (mut patch_of, mut members) = (vec![0; triangles.len()], Vec::new());
        for facet in 0..triangles.len() {
            if joined.root(facet) == facet {
                patch_of[facet] = members.len();
                members.push(Vec::new());
            }
            patch_of[facet] = patch_of[joined.root(facet)];
            members[patch_of[facet]].push(facet as u32);
        }
        let patch = |facets: Vec<u32>| {
            let tilt =
                |&facet: &u32| (normals[facet as usize] - normals[facets[0] as usize]).norm();
            let tree = BoxTree::new(facets.iter().map(|&f| Bounds::around(triangles[f as usize])));
            Patch { is_plane: facets.iter().map(tilt).all(|tilt| tilt < PLANE_TILT), tree, facets }
        };
        let patches = members.into_iter().map(patch).collect();
        let mut seams: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (facets, segment) in sharp_sides {
            seams.entry(facets.map(|facet| patch_of[facet])).or_default().push(segment);
        }
        let seam = |segments: Vec<_>| Seam {
            tree: BoxTree::new(segments.iter().copied().map(Bounds::around)),
            segments,
        };
        let seams = seams.into_iter().map(|(key, segments)| (key, seam(segments))).collect();
        Ok(Self { triangles, normals, patch_of, patches, seams })
    }

    /// Judges a facet by its centre and the middles of its edges. `origin` is an original facet of
    /// its patch, and is replaced by a nearer one.
    pub(super) fn fit(&self, corners: &[Point; 3], origin: &mut u32, tolerance: f64) -> Fit {
        let Some(normal) = area_normal(corners).try_normalize(0.0) else { return Fit::Far };
        let patch = &self.patches[self.patch_of[*origin as usize]];
        if patch.is_plane {
            let upright = normal.dot(&self.normals[*origin as usize]) > ALIGNED;
            return if upright { Fit::Close } else { Fit::Far };
        }
        let [a, b, c] = *corners;
        let samples = [(a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0, (a + b + c) / 3.0];
        let all_within = |reach: f64, alignment: f64| {
            samples.iter().all(|sample| {
                let serves = |&facet: &u32| {
                    self.normals[facet as usize].dot(&normal) > alignment
                        && self.foot(facet, sample, reach).is_some()
                };
                let near = patch.tree.meeting(Bounds::around([*sample]).grown(reach));
                let found = [*origin].into_iter().chain(near.map(|i| patch.facets[i])).find(serves);
                found.inspect(|&facet| *origin = facet).is_some()
            })
        };
        let longest = (a - b).norm().max((b - c).norm()).max((c - a).norm());
        Fit::grade(tolerance, FACET_BULGE * 2.0 * area_normal(corners).norm() / longest, all_within)
    }

    /// Judges a sharp edge, which runs counter-clockwise around the first of the two origins.
    pub(super) fn seam_fit(&self, origins: [u32; 2], [a, b]: [Point; 2], tolerance: f64) -> Fit {
        let (middle, length) = ((a + b) / 2.0, (b - a).norm());
        let Some(foot) = self.onto_seam(origins, &middle, &(b - a)) else { return Fit::Far };
        Fit::grade(tolerance, SEAM_BULGE * length, |reach, _| (foot - middle).norm() <= reach)
    }

    /// The nearest point within `reach` on the part of a patch that faces the way of `normal`.
    pub(super) fn onto_patch(
        &self,
        origin: u32,
        point: &Point,
        normal: &Point,
        reach: f64,
    ) -> Option<Point> {
        let patch = &self.patches[self.patch_of[origin as usize]];
        nearest(&patch.tree, point, reach, |index, radius| {
            let facet = patch.facets[index];
            let faces = self.normals[facet as usize].dot(normal) > 0.0;
            faces.then(|| self.foot(facet, point, radius))?
        })
    }

    /// The nearest point on the sharp edges between two patches that run the way of `chord`.
    pub(super) fn onto_seam(
        &self,
        origins: [u32; 2],
        point: &Point,
        chord: &Point,
    ) -> Option<Point> {
        let seam = self.seams.get(&origins.map(|origin| self.patch_of[origin as usize]))?;
        nearest(&seam.tree, point, chord.norm(), |index, _| {
            let [a, b] = seam.segments[index];
            ((b - a).dot(chord) > 0.0).then(|| nearest_on_segment([a, b], point))
        })
    }

    /// The nearest point of an original facet, if it is within `reach`.
    fn foot(&self, facet: u32, point: &Point, reach: f64) -> Option<Point> {
        let (corners, normal) = (&self.triangles[facet as usize], &self.normals[facet as usize]);
        let height = normal.dot(&(point - corners[0]));
        if height.abs() > reach {
            return None;
        }
        let sides = [0, 1, 2].map(|i| [corners[i], corners[(i + 1) % 3]]).into_iter();
        let beyond = sides.filter(|[a, b]| (b - a).cross(&(point - a)).dot(normal) < 0.0);
        let foot = closest_to(point, beyond.map(|side| nearest_on_segment(side, point)))
            .unwrap_or(point - normal * height);
        ((foot - point).norm_squared() <= reach * reach).then_some(foot)
    }
}

fn closest_to(point: &Point, others: impl Iterator<Item = Point>) -> Option<Point> {
    others.min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
}

/// Searches ever wider, since most queries start almost on the surface.
fn nearest(
    tree: &BoxTree<3>,
    point: &Point,
    reach: f64,
    foot: impl Fn(usize, f64) -> Option<Point>,
) -> Option<Point> {
    [64.0, 16.0, 4.0, 1.0].into_iter().find_map(|divisor| {
        let radius = reach / divisor;
        let near = tree.meeting(Bounds::around([*point]).grown(radius));
        closest_to(point, near.filter_map(|index| foot(index, radius)))
            .filter(|foot| (foot - point).norm() <= radius)
    })
}
