//! The operations of a formula.

use super::sine;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Number(f64),
    Variable(usize),
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,
    /// Of the operand plus so many quarter turns.
    Sine(u64),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// Takes two or more arguments, pair by pair.
    Fold(fn(f64, f64) -> f64),
    If,
}

use Operation::{
    Add, Binary, Divide, Fold, If, Multiply, Negate, Number, Power, Sine, Subtract, Unary, Variable,
};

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
    ("+", 4, Add),
    ("-", 4, Subtract),
    ("*", 5, Multiply),
    ("/", 5, Divide),
];
pub(super) const COMPARISON: u8 = 3;

pub(super) const FUNCTIONS: [(&str, Operation); 29] = [
    ("sin", Sine(0)),
    ("cos", Sine(1)),
    ("tan", Unary(libm::tan)),
    ("asin", Unary(libm::asin)),
    ("acos", Unary(libm::acos)),
    ("atan", Unary(libm::atan)),
    ("atan2", Binary(libm::atan2)),
    ("sinh", Unary(libm::sinh)),
    ("cosh", Unary(libm::cosh)),
    ("tanh", Unary(libm::tanh)),
    ("erf", Unary(libm::erf)),
    ("erfc", Unary(libm::erfc)),
    ("exp", Unary(libm::exp)),
    ("ln", Unary(libm::log)),
    ("log", Unary(libm::log)),
    ("log10", Unary(libm::log10)),
    ("sqrt", Unary(f64::sqrt)),
    ("cbrt", Unary(libm::cbrt)),
    ("abs", Unary(f64::abs)),
    ("sign", Unary(|a| if a == 0.0 { 0.0 } else { a.signum() })),
    ("floor", Unary(f64::floor)),
    ("ceil", Unary(f64::ceil)),
    ("round", Unary(f64::round)),
    ("pow", Power),
    ("mod", Binary(f64::rem_euclid)),
    ("hypot", Fold(|a, b| unless_nan(a, b, hypot(a, b)))),
    ("min", Fold(|a, b| unless_nan(a, b, a.min(b)))),
    ("max", Fold(|a, b| unless_nan(a, b, a.max(b)))),
    ("if", If),
];

fn hypot(a: f64, b: f64) -> f64 {
    // The plain formula is faster, and exact for whole numbers such as 5 and 12, which `libm` is not.
    let square = a * a + b * b;
    if square.is_normal() { square.sqrt() } else { libm::hypot(a, b) }
}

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
            Negate | Sine(_) | Unary(_) => 1,
            Add | Subtract | Multiply | Divide | Power | Binary(_) | Fold(_) => 2,
            If => 3,
        }
    }

    /// What tells it from others of its kind.
    pub(super) fn detail(self) -> u64 {
        match self {
            Number(value) => value.to_bits(),
            Variable(variable) => variable as u64,
            Sine(quarters) => quarters,
            Unary(function) => function as usize as u64,
            Binary(function) | Fold(function) => function as usize as u64,
            _ => 0,
        }
    }

    #[inline(always)]
    pub(super) fn apply(self, operand: impl Fn(usize) -> f64, values: &[f64]) -> f64 {
        let (a, b) = (operand(0), operand(1));
        match self {
            Number(value) => value,
            Variable(variable) => values.get(variable).copied().unwrap_or(f64::NAN),
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Negate => -a,
            Power if b == 2.0 => a * a,
            Power => unless_nan(a, b, libm::pow(a, b)),
            Sine(quarters) => sine::of_any(a, quarters),
            Unary(function) => function(a),
            Binary(function) | Fold(function) => function(a, b),
            If if a.is_nan() => f64::NAN,
            If if a != 0.0 => b,
            If => operand(2),
        }
    }
}
