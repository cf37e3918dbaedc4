//! Exact shapes.

use std::f64::consts::PI;

use ipmm_geometry::distance;
use ipmm_setup::{CaseFile, Error};

/// A disk or a ball, which may have a slot.
#[derive(Clone, Copy)]
pub(super) struct Body<const D: usize> {
    pub(super) centre: [f64; D],
    pub(super) radius: f64,
    pub(super) slot: Option<Slot>,
}

/// It opens towards lower y, and in 3D goes through all z.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) half_width: f64,
    /// How far above the centre it ends.
    pub(super) top: f64,
}

impl<const D: usize> Body<D> {
    pub(super) fn read(file: &CaseFile) -> Result<Self, Error> {
        let number = |key| file.numbers(key).map(|numbers| numbers[0]);
        let centre = file.numbers("interface.centre")?.try_into();
        let centre = centre.map_err(|_| Error::usage("the case has another dimension"))?;
        let radius = number("interface.radius")?;
        let slot = number("interface.slot_width").ok().zip(number("interface.slot_length").ok());
        let slot =
            slot.map(|(width, length)| Slot { half_width: 0.5 * width, top: length - radius });
        Ok(Self { centre, radius, slot })
    }

    /// How far below the centre a slot opens.
    fn depth(&self, slot: Slot) -> f64 {
        (self.radius.powi(2) - slot.half_width.powi(2)).sqrt()
    }

    /// Only a disk's slot is counted.
    pub(super) fn volume(&self) -> f64 {
        let r = self.radius;
        match self.slot {
            None if D == 3 => 4.0 / 3.0 * PI * r.powi(3),
            None => PI * r * r,
            Some(slot @ Slot { half_width: w, top }) => {
                PI * r * r - (2.0 * w * top + w * self.depth(slot) + r * r * libm::asin(w / r))
            }
        }
    }

    /// Negative inside. Only a disk's slot is counted.
    pub(super) fn signed_distance(&self, point: [f64; D]) -> f64 {
        let radial = distance(point, self.centre);
        let Some(slot @ Slot { half_width: w, top }) = self.slot else {
            return radial - self.radius;
        };
        let (x, y) = ((point[0] - self.centre[0]).abs(), point[1] - self.centre[1]);
        let to_wall = libm::hypot(x - w, y - y.clamp(-self.depth(slot), top));
        let to_roof = libm::hypot(x - x.min(w), y - top);
        let faces_opening = y < 0.0 && x * self.radius < w * radial;
        let to_arc = if faces_opening { f64::INFINITY } else { (radial - self.radius).abs() };
        let inside = radial < self.radius && (x > w || y > top);
        to_wall.min(to_roof).min(to_arc) * if inside { -1.0 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn volumes_match_the_known_values() {
        assert!(
            (Body { centre: [0.0; 2], radius: 2.0, slot: None }.volume() - 4.0 * PI).abs() < 1e-13
        );
        assert!(
            (Body { centre: [0.0; 3], radius: 3.0, slot: None }.volume() - 36.0 * PI).abs() < 1e-13
        );
        let text = crate::find("zalesak2d").unwrap().text().replace("h = 0.0125", "h = 0.001");
        let file = CaseFile::new("disk", text);
        let (disk, shape) = (Body::<2>::read(&file).unwrap(), file.shape::<2>().unwrap());
        assert!((disk.volume() - 0.0582207).abs() < 1e-7);
        assert!((shape.volume() - 0.0582207).abs() < 1e-6);
        assert!(shape.points().iter().all(|&p| disk.signed_distance(p).abs() < 1e-15));
        assert!((disk.signed_distance([0.5, 0.7]) - 0.025).abs() < 1e-15);
    }
}
