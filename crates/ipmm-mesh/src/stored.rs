//! The stored form of a mesh. It keeps every slot and order that a result could depend on, so a
//! loaded mesh goes on bit for bit like the one that was saved. A released layout never changes: a
//! new one gets a new variant of [`Stored`].

use std::borrow::Cow;

use ipmm_delaunay::{Triangulation, Vertex};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::interface::{Feature, Interface, Node};
use crate::sites::{Sites, State};
use crate::{MovingMesh, Phase, Route, Settings, Thresholds};

#[derive(Serialize, Deserialize)]
enum Stored<'a, const D: usize> {
    V1(V1<'a, D>),
}

#[derive(Serialize, Deserialize)]
struct V1<'a, const D: usize> {
    triangulation: Cow<'a, Triangulation<D>>,
    phases: Cow<'a, [Phase]>,
    width: usize,
    data: Cow<'a, [f64]>,
    site_coordinates: Cow<'a, [f64]>,
    site_states: Cow<'a, [State]>,
    points: Vec<PointV1>,
    facets: Cow<'a, [u32]>,
    sides: Cow<'a, [[Phase; 2]]>,
    sharp_edges: Vec<[u32; 2]>,
    /// By body, in the order of their first points.
    debts: Vec<f64>,
    interface_width: usize,
    amounts: Cow<'a, [f64]>,
    settings: SettingsV1,
    /// Clearance, shortest and longest edge.
    thresholds: [f64; 3],
    travel: f64,
    revision: u64,
}

#[derive(Serialize, Deserialize)]
struct PointV1 {
    vertex: Vertex,
    feature: Feature,
    scale: f64,
    needed: f64,
    detail: f64,
    gap: f64,
    gap_is_inside: bool,
}

#[derive(Serialize, Deserialize)]
struct SettingsV1 {
    edge_length: Option<f64>,
    clearance: Option<f64>,
    curved: bool,
    keep_volume: bool,
    adaptive: bool,
    shape_tolerance: Option<f64>,
    max_points: usize,
    reinsert: bool,
}

impl<const D: usize> Serialize for MovingMesh<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (interface, settings, thresholds) = (&self.interface, &self.settings, self.thresholds);
        let points = interface.nodes.iter().enumerate().map(|(point, node)| {
            let Node { feature, scale, needed, detail, gap, gap_is_inside, .. } = *node;
            PointV1 {
                vertex: interface.vertex(point),
                feature,
                scale,
                needed,
                detail,
                gap,
                gap_is_inside,
            }
        });
        let stored = V1 {
            triangulation: Cow::Borrowed(&self.triangulation),
            phases: Cow::Borrowed(&self.phases),
            width: self.width,
            data: Cow::Borrowed(&self.data),
            site_coordinates: self.sites.points.as_flattened().into(),
            site_states: Cow::Borrowed(&self.sites.states),
            points: points.collect(),
            facets: interface.facets.as_flattened().into(),
            sides: Cow::Borrowed(&interface.sides),
            sharp_edges: interface.sharp_edges.iter().copied().collect(),
            debts: interface.debts_in_order(),
            interface_width: interface.width,
            amounts: Cow::Borrowed(&interface.amounts),
            settings: SettingsV1 {
                edge_length: settings.edge_length,
                clearance: settings.clearance,
                curved: settings.curved,
                keep_volume: settings.keep_volume,
                adaptive: settings.adaptive,
                shape_tolerance: settings.shape_tolerance,
                max_points: settings.max_points,
                reinsert: settings.route == Route::Reinsert,
            },
            thresholds: [thresholds.clearance, thresholds.min_edge, thresholds.max_edge],
            travel: self.travel,
            revision: self.revision,
        };
        Stored::V1(stored).serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for MovingMesh<D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let Stored::V1(stored) = Stored::deserialize(deserializer)?;
        stored.into_mesh().map_err(|why| de::Error::custom(format!("damaged mesh: {why}")))
    }
}

impl<const D: usize> V1<'_, D> {
    fn into_mesh(self) -> Result<MovingMesh<D>, String> {
        self.check()?;
        let triangulation = self.triangulation.into_owned();
        let positions = self.points.iter().map(|p| triangulation.position(p.vertex)).collect();
        let nodes = self.points.iter().map(
            |&PointV1 { vertex, feature, scale, needed, detail, gap, gap_is_inside }| Node {
                vertex: Some(vertex),
                feature,
                scale,
                needed,
                detail,
                gap,
                gap_is_inside,
                ..Node::PLAIN
            },
        );
        let mut interface = Interface::from_parts(
            positions,
            nodes.collect(),
            self.facets.as_chunks().0.to_vec(),
            self.sides.into_owned(),
            self.sharp_edges.into_iter().collect(),
        );
        (interface.amounts, interface.width) = (self.amounts.into_owned(), self.interface_width);
        if self.debts.len() != interface.debts.len() || self.debts.iter().any(|x| !x.is_finite()) {
            return Err("its volume accounts do not match its bodies".into());
        }
        interface.debts = self.debts;
        let points = self.site_coordinates.as_chunks().0.to_vec();
        let sites = Sites::new(points, self.site_states.into_owned(), &triangulation);
        let SettingsV1 { edge_length, clearance, curved, keep_volume, adaptive, .. } =
            self.settings;
        let settings = Settings {
            edge_length,
            clearance,
            curved,
            keep_volume,
            adaptive,
            shape_tolerance: self.settings.shape_tolerance,
            max_points: self.settings.max_points,
            route: if self.settings.reinsert { Route::Reinsert } else { Route::InPlace },
        };
        settings.check().map_err(|error| error.to_string())?;
        let [clearance, min_edge, max_edge] = self.thresholds;
        let thresholds = Thresholds { clearance, min_edge, max_edge };
        let mut mesh = MovingMesh::assemble(triangulation, interface, sites, settings, thresholds);
        (mesh.phases, mesh.data) = (self.phases.into_owned(), self.data.into_owned());
        (mesh.width, mesh.travel, mesh.revision) = (self.width, self.travel, self.revision);
        mesh.find_all_homes();
        let report = mesh.validate();
        if report.is_valid() { Ok(mesh) } else { Err(report.to_string()) }
    }

    /// What must hold before anything is looked up by index.
    fn check(&self) -> Result<(), &'static str> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let has_rows =
            |array: usize, rows: usize, width: usize| rows.checked_mul(width) == Some(array);
        let (cells, facets) = (self.triangulation.cell_slots(), self.sides.len());
        require(self.triangulation.cell_count() > 0, "there are no cells")?;
        require(
            self.phases.len() == cells
                && has_rows(self.data.len(), cells, self.width)
                && has_rows(self.site_coordinates.len(), self.site_states.len(), D)
                && has_rows(self.facets.len(), facets, D)
                && has_rows(self.amounts.len(), facets, self.interface_width),
            "its arrays differ in length",
        )?;
        let present = self.site_states.iter().filter_map(|state| match state {
            State::Present(vertex) => Some(*vertex),
            _ => None,
        });
        let mut vertices = present.chain(self.points.iter().map(|point| point.vertex));
        require(vertices.all(|v| self.triangulation.id(v).is_some()), "a vertex does not exist")?;
        let mut indices = self.facets.iter().chain(self.sharp_edges.as_flattened());
        require(indices.all(|&p| (p as usize) < self.points.len()), "a point does not exist")?;
        let repeats = |facet: &[u32]| (1..D).any(|k| facet[..k].contains(&facet[k]));
        require(!self.facets.chunks_exact(D).any(repeats), "a facet repeats a point")?;
        let scales = self.points.iter().flat_map(|point| [point.scale, point.needed, point.detail]);
        require(
            scales.chain(self.thresholds).all(|length| length.is_finite() && length > 0.0)
                && self.site_coordinates.iter().chain([&self.travel]).all(|x| x.is_finite()),
            "a length or position is out of range",
        )
    }
}

impl<const D: usize> Interface<D> {
    /// Loading numbers the bodies anew.
    fn debts_in_order(&self) -> Vec<f64> {
        let mut unseen: Vec<_> = self.debts.iter().copied().map(Some).collect();
        self.nodes.iter().filter_map(|node| unseen[node.body as usize].take()).collect()
    }
}
