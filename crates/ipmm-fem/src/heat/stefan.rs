//! The front: its temperature, and the speed at which its latent heat is conducted away.

use std::array::from_fn;

use ipmm_geometry::{Direction, Vector};

use super::{Heat, TEMPERATURE};
use crate::Error;
use crate::algebra::{Saddle, Sparse};
use crate::error::Range;
use crate::field::Fields;
use crate::forms::Form;
use crate::space::{Elements, Front};
use crate::stage::Stage;

/// The heat that freezing sets free is at least this share of the latent heat. It would be less at a radius below the
/// capillary length, where the model has ended.
const LEAST_RELEASE: f64 = 0.5;

/// A front in one place.
pub(super) struct Stefan<'a, const D: usize> {
    heat: &'a Heat<D>,
    front: &'a Front<'a, D>,
    /// By point, its curvature times its sweep.
    tensions: Vec<f64>,
    /// By point, its temperature above the melting one.
    pub(super) temperatures: Vec<f64>,
    /// By point, the heat that freezing sets free there.
    releases: Vec<f64>,
}

impl<const D: usize> Heat<D> {
    /// The undercooling of a front of unit curvature.
    fn gibbs_thomson(&self, normal: Vector<D>) -> Result<f64, Error> {
        let length = (self.capillary_length)(normal.into());
        Range("0 or more in every direction", |length| length >= 0.0)
            .check("capillary_length", length)?;
        Ok(length * self.latent_heat / self.capacity(0))
    }

    /// For the solid and the melt at a facet, the conductivity and the temperature's slope along the normal at each corner.
    fn slopes(&self, front: &Front<D>, fields: &Fields<D>, index: usize) -> [(f64, [f64; D]); 2] {
        let (elements, temperature) = (front.elements, fields.get(TEMPERATURE));
        let facet = &elements.interface[index];
        [facet.inner.cell, facet.outer_cell].map(|cell| {
            let cell = &elements.cells[cell];
            let geometry = elements.geometry(cell, &elements.positions);
            let slope = |k: usize| {
                let at = from_fn(|corner| f64::from(corner == cell.corner(facet.inner.nodes[k])));
                temperature.gradient(cell, &geometry, at, 0).dot(&front.facets[index].normal)
            };
            (self.conductivity(cell.phase), from_fn(slope))
        })
    }
}

impl<'a, const D: usize> Stefan<'a, D> {
    pub(super) fn new(heat: &'a Heat<D>, front: &'a Front<'a, D>) -> Result<Self, Error> {
        /// Gauss's rule on the arc between two normals.
        const SHARES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
        let Elements { interface, cells, .. } = front.elements;
        let (mut sums, mut jumps) =
            (vec![[0.0; 2]; front.points.len()], vec![0.0; front.points.len()]);
        for (facet, geometry) in interface.iter().zip(&front.facets) {
            // A point stands for all the normals between its facets'.
            for (point, share) in
                facet.points.iter().flat_map(|&point| SHARES.map(|share| (point as usize, share)))
            {
                let normal = front.points[point].way.direction().lerp(&geometry.normal, share);
                sums[point] = [
                    sums[point][0] + heat.gibbs_thomson(normal.direction())?,
                    sums[point][1] + 1.0,
                ];
                jumps[point] = heat.capacity(cells[facet.outer_cell].phase)
                    - heat.capacity(cells[facet.inner.cell].phase);
            }
        }
        let tensions: Vec<_> = (0..front.points.len()).map(|point| front.tension(point)).collect();
        let temperature = |k: usize| -sums[k][0] / sums[k][1] * tensions[k] / front.points[k].sweep;
        let temperatures: Vec<_> = (0..tensions.len()).map(temperature).collect();
        let release = |(jump, temperature): (&f64, &f64)| {
            (heat.latent_heat + jump * temperature).max(LEAST_RELEASE * heat.latent_heat)
        };
        let releases = jumps.iter().zip(&temperatures).map(release).collect();
        Ok(Self { heat, front, tensions, temperatures, releases })
    }

    /// The points' speeds, from the slopes of the temperature.
    pub(super) fn estimated_speeds(&self, fields: &Fields<D>) -> Vec<f64> {
        let (front, mut speeds) = (self.front, vec![0.0; self.releases.len()]);
        for (index, facet) in front.elements.interface.iter().enumerate() {
            let [solid, melt] = self.heat.slopes(front, fields, index);
            for (k, l) in (0..D * D).map(|both| (both / D, both % D)) {
                let (point, heat) =
                    (facet.points[k] as usize, solid.0 * solid.1[l] - melt.0 * melt.1[l]);
                speeds[point] += front.facets[index].mass(k, l) * heat
                    / (self.releases[point] * front.points[point].sweep);
            }
        }
        speeds
    }

    /// From the multiplier to the points' speeds. A point moves by the mean of the latent heat around it, and not by
    /// its value there, which would feed ripples of the mesh's scale.
    pub(super) fn speeds(&self) -> Sparse<f64> {
        self.means(&|point| -self.releases[point].recip())
    }

    /// From a linear function on the front to its mean around each point, times a factor for that point.
    fn means(&self, factor: &dyn Fn(usize) -> f64) -> Sparse<f64> {
        let (front, mut entries) = (self.front, Vec::new());
        for (facet, geometry) in front.elements.interface.iter().zip(&front.facets) {
            for (k, l) in (0..D * D).map(|both| (both / D, both % D)) {
                let point = facet.points[k] as usize;
                entries.push((
                    facet.points[k],
                    facet.points[l],
                    factor(point) * geometry.mass(k, l) / front.points[point].sweep,
                ));
            }
        }
        Sparse::from_entries([front.points.len(); 2], &entries)
    }

    /// The temperature that each point has times its sweep: `temperatures - stiffness × speeds`.
    fn linearised(&self, stage: &Stage<D>) -> Result<(Sparse<f64>, Vec<f64>), Error> {
        let (&Stage { elements, front, tau, .. }, mut facets) = (stage, Vec::new());
        for (index, geometry) in front.facets.iter().enumerate() {
            let [solid, melt] = self.heat.slopes(front, stage.guess, index);
            let flux =
                |(conductivity, slopes): (f64, [f64; D])| conductivity * slopes.iter().sum::<f64>();
            let slope = (flux(solid) + flux(melt)) / (D as f64 * (solid.0 + melt.0));
            facets.push([self.heat.gibbs_thomson(geometry.normal)?, slope]);
        }
        // A front that advances into warmer melt is held back. In colder melt all ripples grow, and the shortest
        // fastest. So where capillarity is too weak to stop those of the mesh's scale, a term of fourth order does.
        let length = elements.edge_length();
        let rigidity =
            |k: usize| (-facets[k][1] * length * length - facets[k][0]).max(0.0) * length * length;
        let per_area = |factors: &[f64]| {
            Sparse::from_rows([factors.len(); 2], |k, row| {
                row.add(k, factors[k] / front.points[k].sweep)
            })
        };
        let (mut rigidities, laplacian) =
            (vec![0.0; front.points.len()], front.stiffness(|_| [1.0, 0.0]));
        let bending = front
            .stiffness(|k| [rigidity(k), 0.0])
            .product(&per_area(&vec![1.0; rigidities.len()]), |a, b| a * b);
        // With the rigidity between the two Laplacians, its linearisation is definite however uneven the edges are.
        for (k, facet) in elements.interface.iter().enumerate() {
            facet.points.iter().for_each(|&point| {
                rigidities[point as usize] = (tau * rigidity(k)).max(rigidities[point as usize])
            });
        }
        let stiffness = front.stiffness(|k| [tau * facets[k][0], tau * facets[k][1].max(0.0)]);
        let stiffness = stiffness.plus(
            &laplacian
                .product(&per_area(&rigidities), |a, b| a * b)
                .product(&laplacian, |a, b| a * b),
        );
        let mut temperatures = stiffness.times(stage.predicted_speeds);
        for (k, ripple) in bending.times(&self.tensions).into_iter().enumerate() {
            temperatures[k] += self.temperatures[k] * front.points[k].sweep - ripple;
        }
        Ok((stiffness, temperatures))
    }
}

impl<const D: usize> Form<D, 1> for Stefan<'_, D> {
    fn add_facets(&self, stage: &Stage<D>, saddle: &mut Saddle<1>) -> Result<(), Error> {
        let ((stiffness, temperatures), spread) =
            (self.linearised(stage)?, self.means(&|_| 1.0).transposed());
        saddle.b.add_matrix(&self.front.trace(|_, _, _, integral| Vector::from([integral])));
        saddle.c.add_matrix(
            &spread.product(&stiffness.product(&self.speeds(), |a, b| a * b), |a, b| -a * b),
        );
        saddle.g.iter_mut().zip(spread.times(&temperatures)).for_each(|(sum, own)| *sum += own);
        Ok(())
    }
}
