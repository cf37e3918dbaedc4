//! The Voronoi diagram of points in a box, as the start of grains or a foam.
//!
//! Each face is the part of a bisector that the box and the other neighbours leave (Sutherland and Hodgman, 1974).

use std::collections::BTreeMap;

use ipmm_delaunay::Triangulation;
use ipmm_geometry::{Bounds, BoxTree, Direction, Vector, area_normal, corners_of};

use crate::complex::edge;
use crate::error::{check_dimension, check_facet_count, check_finite, check_length, check_phase};
use crate::remesh::regular_facet_measure;
use crate::{Phase, Shape, ShapeError};

/// Corners of faces within this share of an edge are one corner. That is far above the rounding of their coordinates.
const WELD: f64 = 1e-6;

/// A convex polygon in 3D, and a segment in 2D.
struct Face<const D: usize> {
    corners: Vec<Vector<D>>,
    /// The unit normal, from the first of the two phases to the second.
    normal: Vector<D>,
    sides: [Phase; 2],
}

impl<const D: usize> Shape<D> {
    /// The borders of the Voronoi cells of `points` in a box, with edges of about `edge_length`. The cell of point `k`
    /// is phase `k`. The borders end on the sides of the box, which must hold the domain. In 2D and 3D.
    ///
    /// # Errors
    /// If a point is repeated or not finite, there are more than 32768, or a length is not positive.
    pub fn voronoi(
        points: &[[f64; D]],
        min: [f64; D],
        max: [f64; D],
        edge_length: f64,
    ) -> Result<Self, ShapeError> {
        check_dimension(D)?;
        check_length("edge length", edge_length)?;
        check_phase(points.len().saturating_sub(1))?;
        (0..D).try_for_each(|axis| check_length("size of the box", max[axis] - min[axis]))?;
        points.iter().try_for_each(|point| check_finite(point))?;
        let faces = faces(points, Bounds { min: min.into(), max: max.into() })?;
        let measure: f64 = faces.iter().map(Face::measure).sum();
        check_facet_count(measure / regular_facet_measure::<D>(edge_length))?;

        let corners: Vec<_> = faces.iter().flat_map(|face| &face.corners).copied().collect();
        let mut welded = weld(&corners, WELD * edge_length).into_iter();
        let mut mesher = Mesher {
            points: corners.into_iter().map(Into::into).collect(),
            chains: BTreeMap::new(),
            edge_length,
        };
        let mut facets = Vec::new();
        for face in &faces {
            let mut outline: Vec<_> = welded.by_ref().take(face.corners.len()).collect();
            outline.dedup();
            if outline.first() == outline.last() {
                outline.pop();
            }
            for mut facet in mesher.fill(&outline, face.normal) {
                if area_normal(&corners_of(&mesher.points, &facet)).dot(&face.normal) < 0.0 {
                    facet.swap(0, 1);
                }
                facets.push((facet, face.sides));
            }
        }
        Self::labelled(mesher.points, facets)
    }
}

fn faces<const D: usize>(
    points: &[[f64; D]],
    domain: Bounds<D>,
) -> Result<Vec<Face<D>>, ShapeError> {
    // Guards, too far off to own a part of the box, spare the triangulation points that span no cell.
    let all =
        Bounds::around(points.iter().copied().map(Vector::from).chain([domain.min, domain.max]));
    let Bounds { min, max } = all.grown(2.0 * all.diagonal());
    let guard =
        |set: usize| std::array::from_fn(|k| if set >> k & 1 == 0 { min[k] } else { max[k] });
    let mut seeds: Vec<[f64; D]> = points.iter().copied().chain((0..1 << D).map(guard)).collect();
    let (mesh, vertices) = Triangulation::from_points(&seeds)
        .map_err(|_| ShapeError::NotFinite { place: max.as_slice().to_vec() })?;
    seeds.truncate(points.len());
    let mut owners = vec![None; mesh.vertex_slots()];
    for (seed, vertex) in vertices[..seeds.len()].iter().enumerate() {
        if owners[vertex.index()].replace(seed).is_some() {
            return Err(ShapeError::RepeatedPoint { place: seeds[seed].to_vec() });
        }
    }
    let mut faces = Vec::new();
    for (own, &vertex) in vertices[..seeds.len()].iter().enumerate() {
        let neighbours = mesh.neighbours(vertex).into_iter();
        let mut others: Vec<_> = neighbours.filter_map(|other| owners[other.index()]).collect();
        others.sort_unstable();
        let bisector = |other: usize| {
            let [from, to] = [own, other].map(|seed| Vector::from(seeds[seed]));
            ((from + to) * 0.5, (to - from).direction())
        };
        for &other in others.iter().filter(|&&other| other > own) {
            let (middle, normal) = bisector(other);
            let [u, v] = tangents(normal).map(|axis| axis * (2.0 * all.diagonal()));
            let square = if D == 2 { vec![u, -u] } else { vec![u, v, -u, -v] };
            let corners = square.into_iter().map(|offset| middle + offset).collect();
            let mut face = Face { corners, normal, sides: [own as Phase, other as Phase] };
            others
                .iter()
                .filter(|&&third| third != other)
                .for_each(|&third| face.clip(bisector(third)));
            for axis in 0..D {
                face.clip((domain.min, -Vector::along(axis)));
                face.clip((domain.max, Vector::along(axis)));
            }
            let is_on =
                |side: Vector<D>| (0..D).any(|k| face.corners.iter().all(|p| p[k] == side[k]));
            if !is_on(domain.min) && !is_on(domain.max) {
                faces.push(face);
            }
        }
    }
    Ok(faces)
}

/// Two unit vectors at right angles to a normal and to each other. In 2D the second is zero.
fn tangents<const D: usize>(normal: Vector<D>) -> [Vector<D>; 2] {
    let axis = Vector::along(normal.iamin());
    let first = (axis - normal * normal.dot(&axis)).direction();
    [first, if D == 3 { normal.cross(&first) } else { Vector::zeros() }]
}

impl<const D: usize> Face<D> {
    /// Cuts off what lies beyond a plane with this point and this outward normal.
    fn clip(&mut self, (origin, normal): (Vector<D>, Vector<D>)) {
        let old = std::mem::take(&mut self.corners);
        let height = |corner: Vector<D>| (corner - origin).dot(&normal);
        for (k, &from) in old.iter().enumerate() {
            let to = old[(k + 1) % old.len()];
            self.corners.extend((height(from) <= 0.0).then_some(from));
            // A segment has but one side.
            if height(from) * height(to) < 0.0 && (D > 2 || k == 0) {
                let mut cut = from + (to - from) * (height(from) / (height(from) - height(to)));
                (0..D).filter(|&k| normal[k].abs() == 1.0).for_each(|k| cut[k] = origin[k]);
                self.corners.push(cut);
            }
        }
    }

    fn measure(&self) -> f64 {
        let fan = |k: usize| std::array::from_fn(|i| self.corners[if i == 0 { 0 } else { k + i }]);
        (0..(self.corners.len() + 1).saturating_sub(D))
            .map(|k| area_normal::<D>(&fan(k)).norm())
            .sum()
    }
}

/// For each corner, the first that stands for it.
fn weld<const D: usize>(corners: &[Vector<D>], reach: f64) -> Vec<u32> {
    let tree = BoxTree::new(corners.iter().map(|&corner| Bounds::around([corner])));
    let mut joined = ipmm_geometry::Partition::new(corners.len());
    for (own, &corner) in corners.iter().enumerate() {
        tree.meeting(Bounds::around([corner]).grown(reach))
            .for_each(|other| joined.join(own, other));
    }
    (0..corners.len()).map(|corner| joined.root(corner) as u32).collect()
}

struct Mesher<const D: usize> {
    points: Vec<[f64; D]>,
    /// The points along each edge of the diagram, both ends included.
    chains: BTreeMap<[u32; 2], Vec<u32>>,
    edge_length: f64,
}

impl<const D: usize> Mesher<D> {
    fn add(&mut self, point: Vector<D>) -> u32 {
        self.points.push(point.into());
        self.points.len() as u32 - 1
    }

    fn chain(&mut self, ends @ [a, b]: [u32; 2]) -> Vec<u32> {
        if !self.chains.contains_key(&ends) {
            let [from, to] = ends.map(|end| Vector::from(self.points[end as usize]));
            let steps = ((to - from).norm() / self.edge_length).round().max(1.0);
            let inner =
                (1..steps as u32).map(|k| self.add(from + (to - from) * (f64::from(k) / steps)));
            let chain = [a].into_iter().chain(inner).chain([b]).collect();
            self.chains.insert(ends, chain);
        }
        self.chains[&ends].clone()
    }

    /// The facets of a face: in 3D the Delaunay triangles of the points on its sides and of a lattice within.
    fn fill(&mut self, outline: &[u32], normal: Vector<D>) -> Vec<[u32; D]> {
        if outline.len() < D {
            return Vec::new();
        }
        let side = |k: usize| edge(outline[k], outline[(k + 1) % outline.len()]);
        let chains: Vec<_> = (0..outline.len()).map(|k| self.chain(side(k))).collect();
        if D == 2 {
            return chains[0].windows(2).map(|pair| std::array::from_fn(|k| pair[k])).collect();
        }
        let (origin, axes) = (Vector::from(self.points[outline[0] as usize]), tangents(normal));
        let flat = |point: [f64; D]| axes.map(|axis| axis.dot(&(Vector::from(point) - origin)));
        let polygon: Vec<_> =
            outline.iter().map(|&k| Vector::from(flat(self.points[k as usize]))).collect();
        let mut members = chains.concat();
        members.sort_unstable();
        members.dedup();
        let inner = lattice_within(&polygon, self.edge_length);
        members.extend(
            inner.into_iter().map(|at| self.add(origin + axes[0] * at[0] + axes[1] * at[1])),
        );
        let places: Vec<_> = members.iter().map(|&k| flat(self.points[k as usize])).collect();
        let Ok((mesh, vertices)) = Triangulation::from_points(&places) else { return Vec::new() };
        let mut numbers = vec![0; mesh.vertex_slots()];
        vertices.iter().zip(members).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        let triangle = |cell| std::array::from_fn(|k| numbers[mesh.cell_vertices(cell)[k].index()]);
        // Rounding bends a side a little, and the triangulation spans that.
        let is_on_side =
            |facet: &[u32; D]| chains.iter().any(|chain| facet.iter().all(|k| chain.contains(k)));
        mesh.cells().map(triangle).filter(|facet| !is_on_side(facet)).collect()
    }
}

/// The points of a triangular lattice that are half an edge inside an anticlockwise convex polygon.
fn lattice_within(polygon: &[Vector<2>], edge_length: f64) -> Vec<Vector<2>> {
    let Bounds { min, max } = Bounds::around(polygon.iter().copied());
    let spacing = Vector::from([edge_length, 0.75f64.sqrt() * edge_length]);
    let [columns, rows] = [0, 1].map(|k| ((max[k] - min[k]) / spacing[k]) as u32 + 1);
    let node = |row: u32, column: u32| {
        let steps = [f64::from(column) + 0.5 * f64::from(row % 2), f64::from(row)];
        min + spacing.component_mul(&Vector::from(steps))
    };
    let is_within = |point: &Vector<2>| {
        let mut sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
        sides.all(|(&from, &to)| {
            area_normal(&[from, to]).direction().dot(&(from - point)) > 0.5 * edge_length
        })
    };
    (0..rows)
        .flat_map(|row| (0..columns).map(move |column| node(row, column)))
        .filter(is_within)
        .collect()
}
