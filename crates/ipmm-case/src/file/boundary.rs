//! `[boundary]`: the condition on each side of the domain.

use ipmm::fv::Boundary;

use super::document::Entry;
use super::formulas::StateFormulas;
use crate::error::Result;

const SIDES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

/// In the order of [`SIDES`].
pub(super) fn sides<const D: usize>(
    root: &Entry,
    fields: &[(&str, usize)],
) -> Result<Vec<Boundary<StateFormulas<D>>>> {
    let table = root.get("boundary");
    table
        .as_ref()
        .map_or(Ok(()), |table| table.allow(&[&["default"], &SIDES[..2 * D]].concat()))?;
    let condition = |name| match table.as_ref().and_then(|table| table.get(name)) {
        None => Ok(None),
        Some(state) if state.is_table() => {
            StateFormulas::read(&state, fields, &[]).map(|state| Some(Boundary::Inflow(state)))
        }
        Some(name) => {
            let is_wall = name.choice(&[("outflow", false), ("wall", true)]);
            let is_wall = is_wall
                .map_err(|error| error.help("for an inflow give its state, such as { u = 1 }"))?;
            Ok(Some(if is_wall { Boundary::Wall } else { Boundary::Outflow }))
        }
    };
    let default = condition("default")?.unwrap_or(Boundary::Outflow);
    SIDES[..2 * D]
        .iter()
        .map(|side| Ok(condition(side)?.unwrap_or_else(|| default.clone())))
        .collect()
}

/// The side of a box that an outward normal is closest to.
pub(super) fn side_of<const D: usize>(normal: [f64; D]) -> usize {
    let axis = (0..D).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
    2 * axis + usize::from(normal[axis] > 0.0)
}
