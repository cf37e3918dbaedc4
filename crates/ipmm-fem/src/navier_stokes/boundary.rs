//! The conditions that a viscous flow may have on its boundary.

/// The share of a wall's sliding speed that may pass through it by the rounding of its normal.
pub(super) const SLIDING: f64 = 1e-6;

/// What a viscous flow does at the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FlowBoundary<const D: usize> {
    /// It rests. A contact line still moves, as if the slip length were a fraction of an edge.
    NoSlip,
    /// It slides without friction.
    Slip,
    /// It has this velocity: an inflow, or a wall that slides.
    Velocity([f64; D]),
    /// It passes freely, at the hydrostatic pressure of the layers that are there. That of phase 0 is zero at the origin.
    Outflow,
    /// It slides as fast as the shear rate times this length (Navier).
    SlipLength(f64),
    /// It slides without friction, and the interface meets the plane at a right angle.
    Symmetry,
    /// It has this static pressure, and no velocity along the boundary.
    Pressure(f64),
    /// It enters with the profile of a developed flow.
    FlowRate {
        /// The volume that enters in unit time; it leaves if this is negative.
        rate: f64,
        /// Any number that the facets which share this rate have in common.
        inlet: usize,
    },
}
