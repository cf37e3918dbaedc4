//! When to share the cells out anew, and with how wide a halo.

/// Roughly what a cell costs in a step of Euler's equations in 3D.
pub(super) const HELD: u32 = 1;
/// More, if the step changes it.
pub(super) const ACTIVE: u32 = 6;
/// More again, if it moves.
pub(super) const MOVING: u32 = 12;
/// What a new layout costs for each cell that a rank holds, and for each of the whole mesh.
const RENEWAL: [f64; 2] = [30.0, 5.0];
/// One layer of vertices, and three in the band.
const LEAST_REACH: u32 = 3;
/// A halo that has been too thin within so many steps is widened.
const SOON: u64 = 32;
/// One that has sufficed for so many is narrowed.
const LONG: u64 = 1024;

#[derive(Clone)]
pub(super) struct Balance {
    reach: u32,
    /// Steps since the halo was last too thin or was narrowed.
    sufficed: u64,
    /// Steps since the cells were shared out.
    age: u64,
    /// What the ranks wait for the slowest in a step on a new layout.
    unavoidable: Option<f64>,
    /// What they have waited beyond that.
    lost: f64,
}

impl Balance {
    pub(super) fn new() -> Self {
        Self { reach: LEAST_REACH, sufficed: 0, age: 0, unavoidable: None, lost: 0.0 }
    }

    pub(super) fn reach(&self) -> u32 {
        self.reach
    }

    /// Takes each rank's cost of a step. A new layout pays once as much has been lost as it costs.
    pub(super) fn record(&mut self, costs: &[f64], cells: usize) -> bool {
        let count = costs.len() as f64;
        let waiting = costs.iter().copied().fold(0.0, f64::max) - costs.iter().sum::<f64>() / count;
        self.lost += (waiting - *self.unavoidable.get_or_insert(waiting)).max(0.0);
        (self.age, self.sufficed) = (self.age + 1, self.sufficed + 1);
        self.lost > cells as f64 * (RENEWAL[0] / count + RENEWAL[1])
    }

    /// Notes a new layout, and whether a thin halo is the cause.
    pub(super) fn renew(&mut self, was_thin: bool) {
        if was_thin && self.age < SOON {
            self.reach += self.reach.div_ceil(3);
        } else if !was_thin && self.sufficed > LONG {
            (self.reach, self.sufficed) = ((self.reach * 3 / 4).max(LEAST_REACH), 0);
        }
        let sufficed = if was_thin { 0 } else { self.sufficed };
        *self = Self { reach: self.reach, sufficed, ..Self::new() };
    }
}

#[test]
fn a_new_layout_comes_when_waiting_has_cost_as_much() {
    let mut balance = Balance::new();
    assert!((0..100).all(|_| !balance.record(&[1200.0, 1000.0], 100)));
    // 500 more a step, against 100 (30 / 2 + 5).
    assert_eq!((1..).find(|_| balance.record(&[2200.0, 1000.0], 100)), Some(5));
}
