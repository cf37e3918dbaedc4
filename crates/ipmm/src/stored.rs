//! The stored form of a [`Progress`]. A released layout never changes: a new one gets a new variant.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::books::Account;
use crate::{Books, Defect, Progress, Seconds};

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
    V3 {
        time: f64,
        steps: u64,
        vertex_steps: u64,
        cell_steps: u64,
        interface_vertices_max: u64,
        interface_measure_max: f64,
        volume_initial: f64,
        seconds: [f64; 3],
        more: More,
    },
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct More {
    domain_volume: f64,
    linear_iterations: u64,
    retried_steps: u64,
    /// The quantity, the phase, what is expected, and the scale.
    accounts: Vec<(String, Option<u16>, f64, f64)>,
    defect: Option<StoredDefect>,
    events_seen: u64,
}

/// The quantity, the phase, the share, the time and the place.
type StoredDefect = (String, Option<u16>, f64, f64, Vec<f64>);

impl Serialize for Progress {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self {
            time,
            steps,
            vertex_steps,
            cell_steps,
            interface_vertices_max,
            interface_measure_max,
            volume_initial,
            ..
        } = *self;
        let (Books { accounts, largest, events_seen }, Seconds { velocity, mesh, solver }) =
            (self.books.clone(), self.seconds);
        let seconds = [velocity, mesh, solver];
        let more = More {
            domain_volume: self.domain_volume,
            linear_iterations: self.linear_iterations,
            retried_steps: self.retried_steps,
            accounts: accounts
                .into_iter()
                .map(|own| (own.quantity, own.phase, own.expected, own.scale))
                .collect(),
            defect: largest.map(|own| (own.quantity, own.phase, own.share, own.time, own.place)),
            events_seen: events_seen as u64,
        };
        // What has been loaded from an older form and not changed is stored as it was.
        let stored = if more == More::default() {
            Stored::V1 {
                time,
                steps,
                vertex_steps,
                cell_steps,
                interface_vertices_max,
                interface_measure_max,
                volume_initial,
                seconds,
            }
        } else {
            Stored::V3 {
                time,
                steps,
                vertex_steps,
                cell_steps,
                interface_vertices_max,
                interface_measure_max,
                volume_initial,
                seconds,
                more,
            }
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Progress {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        let mut stored = Stored::deserialize(deserializer)?;
        let more = if let Stored::V3 { more, .. } = &mut stored {
            std::mem::take(more)
        } else {
            More::default()
        };
        let (Stored::V1 {
            time,
            steps,
            vertex_steps,
            cell_steps,
            interface_vertices_max,
            interface_measure_max,
            volume_initial,
            seconds,
        }
        | Stored::V3 {
            time,
            steps,
            vertex_steps,
            cell_steps,
            interface_vertices_max,
            interface_measure_max,
            volume_initial,
            seconds,
            ..
        }) = stored;
        let More { domain_volume, linear_iterations, retried_steps, accounts, defect, events_seen } =
            more;
        let books = Books {
            accounts: accounts
                .into_iter()
                .map(|(quantity, phase, expected, scale)| Account {
                    quantity,
                    phase,
                    expected,
                    scale,
                })
                .collect(),
            largest: defect.map(|(quantity, phase, share, time, place)| Defect {
                quantity,
                phase,
                share,
                time,
                place,
            }),
            events_seen: events_seen as usize,
        };
        let seconds = Seconds { velocity: seconds[0], mesh: seconds[1], solver: seconds[2] };
        Ok(Self {
            time,
            steps,
            vertex_steps,
            cell_steps,
            interface_vertices_max,
            interface_measure_max,
            volume_initial,
            domain_volume,
            linear_iterations,
            retried_steps,
            books,
            seconds,
        })
    }
}
