use std::f64::consts::PI;

use ipmm_io::{Error, ErrorKind, Formula, Place};

pub(crate) fn parse(text: &str) -> Result<Formula, Error> {
    Formula::parse(text, &["x", "y"], &[("radius", 0.5)])
}

pub(crate) const VALUES: [(&str, f64); 18] = [
    ("-x^2", -9.0),
    ("-2^2", -4.0),
    ("(-x)**2", 9.0),
    ("2^3^2", 512.0),
    ("2^-y*x", 3.0 / 16.0),
    ("x - y - 1", -2.0),
    ("24/x/y", 2.0),
    ("1/2*x", 1.5),
    (" x*-y + +1 ", -11.0),
    ("1.5e1 + .5 + 2.D0 − radius", 17.0),
    ("hypot(x, y, 12)", 13.0),
    ("min(x, y, 1 + 1) + max(x, y)", 6.0),
    ("atan2(0, -x)", PI),
    ("sin(pi/2)*cos(0) + log(e) + sqrt(y)", 4.0),
    ("mod(-x, y) + sign(0) + sign(-x)", 0.0),
    ("x < y && y <= 4 || x == 0", 1.0),
    ("1 + x > y", 0.0),
    ("if(x > y, sqrt(-1), if(1, x, y))", 3.0),
];

#[test]
fn formulas_have_their_textbook_values() {
    for (text, value) in VALUES {
        assert_eq!(parse(text).unwrap().eval(&[3.0, 4.0]), value, "{text}");
    }
    let formula = parse("2*y").unwrap();
    assert!(formula.uses(1) && !formula.uses(0));
}

#[test]
fn nan_is_never_swallowed() {
    for text in [
        "min(1, sqrt(x))",
        "max(sqrt(x), 1)",
        "sqrt(x) < 1",
        "if(sqrt(x), 1, 2)",
        "sqrt(x)^0",
        "sign(sqrt(x))",
    ] {
        assert!(parse(text).unwrap().eval(&[-1.0, 0.0]).is_nan(), "{text}");
    }
}

#[test]
fn mistakes_get_a_place_and_a_remedy() {
    for (text, character, remedy) in [
        ("2x", 2, "`2*x`"),
        ("π*radus", 3, "did you mean `radius`"),
        ("x + t", 5, ""),
        ("sinn(x)", 1, "did you mean `sin"),
        ("sin^2(x)", 4, "`sin(x)^2`"),
        ("1 + atan2(x)", 5, "commas"),
        ("0,5", 2, "point"),
        ("x²", 2, "x^2"),
        ("(x + 1", 7, "brackets"),
        ("0 < x < 1", 7, "&&"),
        ("1.2.3", 1, "numbers like"),
        ("", 1, "operands"),
    ] {
        let error = parse(text).expect_err(text);
        assert_eq!(error.place(), Some(Place::Character(character)), "{text}: {error}");
        assert!(error.remedy().contains(remedy), "{text}: {error}");
    }
}

#[test]
fn nesting_is_limited_but_length_is_not() {
    let nested = |depth| format!("{}x{}", "(x+".repeat(depth), ")".repeat(depth));
    assert_eq!(parse(&nested(Formula::MAX_NESTING)).unwrap().eval(&[1.0]), 65.0);
    for text in [
        nested(Formula::MAX_NESTING + 1),
        "-".repeat(100_000),
        "x^".repeat(100_000),
        "sin(".repeat(100_000),
    ] {
        assert_eq!(parse(&text).unwrap_err().kind(), ErrorKind::TooLarge);
    }
    assert_eq!(parse(&("x+".repeat(100_000) + "x")).unwrap().eval(&[1.0]), 100_001.0);
}

#[test]
fn sines_are_within_two_units_in_the_last_place() {
    let (sine, cosine) = (parse("sin(x)").unwrap(), parse("cos(x)").unwrap());
    let spread = (-20_000..20_000).map(|k| (f64::from(k) * 1e-3).sinh());
    let near_zeros = (-2000..2000).map(|k| f64::from(k * k / 100 * k) * PI / 2.0);
    for x in spread.chain(near_zeros) {
        for (found, exact) in [(sine.eval(&[x]), x.sin()), (cosine.eval(&[x]), x.cos())] {
            assert!(
                (found - exact).abs() <= 2.0 * f64::EPSILON * exact.abs(),
                "{x}: {found}, {exact}"
            );
        }
    }
    assert!(sine.eval(&[f64::INFINITY]).is_nan() && cosine.eval(&[f64::NAN]).is_nan());
}

#[test]
fn formulas_have_the_same_bits_together_and_in_batches() {
    let extra = ["sin(y*x)^2 - cos(y)*sin(y*x)", "cos(1e5*x)", "sqrt(x) + 2", "y", "4"];
    let texts = VALUES.iter().map(|entry| entry.0).chain(extra);
    let formulas: Vec<_> = texts.map(|text| parse(text).unwrap()).collect();
    let xs: Vec<_> = (0..150).map(|k| 0.1 * f64::from(k) - 1.0).collect();
    let mut results = vec![0.0; xs.len() * formulas.len()];
    ipmm_io::Program::of(&formulas).eval_many(&xs, 1, &[0.0, 4.0], &mut results);
    for (&x, row) in xs.iter().zip(results.chunks(formulas.len())) {
        for (formula, &found) in formulas.iter().zip(row) {
            let alone = formula.eval(&[x, 4.0]);
            assert!(found == alone || found.is_nan() && alone.is_nan(), "{x}: {found}, {alone}");
        }
    }
}
