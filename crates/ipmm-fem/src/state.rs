//! The state of a run, how it starts and goes on, and its stored form.
//!
//! That form is a list of named arrays. Each field has its values in the order in which a walk through the cells, by
//! their slots, first meets its degrees of freedom: for a quadratic one all vertices, and then all edges. Beside it is
//! `NAME_offset`, which its values are reckoned from. `control` is the memory of the step control, and `wall_facets` and
//! `wall_loads` are what the last stage has put on the wall.

use ipmm_geometry::{Amount, Vector};

use crate::control::{Control, longest_step};
use crate::field::{Fields, Space};
use crate::physics::{Initial, Physics};
use crate::remap::Remap;
use crate::space::{Elements, Front};
use crate::stepper::{Outcome, Stepper, motion_step};
use crate::{Error, Quantity};

#[derive(Clone, Debug)]
pub(crate) struct State<const D: usize> {
    pub(crate) elements: Elements<D>,
    pub(crate) fields: Fields<D>,
    pub(crate) control: Control,
    pub(crate) loads: Loads<D>,
}

/// What the last stage has put on the facets of the wall, as those were then.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loads<const D: usize> {
    /// The tag, the area and the outward normal of each.
    facets: Vec<f64>,
    /// A row of integrals for each.
    values: Vec<f64>,
}

impl<const D: usize> Loads<D> {
    pub(crate) fn new(elements: &Elements<D>, positions: &[Vector<D>], values: Vec<f64>) -> Self {
        let mut facets = Vec::new();
        for (side, tag) in &elements.walls {
            let facet = elements.facet(side, positions);
            facets.extend([f64::from(*tag), facet.measure()]);
            facets.extend(facet.normal.as_slice());
        }
        Self { facets, values }
    }

    /// The area of the facets whose tag and normal `is_part` accepts, and the sums of their rows of a width.
    pub(crate) fn sum(
        &self,
        width: usize,
        is_part: &dyn Fn(i32, [f64; D]) -> bool,
    ) -> (f64, Vec<f64>) {
        let (mut area, mut sums) = (0.0, vec![0.0; width]);
        for (facet, row) in self.facets.chunks_exact(2 + D).zip(self.values.chunks_exact(width)) {
            if is_part(facet[0] as i32, std::array::from_fn(|k| facet[2 + k])) {
                area += facet[1];
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
            }
        }
        (area, sums)
    }
}

impl<const D: usize> State<D> {
    /// With all fields zero.
    pub(crate) fn blank(physics: &dyn Physics<D>, elements: Elements<D>) -> Result<Self, Error> {
        physics.check(&elements)?;
        let fields = physics.fields(&elements);
        Ok(Self { elements, fields, control: Control::default(), loads: Loads::default() })
    }

    /// At time zero.
    pub(crate) fn start(
        physics: &dyn Physics<D>,
        elements: Elements<D>,
        initial: Initial<D>,
        courant: f64,
    ) -> Result<Self, Error> {
        let mut state = Self::blank(physics, elements)?;
        let Self { elements, fields, .. } = &mut state;
        let (field, phases) =
            (&mut fields.0[0], elements.leading_phases(&|phase| physics.weight(phase)));
        for (node, value) in field.values.chunks_exact_mut(field.width).enumerate() {
            let position = elements.at_node(&elements.positions, node).into();
            initial(position, phases[node], value);
            if !value.iter().all(|value| value.is_finite()) {
                return Err(Error::NotFinite { place: position.to_vec() });
            }
            value[0] -= field.offset;
        }
        physics.begin(elements, fields);

        // A trial stage gives the pressure and the loads, and tells how fast the interface sets off.
        let Self { elements, fields, .. } = &state;
        let step =
            courant * physics.safe_step(elements).min(motion_step(physics, elements, fields, 0.0));
        let trial = Stepper::new(physics, &state, 0.0).stage_at_rest(0.0, step)?;
        let allowed = longest_step(
            &Front::new(elements, &elements.positions, &physics.rim(elements, 0.0)),
            &trial.velocities,
        );
        state.loads = Loads::new(elements, &elements.positions, trial.answer.loads);
        state.control.step = step.min(courant * allowed);
        let pairs = state.fields.0.iter_mut().zip(trial.answer.fields.0);
        pairs
            .filter(|pair| pair.0.space == Space::BrokenLinear)
            .for_each(|(own, tried)| *own = tried);
        Ok(state)
    }

    /// The state after a step, on a mesh whose interface is at the step's targets, and what its accounts have gained.
    pub(crate) fn after(
        &self,
        physics: &dyn Physics<D>,
        outcome: Outcome<D>,
        elements: Elements<D>,
        events: Option<&[[f64; D]]>,
        courant: f64,
    ) -> (Self, Vec<Amount>) {
        let remap =
            Remap::new(&self.elements, &outcome.positions, &elements, physics.keeps_volumes());
        let fields = physics.remap(self, &outcome, &remap, events.unwrap_or_default());
        let mut control = outcome.control;
        if outcome.dt > 0.0 {
            // After a change of topology the steps start short again.
            let safe = (courant * physics.safe_step(&elements)).min(2.0 * outcome.dt);
            control.step = if events.is_some() { safe } else { control.step.max(safe) };
        }
        control.step =
            control.step.min(courant * motion_step(physics, &elements, &fields, outcome.time));
        (
            Self { elements, fields, control, loads: outcome.loads },
            physics.name_gains(&self.elements, &outcome.gains),
        )
    }

    pub(crate) fn save(&self) -> Vec<(String, Vec<f64>)> {
        let mut arrays = Vec::new();
        for field in self.fields.0.iter().filter(|field| field.space != Space::Interface) {
            arrays.push((field.name.to_owned(), field.values.clone()));
            arrays.push((format!("{}_offset", field.name), vec![field.offset]));
        }
        let Loads { facets, values } = self.loads.clone();
        let rest = [
            ("control", self.control.to_row().to_vec()),
            ("wall_facets", facets),
            ("wall_loads", values),
        ];
        arrays.extend(rest.map(|(name, values)| (name.to_owned(), values)));
        arrays
    }

    pub(crate) fn load(
        physics: &dyn Physics<D>,
        elements: Elements<D>,
        saved: &[(String, Vec<f64>)],
    ) -> Result<Self, Error> {
        let array = |name: &str, length: Option<usize>| {
            let values = saved.iter().find(|array| array.0 == name).map(|array| &array.1);
            let fits = |values: &&Vec<f64>| {
                length.is_none_or(|length| length == values.len())
                    && !values.iter().any(|value| value.is_nan())
            };
            values.filter(fits).ok_or_else(|| Error::SavedState { name: name.to_owned() })
        };
        let mut state = Self::blank(physics, elements)?;
        for field in state.fields.0.iter_mut().filter(|field| field.space != Space::Interface) {
            // The problem's parameters may have changed since.
            let shift = array(&format!("{}_offset", field.name), Some(1))?[0] - field.offset;
            field.values = array(field.name, Some(field.values.len()))?.clone();
            field.values.iter_mut().filter(|_| shift != 0.0).for_each(|value| *value += shift);
        }
        state.control = Control::read(array("control", Some(Control::WIDTH))?);
        state.loads = Loads {
            facets: array("wall_facets", None)?.clone(),
            values: array("wall_loads", None)?.clone(),
        };
        Ok(state)
    }

    /// The [loads](Physics::loads) on a part of the wall. The pressure is its mean, and all else the total.
    pub(crate) fn wall_loads(
        &self,
        physics: &dyn Physics<D>,
        is_part: &dyn Fn(i32, [f64; D]) -> bool,
    ) -> Vec<Quantity> {
        let (area, mut sums) =
            self.loads.sum(physics.loads().iter().map(|load| load.1).sum(), is_part);
        let quantity = |&(name, width): &(&'static str, usize)| {
            let values =
                sums.drain(..width).map(|sum| if name == "pressure" { sum / area } else { sum });
            Quantity::new(name, width, values.collect())
        };
        physics.loads().iter().map(quantity).collect()
    }
}
