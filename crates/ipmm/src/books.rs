//! The books of a run: what each phase should hold by what has come and gone, against what it does hold.

use std::fmt;

use ipmm_geometry::{Amount, Brief, Vector, centroid};
use ipmm_mesh::{MovingMesh, Phase};

/// The accounts of a run, and the largest defect that an audit has found in them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Books {
    pub(crate) accounts: Vec<Account>,
    pub(crate) largest: Option<Defect>,
    /// The number of the mesh's events at the last audit.
    pub(crate) events_seen: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Account {
    pub(crate) quantity: String,
    pub(crate) phase: Option<Phase>,
    /// What there was at first, and all gains since.
    pub(crate) expected: f64,
    /// The most that there has been.
    pub(crate) scale: f64,
}

/// A change of a conserved quantity that nothing has crossed the boundary or the interface for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Defect {
    /// The quantity, such as `volume`, `mass` or `heat`.
    pub quantity: String,
    /// Its phase, or `None` for all of them together.
    pub phase: Option<Phase>,
    /// The excess, as a share of the most that there has been. A loss is negative.
    pub share: f64,
    /// When it was found.
    pub time: f64,
    /// The likeliest place: that of an event since the last audit, or else of a contact line, or else the phase's middle.
    pub place: Vec<f64>,
}

impl Defect {
    /// Beyond this share a run gives a [`Notice`](crate::Notice).
    pub const TOLERATED: f64 = 1e-3;

    /// Whether it is beyond [`TOLERATED`](Self::TOLERATED).
    pub fn is_large(&self) -> bool {
        self.share.abs() > Self::TOLERATED
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { quantity, phase, share, time, place } = self;
        let (time, percent, place) = (Brief(*time), Brief(100.0 * share.abs()), Brief(place));
        let owner = phase.map_or("the domain".into(), |phase| format!("phase {phase}"));
        let verb = if *share < 0.0 { "lost" } else { "gained" };
        write!(
            f,
            "by t = {time} {owner} has {verb} {percent:.2}% of its {quantity} near {place}, "
        )?;
        f.write_str("which has crossed neither the boundary nor the interface")
    }
}

impl Books {
    pub(crate) fn are_open(&self) -> bool {
        !self.accounts.is_empty()
    }

    /// Until they are opened again, with the holdings as they are then.
    pub(crate) fn close(&mut self) {
        self.accounts.clear();
    }

    /// Enters the first holdings, or later gains.
    pub(crate) fn enter(&mut self, amounts: &[Amount], are_holdings: bool) {
        for amount in amounts.iter().filter(|amount| (amount.value + amount.scale).is_finite()) {
            let account = self.account(amount);
            account.expected += amount.value;
            account.scale =
                account.scale.max(if are_holdings { amount.scale } else { account.expected.abs() });
        }
    }

    fn account(&mut self, amount: &Amount) -> &mut Account {
        let place = self
            .accounts
            .iter()
            .position(|account| account.is_for(amount))
            .unwrap_or(self.accounts.len());
        if place == self.accounts.len() {
            self.accounts.push(Account {
                quantity: amount.quantity.into(),
                phase: amount.phase,
                expected: 0.0,
                scale: 0.0,
            });
        }
        &mut self.accounts[place]
    }

    /// Compares the holdings with the accounts. Returns the defect if it is the first that is large.
    pub(crate) fn audit<const D: usize>(
        &mut self,
        holdings: &[Amount],
        mesh: &MovingMesh<D>,
        time: f64,
    ) -> Option<Defect> {
        let events_seen = std::mem::replace(&mut self.events_seen, mesh.events().len());
        let (share, account) = self.worst(holdings)?;
        let was_large = self.largest.as_ref().is_some_and(Defect::is_large);
        if self.largest.as_ref().is_some_and(|largest| largest.share.abs() >= share.abs()) {
            return None;
        }
        let event = mesh.events().get(events_seen..).and_then(<[_]>::last);
        let place =
            event.map_or_else(|| likely_place(mesh, account.phase), |event| event.place.clone());
        let defect = self.largest.insert(Defect {
            quantity: account.quantity,
            phase: account.phase,
            share,
            time,
            place,
        });
        (defect.is_large() && !was_large).then(|| defect.clone())
    }

    fn worst(&mut self, holdings: &[Amount]) -> Option<(f64, Account)> {
        if !self.are_open() {
            return None;
        }
        for amount in holdings.iter().filter(|amount| amount.scale.is_finite()) {
            let account = self.account(amount);
            account.scale = account.scale.max(amount.scale);
        }
        let mut worst = None::<(f64, &Account)>;
        for account in self.accounts.iter().filter(|account| account.scale > 0.0) {
            let held = holdings
                .iter()
                .find(|amount| account.is_for(amount))
                .map_or(0.0, |amount| amount.value);
            let share = (held - account.expected) / account.scale;
            // A mass that goes with its volume differs from it by rounding alone.
            if share.is_finite()
                && worst.is_none_or(|worst| share.abs() > (1.0 + 1e-6) * worst.0.abs())
            {
                worst = Some((share, account));
            }
        }
        worst.map(|(share, account)| (share, account.clone()))
    }
}

impl Account {
    fn is_for(&self, amount: &Amount) -> bool {
        self.quantity == amount.quantity && self.phase == amount.phase
    }
}

fn likely_place<const D: usize>(mesh: &MovingMesh<D>, phase: Option<Phase>) -> Vec<f64> {
    let (interface, triangulation) = (mesh.interface(), mesh.triangulation());
    let borders = interface.facets().iter().zip(interface.sides());
    let borders = borders.filter(|(_, sides)| phase.is_none_or(|phase| sides.contains(&phase)));
    let points = borders.flat_map(|(facet, _)| facet).map(|&point| point as usize);
    let is_contact = |&point: &usize| {
        interface.is_on_wall(point)
            && !(interface.is_axisymmetric() && interface.points()[point][1] == 0.0)
    };
    if let Some(point) = points.clone().find(is_contact) {
        return interface.points()[point].to_vec();
    }
    let mut positions: Vec<Vector<D>> =
        points.map(|point| interface.points()[point].into()).collect();
    if positions.is_empty() {
        positions.extend(
            triangulation.vertices().map(|vertex| Vector::from(triangulation.position(vertex))),
        );
    }
    centroid(&positions).as_slice().to_vec()
}
