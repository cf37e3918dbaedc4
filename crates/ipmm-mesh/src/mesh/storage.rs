//! From a mesh to its stored form, and back.

use std::borrow::Cow;

use ipmm_delaunay::Vertex;
use ipmm_shape::complex::Complex;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::stored_events::{live_event, stored_event};
use super::{Interface, MovingMesh};
use crate::bulk::{Added, BackgroundVertices, Bulk, Layer, Outline, State, Wall};
use crate::embedding::Embedding;
use crate::fields::Fields;
use crate::remesh::{Remesher, Route, Settings, Thresholds, Topology};
use crate::resolution::{Angle, Record, Resolution};
use crate::stored::{Stored, format1, format2, format3};
use crate::surface::{FacetData, Feature, Point, Sizes, Surface};

impl<const D: usize> Serialize for MovingMesh<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::V3(self.to_format3()).serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for MovingMesh<D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let stored = match Stored::deserialize(deserializer)? {
            Stored::V1(stored) => format2::Mesh::from(stored).into(),
            Stored::V2(stored) => stored.into(),
            Stored::V3(stored) => stored,
        };
        Self::from_format3(stored).map_err(|why| de::Error::custom(format!("damaged mesh: {why}")))
    }
}

impl<const D: usize> MovingMesh<D> {
    fn to_format3(&self) -> format3::Mesh<'_, D> {
        let (events, additions) = self.events().iter().cloned().map(stored_event).unzip();
        format3::Mesh {
            base: self.to_format2(events),
            makes_junctions: self.settings().junctions,
            on_wall: self.interface.surface.rim().map(|point| point.0).collect(),
            events: additions,
        }
    }

    fn to_format2(&self, events: Vec<format2::Event>) -> format2::Mesh<'_, D> {
        let surface = &self.interface.surface;
        let wall = self.bulk.wall().map(Wall::outline).map(|outline| format2::Wall {
            coordinates: outline.points.as_flattened().to_vec(),
            facets: outline.facets.as_flattened().to_vec(),
            tags: outline.tags.clone(),
            names: outline.names.clone(),
            is_box: outline.is_box,
            site_coordinates: self.bulk.layer(Layer::Wall).points().as_flattened().to_vec(),
            site_states: stored_states(self.bulk.layer(Layer::Wall)),
            steiner_vertices: self
                .bulk
                .steiner_vertices()
                .iter()
                .map(|vertex| vertex.index() as u32)
                .collect(),
            has_met_interface: surface.has_rim(),
        });
        format2::Mesh {
            base: self.to_format1(),
            wall,
            resolution: self.stored_resolution(),
            is_axisymmetric: self.settings().axisymmetric,
            is_topology_free: self.remesher.is_topology_free(),
            rupture_thickness: self.settings().rupture_thickness,
            body_ids: self.bodies_as_loaded().map(|body| surface.bodies().id(body)).collect(),
            next_body_id: surface.bodies().next_id(),
            events,
        }
    }

    fn stored_resolution(&self) -> format2::Resolution {
        let (&Settings { grading, min_angle, .. }, added) = (self.settings(), self.bulk.added());
        let stored = |vertex: Vertex| {
            added
                .get(vertex)
                .map(|Added { layer, due }| (vertex.index() as u32, layer == Layer::Wall, due))
        };
        let Record { travel, least, counts, .. } = *self.resolution.record();
        let added = added.due_by(f64::INFINITY).into_iter().filter_map(stored).collect();
        format2::Resolution { grading, min_angle, added, travel, least_versine: least.0, counts }
    }

    /// Says whether they are vertices that nothing else owns.
    fn load_added(&mut self, added: &[(u32, bool, f64)]) -> bool {
        for &(index, is_on_wall, due) in added {
            let vertex = Vertex::from_index(index as usize);
            let is_owned =
                self.interface_index(vertex).is_some() || self.bulk.layer_of(vertex).is_some();
            if is_owned
                || self.triangulation().id(vertex).is_none()
                || !due.is_finite()
                || due.is_sign_negative()
            {
                return false;
            }
            let layer = if is_on_wall { Layer::Wall } else { Layer::Inner };
            self.bulk.added_mut().set(vertex, Some(Added { layer, due }));
        }
        self.bulk.added_mut().commit();
        true
    }

    /// Loading numbers them anew, in the order of their first points.
    fn bodies_as_loaded(&self) -> impl Iterator<Item = usize> {
        let surface = &self.interface.surface;
        let mut unseen = vec![true; surface.bodies().count()];
        surface
            .live_points()
            .map(|point| surface.body(point))
            .filter(move |&body| std::mem::take(&mut unseen[body]))
    }

    fn to_format1(&self) -> format1::Mesh<'_, D> {
        let (surface, settings, thresholds) =
            (&self.interface.surface, self.settings(), self.thresholds());
        let stored = |vertex: Vertex| format1::Vertex(vertex.index() as u32);
        let points = surface.live_points().map(|point| {
            let Sizes { scale, needed, detail, gap, gap_is_inside } = *surface.sizes(point);
            let feature = match surface.feature(point) {
                Feature::Smooth => format1::Feature::Smooth,
                Feature::Crease => format1::Feature::Crease,
                Feature::Corner => format1::Feature::Corner,
            };
            let vertex = stored(self.interface.vertex(point.index()));
            format1::Point { vertex, feature, scale, needed, detail, gap, gap_is_inside }
        });

        let Settings {
            edge_length,
            clearance,
            curved,
            keep_volume,
            adaptive,
            shape_tolerance,
            max_points,
            route,
            ..
        } = *settings;
        let reinsert = route == Route::Reinsert;
        format1::Mesh {
            triangulation: Cow::Borrowed(self.triangulation()),
            phases: self.fields.phases().into(),
            width: self.fields.width(),
            data: self.fields.data().into(),
            site_coordinates: self.bulk.background().points().as_flattened().into(),
            site_states: stored_states(self.bulk.background()),
            points: points.collect(),
            facets: surface.facets().as_flattened().into(),
            sides: surface.sides().into(),
            sharp_edges: surface.sharp_edges().map(|edge| edge.map(|point| point.0)).collect(),
            debts: self.bodies_as_loaded().map(|body| surface.body_defects()[body]).collect(),
            interface_width: surface.data().width(),
            amounts: surface.data().amounts().into(),
            settings: format1::Settings {
                edge_length,
                clearance,
                curved,
                keep_volume,
                adaptive,
                shape_tolerance,
                max_points,
                reinsert,
            },
            thresholds: [thresholds.clearance, thresholds.min_edge, thresholds.max_edge],
            travel: self.remesher.travel(),
            revision: self.revision,
        }
    }

    fn from_format3(stored: format3::Mesh<D>) -> Result<Self, String> {
        let format3::Mesh { base: stored, makes_junctions, on_wall, events: additions } = stored;
        let format2::Mesh {
            base: stored,
            is_topology_free,
            rupture_thickness,
            body_ids,
            next_body_id,
            events,
            wall,
            resolution:
                format2::Resolution { grading, min_angle, added, travel, least_versine, counts },
            is_axisymmetric,
        } = stored;
        stored.check()?;
        let triangulation = stored.triangulation.into_owned();
        let live = |vertex: format1::Vertex| Vertex::from_index(vertex.0 as usize);
        let vertices: Vec<_> = stored.points.iter().map(|point| live(point.vertex)).collect();
        let features = stored.points.iter().map(|point| match point.feature {
            format1::Feature::Smooth => Feature::Smooth,
            format1::Feature::Crease => Feature::Crease,
            format1::Feature::Corner => Feature::Corner,
        });
        let sizes = stored.points.iter().map(
            |&format1::Point { scale, needed, detail, gap, gap_is_inside, .. }| Sizes {
                scale,
                needed,
                detail,
                gap,
                gap_is_inside,
            },
        );
        let positions = vertices.iter().map(|&vertex| triangulation.position(vertex)).collect();
        if on_wall.iter().any(|&point| point as usize >= vertices.len()) {
            return Err("a point does not exist".into());
        }
        let facets = (stored.facets.as_chunks().0.to_vec(), stored.sides.into_owned());
        let complex = Complex::new(positions, features.collect(), facets, &stored.sharp_edges)
            .holding(&on_wall.into_iter().map(Point).collect::<Vec<_>>());
        let mut surface = Surface::new(complex, sizes.collect()).with_axisymmetry(is_axisymmetric);
        surface.set_data(FacetData::new(stored.amounts.into_owned(), stored.interface_width));
        if stored.debts.len() != surface.body_defects().len()
            || stored.debts.iter().any(|x| !x.is_finite())
        {
            return Err("its volume defects do not match its bodies".into());
        }
        surface.body_defects_mut().copy_from_slice(&stored.debts);
        let are_paired = events.len() == additions.len();
        let events = events.into_iter().zip(additions).map(live_event::<D>).collect::<Option<_>>();
        let events = events.filter(|_| are_paired);
        if !events.is_some_and(|events| surface.set_past(body_ids, next_body_id, events)) {
            return Err("its events or ids do not match its bodies".into());
        }

        let format1::Settings {
            edge_length,
            clearance,
            curved,
            keep_volume,
            adaptive,
            shape_tolerance,
            max_points,
            reinsert,
        } = stored.settings;
        let route = if reinsert { Route::Reinsert } else { Route::InPlace };
        let settings = Settings {
            edge_length,
            clearance,
            curved,
            keep_volume,
            adaptive,
            shape_tolerance,
            max_points,
            route,
            topology: if is_topology_free { Topology::Free } else { Topology::Fixed },
            rupture_thickness,
            grading,
            min_angle,
            axisymmetric: is_axisymmetric,
            junctions: makes_junctions,
        };
        settings.check(D).map_err(|error| error.to_string())?;
        let [clearance, min_edge, max_edge] = stored.thresholds;
        let mut layers =
            [live_sites(&stored.site_coordinates, &stored.site_states), Default::default()];
        let steiner = wall.iter().flat_map(|wall| &wall.steiner_vertices);
        let steiner: Vec<_> = steiner.map(|&index| Vertex::from_index(index as usize)).collect();
        if let Some(wall) = &wall {
            layers[1] = live_sites(&wall.site_coordinates, &wall.site_states);
            let exists = |state: &State| !matches!(state, State::Present(v) if triangulation.id(*v).is_none());
            if !wall.is_sound(D)
                || !layers[1].1.iter().all(exists)
                || steiner.iter().any(|&vertex| triangulation.id(vertex).is_none())
            {
                return Err("its wall is not whole".into());
            }
        }
        let wall =
            wall.map(|format2::Wall { coordinates, facets, tags, names, is_box, .. }| {
                let (points, facets) =
                    (coordinates.as_chunks().0.to_vec(), facets.as_chunks().0.to_vec());
                Wall::new(Outline { points, facets, tags, names, is_box })
            });
        let mut mesh = Self {
            interface: Interface {
                enclosed: None,
                embedding: Embedding::new(&vertices, &surface, &triangulation),
                surface,
            },
            fields: Fields::new(
                &triangulation,
                stored.phases.into_owned(),
                stored.data.into_owned(),
                stored.width,
            ),
            bulk: Bulk::new(triangulation, layers, wall).with_steiner_vertices(steiner),
            remesher: Remesher::new(
                settings,
                Thresholds { clearance, min_edge, max_edge },
                stored.travel,
            ),
            resolution: Resolution::new(Record {
                travel,
                least: Angle(least_versine),
                counts,
                poor: Vec::new(),
            }),

            revision: stored.revision,
            step_times: None,
            costs: Default::default(),
        };
        if !(mesh.load_added(&added)
            && travel.is_finite()
            && travel.is_sign_positive()
            && (0.0..=1.0).contains(&least_versine))
        {
            return Err("its graded vertices are not whole".into());
        }
        let report = mesh.validate();
        if !report.is_valid() {
            return Err(report.to_string());
        }
        mesh.measure_enclosed();
        mesh.list_poor_cells();
        Ok(mesh)
    }
}

fn stored_states<const D: usize>(vertices: &BackgroundVertices<D>) -> Vec<format1::State> {
    let stored = |state: &State| match *state {
        State::Present(vertex) => format1::State::Present(format1::Vertex(vertex.index() as u32)),
        State::Hidden => format1::State::Hidden,
        State::Gone => format1::State::Gone,
    };
    vertices.states().iter().map(stored).collect()
}

fn live_sites<const D: usize>(
    coordinates: &[f64],
    states: &[format1::State],
) -> (Vec<[f64; D]>, Vec<State>) {
    let live = |state: &format1::State| match *state {
        format1::State::Present(vertex) => State::Present(Vertex::from_index(vertex.0 as usize)),
        format1::State::Hidden => State::Hidden,
        format1::State::Gone => State::Gone,
    };
    (coordinates.as_chunks().0.to_vec(), states.iter().map(live).collect())
}
