//! From a background to its stored form, and back.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Background, Outline};
use crate::stored::format3::{self, rows};

impl<const D: usize> Serialize for Background<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let wall = self.wall.clone().map(|Outline { points, facets, tags, names, is_box }| {
            let (coordinates, facets) = (points.into_flattened(), facets.into_flattened());
            format3::Outline { coordinates, facets, tags, names, is_box }
        });
        let coordinates = self.points.as_flattened().to_vec();
        format3::Background::V3 { dimension: D, coordinates, wall }.serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for Background<D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let format3::Background::V3 { dimension, coordinates, wall } =
            Deserialize::deserialize(deserializer)?;
        let damaged = |cause: &dyn std::fmt::Display| {
            de::Error::custom(format!("damaged background: {cause}"))
        };
        let points = rows(&coordinates).filter(|_| dimension == D);
        let points = points.ok_or_else(|| damaged(&"it has another dimension"))?;
        let wall = wall.map(|wall| outline(wall).ok_or_else(|| damaged(&"its wall is not whole")));
        Ok(Self {
            wall: wall.transpose()?,
            ..Self::from_points(points).map_err(|error| damaged(&error))?
        })
    }
}

fn outline<const D: usize>(stored: format3::Outline) -> Option<Outline<D>> {
    let format3::Outline { coordinates, facets, tags, names, is_box } = stored;
    let is_whole = coordinates.iter().all(|x| x.is_finite())
        && facets.iter().all(|&point| (point as usize) < coordinates.len() / D)
        && tags.len() > D
        && tags.len() * D == facets.len();
    is_whole.then_some(Outline {
        points: rows(&coordinates)?,
        facets: rows(&facets)?,
        tags,
        names,
        is_box,
    })
}
