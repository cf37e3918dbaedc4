//! The stored form of a [`Progress`]. A released layout never changes: a new one gets a new variant.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Progress, Seconds};

#[derive(Serialize, Deserialize)]
enum Stored {
    V1 {
        time: f64,
        steps: u64,
        vertex_steps: u64,
        cell_steps: u64,
        interface_vertices_max: u64,
        interface_measure_max: f64,
        volume_initial: f64,
        /// For velocities, the mesh and the solver.
        seconds: [f64; 3],
    },
}

impl Serialize for Progress {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Seconds { velocity, mesh, solver } = self.seconds;
        let stored = Stored::V1 {
            time: self.time,
            steps: self.steps,
            vertex_steps: self.vertex_steps,
            cell_steps: self.cell_steps,
            interface_vertices_max: self.interface_vertices_max,
            interface_measure_max: self.interface_measure_max,
            volume_initial: self.volume_initial,
            seconds: [velocity, mesh, solver],
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Progress {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        let Stored::V1 {
            time,
            steps,
            vertex_steps,
            cell_steps,
            interface_vertices_max,
            interface_measure_max,
            volume_initial,
            seconds: [velocity, mesh, solver],
        } = Stored::deserialize(deserializer)?;
        let seconds = Seconds { velocity, mesh, solver };
        Ok(Self {
            time,
            steps,
            vertex_steps,
            cell_steps,
            interface_vertices_max,
            interface_measure_max,
            volume_initial,
            seconds,
        })
    }
}
