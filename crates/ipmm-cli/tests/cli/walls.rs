use std::f64::consts::PI;

use ipmm::mesh::{Facet, MovingMesh};
use ipmm_io::Msh;

use crate::restart::assert_same_results;
use crate::support::{Folder, assert_close};

const SQUARE: &str = "min = [0, 0]\nmax = [1, 1]\nh = 0.05";
const CUBE: &str = "min = [0, 0, 0]\nmax = [1, 1, 1]\nh = 0.12";
const THROAT: &str = "file = \"bundled:throat.msh\"";

fn case(domain: &str, interface: &str, motion: &str, end: f64) -> String {
    format!("[domain]\n{domain}\n[[interface]]\n{interface}\n{motion}\n[time]\nend = {end}\n")
}

fn ball(centre: &[f64], radius: f64) -> String {
    format!("shape = \"sphere\"\ncentre = {centre:?}\nradius = {radius}")
}

fn level_set(formula: &str) -> String {
    format!("level_set = \"{formula}\"")
}

fn normal(speed: &str, angle: f64) -> String {
    format!("[motion]\nnormal_speed = \"{speed}\"\ncontact_angle = {angle}")
}

fn velocity(components: &str) -> String {
    format!("[motion]\nvelocity = [{components}]")
}

/// Sod's two states, between walls.
fn gases(dimension: usize) -> String {
    let phase = |number, density, pressure| {
        format!(
            "[phase.{number}]\ndensity = {density}\nvelocity = {:?}\npressure = {pressure}\n",
            vec![0; dimension]
        )
    };
    format!(
        "[solver]\nequation = \"euler\"\n{}{}[boundary]\ndefault = \"wall\"",
        phase(0, 0.125, 0.1),
        phase(1, 1.0, 1.0)
    )
}

fn kinds<const D: usize>(mesh: &MovingMesh<D>) -> Vec<&str> {
    mesh.events().iter().map(|event| event.kind.name()).collect()
}

/// The square of side 1 less its upper right quarter, in `2 n` by `2 n` squares of two triangles.
/// Its group `floor` is at y = 0, and its group `lid` is the lower side of the notch.
fn ell(n: usize) -> String {
    let node = |i: usize, j: usize| 1 + i + (2 * n + 1) * j;
    let all = || (0..=2 * n).flat_map(|j| (0..=2 * n).map(move |i| (i, j)));
    let size = (2 * n) as f64;
    let nodes: Vec<_> = all()
        .map(|(i, j)| format!("{} {} {} 0\n", node(i, j), i as f64 / size, j as f64 / size))
        .collect();
    let mut elements = Vec::new();
    for (i, j) in all().filter(|&(i, j)| i.max(j) < 2 * n && i.min(j) < n) {
        let [a, b, c, d] = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
        elements.extend([format!("2 2 1 1 {a} {b} {c}"), format!("2 2 1 1 {a} {c} {d}")]);
        elements.extend((j == 0).then(|| format!("1 2 5 5 {a} {b}")));
        elements.extend((j + 1 == n && i >= n).then(|| format!("1 2 6 6 {c} {d}")));
    }
    let numbered: String =
        elements.iter().zip(1..).map(|(element, k)| format!("{k} {element}\n")).collect();
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 5 \"floor\"\n1 6 \"lid\"\n$EndPhysicalNames\n\
         $Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{numbered}$EndElements\n",
        nodes.len(),
        nodes.concat(),
        elements.len()
    )
}

pub(crate) fn with_ell() -> Folder {
    let folder = Folder::new();
    folder.write("cases/ell.msh", ell(10));
    folder
}

#[test]
fn a_body_may_fill_the_domain_but_for_a_cavity() {
    let folder = with_ell();
    let inwards = |domain, formula, end| {
        case(domain, &(level_set(formula) + "\nh = 0.04"), &normal("1", 90.0), end)
    };
    // The sides of a polygon or polyhedron are within h² / (8 r) of the sphere, which is 2% of the last radius.
    let mesh =
        folder.run::<2>(&inwards("file = \"ell.msh\"", "0.2 - hypot(x - 0.3, y - 0.3)", 0.1));
    assert_close(((0.75 - mesh.interface().volume()) / PI).sqrt(), 0.1, 0.02);
    let mesh = folder.run::<3>(&inwards(CUBE, "0.2 - hypot(x - 0.5, y - 0.5, z - 0.5)", 0.1));
    assert_close((0.75 * (1.0 - mesh.interface().volume()) / PI).cbrt(), 0.1, 0.02);
    let mesh = folder.run::<2>(&inwards(SQUARE, "0.2 - hypot(x - 0.5, y - 0.5)", 0.25));
    assert_eq!(kinds(&mesh), ["hole_closes"]);
    assert_close(mesh.interface().volume(), 1.0, 1e-12);
    // This one reaches through the wall, but not as far as the body does.
    let mesh = folder.run::<2>(&inwards(SQUARE, "0.3 - hypot(x - 0.5, y - 0.25)", 0.0));
    let segment = 0.09 * (0.25_f64 / 0.3).acos() - 0.25 * 0.0275_f64.sqrt();
    assert_close(1.0 - mesh.interface().volume(), 0.09 * PI - segment, 0.01);
}

#[test]
fn a_flat_front_slides_along_the_wall_and_over_its_edges_exactly() {
    let folder = Folder::new();
    let mesh = folder.run::<2>(&case(SQUARE, &level_set("x - y"), &velocity("0.3, 0"), 1.0));
    // The ends start a thousandth of an edge off the corners.
    assert_close(mesh.interface().volume(), 1.0 - 0.7 * 0.7 / 2.0, 1e-4);
    let plane = level_set("x + y + z - 0.7");
    let mesh = folder.run::<3>(&case(CUBE, &plane, &velocity("0.3, 0.3, 0.2"), 1.0));
    // A cut moves the rim by up to a tenth of an edge of 0.06, at six corners in all.
    assert_close(mesh.interface().volume(), 0.5, 6.0 * 0.1 * 0.06f64.powi(3) / 0.5);
}

#[test]
fn the_contact_angle_sets_the_growth_under_curvature_flow() {
    for degrees in [45.0, 90.0, 120.0] {
        let mesh = Folder::new().run::<2>(&case(
            SQUARE,
            &level_set("y - 0.5"),
            &normal("-curvature", degrees),
            0.1,
        ));
        // The first steps are off by the area of an edge at each end.
        let error = mesh.interface().volume() - 0.5 - 0.1 * (PI - 2.0 * f64::to_radians(degrees));
        assert!(error.abs() < 2.0 * 0.025 * 0.025, "{error} at {degrees}");
    }
}

#[test]
fn an_octant_shrinks_as_a_sphere_does() {
    let mesh = Folder::new().run::<3>(&case(
        CUBE,
        &ball(&[0.0; 3], 0.6),
        &normal("-curvature", 90.0),
        0.04,
    ));
    // Edges of length l miss about (l/r)²/2 of a ball, and the end magnifies the start's share by 1.8.
    assert_close(
        mesh.interface().volume(),
        PI / 6.0 * 0.2f64.powf(1.5),
        1.8 * 0.5 * (0.06f64 / 0.447).powi(2),
    );
}

#[test]
fn a_body_reaches_the_wall_and_leaves_it_or_passes_through() {
    let (folder, disk) = (Folder::new(), ball(&[0.5, 0.5], 0.2));
    let back = folder.run::<2>(&case(SQUARE, &disk, &velocity("\"0.4*cos(t)\", 0"), PI));
    assert_eq!(kinds(&back), ["reaches_wall", "leaves_wall"]);
    let gone = folder.run::<2>(&case(SQUARE, &disk, &velocity("1, 0"), 1.0));
    assert_eq!((kinds(&gone), gone.interface().volume()), (vec!["reaches_wall", "vanish"], 0.0));
    let carried =
        "[solver]\nequation = \"advection\"\nvelocity = [1, 0]\n[phase.0]\nu = 0\n[phase.1]\nu = 1";
    let half = folder.run::<2>(&case(SQUARE, &disk, carried, 0.5));
    // Twice what the chords miss.
    assert_close(half.integrals(1)[0], 0.02 * PI, (0.025f64 / 0.2).powi(2) / 3.0);
    assert_eq!(folder.run::<2>(&case(SQUARE, &disk, carried, 1.0)).integrals(0), [0.0]);
}

#[test]
fn a_front_is_diffracted_at_a_hollow_corner() {
    let mesh = with_ell().run::<2>(&case(
        "file = \"ell.msh\"",
        &level_set("0.8 - x"),
        &normal("1", 90.0),
        0.6,
    ));
    // The fan starts from a tenth of an edge off the corner, and a step of a fifth late.
    let allowed = 0.3 * 0.028 * (0.3 * PI / 2.0);
    assert!((mesh.interface().volume() - (0.4 + 0.09 * PI / 4.0)).abs() < allowed);
    assert_close(mesh.cells().map(|cell| mesh.cell_volume(cell)).sum(), 0.75, 1e-12);
}

#[test]
fn a_tube_has_its_contact_in_the_right_place_and_keeps_each_mass() {
    let tube = "min = [0, 0]\nmax = [1, 0.1]\nh = 0.02";
    let mesh =
        Folder::new().run::<2>(&case(tube, &(level_set("x - 0.5") + "\nh = 0.02"), &gases(2), 0.2));
    // The start costs up to a fifth of a cell.
    assert!((mesh.interface().volume() / 0.1 - 0.68549).abs() < 0.2 * 0.02);
    assert_close(mesh.integrals(0)[0], 0.00625, 1e-10);
    assert_close(mesh.integrals(1)[0], 0.05, 1e-10);
}

#[test]
fn conditions_go_by_group_and_exports_keep_the_groups() {
    let folder = with_ell();
    let text = "[domain]\nfile = \"ell.msh\"\n[solver]\nequation = \"advection\"\nvelocity = [0, -1]\n\
                [phase.0]\nu = 0\n[boundary]\ny_max = { u = 1 }\nlid = { u = 3 }\n[time]\nend = 0.1\n[output]\nexport = [\"msh\"]";
    // Both inflows are half a unit wide, and nothing has reached the floor.
    assert_close(folder.run::<2>(text).integrals(0)[0], 0.1 * 0.5 * (1.0 + 3.0), 1e-9);
    let exported = Msh::read(folder.path("o/mesh.msh")).unwrap();
    for (tag, name, count) in [(5, "floor", 20), (6, "lid", 10)] {
        assert!(
            exported
                .groups
                .iter()
                .any(|group| (group.tag, group.name.as_deref()) == (tag, Some(name)))
        );
        assert_eq!(exported.elements(1, Some(&[tag])).count(), count);
    }
    assert_eq!((exported.elements(2, None).count(), exported.nodes.len()), (600, 341));
    folder.write("cases/bad.toml", text.replace("lid", "roof"));
    folder.fails("run cases/bad.toml", 1, &["`boundary.roof`", "floor, lid"]);
}

#[test]
fn a_region_of_the_mesh_may_reach_the_wall() {
    let in_two = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
        // The squares from the 11th row up, whose first node is beyond the 210th.
        [tag, "2", "2", "1", "1", a, b, c] if a.parse::<usize>().unwrap() > 210 => {
            format!("{tag} 2 2 2 2 {a} {b} {c}\n")
        }
        _ => format!("{line}\n"),
    };
    let folder = Folder::new();
    folder.write("cases/ell.msh", ell(10).lines().map(in_two).collect::<String>());
    for (interface, volume) in [("", 0.25), ("[interface]\nregions = [1]", 0.5)] {
        let text = format!(
            "[domain]\nfile = \"ell.msh\"\n{interface}\n{}\n[time]\nend = 0",
            velocity("0, 0")
        );
        // The end at the hollow corner is up to a tenth of an edge off it.
        assert!((folder.run::<2>(&text).interface().volume() - volume).abs() < 0.1 * 0.057 * 0.05);
    }
}

#[test]
fn every_facet_of_a_curved_wall_has_its_tag() {
    let mesh = Folder::new().run::<2>(&case(THROAT, &level_set("x + 1"), &velocity("1, 0"), 1.0));
    let triangulation = mesh.triangulation();
    for facet in mesh.cells().flat_map(|cell| (0..3).map(move |opposite| Facet { cell, opposite }))
    {
        if !mesh.contains_cell(triangulation.mirror(facet).cell) {
            let expected = match triangulation
                .facet_vertices(facet)
                .map(|vertex| triangulation.position(vertex)[0])
            {
                [-1.5, -1.5] => "inlet",
                [1.5, 1.5] => "outlet",
                _ => "walls",
            };
            assert!(mesh.tag_names().contains(&(mesh.wall_tag(facet), expected.into())));
        }
    }
    // Half the channel, less what the wall's chords miss: a twelfth of their squares times the curvature.
    assert_close(mesh.interface().volume(), 1.5 - 0.14 * PI.sqrt(), 3e-3);
}

#[test]
fn bodies_keep_their_own_phases_and_two_of_them_do_not_merge() {
    let pair = |phases: [u16; 2], end| {
        let [left, right] = [0, 1].map(|k| {
            format!("{}\nphase = {}", ball(&[0.3 + 0.4 * k as f64, 0.5], 0.15), phases[k])
        });
        case(SQUARE, &format!("{left}\n[[interface]]\n{right}"), &normal("1", 90.0), end)
    };
    let folder = Folder::new();
    let mesh = folder.run::<2>(&pair([2, 1], 0.01));
    for cell in mesh.cells().filter(|&cell| mesh.phase(cell) != 0) {
        let x = mesh.triangulation().position(mesh.triangulation().cell_vertices(cell)[0])[0];
        assert_eq!(mesh.phase(cell), if x < 0.5 { 2 } else { 1 });
    }
    assert_eq!(kinds(&folder.run::<2>(&pair([2, 2], 0.1))), ["merge"]);
    let touching = folder.run::<2>(&pair([2, 1], 0.1));
    assert_eq!(kinds(&touching)[0], "touch");
    assert!(touching.interface().sides().contains(&[2, 1]));
    folder.write("c.toml", format!("topology = \"fixed\"\n{}", pair([2, 1], 0.1)));
    folder.fails("run c.toml --frames 0", 1, &["collides"]);
}

#[test]
fn a_body_is_cut_unless_nothing_would_be_left() {
    let (folder, rest) = (with_ell(), velocity("0, 0"));
    folder.write(
        "c.toml",
        case(SQUARE, "shape = \"rectangle\"\nmin = [0, 0]\nmax = [0.3, 0.4]", &rest, 0.0),
    );
    let output = folder.command("run c.toml --out o --frames 0").output().unwrap();
    assert!(output.stderr.is_empty(), "it goes from wall to wall");
    assert_close(folder.mesh::<2>("o").interface().volume(), 0.12, 1e-12);
    for body in [ball(&[0.8, 0.8], 0.1), ball(&[0.5, 0.5], 2.0), level_set("-1")] {
        folder.write("cases/c.toml", case("file = \"ell.msh\"", &body, &rest, 0.0));
        folder.fails("run cases/c.toml", 1, &["`interface", "partly in the domain"]);
    }
}

#[test]
fn restarts_and_threads_change_no_bit_at_the_wall() {
    let blast =
        case("file = \"ell.msh\"", &(ball(&[0.4, 0.38], 0.13) + "\nh = 0.04"), &gases(2), 1.0);
    let growth = case(CUBE, &ball(&[0.3, 0.3, 0.25], 0.2), &normal("1", 90.0), 1.0);
    for case in [blast, growth] {
        let folder = with_ell();
        folder.write("cases/c.toml", case);
        folder.succeeds(
            "run cases/c.toml --out whole --until 0.25 --frames 5 --no-pictures --threads 1",
        );
        folder.succeeds(
            "run cases/c.toml --out parts --until 0.125 --frames 3 --no-pictures --threads 3",
        );
        folder.succeeds("resume parts --until 0.25 --threads 2");
        assert_same_results(&folder, ["whole", "parts"]);
        assert_eq!(folder.summary("whole")["events"][0]["kind"], "reaches_wall");
    }
}

#[test]
fn a_strong_shock_comes_off_the_wall_with_its_exact_pressure() {
    let state = "density = 1.4, velocity = [3, 0], pressure = 1";
    let mesh = Folder::new().run::<2>(&format!(
        "[domain]\nmin = [0, 0]\nmax = [1, 0.3]\nh = 0.025\n[solver]\nequation = \"euler\"\n[phase]\n0 = {{ {state} }}\n\
         [boundary]\ndefault = \"wall\"\nx_min = {{ {state} }}\n[time]\nend = 0.8"
    ));
    let behind = mesh.cells().filter(|&cell| {
        mesh.triangulation()
            .cell_vertices(cell)
            .iter()
            .all(|&v| mesh.triangulation().position(v)[0] > 0.45)
    });
    // A piston at Mach 3; the shock is 0.69 from the wall, and what it sheds is within 3%.
    let pressure = 1.0 + 1.4 * 3.0 * (1.8 + 1f64.hypot(1.8));
    behind.for_each(|cell| assert_close(0.4 * mesh.cell_values(cell)[3], pressure, 0.03));
}

#[test]
fn a_graded_explosion_in_a_concave_domain_keeps_its_mass_and_angles_and_resumes_exactly() {
    let (folder, domain) = (with_ell(), "file = \"ell.msh\"\ngrading = 0.4\nmin_angle = 20");
    let text = case(domain, &format!("{}\nh = 0.01", ball(&[0.3, 0.0], 0.08)), &gases(2), 0.04);
    folder.write("cases/case.toml", format!("{text}[output]\npictures = false"));
    folder.succeeds("run cases/case.toml --out whole --frames 3 --check");
    folder.succeeds("run cases/case.toml --out parts --frames 2 --until 0.02");
    folder.succeeds("resume parts --until 0.04");
    assert_eq!(folder.read("whole/bulk_0002.vtu"), folder.read("parts/bulk_0002.vtu"));
    let summary = folder.summary("whole");
    assert_close(
        folder.mesh::<2>("whole").integrals(1)[0],
        summary["volume_initial"].as_f64().unwrap(),
        1e-12,
    );
    assert!(summary["quality"]["least_angle"].as_f64().unwrap() >= 20.0);

    folder.write("cases/case.toml", text.replace("min_angle = 20", "min_angle = 40"));
    folder.fails(
        "run cases/case.toml --out refused",
        1,
        &["line 4", "at least 1 and at most 25 degrees"],
    );
}
