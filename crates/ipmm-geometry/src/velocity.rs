//! Velocity fields, as both the mesh and the solver ask for them.

/// A velocity that is cheaper at many points at once.
pub trait VelocityField<const D: usize>: Send + Sync {
    fn is_steady(&self) -> bool;
    fn at(&self, position: [f64; D], time: f64) -> [f64; D];
    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]);

    /// The points of one call and one parallel task. These fit the cache, and fewer do not pay for handing them out.
    fn batch(&self) -> usize {
        256
    }
}

impl<const D: usize, V: Fn([f64; D], f64) -> [f64; D] + Send + Sync> VelocityField<D> for V {
    fn is_steady(&self) -> bool {
        false
    }

    fn at(&self, position: [f64; D], time: f64) -> [f64; D] {
        self(position, time)
    }

    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]) {
        velocities
            .iter_mut()
            .zip(positions)
            .for_each(|(velocity, &position)| *velocity = self(position, time));
    }
}
