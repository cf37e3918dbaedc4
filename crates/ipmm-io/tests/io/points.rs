use ipmm_io::{ErrorKind, Place, PointTable};

use crate::utf16;

const POINTS: [[f64; 2]; 3] = [[0.001, -2.5], [3.0, 4.25], [1234.5, 0.0]];

pub(crate) const SPELLINGS: [&str; 23] = [
    "Y (m),X (m)\n-2.5,0.001\n4.25,3\n0,1234.5",
    "name,x,y,note\nA,0.001,-2.5,first\nB,3,4.25,\nC,1234.5,0,last",
    "```\n0.001 -2.5\n3 4.25\n1234.5 0\n```",
    "0.001 -2.5\n3 4.25\n1234.5 0",
    "  1e-3\t-2.5\r\n\r\n+3.\t4.25\t\r\n1234.5\t.0\r\n\u{1a}",
    "0.001 -2.5\r3 4.25\r1234.5 0\r",
    "\u{feff}x,y\n0.001,-2.5\n3,4.25\n1234.5,0\n,\n",
    "0.001, -2.5,\n3 , 4.25,\n1234.5, 0",
    "sep=;\nx;y\n0,001;-2,5\n3;4,25\n;\n1234,5;0;\n",
    "0,001 -2,5\n3 4,25\n1234,5 0",
    "0,001\t-2,5\n3\t4,25\n1234,5\t0",
    "\"x\",\"y\"\n\"0,001\",\"-2,5\"\n3,\"4,25\"\n\"1234,5\",0",
    "1.0D-3 -2.5d0\n0.3D+01 4.25\n1.2345+003 0",
    "# a, b; c\n0.001 -2.5 # first\n% more\n3 4.25 ! second\n// last\n1234.5 0",
    "Points of run 7\n\nx [m] y [m]\n0.001 −2.5\n3\u{a0}4.25\n1234.5 0",
    ",x,y\n0,0.001,-2.5\n1,3,4.25\n2,1234.5,0",
    ",0,1\n0,0.001,-2.5\n1,3,4.25\n2,1234.5,0",
    "\"\",\"x\",\"y\"\n\"1\",0.001,-2.5\n\"2\",3,4.25\n\"3\",1234.5,0",
    "ID x y\n7 0.001 -2.5\n8 3 4.25\n12 1234.5 0",
    "[[0.001, -2.5],\n [3, 4.25],\n [1234.5, 0]]",
    "(0.001, -2.5)\n(3, 4.25)\n(1234.5, 0)",
    "0.001|-2.5\n3|4.25\n1234.5|0",
    "x;y\n0.001;-2.5\n3;4.25\n1234.5;0",
];

#[test]
fn every_spelling_and_encoding_gives_the_same_points() {
    for text in SPELLINGS {
        let marked = format!("\u{feff}{text}");
        let utf32 = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        let encodings = [
            text.into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf32,
        ];
        for bytes in encodings {
            let table =
                PointTable::parse(&bytes).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(table.points::<2>(), Some(&POINTS[..]), "{text:?}");
        }
    }
    assert_eq!(
        PointTable::parse(b"L\xe4nge H\xf6he\n1 2").unwrap().points(),
        Some(&[[1.0, 2.0]][..])
    );
}

#[test]
fn whole_numbers_between_commas_are_coordinates() {
    let table = PointTable::parse(b"1,5,2,5\n3,0,4,1").unwrap();
    assert_eq!(table.points(), Some(&[[1.0, 5.0, 2.0, 5.0], [3.0, 0.0, 4.0, 1.0]][..]));
    assert_eq!(table.points::<2>(), None);
}

#[test]
fn doubtful_input_is_refused_with_its_line() {
    use ErrorKind::{Ambiguous, Malformed};
    for (text, kind, line, cause) in [
        ("1 2\n\n3 4 5", Malformed, 3, "3 here, but 2 on line 1"),
        ("1 2\n3 four", Malformed, 2, "`four` in column 2"),
        ("O.5 2\n3 4", Malformed, 1, "`O.5` in column 1"),
        ("about 1\t2\n3\t4", Malformed, 1, "`about` in column 1"),
        ("512 345.6\t5 412.7", Malformed, 1, "`512 345.6` in column 1"),
        (",2\n3,4", Malformed, 1, "column 1 is empty"),
        ("1,2,3\n3,,4", Malformed, 2, "column 2 is empty"),
        ("1,2\n#N/A,4", Malformed, 2, "`#N/A`"),
        ("1 2%\n3 4%", Malformed, 1, "`2%`"),
        ("nan 2\n3 4", Malformed, 1, "not finite"),
        ("1 2\n3 1e999", Malformed, 2, "not finite"),
        ("1 2\nx y\n3 4", Malformed, 2, "`x`"),
        ("1,234\t5,678\n2,000\t7", Ambiguous, 1, "decimals or thousands"),
        ("1.5;2\n3;4,5", Ambiguous, 2, "`1.5` on line 1"),
        ("1.234,5;2", Ambiguous, 1, "has a point"),
        ("1,5, 2,5", Ambiguous, 1, "part values or mark decimals"),
        ("x,y\n1,5,2,5", Ambiguous, 1, "names 2 columns"),
    ] {
        let error = PointTable::parse(text.as_bytes()).expect_err(text);
        assert_eq!(
            (error.kind(), error.place()),
            (kind, Some(Place::Line(line))),
            "{text:?}: {error}"
        );
        assert!(error.cause().contains(cause), "{text:?}: {error}");
    }
    assert_eq!(PointTable::parse(b"# nothing\n").unwrap_err().kind(), Malformed);
}

#[test]
fn row_numbers_are_no_coordinate() {
    let rows = "1 0.5 0.25\n2 1.5 2\n";
    let quoted = "\"7\" 0.5 0.25\n\"9\" 1.5 2\n";
    let commas = "0,0.5,0.25\n1,1.5,2\n";
    for (header, rows) in [
        ("\"x\" \"y\"", quoted),
        ("\"V1\" \"V2\"", quoted),
        ("x y", rows),
        ("node x y", rows),
        ("# id x y", rows),
        ("# made by hand\n# n, x, y", rows),
        ("% i,x,y", commas),
    ] {
        let table = ipmm_io::PointTable::parse(format!("{header}\n{rows}").as_bytes()).unwrap();
        assert_eq!(table.points(), Some(&[[0.5, 0.25], [1.5, 2.0]][..]), "{header}");
    }
    for header in ["My points", "# x y z", "# id of part", "x y z"] {
        let table = ipmm_io::PointTable::parse(format!("{header}\n{rows}").as_bytes()).unwrap();
        assert_eq!(table.dimension(), 3, "{header}");
    }
}
