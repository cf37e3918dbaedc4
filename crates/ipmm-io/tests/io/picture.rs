use ipmm_io::{Picture, Scene, write_gif};

fn share(
    picture: &Picture,
    columns: std::ops::Range<u32>,
    matches: impl Fn([u8; 3]) -> bool,
) -> f64 {
    let pixels = columns.flat_map(|column| (34..634).map(move |row| [column, row]));
    pixels.clone().filter(|&at| matches(picture.pixel(at).unwrap())).count() as f64
        / pixels.count() as f64
}

#[test]
fn a_slice_has_the_area_of_the_cut_and_the_surface_is_shaded() {
    // Halfway up, this tetrahedron's cut is the square with corners at the midpoints of the box's sides.
    let corners = [[0.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]];
    let is_blue = |[red, _, blue]: [u8; 3]| i32::from(blue) - i32::from(red) > 40;
    let mut scene = Scene::new([0.0; 3], [1.0; 3], &corners, &[]);
    scene.add_cell(&corners, 1.0);
    let picture = scene.draw("", None);
    assert!((share(&picture, 632..1232, is_blue) - 0.5).abs() < 0.01);
    assert_eq!(share(&picture, 16..616, is_blue), 0.0);

    let surface =
        Scene::new([0.0; 3], [1.0; 3], &corners, &[[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]]);
    assert!(share(&surface.draw("", None), 16..616, is_blue) > 0.2);
}

#[test]
fn an_animation_holds_each_picture() {
    let folder = tempfile::tempdir().unwrap();
    let (png, animation) = (folder.path().join("a.png"), folder.path().join("a.gif"));
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let pictures = [0.0, 1.0].map(|phase| {
        let mut scene = Scene::new([0.0; 2], [1.0; 2], &corners, &[[1, 2]]);
        scene.add_cell(&corners, phase);
        scene.draw("größe <1>", None)
    });
    pictures[1].write_png(&png).unwrap();
    assert!(Picture::read_png(&png).unwrap() == pictures[1]);

    write_gif(&animation, 0.2, pictures.clone().map(Ok)).unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames = options.read_info(std::fs::File::open(animation).unwrap()).unwrap().into_iter();
    let shown: Vec<_> = frames
        .map(Result::unwrap)
        .map(|f| f.buffer[4 * (700 * usize::from(f.width) + 100)])
        .collect();
    assert_eq!(shown.len(), 2);
    for (red, picture) in shown.into_iter().zip(pictures) {
        assert!(red.abs_diff(picture.pixel([100, 700]).unwrap()[0]) <= 2);
    }
}

#[test]
fn a_light_phase_beside_a_dense_one_shows_its_own_variation() {
    let contrast = |dense: f64| {
        let mut scene = ipmm_io::Scene::new([0.0; 2], [3.0, 1.0], &[], &[]);
        for (x, phase, value) in [(0.0, 0, 1.0), (1.0, 0, 1.2), (2.0, 1, dense)] {
            scene.add_cell_in_phase(&[[x, 0.0], [x + 1.0, 0.0], [x, 1.0]], phase, value);
        }
        let picture = scene.draw("", Some("density"));
        let [a, b] = [100, 550].map(|column| picture.pixel([column, 400]).unwrap()[0]);
        (a.abs_diff(b), picture.size())
    };
    let (apart, together) = (contrast(1000.0), contrast(20.0));
    assert!(apart.0 > 200 && together.0 < 10 && apart.1 == together.1, "{apart:?} {together:?}");
}
