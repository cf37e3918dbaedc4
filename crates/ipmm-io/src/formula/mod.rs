//! Formulas such as `sin(pi*x)^2 * cos(t)`.

mod operation;
mod parser;
mod program;
mod sine;

use self::operation::Operation;
pub use self::program::Program;
use crate::Error;

/// A formula, compiled for fast evaluation from any thread.
///
/// From tight to loose, the operators are `^` or `**` (from the right), signs, `* /`, `+ -`, the
/// comparisons `< <= > >= == !=`, `&&` and `||`. So `-x^2` is negative. Truth is 1 and falsehood 0.
/// There are the constants `pi` and `e`, and the functions `sin cos tan asin acos atan atan2 sinh
/// cosh tanh erf erfc exp ln log log10 sqrt cbrt abs sign floor ceil round pow mod hypot min max if`.
/// `log` is the natural logarithm. NaN passes through everything except the branch that
/// `if(condition, then, else)` does not take.
///
/// ```
/// let formula = ipmm_io::Formula::parse("-x^2 + r*max(y, 0)", &["x", "y"], &[("r", 0.5)])?;
/// assert_eq!(formula.eval(&[3.0, 4.0]), -7.0);
/// # Ok::<(), ipmm_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    postfix: Vec<Operation>,
    program: Program,
}

impl Formula {
    /// How deep brackets, signs and powers may nest.
    pub const MAX_NESTING: usize = 64;

    /// Compiles `text`, which may use the names of `variables` and `constants`.
    ///
    /// # Errors
    /// [`Malformed`](crate::ErrorKind::Malformed) with the character at fault, or
    /// [`TooLarge`](crate::ErrorKind::TooLarge) beyond [`MAX_NESTING`](Self::MAX_NESTING).
    pub fn parse(text: &str, variables: &[&str], constants: &[(&str, f64)]) -> Result<Self, Error> {
        let postfix = parser::compile(text, variables, constants)?;
        Ok(Self { program: Program::new(&postfix), postfix })
    }

    /// The value for `values` of the variables, in their order. A missing value counts as NaN.
    pub fn eval(&self, values: &[f64]) -> f64 {
        let mut result = [0.0];
        self.program.eval(values, &mut result);
        result[0]
    }

    /// Whether the variable with this position in the list occurs.
    pub fn uses(&self, variable: usize) -> bool {
        self.program.uses(variable)
    }
}
