//! Formulas such as `sin(pi*x)^2 * cos(t)`.

mod operation;
mod parser;

use self::operation::Operation;
use crate::Error;

/// A formula, compiled for fast evaluation from any thread.
///
/// From tight to loose, the operators are `^` or `**` (from the right), signs, `* /`, `+ -`, the
/// comparisons `< <= > >= == !=`, `&&` and `||`. So `-x^2` is negative. Truth is 1 and falsehood 0.
/// There are the constants `pi` and `e`, and the functions `sin cos tan asin acos atan atan2 sinh
/// cosh tanh exp ln log log10 sqrt cbrt abs sign floor ceil round pow mod hypot min max if`.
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
    /// In postfix order.
    program: Vec<Operation>,
    stack_size: usize,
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
        let program = parser::compile(text, variables, constants)?;
        let heights = program.iter().scan(0, |height, operation| {
            *height = *height + 1 - operation.operands();
            Some(*height)
        });
        Ok(Self { stack_size: heights.max().unwrap_or(0), program })
    }

    /// The value for `values` of the variables, in their order. A missing value counts as NaN.
    pub fn eval(&self, values: &[f64]) -> f64 {
        /// Enough for any formula that a person writes.
        const USUAL_STACK: usize = 16;
        if self.stack_size <= USUAL_STACK {
            operation::run(&self.program, values, &mut [0.0; USUAL_STACK])
        } else {
            operation::run(&self.program, values, &mut vec![0.0; self.stack_size])
        }
    }

    /// Whether the variable with this position in the list occurs.
    pub fn uses(&self, variable: usize) -> bool {
        self.program
            .iter()
            .any(|operation| matches!(*operation, Operation::Variable(v) if v == variable))
    }
}
