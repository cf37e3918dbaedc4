//! Named fields, and the spaces that they live on.

use ipmm_geometry::Vector;

use crate::space::{Barycentric, Cell, CellGeometry, Elements, basis, nodes, rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    /// Quadratic in each cell, and continuous.
    Quadratic,
    /// Linear in each cell, and continuous but at the interface.
    BrokenLinear,
    /// Linear on each facet of the interface. It lasts for one step.
    Interface,
    /// One value for the whole domain.
    Global,
}

impl Space {
    pub(crate) fn size<const D: usize>(self, elements: &Elements<D>) -> usize {
        match self {
            Self::Quadratic => elements.node_count(),
            Self::BrokenLinear => elements.pressures.len(),
            Self::Interface => elements.points.len(),
            Self::Global => 1,
        }
    }

    pub(crate) fn is_in_bulk(self) -> bool {
        matches!(self, Self::Quadratic | Self::BrokenLinear)
    }

    /// The degrees of freedom of a cell.
    pub(crate) fn of_cell<const D: usize>(self, cell: &Cell<D>) -> &[u32] {
        match self {
            Self::Quadratic => &cell.nodes[..nodes(D)],
            Self::BrokenLinear => &cell.pressures,
            Self::Interface | Self::Global => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Field<const D: usize> {
    pub(crate) name: &'static str,
    pub(crate) space: Space,
    pub(crate) width: usize,
    /// `width` numbers for each degree of freedom.
    pub(crate) values: Vec<f64>,
    /// The values are reckoned from this one, such as the melting temperature, so that it does not take their digits.
    pub(crate) offset: f64,
    /// The gradient of that offset, as of a hydrostatic pressure.
    pub(crate) offset_slope: Vector<D>,
}

impl<const D: usize> Field<D> {
    pub(crate) fn zeros(
        name: &'static str,
        space: Space,
        width: usize,
        elements: &Elements<D>,
    ) -> Self {
        let values = vec![0.0; width * space.size(elements)];
        Self { name, space, width, values, offset: 0.0, offset_slope: Vector::zeros() }
    }

    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { values, ..*self }
    }

    /// A component at a point of a cell, without the offset.
    #[inline]
    pub(crate) fn interpolate(&self, cell: &Cell<D>, at: Barycentric, component: usize) -> f64 {
        let quadratic = basis(D, at);
        let shares = if self.space == Space::Quadratic { &quadratic[..] } else { &at[..] };
        let terms = self.space.of_cell(cell).iter().zip(shares);
        terms.map(|(&k, share)| self.values[k as usize * self.width + component] * share).sum()
    }

    /// A component at a point of a cell, as users know it.
    pub(crate) fn value(
        &self,
        cell: &Cell<D>,
        geometry: &CellGeometry<D>,
        at: Barycentric,
        component: usize,
    ) -> f64 {
        self.interpolate(cell, at, component)
            + (self.offset + self.offset_slope.dot(&geometry.position(at)))
    }

    pub(crate) fn gradient(
        &self,
        cell: &Cell<D>,
        geometry: &CellGeometry<D>,
        at: Barycentric,
        component: usize,
    ) -> Vector<D> {
        let quadratic = geometry.gradients();
        let slope = |j: usize| match self.space {
            Space::Quadratic => (0..=D).map(|k| quadratic[j][k] * at[k]).sum(),
            _ => geometry.slopes[j],
        };
        let terms = self.space.of_cell(cell).iter().enumerate();
        terms.fold(self.offset_slope, |sum, (j, &k)| {
            sum + slope(j) * self.values[k as usize * self.width + component]
        })
    }

    /// The mean of a component over a cell, as users know it.
    pub(crate) fn mean(&self, cell: &Cell<D>, geometry: &CellGeometry<D>, component: usize) -> f64 {
        let terms = rule(D)
            .iter()
            .map(|q| q.weight * geometry.turn(q.at) * self.value(cell, geometry, q.at, component));
        terms.sum::<f64>() * geometry.volume / geometry.measure()
    }
}

/// An equation asks only for fields that it has made itself.
#[derive(Clone, Debug)]
pub(crate) struct Fields<const D: usize>(pub(crate) Vec<Field<D>>);

impl<const D: usize> Fields<D> {
    pub(crate) fn find(&self, name: &str) -> Option<&Field<D>> {
        self.0.iter().find(|field| field.name == name)
    }

    pub(crate) fn get(&self, name: &str) -> &Field<D> {
        self.find(name).expect("the equation has this field")
    }

    pub(crate) fn values_mut(&mut self, name: &str) -> &mut Vec<f64> {
        let field = self.0.iter_mut().find(|field| field.name == name);
        &mut field.expect("the equation has this field").values
    }

    /// The values of a field of width `W`.
    pub(crate) fn rows<const W: usize>(&self, name: &str) -> &[[f64; W]] {
        self.get(name).values.as_chunks().0
    }

    pub(crate) fn in_bulk(&self) -> impl Iterator<Item = &Field<D>> {
        self.0.iter().filter(|field| field.space.is_in_bulk())
    }

    /// The quadratic fields at `share` of the way to `other`, and the rest as they are there.
    pub(crate) fn extrapolated(&self, other: &Self, share: f64) -> Self {
        let field = |(from, to): (&Field<D>, &Field<D>)| match from.space {
            Space::Quadratic => to.with_values(
                from.values.iter().zip(&to.values).map(|(a, b)| a + share * (b - a)).collect(),
            ),
            _ => to.clone(),
        };
        Self(self.0.iter().zip(&other.0).map(field).collect())
    }
}
