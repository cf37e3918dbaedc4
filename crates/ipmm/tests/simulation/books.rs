//! The books of a run, kept for a dynamics of the user's own.

use ipmm::mesh::{Background, Conserved, MovingMesh, Settings, Shape};
use ipmm::{Amount, Dynamics, Error, Notice, Seconds, Simulation, StepReport};

/// Blows a body up by a thousandth of its size in each step, and owns up to a share of what that adds.
struct Pump {
    reported_share: f64,
    gain: f64,
}

impl Dynamics<2> for Pump {
    fn stable_step(
        &mut self,
        _: &MovingMesh<2>,
        _: f64,
        _: f64,
        _: &mut Seconds,
    ) -> Result<f64, Error> {
        Ok(0.125)
    }

    fn advance(
        &mut self,
        mesh: &mut MovingMesh<2>,
        _: f64,
        _: f64,
        _: &mut Seconds,
    ) -> Result<(), Error> {
        let targets: Vec<_> =
            mesh.interface().points().iter().map(|point| point.map(|x| 1.001 * x)).collect();
        self.gain = self.reported_share * (1.001 * 1.001 - 1.0) * mesh.interface().volume();
        mesh.move_interface_with(&targets, Conserved::Contents, None).unwrap();
        Ok(())
    }

    fn take_report(&mut self) -> StepReport {
        let mut report = StepReport::default();
        (report.gains, report.linear_iterations) =
            (Some(vec![Amount::new("volume", Some(1), self.gain)]), 3);
        report
    }

    fn holdings(&self, mesh: &MovingMesh<2>) -> Vec<Amount> {
        vec![Amount::new("volume", Some(1), mesh.interface().volume())]
    }
}

fn pumped(reported_share: f64) -> Simulation<2> {
    let (background, body) = (
        Background::in_box([-1.0; 2], [1.0; 2], 0.2).unwrap(),
        Shape::sphere([0.3, 0.0], 0.3, 0.1).unwrap(),
    );
    let mesh = MovingMesh::new(&background, &body, Settings::accurate()).unwrap();
    let mut simulation = Simulation::new(mesh, Pump { reported_share, gain: 0.0 });
    simulation.run(1.0).unwrap();
    simulation
}

#[test]
fn what_is_reported_balances() {
    let mut simulation = pumped(1.0);
    assert!(
        simulation.largest_defect().unwrap().share.abs() < 1e-13
            && simulation.take_notices().is_empty()
    );
    assert_eq!(simulation.progress().linear_iterations, 24);
}

#[test]
fn what_is_not_reported_is_told_once_with_its_time_and_place() {
    // Each step hides 0.04%, so the third passes 0.1%.
    let mut simulation = pumped(0.8);
    let [Notice::Defect(first)] = &simulation.take_notices()[..] else {
        panic!("there is not one notice")
    };
    assert_eq!((first.time, first.phase), (0.375, Some(1)));
    assert!(
        (first.place[0] - 0.3).hypot(first.place[1]) < 0.01
            && first.to_string().contains("phase 1 has gained 0.12%"),
        "{first}"
    );
    assert!(
        (simulation.largest_defect().unwrap().share - 0.2 * (1.0 - 1.001_f64.powi(-16))).abs()
            < 1e-12
    );
}
