//! The operations of a formula, and the stack machine that runs them.

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// Takes two or more arguments, pair by pair.
    Fold(fn(f64, f64) -> f64),
    If,
}

use Operation::{Binary, Fold, If, Number, Unary, Variable};

/// With how tightly each binds. Longer symbols come before their prefixes.
pub(super) const OPERATORS: [(&str, u8, Operation); 12] = [
    ("||", 1, Binary(|a, b| truth(a, b, a != 0.0 || b != 0.0))),
    ("&&", 2, Binary(|a, b| truth(a, b, a != 0.0 && b != 0.0))),
    ("<=", COMPARISON, Binary(|a, b| truth(a, b, a <= b))),
    (">=", COMPARISON, Binary(|a, b| truth(a, b, a >= b))),
    ("==", COMPARISON, Binary(|a, b| truth(a, b, a == b))),
    ("!=", COMPARISON, Binary(|a, b| truth(a, b, a != b))),
    ("<", COMPARISON, Binary(|a, b| truth(a, b, a < b))),
    (">", COMPARISON, Binary(|a, b| truth(a, b, a > b))),
    ("+", 4, Binary(|a, b| a + b)),
    ("-", 4, Binary(|a, b| a - b)),
    ("*", 5, Binary(|a, b| a * b)),
    ("/", 5, Binary(|a, b| a / b)),
];
pub(super) const COMPARISON: u8 = 3;
pub(super) const NEGATE: Operation = Unary(|a| -a);
pub(super) const POWER: Operation =
    Binary(|a, b| if b == 2.0 { a * a } else { unless_nan(a, b, a.powf(b)) });

pub(super) const FUNCTIONS: [(&str, Operation); 27] = [
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tan", Unary(f64::tan)),
    ("asin", Unary(f64::asin)),
    ("acos", Unary(f64::acos)),
    ("atan", Unary(f64::atan)),
    ("atan2", Binary(f64::atan2)),
    ("sinh", Unary(f64::sinh)),
    ("cosh", Unary(f64::cosh)),
    ("tanh", Unary(f64::tanh)),
    ("exp", Unary(f64::exp)),
    ("ln", Unary(f64::ln)),
    ("log", Unary(f64::ln)),
    ("log10", Unary(f64::log10)),
    ("sqrt", Unary(f64::sqrt)),
    ("cbrt", Unary(f64::cbrt)),
    ("abs", Unary(f64::abs)),
    ("sign", Unary(|a| if a == 0.0 { 0.0 } else { a.signum() })),
    ("floor", Unary(f64::floor)),
    ("ceil", Unary(f64::ceil)),
    ("round", Unary(f64::round)),
    ("pow", POWER),
    ("mod", Binary(f64::rem_euclid)),
    ("hypot", Fold(|a, b| unless_nan(a, b, a.hypot(b)))),
    ("min", Fold(|a, b| unless_nan(a, b, a.min(b)))),
    ("max", Fold(|a, b| unless_nan(a, b, a.max(b)))),
    ("if", If),
];

/// An operation that swallowed a NaN would hide a mistake in the formula.
fn unless_nan(a: f64, b: f64, value: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { value }
}

fn truth(a: f64, b: f64, holds: bool) -> f64 {
    unless_nan(a, b, holds.into())
}

impl Operation {
    pub(super) fn operands(self) -> usize {
        match self {
            Number(_) | Variable(_) => 0,
            Unary(_) => 1,
            Binary(_) | Fold(_) => 2,
            If => 3,
        }
    }
}

pub(super) fn run(program: &[Operation], values: &[f64], stack: &mut [f64]) -> f64 {
    let mut height = 0;
    for &operation in program {
        let at = height - operation.operands();
        stack[at] = match operation {
            Number(value) => value,
            Variable(variable) => values.get(variable).copied().unwrap_or(f64::NAN),
            Unary(function) => function(stack[at]),
            Binary(function) | Fold(function) => function(stack[at], stack[at + 1]),
            If if stack[at].is_nan() => f64::NAN,
            If => stack[if stack[at] != 0.0 { at + 1 } else { at + 2 }],
        };
        height = at + 1;
    }
    stack[0]
}
