use ipmm_mesh::{MovingMesh, Settings};

use crate::support::*;

fn resumes<const D: usize>(h: f64, settings: Settings) {
    let mut mesh = mesh_around(&ball::<D>(0.4, 0.5 * h), h, settings);
    attach_data(&mut mesh);
    mesh.set_interface_data(1, |_, x, row| row[0] = x[0]);
    let mut reloaded = mesh.clone();
    for step in 0..30 {
        reloaded = postcard::from_bytes(&postcard::to_stdvec(&reloaded).unwrap()).unwrap();
        for mesh in [&mut mesh, &mut reloaded] {
            map_points(mesh, swirl(if step < 20 { 0.1 } else { -0.2 })).unwrap();
        }
    }
    assert_eq!(mesh.interface().points(), reloaded.interface().points());
    assert_eq!(mesh.interface().data(), reloaded.interface().data());
    assert!(mesh.triangulation().cells().eq(reloaded.triangulation().cells()));
    assert!(cells(&mesh) == cells(&reloaded));
    assert_eq!(mesh.quality(), reloaded.quality());
}

#[test]
fn a_mesh_reloaded_after_every_step_ends_bit_for_bit_the_same() {
    resumes::<2>(0.1, Settings::accurate());
    resumes::<3>(0.3, Settings::accurate());
    resumes::<2>(0.2, graded());
}

fn graded() -> Settings {
    let mut settings = Settings::accurate();
    (settings.grading, settings.min_angle) = (Some(0.3), Some(20.0));
    settings
}

#[test]
fn a_damaged_mesh_is_refused_or_still_valid() {
    let mut mesh = mesh_around(&ball::<2>(0.0, 0.2), 0.7, graded());
    attach_data(&mut mesh);
    let bytes = postcard::to_stdvec(&mesh).unwrap();
    let mut refused = 0;
    for at in 0..bytes.len() {
        assert!(postcard::from_bytes::<MovingMesh<2>>(&bytes[..at]).is_err());
        for mask in [1, 0x40] {
            let mut damaged = bytes.clone();
            damaged[at] ^= mask;
            match postcard::from_bytes::<MovingMesh<2>>(&damaged) {
                Ok(mesh) => assert_valid(&mesh),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 0);
}
