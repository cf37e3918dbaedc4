//! The stored form of a shape. A released form never changes: a new one gets a new variant.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Phase, Shape};

#[derive(Serialize, Deserialize)]
enum Stored {
    V3 {
        dimension: usize,
        coordinates: Vec<f64>,
        facets: Vec<u32>,
        sides: Vec<[u16; 2]>,
        corners: Vec<u32>,
        sharp_edges: Vec<[u32; 2]>,
        details: Vec<(u32, f64)>,
        has_own_phases: bool,
        is_complex: bool,
    },
}

impl<const D: usize> Serialize for Shape<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self {
            points,
            facets,
            sides,
            corners,
            sharp_edges,
            details,
            has_own_phases,
            is_complex,
        } = self.clone();
        let (coordinates, facets) = (points.into_flattened(), facets.into_flattened());
        Stored::V3 {
            dimension: D,
            coordinates,
            facets,
            sides,
            corners,
            sharp_edges,
            details,
            has_own_phases,
            is_complex,
        }
        .serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for Shape<D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let Stored::V3 {
            dimension,
            coordinates,
            facets,
            sides,
            corners,
            sharp_edges,
            details,
            has_own_phases,
            is_complex,
        } = Stored::deserialize(deserializer)?;
        let damaged =
            |cause: &dyn std::fmt::Display| de::Error::custom(format!("damaged shape: {cause}"));
        let ((points, []), (facets, []), true) =
            (coordinates.as_chunks(), facets.as_chunks(), dimension == D)
        else {
            return Err(damaged(&"it has another dimension"));
        };
        let (points, facets) = (points.to_vec(), facets.to_vec());
        let checked = match (facets.is_empty(), is_complex) {
            (true, _) => Ok(Self::empty()),
            (false, true) if sides.len() == facets.len() => {
                Self::labelled(points.clone(), facets.iter().copied().zip(sides.iter().copied()))
            }
            (false, _) => Self::new(points.clone(), facets.clone()),
        };
        let used = checked.map_err(|error| damaged(&error))?.points.len();
        let mut marked = corners
            .iter()
            .chain(sharp_edges.as_flattened())
            .chain(details.iter().map(|own| &own.0));
        let is_whole = used == points.len()
            && sides.len() == facets.len()
            && sides.iter().all(|&[inner, outer]| {
                (is_complex || inner != outer) && inner.max(outer) <= Phase::MAX / 2
            })
            && marked.all(|&point| (point as usize) < used)
            && details.iter().all(|own| own.1 > 0.0 && own.1.is_finite());
        is_whole
            .then_some(Self {
                points,
                facets,
                sides,
                corners,
                sharp_edges,
                details,
                has_own_phases,
                is_complex,
            })
            .ok_or_else(|| damaged(&"its phases or features do not match its facets"))
    }
}
