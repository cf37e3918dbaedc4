//! How much of a simplex lies in the slotted unit ball, in closed form.

use ipmm_geometry::{Direction, Vector};

/// Points of the plane have z = 0.
type Point = Vector<3>;

/// An edge with this squared length is rounding on the unit ball, and has no direction.
const NEGLIGIBLE_SQUARED: f64 = 1e-28;

/// The share of a triangle or tetrahedron that lies in the slotted ball about the origin.
pub(super) fn in_slotted_ball<const D: usize>(
    corners: Vec<[f64; D]>,
    [half_width, top]: [f64; 2],
) -> f64 {
    let mut simplex: Vec<_> =
        corners.iter().map(|x| Point::from_fn(|axis, _| *x.get(axis).unwrap_or(&0.0))).collect();
    let reach = simplex.iter().map(|corner| (corner - simplex[0]).norm()).fold(0.0, f64::max);
    if simplex[0].norm() > 1.0 + reach {
        return 0.0;
    }
    let whole = volume(&simplex);
    let slot =
        [(Point::along(0), half_width), (-Point::along(0), half_width), (Point::along(1), top)];
    let inside = in_ball(&simplex) - in_clipped_ball(&mut simplex, &slot);
    if whole == 0.0 { 0.0 } else { (inside / whole).clamp(0.0, 1.0) }
}

fn volume(simplex: &[Point]) -> f64 {
    let base = (simplex[1] - simplex[0]).cross(&(simplex[2] - simplex[0]));
    simplex.get(3).map_or(base[2] / 2.0, |apex| base.dot(&(apex - simplex[0])) / 6.0)
}

/// The signed volume within the ball and below some planes, each a normal and a height.
fn in_clipped_ball(simplex: &mut [Point], planes: &[(Point, f64)]) -> f64 {
    let Some((&(normal, level), others)) = planes.split_first() else { return in_ball(simplex) };
    let height = |corner: usize| simplex[corner].dot(&normal) - level;
    let Some(low) = (0..simplex.len()).find(|&corner| height(corner) < 0.0) else { return 0.0 };
    let Some(high) = (0..simplex.len()).find(|&corner| height(corner) > 0.0) else {
        return in_clipped_ball(simplex, others);
    };
    let mut crossing =
        simplex[low].lerp(&simplex[high], height(low) / (height(low) - height(high)));
    // The normals lie along axes, so this puts the point on the plane exactly.
    crossing = crossing - normal * crossing.dot(&normal) + normal * level;
    let half = |replaced: usize| {
        let mut half = simplex.to_vec();
        half[replaced] = crossing;
        in_clipped_ball(&mut half, planes)
    };
    half(low) + half(high)
}

/// The signed volume within the unit ball, as a sum of cones from its centre.
fn in_ball(simplex: &[Point]) -> f64 {
    if simplex.iter().all(|corner| corner.norm_squared() <= 1.0) {
        return volume(simplex);
    }
    match *simplex {
        [a, b, c, d] => [[b, c, d], [a, d, c], [a, b, d], [a, c, b]].map(cone_in_ball).iter().sum(),
        _ => (0..3)
            .map(|i| Fan::new(simplex[i], simplex[(i + 1) % 3], Point::along(2), 0.0).area)
            .sum(),
    }
}

fn cone_in_ball(facet: [Point; 3]) -> f64 {
    let Some(normal) = (facet[1] - facet[0]).cross(&(facet[2] - facet[0])).try_normalize(0.0)
    else {
        return 0.0;
    };
    let height = normal.dot(&facet[0]);
    let flat = facet.map(|corner| corner - normal * height);
    let fans = (0..3).map(|i| Fan::new(flat[i], flat[(i + 1) % 3], normal, height));
    fans.map(|fan| (height * fan.area + fan.solid_angle) / 3.0).sum()
}

/// The triangle between an edge and the point of its plane that is nearest to the ball's centre.
struct Fan {
    /// Of the part inside the ball.
    area: f64,
    /// Of the part outside, seen from the centre.
    solid_angle: f64,
}

impl Fan {
    /// The ends are relative to that nearest point, which lies `height` along the normal.
    fn new(from: Point, to: Point, normal: Point, height: f64) -> Self {
        if (to - from).norm_squared() < NEGLIGIBLE_SQUARED {
            return Self { area: 0.0, solid_angle: 0.0 };
        }
        let radius_squared = (1.0 - height * height).max(0.0);
        let (way, cross) = (to - from, |a: Point, b: Point| a.cross(&b).dot(&normal));
        let nearest = -from.dot(&way) / way.norm_squared();
        let half_chord = ((radius_squared - (from + way * nearest).norm_squared()).max(0.0)
            / way.norm_squared())
        .sqrt();
        let [enter, leave] = [nearest - half_chord, nearest + half_chord]
            .map(|share| from + way * share.clamp(0.0, 1.0));
        let mut fan = Self { area: 0.5 * cross(enter, leave), solid_angle: 0.0 };
        for (a, b) in [(from, enter), (leave, to)]
            .into_iter()
            .filter(|(a, b)| (a - b).norm_squared() > NEGLIGIBLE_SQUARED)
        {
            let angle = libm::atan2(cross(a, b), a.dot(&b));
            // Van Oosterom and Strackee's formula, with one corner on the axis.
            let (depth, slant) = (height.abs(), |x: Point| libm::hypot(x.norm(), height));
            let whole =
                2.0 * libm::atan2(cross(a, b), (slant(a) + depth) * (slant(b) + depth) + a.dot(&b));
            fan.area += 0.5 * radius_squared * angle;
            fan.solid_angle += height.signum() * (whole - angle * (1.0 - depth).max(0.0));
        }
        fan
    }
}

#[cfg(test)]
mod tests {
    use ipmm::mesh::{Background, MovingMesh, Settings, Shape};

    fn volume<const D: usize>(h: f64) -> f64 {
        let background = Background::in_box([-1.5; D], [1.5; D], h).unwrap();
        let mut mesh = MovingMesh::new(&background, &Shape::empty(), Settings::paper()).unwrap();
        mesh.set_cell_data(1, |cell, row| {
            row[0] = super::in_slotted_ball(cell.corners.to_vec(), [1.0 / 6.0, 2.0 / 3.0])
        });
        mesh.integrals(0)[0]
    }

    #[test]
    fn the_shares_add_up_to_the_bodys_volume() {
        for h in [3.0, 0.7, 0.23] {
            assert!((volume::<2>(h) - 2.587587).abs() < 1e-6, "{}", volume::<2>(h));
            assert!((volume::<3>(h) - 3.26343).abs() < 1e-5, "{}", volume::<3>(h));
        }
    }
}
