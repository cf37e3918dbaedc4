//! PLY. Read here because the libraries refuse spellings that common programs write.

mod header;
mod records;

use self::header::{Element, Header};
use self::records::{Record, Records};
use super::Surface;
use crate::scanner::finite;
use crate::{Error, text};

pub(super) fn parse(bytes: &[u8]) -> Result<Surface, Error> {
    let is_binary =
        Header::parse(bytes).is_ok_and(|header| header.encoding != header::Encoding::Text);
    let text = (!is_binary).then(|| text::decode(bytes));
    let bytes = text.as_ref().map_or(bytes, |text| text.as_bytes());
    let header = Header::parse(bytes)?;
    let (mut records, mut record) = (Records::new(bytes, &header), Record::new());
    let (mut surface, mut faces) = (Surface::default(), Vec::new());
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let mut read_all = || {
            for _ in 0..records.count(element)? {
                records.read(element, &mut record)?;
                let with_place = |corners| (corners, records.place());
                match element.name.as_str() {
                    "vertex" => surface.points.push(point(element, &record)?),
                    "face" => faces.push(with_place(corners(element, &record)?)),
                    "tristrips" => {
                        faces.extend(triangles(&corners(element, &record)?).map(with_place))
                    }
                    _ => {}
                }
            }
            Ok(())
        };
        read_all().map_err(|error: Error| error.at(records.place()))?;
    }
    // Only now, since the faces may come before the vertices.
    for (corners, place) in faces {
        surface.push_polygon(&corners, 0).map_err(|error| error.at(place))?;
    }
    Ok(surface)
}

fn values<'a>(element: &Element, record: &'a Record, name: &str) -> Option<&'a [f64]> {
    Some(&record[element.properties.iter().position(|property| property.name == name)?])
}

fn point(element: &Element, record: &Record) -> Result<[f64; 3], Error> {
    let coordinate = |name| match values(element, record, name) {
        Some(&[value]) => Ok(value),
        _ => Err(Error::malformed(format!("the vertices have no coordinate `{name}`"))),
    };
    finite([coordinate("x")?, coordinate("y")?, coordinate("z")?])
}

fn corners(element: &Element, record: &Record) -> Result<Vec<i64>, Error> {
    let list =
        values(element, record, "vertex_indices").or(values(element, record, "vertex_index"));
    let list = list.ok_or_else(|| Error::malformed("the faces have no `vertex_indices`"))?;
    let whole = |&number: &f64| (number.fract() == 0.0).then_some(number as i64);
    let corners = list.iter().map(whole).collect::<Option<_>>();
    corners.ok_or_else(|| Error::malformed("a face has a fractional vertex number"))
}

/// Of strips that -1 parts. Every other one is turned, and those with a repeated corner only join strips.
fn triangles(strips: &[i64]) -> impl Iterator<Item = Vec<i64>> {
    let triples =
        strips.split(|&corner| corner == -1).flat_map(|strip| strip.windows(3).enumerate());
    let proper = triples.filter(|(_, c)| c[0] != c[1] && c[1] != c[2] && c[0] != c[2]);
    proper.map(|(k, c)| vec![c[k % 2], c[1 - k % 2], c[2]])
}
