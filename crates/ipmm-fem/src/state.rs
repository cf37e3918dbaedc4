//! The state of a run, and its place in the cell data.
//!
//! A cell's row has the field at its nodes, the pressure at its corners (for heat, zeros), and then what is the same in all:
//! the volume that is to be kept, and the memory of the step control. Checkpoints store these rows, so their layout never changes.

use ipmm_geometry::{Phase, Vector};

use crate::Error;
use crate::control::Control;
use crate::space::{Elements, Locator, nodes};

pub(crate) struct State<const W: usize> {
    /// By node.
    pub(crate) values: Vec<[f64; W]>,
    pub(crate) pressures: Vec<f64>,
    /// Of all phases but 0, in a closed domain. Zero until a step has found that out.
    pub(crate) volume: f64,
    pub(crate) control: Control,
}

pub(crate) const fn width(dimension: usize, components: usize) -> usize {
    nodes(dimension) * components + (dimension + 1) + 1 + Control::WIDTH
}

impl<const W: usize> State<W> {
    pub(crate) fn read<const D: usize>(
        elements: &Elements<D>,
        data: &[f64],
    ) -> Result<Self, Error> {
        let (expected, found) = (elements.slots * width(D, W), data.len());
        if found != expected {
            return Err(Error::DataSize { expected, found });
        }
        let mut state = Self {
            values: vec![[0.0; W]; elements.node_count()],
            pressures: vec![0.0; elements.pressures.len()],
            volume: 0.0,
            control: Control::default(),
        };
        for cell in &elements.cells {
            let row = &data[cell.slot * width(D, W)..][..width(D, W)];
            if !row.iter().all(|value| value.is_finite()) {
                let place = elements.positions[cell.nodes[0] as usize].as_slice().to_vec();
                return Err(Error::NotFinite { place });
            }
            let (values, rest) = row.split_at(nodes(D) * W);
            for (&node, value) in cell.nodes.iter().zip(values.as_chunks().0) {
                state.values[node as usize] = *value;
            }
            cell.pressures.iter().zip(rest).for_each(|(&k, &p)| state.pressures[k as usize] = p);
            (state.volume, state.control) = (rest[D + 1], Control::read(&rest[D + 2..]));
        }
        Ok(state)
    }

    pub(crate) fn to_data<const D: usize>(&self, elements: &Elements<D>) -> Vec<f64> {
        let mut data = vec![0.0; elements.slots * width(D, W)];
        for cell in &elements.cells {
            let values = cell.nodes[..nodes(D)].iter().flat_map(|&node| self.values[node as usize]);
            let pressures = cell.pressures.iter().map(|&k| self.pressures[k as usize]);
            let row = values.chain(pressures).chain([self.volume]).chain(self.control.to_row());
            data[cell.slot * width(D, W)..].iter_mut().zip(row).for_each(|(to, from)| *to = from);
        }
        data
    }

    /// Its interpolant on a new mesh. It stands on `old`, with the vertices at `positions`.
    pub(crate) fn interpolate<const D: usize>(
        &self,
        (old, positions): (&Elements<D>, &[Vector<D>]),
        new: &Elements<D>,
        weight: &dyn Fn(Phase) -> f64,
    ) -> Self {
        const NODES_PER_TASK: usize = 1024;
        let (locator, leaders) = (Locator::new(old, positions), new.leading_phases(weight));
        let (mut values, mut pressures) = (Vec::new(), Vec::new());
        ipmm_threads::fill(&mut values, new.node_count(), NODES_PER_TASK, |node| {
            let place = locator.find(new.at_node(&new.positions, node), leaders[node]);
            let nodes = old.cells[place.cell].nodes[..nodes(D)].iter().zip(place.basis);
            nodes
                .map(|(&node, share)| Vector::from(self.values[node as usize]) * share)
                .sum::<Vector<W>>()
                .into()
        });
        let mut phases = vec![0; new.pressures.len()];
        for cell in &new.cells {
            cell.pressures.iter().for_each(|&k| phases[k as usize] = cell.phase);
        }
        ipmm_threads::fill(&mut pressures, phases.len(), NODES_PER_TASK, |k| {
            let place = locator.find(new.positions[new.pressures[k] as usize], phases[k]);
            let corners = old.cells[place.cell].pressures.iter().zip(place.at);
            corners.map(|(&k, share)| self.pressures[k as usize] * share).sum()
        });
        Self { values, pressures, ..*self }
    }
}
