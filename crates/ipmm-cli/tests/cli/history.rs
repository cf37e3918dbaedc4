use crate::support::{CIRCLE, Folder, assert_close, edited};

#[test]
fn the_history_has_a_row_for_each_step() {
    let folder = Folder::new();
    let solver = "[solver]\nequation = \"euler\"\n[phase]\n\
        0 = { density = 1, velocity = [0.4, 0], pressure = 1 }\n\
        1 = { density = 3, velocity = [0.4, 0], pressure = 1 }";
    folder.write("c.toml", edited(CIRCLE, &[("[motion]\nvelocity = [0, 0]", solver)]));
    folder.succeeds("run c.toml --out o --frames 0");
    let text = String::from_utf8(folder.read("o/history.csv")).unwrap();
    let header = "time,step,volume,interface_measure,centroid_x,centroid_y,bodies,\
        phase0_mass,phase0_momentum_x,phase0_momentum_y,phase0_energy,\
        phase1_mass,phase1_momentum_x,phase1_momentum_y,phase1_energy,\
        phase0_volume,phase1_volume,kinetic_energy";
    assert_eq!(text.lines().next(), Some(header));
    assert_eq!(folder.summary("o")["steps"], text.lines().count() - 2);
    for (step, line) in text.lines().skip(1).enumerate() {
        let row: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
        assert_eq!([row[1], row[6]], [step as f64, 1.0]);
        assert!((row[4] - 0.4 * row[0]).hypot(row[5]) < 1e-10, "{line}");
        assert_close(row[7], 4.0 - row[2], 1e-10);
        assert_close(row[12], 1.2 * row[2], 1e-10);
        assert_close(row[15], 4.0 - row[2], 1e-10);
        assert_close(row[17], 0.08 * (4.0 + 2.0 * row[2]), 1e-10);
    }
    assert!(ipmm_io::Picture::read_png(folder.path("o/history.png")).is_ok());
}

#[test]
fn a_step_that_is_far_too_short_is_refused_or_warned_of() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        edited(CIRCLE, &[("velocity = [0, 0]", "velocity = [0, \"sqrt(1e-9 - t)\"]")]),
    );
    folder.fails("run c.toml --dt 1e-300", 1, &["1e-300 cannot reach the end"]);
    assert!(!folder.path("out").exists());
    folder.fails(
        "run c.toml --dt 2.5e-10 --frames 0 --no-pictures",
        1,
        &["warning", "1e9 steps", "at t = 1e-9:"],
    );
}

#[test]
fn a_collapsing_step_ends_the_run_with_its_place_and_a_checkpoint() {
    let folder = Folder::new();
    let whirl = "velocity = [\"-y / (0.2 - t)^2\", \"x / (0.2 - t)^2\"]";
    folder.write("c.toml", edited(CIRCLE, &[("velocity = [0, 0]", whirl), ("h = 0.1", "h = 0.4")]));
    folder.fails(
        "run c.toml --out o --frames 0 --no-pictures",
        1,
        &["collapsed", "the speed near ("],
    );
    // The step goes with the square of the time left, and may fall to a thousandth.
    assert_close(folder.summary("o")["time"].as_f64().unwrap(), 0.2, 1e-3_f64.sqrt());
    assert!(folder.mesh::<2>("o").validate().is_valid());
}
