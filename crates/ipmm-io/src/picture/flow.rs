//! Streamlines and arrows, from a velocity on a square lattice.

use ipmm_geometry::{Direction, Vector};

use super::canvas::{Canvas, Spot, Viewport};
use super::colours::INK;

/// The lattice has about the square of this many points.
const POINTS: f64 = 200.0;
/// Streamlines and arrows are about so many spacings of the lattice apart.
const APART: usize = 7;
/// A flow that is slower than this share of the fastest has no direction worth showing.
const STILL: f64 = 1e-5;

/// Places are counted in spacings of the lattice, from its first point.
pub(super) struct Flow {
    origin: Vector<2>,
    spacing: f64,
    counts: [usize; 2],
    /// Row by row, in units of the fastest. They are NaN outside the domain.
    velocities: Vec<Vector<2>>,
}

impl Flow {
    /// `sample` gives the velocities at some points of the rectangle.
    pub(super) fn new(
        [min, max]: [[f64; 2]; 2],
        sample: impl FnOnce(&[[f64; 2]]) -> Vec<[f64; 2]>,
    ) -> Self {
        let size = Vector::from(max) - Vector::from(min);
        let spacing = ((size[0] * size[1]).sqrt() / POINTS).max(size.max() / (8.0 * POINTS));
        let counts = [0, 1].map(|axis| (size[axis] / spacing) as usize + 1);
        let origin = Vector::from(min)
            + (size - Vector::from(counts.map(|count| (count - 1) as f64)) * spacing) * 0.5;
        let point = |k: usize| {
            (origin + Vector::from([(k % counts[0]) as f64, (k / counts[0]) as f64]) * spacing)
                .into()
        };
        let velocities = sample(&(0..counts[0] * counts[1]).map(point).collect::<Vec<_>>());
        let fastest = velocities.iter().map(|&own| Vector::from(own).norm()).fold(0.0, f64::max);
        Self {
            origin,
            spacing,
            counts,
            velocities: velocities.into_iter().map(|own| Vector::from(own) / fastest).collect(),
        }
    }

    fn at(&self, place: Vector<2>) -> Option<Vector<2>> {
        let is_inside =
            (0..2).all(|axis| (0.0..(self.counts[axis] - 1) as f64).contains(&place[axis]));
        let first = is_inside.then(|| place[1] as usize * self.counts[0] + place[0] as usize)?;
        let row = |first: usize| {
            Some(
                self.velocities.get(first)?.lerp(self.velocities.get(first + 1)?, place[0].fract()),
            )
        };
        Some(row(first)?.lerp(&row(first + self.counts[0])?, place[1].fract()))
            .filter(|velocity| velocity.norm() > STILL)
    }

    fn spot(&self, viewport: Viewport, place: Vector<2>) -> Spot {
        viewport.spot((self.origin + place * self.spacing).into())
    }

    fn seeds(&self) -> impl Iterator<Item = Vector<2>> {
        let [columns, rows] =
            self.counts.map(|count| ((count - 1) % APART / 2 + APART / 2..count).step_by(APART));
        rows.flat_map(move |row| {
            columns.clone().map(move |column| Vector::from([column as f64, row as f64]))
        })
    }

    fn draw_head(&self, canvas: &mut Canvas, viewport: Viewport, tip: Vector<2>, back: Vector<2>) {
        let aside = Vector::from([back[1], -back[0]]) * 0.4;
        canvas.fill(
            &[tip, tip + back + aside, tip + back - aside].map(|place| self.spot(viewport, place)),
            INK,
        );
    }

    pub(super) fn draw_arrows(&self, canvas: &mut Canvas, viewport: Viewport) {
        for (seed, velocity) in self.seeds().filter_map(|seed| Some((seed, self.at(seed)?))) {
            let half = velocity * (0.6 * APART as f64);
            canvas.stroke(
                &[seed - half, seed + half * 0.5].map(|place| self.spot(viewport, place)),
                INK,
                0.9,
                1.1,
            );
            self.draw_head(canvas, viewport, seed + half, half * -0.7);
        }
    }

    /// A line starts where there is none nearby, and ends where it comes close to another (Jobard and Lefer 1997).
    pub(super) fn draw_streamlines(&self, canvas: &mut Canvas, viewport: Viewport) {
        const STEP: f64 = 0.5;
        const LONGEST: usize = 4000;
        const SQUARE: usize = APART / 2;
        let width = self.counts[0] / SQUARE + 3;
        let square = |place: Vector<2>| {
            (place[1] as usize / SQUARE + 1) * width + place[0] as usize / SQUARE + 1
        };
        let mut is_crossed = vec![false; width * (self.counts[1] / SQUARE + 3)];
        for seed in self.seeds() {
            if (0..9).any(|k| is_crossed[square(seed) + k / 3 * width + k % 3 - width - 1]) {
                continue;
            }
            let mut line = vec![seed];
            for step in [-STEP, STEP] {
                line.reverse();
                let mut place = seed;
                for _ in 0..LONGEST {
                    let ahead = |velocity: Vector<2>, share: f64| {
                        place + velocity.direction() * (share * step)
                    };
                    let next = self
                        .at(place)
                        .and_then(|first| self.at(ahead(first, 0.5)))
                        .map(|middle| ahead(middle, 1.0));
                    let is_free = |&next: &Vector<2>| {
                        square(next) == square(place) || !is_crossed[square(next)]
                    };
                    let Some(next) = next.filter(is_free) else { break };
                    (place, is_crossed[square(next)]) = (next, true);
                    line.push(next);
                }
            }
            if line.len() as f64 * STEP >= APART as f64 {
                for ends in line.windows(2) {
                    canvas.stroke(
                        &[ends[0], ends[1]].map(|place| self.spot(viewport, place)),
                        INK,
                        0.8,
                        1.0,
                    );
                }
                let middle = line.len() / 2;
                self.draw_head(
                    canvas,
                    viewport,
                    line[middle],
                    (line[middle - 1] - line[middle]) * (2.0 / STEP),
                );
            }
        }
    }
}
