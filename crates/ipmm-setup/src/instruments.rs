//! What a case measures, and how its pictures show it.

use ipmm::{Field, Simulation};

/// The probes of a case, and the boundaries whose loads it measures.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instruments<const D: usize> {
    pub(crate) probes: Vec<(String, [f64; D])>,
    pub(crate) boundaries: Vec<(String, WallPart)>,
}

/// The facets of the wall that a name stands for.
#[derive(Clone, Debug)]
pub(crate) enum WallPart {
    /// A physical group, by its tag.
    Group(i32),
    /// Those that face one of these sides of a box, and are in none of these groups.
    Sides { sides: Vec<usize>, except: Vec<i32> },
}

/// The side of a box that an outward normal is closest to.
pub(crate) fn side_of<const D: usize>(normal: [f64; D]) -> usize {
    let axis = (0..D).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
    2 * axis + usize::from(normal[axis] > 0.0)
}

impl WallPart {
    pub(crate) fn has<const D: usize>(&self, tag: i32, normal: [f64; D]) -> bool {
        match self {
            Self::Group(own) => *own == tag,
            Self::Sides { sides, except } => {
                sides.contains(&side_of(normal)) && !except.contains(&tag)
            }
        }
    }
}

impl<const D: usize> Instruments<D> {
    pub(crate) fn readings(&self, simulation: &Simulation<D>) -> Vec<Field> {
        let mut readings = Vec::new();
        if !self.probes.is_empty() {
            let points: Vec<_> = self.probes.iter().map(|probe| probe.1).collect();
            let ([fields, _], mesh) = (simulation.sample(&points), simulation.mesh());
            for (index, ((probe, _), cell)) in
                self.probes.iter().zip(mesh.cells_at(&points)).enumerate()
            {
                for Field { name, width, values, .. } in &fields {
                    readings.push(Field::new(
                        format!("{probe}_{name}"),
                        *width,
                        values[index * width..][..*width].to_vec(),
                    ));
                }
                let phase = cell.map_or(f64::NAN, |cell| mesh.phase(cell).into());
                readings.push(Field::new(format!("{probe}_phase"), 1, vec![phase]));
            }
        }
        for (boundary, part) in &self.boundaries {
            let loads = simulation.wall_loads(|tag, normal| part.has(tag, normal)).into_iter();
            readings.extend(loads.map(|load| {
                Field::new(format!("{boundary}_{}", load.name), load.width, load.values)
            }));
        }
        readings
    }
}

/// How the pictures of a case show it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Look<const D: usize> {
    /// The least and the greatest corner of the box that they show; by default the whole domain.
    pub view: Option<[[f64; D]; 2]>,
    /// Whether they show the streamlines of the velocity.
    pub streamlines: bool,
    /// Whether they show the velocity as arrows.
    pub arrows: bool,
}
