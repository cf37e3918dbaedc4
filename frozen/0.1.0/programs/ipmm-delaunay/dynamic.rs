//! A triangulation that follows a swarm in four dimensions: points come, move and go, and each can
//! be asked for its neighbours at any time.

use std::collections::VecDeque;

use ipmm_delaunay::{Error, Triangulation};

/// Evenly spread in the unit cube, without a random generator.
fn place(number: u32) -> [f64; 4] {
    [2.0_f64, 3.0, 5.0, 7.0].map(|prime| (f64::from(number) * prime.sqrt()).fract())
}

fn main() -> Result<(), Error> {
    let mut mesh = Triangulation::<4>::new();
    let mut swarm = VecDeque::new();
    let mut departed = None;
    for number in 0..600 {
        let newcomer = mesh.insert(place(number), None)?;
        // A `Vertex` is a slot, which is used again. An id stays with its point.
        swarm.extend(mesh.id(newcomer));
        if let Some(vertex) = mesh.vertex(swarm[swarm.len() / 2]) {
            mesh.move_vertex(vertex, mesh.position(vertex).map(|x| 0.05 + 0.9 * x))?;
        }
        if swarm.len() > 200 {
            departed = swarm.pop_front();
            if let Some(vertex) = departed.and_then(|id| mesh.vertex(id)) {
                mesh.remove(vertex)?;
            }
        }
    }

    println!("{} points in {} cells: {}", mesh.vertex_count(), mesh.cell_count(), mesh.validate());
    if let Some(vertex) = mesh.nearest_vertex([0.5; 4], None)? {
        println!(
            "the point nearest to the centre has {} neighbours",
            mesh.neighbours(vertex).len()
        );
    }
    assert_eq!(departed.and_then(|id| mesh.vertex(id)), None, "a stale id is recognised");
    Ok(())
}
