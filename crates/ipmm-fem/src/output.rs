//! The solution as users see it: means over cells, values at nodes, and values anywhere.

use ipmm_geometry::{Phase, Vector};

use crate::field::Field;
use crate::space::{Barycentric, edges, nodes};
use crate::state::State;

/// A named quantity in each cell, at each node or at each point asked for, or one total of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantity {
    /// Its name.
    pub name: &'static str,
    /// The number of components.
    pub width: usize,
    /// `width` numbers for each cell, in the order of the slots, or for each node or point.
    pub values: Vec<f64>,
}

impl Quantity {
    /// A quantity with `width` numbers in each place.
    pub fn new(name: &'static str, width: usize, values: Vec<f64>) -> Self {
        Self { name, width, values }
    }
}

/// A solution that is quadratic in each cell, by its values at the nodes.
///
/// A vertex or an edge on the interface is a node of each phase that it touches, so a field may jump there.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Nodal<const D: usize> {
    /// The position of each node.
    pub points: Vec<[f64; D]>,
    /// The phase of each node.
    pub phases: Vec<Phase>,
    /// The 6 or 10 nodes of each cell, in the order of VTK: the corners, and then the middles of the edges 01, 12 and
    /// 02, and in 3D of 03, 13 and 23.
    pub cells: Vec<u32>,
    /// The values at the nodes.
    pub fields: Vec<Quantity>,
}

fn quantities<const D: usize>(
    state: &State<D>,
    values: impl Fn(&Field<D>) -> Vec<f64>,
) -> Vec<Quantity> {
    state
        .fields
        .in_bulk()
        .map(|field| Quantity::new(field.name, field.width, values(field)))
        .collect()
}

pub(crate) fn cell_means<const D: usize>(state: &State<D>) -> Vec<Quantity> {
    let elements = &state.elements;
    quantities(state, |field| {
        let mut means = Vec::new();
        for cell in &elements.cells {
            let geometry = elements.geometry(cell, &elements.positions);
            means.extend((0..field.width).map(|component| field.mean(cell, &geometry, component)));
        }
        means
    })
}

pub(crate) fn nodal<const D: usize>(state: &State<D>) -> Nodal<D> {
    const VTK_ORDER: [[usize; 10]; 2] =
        [[0, 1, 2, 3, 5, 4, 0, 0, 0, 0], [0, 1, 2, 3, 4, 6, 5, 7, 8, 9]];
    let (elements, mut nodal) = (&state.elements, Nodal::default());
    let (mut numbers, mut places) =
        (vec![Vec::<(Phase, u32)>::new(); elements.node_count()], Vec::new());
    for cell in &elements.cells {
        for &place in &VTK_ORDER[D - 2][..nodes(D)] {
            let (node, next) = (cell.nodes[place] as usize, places.len() as u32);
            let known =
                numbers[node].iter().find(|known| known.0 == cell.phase).map(|known| known.1);
            nodal.cells.push(known.unwrap_or(next));
            if known.is_none() {
                let (ends, mut at) =
                    (place.checked_sub(D + 1).map_or([place; 2], |edge| edges(D)[edge]), [0.0; 4]);
                ends.into_iter().for_each(|end| at[end] += 0.5);
                numbers[node].push((cell.phase, next));
                places.push((cell, at));
                nodal.points.push(elements.at_node(&elements.positions, node).into());
                nodal.phases.push(cell.phase);
            }
        }
    }
    nodal.fields = quantities(state, |field| {
        let mut values = Vec::new();
        for (&(cell, at), &position) in places.iter().zip(&nodal.points) {
            let offset = field.offset + field.offset_slope.dot(&position.into());
            values.extend(
                (0..field.width).map(|component| field.interpolate(cell, at, component) + offset),
            );
        }
        values
    });
    nodal
}

/// The values and the gradients at points, each of which is in or near the cell in a slot. They are NaN without one.
pub(crate) fn sample<const D: usize>(
    state: &State<D>,
    places: &[(Option<usize>, [f64; D])],
) -> [Vec<Quantity>; 2] {
    let elements = &state.elements;
    let mut values = quantities(state, |_| Vec::new());
    let mut gradients = values.clone();
    for &(slot, position) in places {
        let place = slot.and_then(|slot| elements.cell_in(slot)).map(|cell| {
            let geometry = elements.geometry(&elements.cells[cell], &elements.positions);
            let at: Barycentric = geometry.coordinates(position.into());
            (&elements.cells[cell], geometry, at)
        });
        for ((field, values), gradients) in
            state.fields.in_bulk().zip(&mut values).zip(&mut gradients)
        {
            for k in 0..field.width {
                let found = place.map(|(cell, own, at)| {
                    (field.value(cell, &own, at, k), field.gradient(cell, &own, at, k))
                });
                let (value, gradient) = found.unwrap_or((f64::NAN, Vector::repeat(f64::NAN)));
                values.values.push(value);
                gradients.values.extend(gradient.as_slice());
            }
        }
    }
    gradients.iter_mut().for_each(|gradient| gradient.width *= D);
    [values, gradients]
}
