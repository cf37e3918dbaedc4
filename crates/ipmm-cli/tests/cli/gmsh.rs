//! Gmsh domains of every kind of element, and those that have lost a part.

use crate::support::{Folder, assert_close};

/// Cells along each axis of the unit square or cube.
const N: usize = 6;

/// Gmsh's code, the physical group, and the nodes.
type Element = (u8, u8, Vec<usize>);

/// A number that is not in the order of the lattice, so that the elements are split every way.
fn node([i, j, k]: [usize; 3]) -> usize {
    1 + (i + (N + 1) * (j + (N + 1) * k)) * 100 % (N + 1).pow(3)
}

/// The cells, of which the middle third is group 2, and the facets at x = 0 as group 3.
fn lattice(code: u8) -> Vec<Element> {
    let mut elements = Vec::new();
    let depth = if code == 3 { 1 } else { N };
    for [i, j, k] in (0..N * N * depth).map(|n| [n % N, n / N % N, n / N / N]) {
        let corners = |list: &[usize]| -> Vec<usize> {
            let steps = [[0, 0], [1, 0], [1, 1], [0, 1]];
            list.iter()
                .map(|c| node([i + steps[c % 4][0], j + steps[c % 4][1], k + c / 4]))
                .collect()
        };
        let is_middle = |index: usize| (N / 3..2 * N / 3).contains(&index);
        let group = 1 + u8::from(is_middle(i) && is_middle(j) && (code == 3 || is_middle(k)));
        let (cells, facet): (&[&[usize]], (u8, &[usize])) = match code {
            3 => (&[&[0, 1, 2, 3]], (1, &[0, 3])),
            5 => (&[&[0, 1, 2, 3, 4, 5, 6, 7]], (3, &[0, 3, 7, 4])),
            _ => (&[&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]], (3, &[0, 3, 7, 4])),
        };
        elements.extend(cells.iter().map(|cell| (code, group, corners(cell))));
        elements.extend((i == 0).then(|| (facet.0, 3, corners(facet.1))));
    }
    elements
}

/// MSH 2.2, whose names are padded as MED does.
fn msh(dimension: usize, elements: &[Element]) -> String {
    let places =
        (0..(N + 1).pow(dimension as u32)).map(|n| [0, 1, 2].map(|k| n / (N + 1).pow(k) % (N + 1)));
    let line = |at: [usize; 3]| {
        let [x, y, z] = at.map(|index| index as f64 / N as f64);
        format!("{} {x} {y} {z}\n", node(at))
    };
    let nodes: Vec<_> = places.map(line).collect();
    let line = |(number, (code, group, nodes)): (usize, &Element)| {
        let nodes: String = nodes.iter().map(|node| format!(" {node}")).collect();
        format!("{} {code} 1 {group}{nodes}\n", number + 1)
    };
    let names = [(dimension, 1, "fluid"), (dimension, 2, "drop"), (dimension - 1, 3, "inlet")];
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n{}$EndPhysicalNames\n\
         $Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
        names.map(|(dimension, tag, name)| format!("{dimension} {tag} \"{name:20}\"\n")).concat(),
        nodes.len(),
        nodes.concat(),
        elements.len(),
        elements.iter().enumerate().map(line).collect::<String>(),
    )
}

/// A tracer enters at the inlet alone, at unit speed.
fn case(dimension: usize) -> String {
    format!(
        "domain.file = \"m.msh\"\ninterface.regions = [\"drop\"]\n\
         solver = {{ equation = \"advection\", velocity = {:?} }}\nphase.0.u = 0\nphase.1.u = 0\n\
         boundary.inlet = {{ u = 1 }}\ntime.end = 0.02",
        &[1, 0, 0][..dimension]
    )
}

fn check<const D: usize>(elements: &[Element]) {
    let folder = Folder::new();
    folder.write("cases/m.msh", msh(D, elements));
    let mesh = folder.run::<D>(&case(D));
    assert_close(mesh.cells().map(|cell| mesh.cell_volume(cell)).sum(), 1.0, 1e-9);
    assert_close(mesh.interface().volume(), 3f64.powi(-(D as i32)), 1e-9);
    assert_close(mesh.integrals(0)[0], 0.02, 1e-9);
}

#[test]
fn quadrangles_hexahedra_and_prisms_are_a_domain() {
    check::<2>(&lattice(3));
    check::<3>(&lattice(5));
    check::<3>(&lattice(6));
}

#[test]
fn an_element_in_two_groups_counts_once_though_it_is_reversed() {
    let mut elements = lattice(3);
    let drop = elements.iter().filter(|element| element.1 == 2);
    let again: Vec<_> =
        drop.map(|(code, _, nodes)| (*code, 1, nodes.iter().rev().copied().collect())).collect();
    elements.extend(again);
    check::<2>(&elements);
}

#[test]
fn what_a_file_has_lost_is_named() {
    let folder = Folder::new();
    for (dimension, code, cells) in [(2, 3, "Physical Surface"), (3, 5, "Physical Volume")] {
        let only = |groups: &[u8]| -> Vec<_> {
            lattice(code).into_iter().filter(|element| groups.contains(&element.1)).collect()
        };
        let untagged = lattice(code).into_iter().map(|(code, _, nodes)| (code, 0, nodes)).collect();
        for (elements, phrase) in
            [(only(&[3]), cells), (only(&[2, 3]), cells), (untagged, "SaveAll")]
        {
            folder.write("m.msh", msh(dimension, &elements));
            folder.write("c.toml", case(dimension));
            folder.fails("run c.toml", 1, &["m.msh", phrase]);
        }
    }
}
