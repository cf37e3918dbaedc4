//! The picture of a state, and the animation of a run.

use std::path::PathBuf;

use ipmm::Field;
use ipmm::fem::Nodal;
use ipmm::mesh::MovingMesh;
use ipmm_geometry::Bounds;
use ipmm_io::{Error, Picture, Scene};
use ipmm_setup::Look;

/// What colours a picture.
pub(super) enum Shown<'a, const D: usize> {
    Phases,
    /// A field's name, and its values by cell slot.
    Cells(&'a str, Vec<f64>),
    /// A field of a quadratic solution, by its place.
    Nodes(&'a Nodal<D>, usize),
}

/// A scalar itself, or the length of a vector.
pub(super) fn size(row: &[f64]) -> f64 {
    if let &[value] = row { value } else { row.iter().copied().fold(0.0, libm::hypot) }
}

fn mirrored<const D: usize>(mut vector: [f64; D]) -> [f64; D] {
    vector[1] = -vector[1];
    vector
}

/// A scene that has yet to get its cells. `sample` gives the fields at some points, and all ranks call it alike.
pub(super) fn empty_scene<const D: usize>(
    mesh: &MovingMesh<D>,
    look: Look<D>,
    sample: &dyn Fn(&[[f64; D]]) -> Vec<Field>,
) -> Scene<D> {
    let (triangulation, interface, is_round) =
        (mesh.triangulation(), mesh.interface(), mesh.settings().axisymmetric);
    let [min, max] = look.view.unwrap_or_else(|| {
        let vertices = mesh.cells().flat_map(|cell| triangulation.cell_vertices(cell));
        let mut bounds =
            Bounds::<D>::around(vertices.map(|&vertex| triangulation.position(vertex).into()));
        if is_round {
            bounds.min[1] = -bounds.max[1];
        }
        [bounds.min.into(), bounds.max.into()]
    });
    let (mut points, mut facets) = (interface.points().to_vec(), interface.facets().to_vec());
    if is_round {
        facets.extend(
            interface.facets().iter().map(|facet| facet.map(|point| point + points.len() as u32)),
        );
        points.extend(interface.points().iter().copied().map(mirrored));
    }
    let mut scene = Scene::new(min, max, &points, &facets);
    if look.streamlines || look.arrows {
        scene.add_flow(look.streamlines, look.arrows, |points| {
            let folded = |(&point, vector): (&[f64; D], [f64; D])| {
                if is_round && point[1] < 0.0 { mirrored(vector) } else { vector }
            };
            let places: Vec<_> = points.iter().map(|point| folded((point, *point))).collect();
            let velocities = sample(&places)
                .into_iter()
                .find(|field| field.name == "velocity")
                .map_or(Vec::new(), |field| field.values);
            points.iter().zip(velocities.as_chunks().0.iter().copied()).map(folded).collect()
        });
    }
    scene
}

pub(super) fn draw<const D: usize>(
    mut scene: Scene<D>,
    mesh: &MovingMesh<D>,
    caption: &str,
    shown: &Shown<D>,
) -> Picture {
    let (triangulation, mut places) = (mesh.triangulation(), Vec::new());
    for is_mirrored in [false, true].into_iter().take(1 + usize::from(mesh.settings().axisymmetric))
    {
        let place = |position| if is_mirrored { mirrored(position) } else { position };
        if let Shown::Nodes(nodal, field) = shown {
            let field = &nodal.fields[*field];
            for nodes in nodal.cells.chunks_exact((D + 1) * (D + 2) / 2) {
                let value =
                    |&node: &u32| size(&field.values[node as usize * field.width..][..field.width]);
                places.splice(.., nodes.iter().map(|&node| place(nodal.points[node as usize])));
                scene.add_quadratic_cell(
                    &places,
                    nodal.phases[nodes[0] as usize],
                    &nodes.iter().map(value).collect::<Vec<_>>(),
                );
            }
            continue;
        }
        for cell in mesh.cells() {
            places.splice(
                ..,
                triangulation
                    .cell_vertices(cell)
                    .iter()
                    .map(|&vertex| place(triangulation.position(vertex))),
            );
            let value = if let Shown::Cells(_, values) = shown {
                values[cell.index()]
            } else {
                mesh.phase(cell).into()
            };
            scene.add_cell_in_phase(&places, mesh.phase(cell), value);
        }
    }
    let name = match shown {
        Shown::Phases => None,
        Shown::Cells(name, _) => Some(*name),
        Shown::Nodes(nodal, field) => Some(nodal.fields[*field].name),
    };
    scene.draw(caption, name)
}

/// Joins the pictures in those of some files that exist, which a resumed run shares with the run before it. Gives the last.
pub(super) fn animate(
    mut frames: Vec<PathBuf>,
    animation: PathBuf,
    warn: &mut dyn FnMut(&str),
) -> Result<Option<Picture>, Error> {
    const SECONDS: f64 = 4.0;
    frames.retain(|path| path.exists());
    let delay = (SECONDS / frames.len() as f64).clamp(0.04, 0.5);
    let mut last: Option<Picture> = None;
    let usable = frames.iter().filter_map(|path| {
        let cause = match Picture::read_png(path) {
            Ok(picture) if last.as_ref().is_none_or(|last| last.size() == picture.size()) => {
                return Some(Ok(last.insert(picture).clone()));
            }
            Ok(_) => "it has another size".to_owned(),
            Err(error) => error.cause().to_owned(),
        };
        warn(&format!("{} is left out of the animation: {cause}", path.display()));
        None
    });
    let mut usable = usable.peekable();
    if usable.peek().is_some() {
        ipmm_io::write_gif(animation, delay, usable)?;
    }
    Ok(last)
}
