//! From text to postfix operations, by precedence climbing.

use std::f64::consts::{E, PI};

use super::Formula;
use super::operation::{COMPARISON, FUNCTIONS, OPERATORS, Operation};
use crate::error::quoted;
use crate::{Error, ErrorKind, Place, likely_name, text};

const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("π", PI), ("e", E)];

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    variables: &'a [&'a str],
    constants: &'a [(&'a str, f64)],
    nesting: usize,
    program: Vec<Operation>,
}

pub(super) fn compile(
    text: &str,
    variables: &[&str],
    constants: &[(&str, f64)],
) -> Result<Vec<Operation>, Error> {
    // Formulas pasted from a paper have typeset signs.
    let text = &text.replace(['−', '–'], "-").replace(['·', '×'], "*");
    let mut parser = Parser {
        text,
        rest: text.trim_start(),
        variables,
        constants,
        nesting: 0,
        program: Vec::new(),
    };
    parser.expression(0)?;
    if parser.rest.is_empty() { Ok(parser.program) } else { Err(parser.unexpected("an operator")) }
}

impl<'a> Parser<'a> {
    /// Reads operands joined by operators that bind tighter than `looser`.
    fn expression(&mut self, looser: u8) -> Result<(), Error> {
        self.signed()?;
        let mut previous = 0;
        while let Some(&(symbol, binding, operation)) =
            OPERATORS.iter().find(|o| self.rest.starts_with(o.0))
        {
            if binding <= looser {
                break;
            }
            if (previous, binding) == (COMPARISON, COMPARISON) {
                return Err(
                    self.error("comparisons cannot be chained".into(), "write `a < x && x < b`")
                );
            }
            self.accept(symbol);
            self.expression(binding)?;
            self.emit(operation);
            previous = binding;
        }
        Ok(())
    }

    fn signed(&mut self) -> Result<(), Error> {
        if self.nesting > Formula::MAX_NESTING {
            let cause = format!("the formula nests deeper than {} levels", Formula::MAX_NESTING);
            return Err(Error::new(ErrorKind::TooLarge, cause, "simplify it").at(self.place()));
        }
        self.nesting += 1;
        if self.accept("-") {
            self.signed()?;
            self.emit(Operation::Negate);
        } else if self.accept("+") {
            self.signed()?;
        } else {
            self.operand()?;
            if self.accept("^") || self.accept("**") {
                self.signed()?;
                self.emit(Operation::Power);
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<(), Error> {
        if self.accept("(") {
            self.expression(0)?;
            return self.close();
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if first.is_alphabetic() || first == '_' => self.name(),
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<(), Error> {
        let mantissa = self.leading(|c| c.is_ascii_digit() || c == '.');
        let after_mark = self.rest[mantissa.len()..].strip_prefix(['e', 'E', 'd', 'D']);
        let digits = after_mark.map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        let word = match digits.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
            Some(digits) => {
                &self.rest[..self.rest.len()
                    - digits.trim_start_matches(|c: char| c.is_ascii_digit()).len()]
            }
            None => mantissa,
        };
        let invalid = || {
            self.error(
                format!("{} is not a finite number", quoted(word)),
                "write numbers like 0.25 or 1e-3",
            )
        };
        let value = text::number(word).filter(|value| value.is_finite()).ok_or_else(invalid)?;
        self.accept(word);
        self.emit(Operation::Number(value));
        Ok(())
    }

    fn name(&mut self) -> Result<(), Error> {
        let name = self.leading(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
        let constants = self.constants.iter().chain(&CONSTANTS);
        let value = if let Some(variable) = self.variables.iter().position(|&known| known == name) {
            Operation::Variable(variable)
        } else if let Some(constant) = constants.clone().find(|known| known.0 == name) {
            Operation::Number(constant.1)
        } else if let Some(function) = FUNCTIONS.iter().find(|known| known.0 == name) {
            return self.call(name, function.1);
        } else {
            let values = self
                .variables
                .iter()
                .copied()
                .chain(constants.map(|known| known.0).filter(|&n| n != "π"));
            let remedy =
                match likely_name(name, values.clone().chain(FUNCTIONS.map(|known| known.0))) {
                    Some(likely) => format!("did you mean `{likely}`?"),
                    None if self.rest[name.len()..].starts_with('(') => {
                        format!("the functions are {}", FUNCTIONS.map(|known| known.0).join(", "))
                    }
                    None => {
                        format!("this formula can use {}", values.collect::<Vec<_>>().join(", "))
                    }
                };
            return Err(self.error(format!("unknown name {}", quoted(name)), &remedy));
        };
        self.accept(name);
        self.emit(value);
        Ok(())
    }

    fn call(&mut self, name: &str, function: Operation) -> Result<(), Error> {
        let start = self.rest;
        self.accept(name);
        if !self.accept("(") {
            return Err(self.error(
                format!("expected `(` after `{name}`"),
                &format!("write `{name}(x)`, or `{name}(x)^2` for its square"),
            ));
        }
        let folds = matches!(function, Operation::Fold(_));
        let mut given = 0;
        while given == 0 || self.accept(",") {
            if folds && given >= 2 {
                self.emit(function);
            }
            self.expression(0)?;
            given += 1;
        }
        self.close()?;
        let needed = function.operands();
        if given < needed || given > needed && !folds {
            self.rest = start;
            let cause = format!("the number of arguments of `{name}` is {needed}, not {given}");
            return Err(
                self.error(cause, "part arguments by commas, and write decimals with a point")
            );
        }
        self.emit(function);
        Ok(())
    }

    fn close(&mut self) -> Result<(), Error> {
        if self.accept(")") { Ok(()) } else { Err(self.unexpected("an operator or `)`")) }
    }

    fn emit(&mut self, operation: Operation) {
        self.program.push(operation);
    }

    fn leading(&self, belongs: impl Fn(char) -> bool) -> &'a str {
        &self.rest[..self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())]
    }

    fn accept(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn place(&self) -> Place {
        Place::Character(1 + self.text[..self.text.len() - self.rest.len()].chars().count())
    }

    fn error(&self, cause: String, remedy: &str) -> Error {
        Error::new(ErrorKind::Malformed, cause, remedy).at(self.place())
    }

    fn unexpected(&self, expected: &str) -> Error {
        let remedy = match self.rest.chars().next() {
            Some(',') => "write decimals with a point",
            Some('²' | '³') => "write powers as `x^2`",
            Some('=') => "give only the right-hand side; `==` compares",
            Some(c) if c.is_alphanumeric() || c == '(' => "write products with `*`, as in `2*x`",
            _ => "check the brackets, and that each operator has its operands",
        };
        let found = if self.rest.is_empty() { "the end".into() } else { quoted(self.rest) };
        self.error(format!("expected {expected}, found {found}"), remedy)
    }
}
