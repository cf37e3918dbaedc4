//! Growing an open sheet at its free edge.

use std::collections::BTreeMap;

use ipmm_geometry::{Vector, area_normal, is_odd};

use super::interface::edit_interface;
use super::transaction::Parts;
use crate::Error;
use crate::contact::crossing_pairs;
use crate::surface::{Labelled, Point, Surface};

pub(crate) fn extend_interface<const D: usize>(
    parts: Parts<D>,
    points: &[[f64; D]],
    facets: &[[u32; D]],
) -> Result<(), Error> {
    if let Some(point) = points.iter().find(|point| point.iter().any(|x| !x.is_finite())) {
        return Err(Error::NotFinite { place: point.to_vec() });
    }
    let (labelled, models) = continuation(parts.surface, points, facets)?;
    edit_interface(parts, &|mesh| {
        let first_new = mesh.surface.facets().len();
        for (&position, &model) in points.iter().zip(&models) {
            mesh.surface.add_point_like(model, position.into());
        }
        mesh.surface.attach(labelled.clone());
        let surface = &*mesh.surface;
        let new: Vec<_> = surface.facets_from(first_new).collect();
        if let Some(&[facet, _]) = crossing_pairs(surface, &new).first() {
            return Err(Error::Collision { place: surface.place(&surface.facet(facet)) });
        }
        let mut ends = labelled.iter().flat_map(|facet| facet.points);
        if let Some(point) = ends.find(|&point| surface.check_sheet_at(point).is_err()) {
            let cause = "it would branch, touch itself or be one-sided";
            return Err(Error::BadExtension { place: surface.place(&[point]), cause });
        }
        let reach =
            new.iter().map(|&f| surface.length(surface.longest_edge(surface.facet(f)))).sum();
        mesh.look_for_wall(reach);
        mesh.trim(0.0, false);
        // The user's facets are flat, however their neighbours bend.
        mesh.remesher.split_long_edges(mesh.surface, false)
    })
}

/// The new facets, wound and labelled as the sheets that they continue, and for each new point an old one of its sheet.
fn continuation<const D: usize>(
    surface: &Surface<D>,
    points: &[[f64; D]],
    facets: &[[u32; D]],
) -> Result<(Vec<Labelled<D>>, Vec<Point>), Error> {
    let count = surface.points().len();
    let position = |point: &u32| {
        let new = || points.get(*point as usize - count);
        surface.points().get(*point as usize).or_else(new).copied().map(Vector::from)
    };
    let (mut labelled, mut models) = (Vec::new(), vec![None; points.len()]);
    // By sorted ridge: a new facet that has it, and an old point of its sheet.
    let mut added = BTreeMap::<Vec<Point>, (Labelled<D>, Point)>::new();
    for facet in facets {
        let refusal = |cause| {
            let place = facet.iter().find_map(position).unwrap_or_else(Vector::zeros);
            Error::BadExtension { place: place.as_slice().to_vec(), cause }
        };
        if facet.iter().any(|point| position(point).is_none()) {
            return Err(refusal("a facet refers to a point that does not exist"));
        } else if !area_normal(&facet.map(|p| position(&p).unwrap_or_else(Vector::zeros)))
            .norm()
            .is_normal()
        {
            return Err(refusal("a facet is flat"));
        }
        let mut own = facet.map(Point);
        let ridge = |own: [Point; D], k: usize| {
            let mut ridge: Vec<_> = own.into_iter().filter(|&point| point != own[k]).collect();
            ridge.sort_unstable();
            ridge
        };
        let neighbour = |ridge: Vec<Point>| {
            let is_free =
                ridge.iter().all(|point| point.index() < count) && surface.is_free_edge(&ridge);
            let old = is_free.then(|| surface.facets_with(&ridge).next()).flatten();
            let found =
                old.map(|facet| (surface.labelled(facet), ridge[0])).or(added.get(&ridge).copied());
            found.map(|(facet, model)| (facet, model, ridge))
        };
        let (beside, model, shared) = (0..D)
            .find_map(|k| neighbour(ridge(own, k)))
            .ok_or_else(|| refusal("a facet is attached to no free edge"))?;
        // Neighbours run along their common ridge in opposite directions.
        let order = |facet: [Point; D]| {
            facet.map(|point| if shared.contains(&point) { point } else { Point::NEW })
        };
        if is_odd(&order(own)) == is_odd(&order(beside.points)) {
            own.swap(0, 1);
        }
        let new = Labelled { points: own, sides: beside.sides };
        for k in 0..D {
            match own[k].index().checked_sub(count) {
                Some(point) => models[point] = Some(model),
                None if surface.labelled(surface.star(own[k])[0]).sides == new.sides => {}
                None => return Err(refusal("a facet ends on the border of a phase")),
            }
            added.insert(ridge(own, k), (new, model));
        }
        labelled.push(new);
    }
    let unused = |point: &[f64; D]| Error::BadExtension {
        place: point.to_vec(),
        cause: "a point is in no facet",
    };
    let models =
        models.into_iter().zip(points).map(|(model, point)| model.ok_or_else(|| unused(point)));
    Ok((labelled, models.collect::<Result<_, _>>()?))
}
