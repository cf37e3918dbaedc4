//! Writing text MSH 2.2, the version that most solvers import.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use crate::file::check_count;
use crate::{Error, in_space, write_atomically};

/// Writes a mesh of triangles or tetrahedra with its interface.
///
/// Each cell is a phase and `D + 1` indices into `points`. Phase `p` becomes the physical group
/// `phase p` with the tag `p + 1`. The facets become the group `interface`.
///
/// # Errors
/// [`ErrorKind::Io`](crate::ErrorKind::Io) if writing fails or a cell has the wrong number of corners.
pub fn write_msh<const D: usize, Cells, Corners>(
    path: impl AsRef<Path>,
    points: &[[f64; D]],
    cells: impl Fn() -> Cells,
    facets: &[[u32; D]],
) -> Result<(), Error>
where
    Cells: Iterator<Item = (u16, Corners)>,
    Corners: IntoIterator<Item = u32>,
{
    write_msh_with_groups(path, points, cells, facets, &[])
}

/// A physical group of facets, such as a part of the wall.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FacetGroup<const D: usize> {
    /// Unique among the groups.
    pub tag: i32,
    /// Without quotes or line breaks.
    pub name: String,
    /// Indices into the points.
    pub facets: Vec<[u32; D]>,
}

/// As [`write_msh`], with more groups of facets. The interface's tag is above theirs.
///
/// # Errors
/// As for [`write_msh`].
pub fn write_msh_with_groups<const D: usize, Cells, Corners>(
    path: impl AsRef<Path>,
    points: &[[f64; D]],
    cells: impl Fn() -> Cells,
    facets: &[[u32; D]],
    groups: &[FacetGroup<D>],
) -> Result<(), Error>
where
    Cells: Iterator<Item = (u16, Corners)>,
    Corners: IntoIterator<Item = u32>,
{
    const { assert!(D == 2 || D == 3, "MSH files hold triangles or tetrahedra") };
    let (facet_type, cell_type) = if D == 2 { (1, 2) } else { (2, 4) };
    let (mut phases, mut count) = (BTreeSet::new(), facets.len());
    for (phase, _) in cells() {
        phases.insert(i64::from(phase));
        count += 1;
    }
    count += groups.iter().map(|group| group.facets.len()).sum::<usize>();
    let above = groups.iter().map(|group| i64::from(group.tag) + 1);
    let interface = above.fold(phases.last().map_or(1, |phase| phase + 2), i64::max);
    write_atomically(path, |out| {
        writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat")?;
        writeln!(
            out,
            "$PhysicalNames\n{}",
            phases.len() + groups.len() + usize::from(!facets.is_empty())
        )?;
        for FacetGroup { tag, name, .. } in groups {
            writeln!(out, "{} {tag} \"{name}\"", D - 1)?;
        }
        if !facets.is_empty() {
            writeln!(out, "{} {interface} \"interface\"", D - 1)?;
        }
        phases.iter().try_for_each(|phase| writeln!(out, "{D} {} \"phase {phase}\"", phase + 1))?;
        writeln!(out, "$EndPhysicalNames\n$Nodes\n{}", points.len())?;
        for ([x, y, z], tag) in points.iter().copied().map(in_space).zip(1usize..) {
            writeln!(out, "{tag} {x:?} {y:?} {z:?}")?;
        }
        writeln!(out, "$EndNodes\n$Elements\n{count}")?;
        let mut tag = 0usize;
        let mut element =
            |kind: u8, group: i64, expected, corners: &mut dyn Iterator<Item = u32>| {
                tag += 1;
                write!(out, "{tag} {kind} 2 {group} {group}")?;
                let mut given = 0;
                for corner in corners {
                    write!(out, " {}", u64::from(corner) + 1)?;
                    given += 1;
                }
                check_count("an element", expected, given)?;
                writeln!(out)
            };
        for group in groups {
            for facet in &group.facets {
                element(facet_type, group.tag.into(), D, &mut facet.iter().copied())?;
            }
        }
        for facet in facets {
            element(facet_type, interface, D, &mut facet.iter().copied())?;
        }
        for (phase, corners) in cells() {
            element(cell_type, i64::from(phase) + 1, D + 1, &mut corners.into_iter())?;
        }
        writeln!(out, "$EndElements")
    })
}
