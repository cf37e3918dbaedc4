use std::collections::BTreeSet;

use crate::support::Folder;

#[test]
fn a_point_inside_a_simplex_splits_it_in_every_dimension() {
    let folder = Folder::new();
    for dimension in 2..=6 {
        // Rows 0 and 1 are twins, then come the other corners, and last the inner point.
        let corner = |k: usize| {
            (1..=dimension)
                .map(|axis| if axis == k { "1" } else { "0" })
                .collect::<Vec<_>>()
                .join(";")
        };
        let rows: Vec<String> = [0]
            .into_iter()
            .chain(0..=dimension)
            .map(corner)
            .chain([vec!["0,125"; dimension].join(";")])
            .collect();
        folder.write("points.csv", format!("# made by hand\r\n{}", rows.join("\r\n")));
        let report: serde_json::Value =
            serde_json::from_str(&folder.succeeds("triangulate points.csv --out cells.txt"))
                .unwrap();
        assert_eq!([&report["cells"], &report["duplicates"]], [dimension + 1, 1]);

        let text = String::from_utf8(folder.read("cells.txt")).unwrap();
        let cells: BTreeSet<BTreeSet<usize>> = text
            .lines()
            .map(|line| line.split(' ').map(|row| row.parse().unwrap()).collect())
            .collect();
        let without =
            |gone: usize| (0..dimension + 3).filter(|&row| row != 1 && row != gone).collect();
        assert_eq!(cells, [0].into_iter().chain(2..dimension + 2).map(without).collect());
    }
}

#[test]
fn unfit_points_are_refused() {
    let folder = Folder::new();
    for (points, out, exit_code, phrase) in [
        ("0 0\n1 1\n2 2", "c.txt", 1, "p.txt: the 3 distinct points do not span 2 dimensions"),
        ("0 0\n1 x", "c.txt", 1, "p.txt, line 2: `x` in column 2"),
        ("1 2 3 4 5 6 7", "c.txt", 1, "dimension 7"),
        ("1 2 3 4", "c.vtu", 2, "dimension 4"),
        ("0 0\n1 0\n0 1", "./p.txt", 2, "replace the points"),
        ("0 0\n1 0\n0 1", "nowhere/c.txt", 1, "nowhere/c.txt: cannot write"),
    ] {
        folder.write("p.txt", points);
        folder.fails(&format!("triangulate p.txt --out {out}"), exit_code, &[phrase, "help: "]);
    }
    folder.fails("triangulate p.txt", 2, &["--out"]);
}
