//! One rank's share of a solution. It is for `ipmm`, and has no stable API.
//!
//! A rank runs the very same scheme as one process would, on its own cells and a halo. Whatever the edge of the
//! halo spoils must pass the cells that two ranks share before it reaches any other. So the ranks compare
//! those after each step, and if a bit differs they take the step again with a wider halo.

mod balance;
mod partition;
mod region;

use std::marker::PhantomData;
use std::sync::Arc;

use ipmm_ranks::Ranks;

use self::balance::{ACTIVE, Balance, HELD, MOVING};
pub use self::region::Region;
use crate::grid::{Held, Layout, Nearness, Slots, Zone, vertices_of};
use crate::peers::Peers;
use crate::state::{Arithmetic, State};
use crate::{CellMesh, Error, Limit, Solver};

/// The states of the cells that a rank holds. Methods that take a solver are collective, and give all ranks
/// the same answer. Their mesh is the whole one.
#[derive(Clone)]
pub struct Part<S, const D: usize> {
    ranks: Ranks,
    layout: Arc<Layout>,
    /// By local slot.
    states: Vec<f64>,
    /// What the solver has yet to read. `None` is all.
    unread: Option<Vec<usize>>,
    balance: Balance,
    /// Whether the cells are to be shared out anew before the next step, and if so, whether for a thin halo.
    renewal: Option<bool>,
    targets: Vec<(usize, [f64; D])>,
    state: PhantomData<S>,
}

impl<S: State, const D: usize> Part<S, D> {
    /// Takes its share of the `data` of a whole mesh, without a message.
    pub fn new(ranks: Ranks, mesh: &impl CellMesh<D>, data: &[f64]) -> Self {
        let (interface, balance) = (partition::find_interface(mesh), Balance::new());
        let mut costs = vec![0; interface.len()];
        for (cell, vertices) in partition::cells(mesh) {
            let differs = |other| !S::read(data, other).equals(S::read(data, cell));
            let is_moving = vertices.iter().any(|&vertex| interface[vertex] == Some(true));
            let is_active =
                is_moving || (0..=D).any(|corner| mesh.neighbour(cell, corner).is_none_or(differs));
            costs[vertices[0]] +=
                HELD + ACTIVE * u32::from(is_active) + MOVING * u32::from(is_moving);
        }
        let layout = partition::lay_out(
            mesh,
            (&interface, &costs),
            [ranks.rank(), ranks.count()],
            balance.reach(),
        );
        let mut states = Vec::new();
        states.fit(layout.cells.len() * S::WIDTH, 0.0);
        (0..layout.cells.len())
            .for_each(|cell| S::read(data, layout.cells.global(cell)).write(&mut states, cell));
        Self {
            ranks,
            layout: Arc::new(layout),
            states,
            unread: None,
            balance,
            renewal: None,
            targets: Vec::new(),
            state: PhantomData,
        }
    }

    /// The number of local slots.
    pub fn slots(&self) -> usize {
        self.layout.cells.len()
    }

    /// If the rank owns the cell in a local slot, its slot in the whole mesh and its state.
    #[inline]
    pub fn own_cell(&self, cell: usize) -> Option<(usize, &[f64])> {
        (self.layout.zone(cell) == Zone::Own)
            .then(|| (self.layout.cells.global(cell), &self.states[cell * S::WIDTH..][..S::WIDTH]))
    }

    /// Frees all that a solver holds. The next step reads it anew.
    pub fn unload(&mut self, solver: &mut Solver<S, D>) {
        solver.space.unload();
        solver.free_buffers();
        self.unread = None;
    }

    /// Looks for the faults that [`stable_step`](Self::stable_step) would find in this rank's cells, without a message.
    ///
    /// # Errors
    /// As for that.
    pub fn check(
        &mut self,
        solver: &mut Solver<S, D>,
        mesh: &impl CellMesh<D>,
    ) -> Result<(), Error> {
        solver.space.peers = Peers::default();
        self.read(solver, mesh)?;
        solver.stable_step(&self.states, 0.0).map(drop)
    }

    fn read(&mut self, solver: &mut Solver<S, D>, mesh: &impl CellMesh<D>) -> Result<(), Error> {
        let changed = self.unread.take();
        if changed.is_none() {
            solver.space.unload();
        }
        if solver.space.grid().layout.is_none() {
            solver.space.set_layout(Some(Arc::clone(&self.layout)));
            solver.update(&Held(&self.layout, mesh), &changed.unwrap_or_default())?;
        }
        self.unread = Some(Vec::new());
        Ok(())
    }

    /// Does some work with a solver that is up to date, and gives the numbers of all ranks.
    fn together(
        &mut self,
        solver: &mut Solver<S, D>,
        mesh: &impl CellMesh<D>,
        work: impl FnOnce(&mut Solver<S, D>, &mut [f64]) -> Result<Vec<f64>, Error>,
    ) -> Result<Vec<f64>, Error> {
        if let Some(was_thin) = self.renewal.take() {
            self.share_out(solver, mesh, was_thin);
        }
        solver.space.peers = Peers::new(self.ranks.clone());
        let outcome = self.read(solver, mesh).and_then(|()| work(solver, &mut self.states));
        solver.space.peers.conclude(outcome)
    }

    /// As [`Solver::stable_step`].
    ///
    /// # Errors
    /// Those of any rank.
    pub fn stable_step(
        &mut self,
        solver: &mut Solver<S, D>,
        mesh: &impl CellMesh<D>,
        time: f64,
    ) -> Result<f64, Error> {
        let steps = self
            .together(solver, mesh, |solver, states| Ok(vec![solver.stable_step(states, time)?]))?;
        Ok(steps.into_iter().fold(f64::INFINITY, f64::min))
    }

    /// As [`Solver::step_limit`].
    pub fn step_limit(
        &mut self,
        solver: &mut Solver<S, D>,
        mesh: &impl CellMesh<D>,
        time: f64,
    ) -> Option<Limit<D>> {
        let rows = self.together(solver, mesh, |solver, states| {
            solver.stable_step(states, time)?;
            let limit = solver.space.step_limit(states, time);
            Ok(limit.map_or(Vec::new(), |limit| {
                [&[limit.step, limit.size, limit.speed][..], &limit.place].concat()
            }))
        });
        let rows = rows.ok()?;
        let row = rows.chunks_exact(3 + D).min_by(|a, b| a[0].total_cmp(&b[0]))?;
        Some(Limit { step: row[0], size: row[1], speed: row[2], place: State::read(&row[3..], 0) })
    }

    /// As [`Solver::advance`].
    ///
    /// # Errors
    /// Those of any rank, or [`Error::RanksDisagree`].
    pub fn advance(
        &mut self,
        solver: &mut Solver<S, D>,
        mesh: &impl CellMesh<D>,
        time: f64,
        dt: f64,
    ) -> Result<(), Error> {
        loop {
            let mut has_begun = false;
            let targets = self.together(solver, mesh, |solver, states| {
                has_begun = true;
                solver.advance(states, time, dt)?;
                let own = solver.space.grid().own_points();
                Ok(own
                    .flat_map(|(point, vertex)| {
                        [vertex as f64].into_iter().chain(solver.targets()[point].1)
                    })
                    .collect())
            });
            let targets = targets.inspect_err(|_| {
                if has_begun {
                    self.take_back(solver)
                }
            })?;
            let differs = self.fetch_ghosts(solver);
            let (grid, active) = (solver.space.grid(), solver.space.active_cells().len());
            let cost = [(HELD, grid.slots()), (ACTIVE, active), (MOVING, grid.band.len())]
                .map(|(cost, count)| f64::from(cost) * count as f64);
            let reports = self.ranks.all_gather(&[differs.into(), cost.iter().sum()]);
            if reports.iter().all(|report| report[0] == 0.0) {
                let costs: Vec<_> = reports.iter().map(|report| report[1]).collect();
                self.renewal = self.balance.record(&costs, mesh.cell_slots()).then_some(false);
                self.targets = targets
                    .chunks_exact(1 + D)
                    .map(|row| (row[0] as usize, State::read(&row[1..], 0)))
                    .collect();
                return Ok(());
            }
            self.take_back(solver);
            // The halo grows in each round, so this ends the loop.
            if !self.ranks.any(!self.layout.is_whole()) {
                return Err(Error::RanksDisagree);
            }
            self.renewal = Some(true);
        }
    }

    /// Goes back to the states before the last step.
    pub fn take_back(&mut self, solver: &Solver<S, D>) {
        self.states.copy_from_slice(solver.previous_states());
    }

    /// As [`Solver::targets`], for the whole mesh.
    pub fn targets(&self) -> &[(usize, [f64; D])] {
        &self.targets
    }

    /// Asks the owners of some cells of the whole mesh for their states, each followed by what `more` says of it there.
    fn fetch(
        &self,
        wanted: impl Iterator<Item = (usize, usize)>,
        more: impl Fn(usize) -> f64,
    ) -> Vec<Vec<f64>> {
        let mut requests = vec![Vec::new(); self.ranks.count()];
        wanted.for_each(|(cell, owner)| requests[owner].push(cell as f64));
        let answer = |request: Vec<f64>| {
            let mut rows = Vec::with_capacity(request.len() * (S::WIDTH + 1));
            for cell in request {
                let cell =
                    self.layout.cells.local(cell as usize).expect("ranks hold their own cells");
                rows.extend_from_slice(&self.states[cell * S::WIDTH..][..S::WIDTH]);
                rows.push(more(cell));
            }
            rows
        };
        self.ranks.all_to_all(self.ranks.all_to_all(requests).into_iter().map(answer).collect())
    }

    /// Takes the owners' results, and says whether a shared cell had another here.
    fn fetch_ghosts(&mut self, solver: &Solver<S, D>) -> bool {
        /// All at once, the messages would take a twentieth as much memory as the rank's solver.
        const ROUNDS: usize = 4;
        let (slots, mut differs) = (self.slots(), false);
        for round in 0..ROUNDS {
            differs |= self.fetch_among(solver, (round..slots).step_by(ROUNDS));
        }
        differs
    }

    fn fetch_among(&mut self, solver: &Solver<S, D>, cells: impl Iterator<Item = usize>) -> bool {
        let (layout, treatment) = (&self.layout, |cell| solver.space.treatment(cell) as f64);
        let ghosts: Vec<_> =
            cells.filter_map(|cell| Some((cell, layout.other_owner(cell)?))).collect();
        let answers = self.fetch(
            ghosts.iter().map(|&(cell, owner)| (layout.cells.global(cell), owner)),
            treatment,
        );
        let mut rows: Vec<_> = answers.iter().map(|rows| rows.chunks_exact(S::WIDTH + 1)).collect();
        let mut differs = false;
        for (cell, owner) in ghosts {
            let (row, own) = (
                rows[owner].next().expect("each is answered"),
                &mut self.states[cell * S::WIDTH..][..S::WIDTH],
            );
            if layout.zone(cell) == Zone::Shared {
                differs |= row[S::WIDTH] != treatment(cell)
                    || own.iter().zip(row).any(|(a, b)| a.to_bits() != b.to_bits());
            }
            own.copy_from_slice(&row[..S::WIDTH]);
        }
        differs
    }

    /// Finds a new layout by what the cells have cost in the last step, and moves the states there.
    fn share_out(&mut self, solver: &mut Solver<S, D>, mesh: &impl CellMesh<D>, was_thin: bool) {
        let interface = partition::find_interface(mesh);
        let mut is_active = vec![solver.space.active_cells().is_empty(); self.slots()];
        solver.space.active_cells().iter().for_each(|&cell| is_active[cell as usize] = true);
        self.unload(solver);
        let mut own = vec![0; self.layout.vertices.len()];
        for cell in self.layout.own_cells() {
            let vertices = vertices_of(mesh, self.layout.cells.global(cell));
            let is_moving = vertices.iter().any(|&vertex| interface[vertex] == Some(true));
            own[Held(&self.layout, mesh).vertex(cell, 0)] += HELD
                + ACTIVE * u32::from(is_moving || is_active[cell])
                + MOVING * u32::from(is_moving);
        }
        let rows = own.into_iter().enumerate().filter(|entry| entry.1 > 0);
        let rows: Vec<_> = rows
            .flat_map(|(vertex, cost)| [self.layout.vertices.global(vertex) as f64, cost.into()])
            .collect();
        let mut costs = vec![0; interface.len()];
        for row in self.ranks.all_gather(&rows).iter().flat_map(|rows| rows.chunks_exact(2)) {
            costs[row[0] as usize] = row[1] as u32;
        }

        self.balance.renew(was_thin);
        let place = [self.ranks.rank(), self.ranks.count()];
        let layout = partition::lay_out(mesh, (&interface, &costs), place, self.balance.reach());
        let cells = || {
            (0..layout.cells.len())
                .map(|cell| layout.cells.global(cell))
                .map(|cell| (cell, self.layout.owner(mesh, cell)))
        };
        let answers = self.fetch(cells(), |_| 0.0);
        let mut rows: Vec<_> = answers.iter().map(|rows| rows.chunks_exact(S::WIDTH + 1)).collect();
        let mut states = Vec::new();
        states.fit(layout.cells.len() * S::WIDTH, 0.0);
        for (cell, (_, owner)) in cells().enumerate() {
            S::read(rows[owner].next().expect("each is answered"), 0).write(&mut states, cell);
        }
        (self.layout, self.states) = (Arc::new(layout), states);
        self.ranks.release_memory();
    }

    /// Follows the mesh through the move to the [`targets`](Self::targets). `data` has the states of the region's
    /// new cells, and `is_on_interface` tells of a vertex whether it still exists, and then whether it is on the interface.
    pub fn follow(
        &mut self,
        solver: &mut Solver<S, D>,
        mesh: &impl CellMesh<D>,
        (region, data): (&Region<S, D>, &[f64]),
        is_on_interface: &dyn Fn(usize) -> Option<bool>,
    ) {
        solver.space.set_layout(None);
        let layout = Arc::make_mut(&mut self.layout);
        for &(vertex, _) in self.targets.iter().filter(|target| is_on_interface(target.0).is_some())
        {
            if let Some(local) = layout.vertices.local(vertex) {
                solver.space.set_position(local, mesh.position(vertex));
            }
        }
        let new = || region.new.iter().filter(|cell| mesh.phase(cell.0).is_some());
        layout.adopt_vertices(new().map(|cell| cell.1).collect(), self.ranks.rank());
        let mut changed: Vec<_> =
            region.old.iter().filter_map(|cell| layout.release(cell.0)).collect();
        let mut is_thin = false;
        for &(cell, vertices) in new() {
            let Some(local) = layout.hold(mesh, cell) else { continue };
            self.states.fit(layout.cells.len() * S::WIDTH, 0.0);
            S::read(data, cell).write(&mut self.states, local);
            changed.push(local);
            // The step's length and the interface's velocities are never compared, so they must be sure to be right.
            let is_moving = vertices.iter().any(|&vertex| is_on_interface(vertex) == Some(true));
            let needed = if is_moving { Nearness::Near } else { Nearness::Rim };
            is_thin |= layout.zone(local) <= Zone::Shared
                && vertices.iter().any(|&vertex| layout.nearness(vertex) > needed);
        }
        // At the edge of the halo a cell may have gained or lost a neighbour.
        let around =
            new().flat_map(|cell| (0..=D).filter_map(|corner| mesh.neighbour(cell.0, corner)));
        changed.extend(
            around
                .filter_map(|cell| layout.cells.local(cell))
                .filter(|&cell| layout.zone(cell) == Zone::Passive),
        );
        // Only now, so that no local number is used again within one change.
        let vertices = region.old.iter().flat_map(|cell| cell.1.iter().copied());
        vertices
            .filter(|&vertex| is_on_interface(vertex).is_none())
            .for_each(|vertex| layout.release_vertex(vertex));

        self.unread.iter_mut().for_each(|unread| unread.append(&mut changed));
        if self.ranks.any(is_thin) {
            self.renewal = Some(true);
        }
    }
}
