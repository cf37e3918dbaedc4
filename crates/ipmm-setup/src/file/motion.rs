//! What moves the interface: `[motion]`, `[solver]`, or both.

use ipmm::mesh::MovingMesh;
use ipmm::{Advected, Corners, NormalMotion, Simulation};

use super::boundary::{Conditions, Groups, Wetting};
use super::document::Entry;
use super::equations;
use super::formulas::{NormalSpeed, Velocity};
use super::solver::Solver;
use crate::Method;
use crate::error::{Error, Result};

const KEYS: [&str; 2] = ["velocity", "normal_speed"];
const NORMAL_KEYS: [&str; 3] = ["corners", "contact_angle", "keep_volumes"];

pub(super) enum Motion<'a, const D: usize> {
    Velocity(Velocity<D>, Method),
    NormalSpeed {
        speed: NormalSpeed<D>,
        corners: Corners,
        contact_angle: f64,
        wetting: Option<Conditions<Wetting>>,
        keeps_volumes: bool,
    },
    Solver(Box<dyn Solver<D> + 'a>),
}

/// The entry to look at when a step fails.
pub(super) fn driver<'a>(root: &Entry<'a>) -> Option<Entry<'a>> {
    root.get("solver").or_else(|| KEYS.iter().find_map(|key| root.get("motion")?.get(key)))
}

/// In radians.
pub(super) fn contact_angle(table: &Entry) -> Result<f64> {
    let read = |entry: &Entry| {
        entry.number_that(|x| x > 0.0 && x < 180.0, "degrees above 0 and below 180")
    };
    Ok(table.optional("contact_angle", read)?.unwrap_or(90.0).to_radians())
}

/// A key of `[boundary]` under a `normal_speed`.
fn wall<const D: usize>(entry: &Entry) -> Result<Wetting> {
    match entry.is_table() {
        true => entry
            .allow(&["contact_angle"])
            .and_then(|()| entry.require("contact_angle").map(drop))?,
        false => entry
            .choice(&[("wall", ()), ("symmetry", ())])
            .map_err(|error| error.help("or give a table, as in { contact_angle = 60 }"))?,
    }
    Wetting::read::<D>(entry)
}

impl<'a, const D: usize> Motion<'a, D> {
    pub(super) fn read(root: &Entry<'a>, method: Method, groups: Groups) -> Result<Self> {
        let table = root.get("motion");
        let given = table.as_ref().map_or(Ok(None), |table| {
            table.allow(&[&KEYS[..], &NORMAL_KEYS].concat()).and_then(|()| table.one_of(&KEYS))
        })?;
        let normal_key = NORMAL_KEYS.iter().find_map(|key| table.as_ref()?.get(key));
        if let (Some(stray), false) = (normal_key, matches!(given, Some(("normal_speed", _)))) {
            return Err(stray.fail("it applies only to a `normal_speed`").help("remove it"));
        }
        let has_walls = matches!(given, Some(("normal_speed", _)));
        let has_solver = root.get("solver").is_some();
        if let (Some(stray), false) =
            (root.get("phase").or(root.get("boundary").filter(|_| !has_walls)), has_solver)
        {
            return Err(stray
                .fail("there is no equation that this could apply to")
                .help("add [solver], or remove it"));
        }
        match (given, has_solver) {
            (Some(("velocity", entry)), false) => {
                Ok(Self::Velocity(Velocity::read(&entry)?, method))
            }
            (Some(("velocity", entry)), true) => {
                equations::read(root, method, groups, Some(Velocity::read(&entry)?))
                    .map(Self::Solver)
            }
            (Some((_, entry)), false) => {
                let choices = [("viscosity", Corners::Viscosity), ("mitre", Corners::Mitre)];
                let table = root.require("motion")?;
                Ok(Self::NormalSpeed {
                    corners: table
                        .optional("corners", |entry| entry.choice(&choices))?
                        .unwrap_or(Corners::Viscosity),
                    contact_angle: contact_angle(&table)?,
                    wetting: root.optional("boundary", |_| {
                        Conditions::read::<D>(root, groups, Wetting::Usual, &wall::<D>)
                    })?,
                    keeps_volumes: table.optional("keep_volumes", Entry::flag)?.unwrap_or(false),
                    speed: NormalSpeed::read(&entry)?,
                })
            }
            (Some((_, entry)), true) => Err(entry
                .fail("it cannot go with [solver]")
                .help("give a `velocity`, or leave the motion to the solution")),
            (None, true) => equations::read(root, method, groups, None).map(Self::Solver),
            (None, false) => Err(root
                .fail("nothing moves the interface")
                .help("add [motion] with `velocity` or `normal_speed`, or [solver]")),
        }
    }

    /// Refuses what needs a contact, where the run has none.
    pub(super) fn check_mixing(&self, root: &Entry, is_untracked: bool) -> Result<()> {
        let feature = match (self, is_untracked) {
            (Self::Solver(_), true) => "--untracked",
            (Self::Solver(_), false)
                if root.get("motion").is_some_and(|table| table.get("velocity").is_some()) =>
            {
                "a given `velocity`"
            }
            (_, true) => {
                return Err(Error::usage(
                    "without [solver], --untracked leaves nothing to compute",
                )
                .at(root.place()));
            }
            (_, false) => return Ok(()),
        };
        equations::check_one_material(root, feature)?;
        equations::check_no_interface_terms(root, feature)
    }

    pub(super) fn mitre_corners(&mut self) {
        if let Self::NormalSpeed { corners, .. } = self {
            *corners = Corners::Mitre;
        }
    }

    pub(super) fn field_names(&self) -> Vec<&'static str> {
        match self {
            Self::Solver(solver) => solver.fields().into_iter().map(|field| field.0).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn simulation(self, mesh: MovingMesh<D>, is_new: bool) -> Result<Simulation<D>> {
        match self {
            Self::Velocity(velocity, method) => {
                Ok(Simulation::new(mesh, Advected::of_field(velocity, method.integrator())))
            }
            Self::NormalSpeed { speed, corners, contact_angle, wetting, keeps_volumes } => {
                let motion = NormalMotion::of_field(speed).with_corners(corners);
                let motion = match wetting {
                    Some(all) => motion.with_contact_angles(move |face| {
                        all.at(face.tag, face.normal).at(face).unwrap_or(contact_angle)
                    }),
                    None => motion.with_contact_angle(contact_angle),
                };
                Ok(Simulation::new(
                    mesh,
                    if keeps_volumes { motion.keeping_volumes() } else { motion },
                ))
            }
            Self::Solver(solver) => solver.simulation(mesh, is_new),
        }
    }
}
