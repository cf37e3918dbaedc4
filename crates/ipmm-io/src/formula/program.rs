//! Formulas as a list of steps, in which what they share is computed once.

use std::collections::HashMap;
use std::mem::discriminant;

use super::operation::Operation::{
    self, Add, Divide, Multiply, Negate, Number, Power, Sine, Subtract, Variable,
};
use super::{Formula, sine};

/// The points that are evaluated together.
const LANES: usize = 64;

/// An operation on the results of earlier steps.
#[derive(Clone, Copy, Debug)]
struct Step {
    operation: Operation,
    operands: [usize; 3],
}

/// For `ipmm-case`, and no stable API: several formulas in the same variables.
#[derive(Clone, Debug)]
pub struct Program {
    /// The results of the first steps, which need no evaluation.
    numbers: Vec<f64>,
    steps: Vec<Step>,
    results: Vec<usize>,
}

impl Program {
    /// Compiles formulas anew, together.
    pub fn of(formulas: &[Formula]) -> Self {
        Self::new(
            &formulas.iter().flat_map(|formula| &formula.postfix).copied().collect::<Vec<_>>(),
        )
    }

    /// From formulas in postfix order, one after the other.
    pub(super) fn new(postfix: &[Operation]) -> Self {
        let (mut steps, mut stack, mut known) = (Vec::<Step>::new(), Vec::new(), HashMap::new());
        for &operation in postfix {
            let (mut step, count) = (Step { operation, operands: [0; 3] }, operation.operands());
            step.operands[..count].copy_from_slice(&stack.split_off(stack.len() - count));
            let numbers = step.operands.map(|operand| match steps.get(operand) {
                Some(&Step { operation: Number(value), .. }) => Some(value),
                _ => None,
            });
            if count > 0 && numbers[..count].iter().all(Option::is_some) {
                let value = operation.apply(|k| numbers[k].unwrap_or(f64::NAN), &[]);
                step = Step { operation: Number(value), operands: [0; 3] };
            } else if matches!(operation, Power) && numbers[1] == Some(2.0) {
                step =
                    Step { operation: Multiply, operands: [step.operands[0], step.operands[0], 0] };
            }
            let key = (discriminant(&step.operation), step.operation.detail(), step.operands);
            stack.push(*known.entry(key).or_insert_with(|| {
                steps.push(step);
                steps.len() - 1
            }));
        }
        Self::with_numbers_first(&steps, &stack)
    }

    fn with_numbers_first(steps: &[Step], results: &[usize]) -> Self {
        let (mut program, mut places) = (
            Self { numbers: Vec::new(), steps: Vec::new(), results: Vec::new() },
            vec![0; steps.len()],
        );
        for (place, step) in places.iter_mut().zip(steps) {
            if let Number(value) = step.operation {
                *place = program.numbers.len();
                program.numbers.push(value);
            }
        }
        for (index, step) in
            steps.iter().enumerate().filter(|(_, step)| !matches!(step.operation, Number(_)))
        {
            let operands = step.operands.map(|operand| places[operand]);
            places[index] = program.numbers.len() + program.steps.len();
            program.steps.push(Step { operands, ..*step });
        }
        Self { results: results.iter().map(|&step| places[step]).collect(), ..program }
    }

    /// Whether the variable with this position in the list occurs.
    pub fn uses(&self, variable: usize) -> bool {
        self.steps.iter().any(|step| matches!(step.operation, Variable(v) if v == variable))
    }

    /// Writes each formula's value for `values` of the variables.
    pub fn eval(&self, values: &[f64], results: &mut [f64]) {
        /// Enough for most formulas that a person writes.
        const USUAL_STEPS: usize = 48;
        match self.numbers.len() + self.steps.len() {
            ..=USUAL_STEPS => self.run(values, &mut [0.0; USUAL_STEPS], results),
            count => self.run(values, &mut vec![0.0; count], results),
        }
    }

    #[inline(always)]
    fn run(&self, values: &[f64], found: &mut [f64], results: &mut [f64]) {
        found[..self.numbers.len()].copy_from_slice(&self.numbers);
        for (step, index) in self.steps.iter().zip(self.numbers.len()..) {
            found[index] = step.operation.apply(|k| found[step.operands[k]], values);
        }
        results.iter_mut().zip(&self.results).for_each(|(result, &step)| *result = found[step]);
    }

    /// The same, to the bit, for many points. Each has a row of the first `width` variables in `points`,
    /// and gets a row of `results`. What depends only on the other `values` is computed once.
    pub fn eval_many(&self, points: &[f64], width: usize, values: &[f64], results: &mut [f64]) {
        let mut found = vec![0.0; self.numbers.len() + self.steps.len()];
        self.run(values, &mut found, &mut []);
        let (mut varies, mut varying) = (vec![false; found.len()], Vec::new());
        for (step, index) in self.steps.iter().zip(self.numbers.len()..) {
            varies[index] = match step.operation {
                Variable(variable) => variable < width,
                operation => {
                    step.operands[..operation.operands()].iter().any(|&operand| varies[operand])
                }
            };
            varying.extend(varies[index].then_some((index, *step)));
        }
        let mut found: Vec<_> = found.into_iter().map(|value| [value; LANES]).collect();
        ipmm_geometry::with_simd(
            #[inline(always)]
            || {
                for (points, results) in
                    points.chunks(LANES * width).zip(results.chunks_mut(LANES * self.results.len()))
                {
                    for &(index, step) in &varying {
                        let (earlier, rest) = found.split_at_mut(index);
                        match step.operation {
                            Variable(k) => rest[0]
                                .iter_mut()
                                .zip(points.chunks_exact(width))
                                .for_each(|(out, point)| *out = point[k]),
                            _ => step.apply_to_lanes(earlier, &mut rest[0]),
                        }
                    }
                    for (lane, row) in results.chunks_exact_mut(self.results.len()).enumerate() {
                        row.iter_mut()
                            .zip(&self.results)
                            .for_each(|(result, &step)| *result = found[step][lane]);
                    }
                }
            },
        );
    }
}

impl Step {
    #[inline(always)]
    fn apply_to_lanes(self, earlier: &[[f64; LANES]], out: &mut [f64; LANES]) {
        let operand =
            |k: usize| &earlier[self.operands[if k < self.operation.operands() { k } else { 0 }]];
        let (a, b, c) = (operand(0), operand(1), operand(2));
        macro_rules! fill {
            (|$lane:ident| $value:expr) => {
                for $lane in 0..LANES {
                    out[$lane] = $value;
                }
            };
        }
        let is_moderate =
            || a.iter().fold(true, |all, angle| all & (angle.abs() <= sine::GREATEST_ANGLE));
        match self.operation {
            Add => fill!(|lane| a[lane] + b[lane]),
            Subtract => fill!(|lane| a[lane] - b[lane]),
            Multiply => fill!(|lane| a[lane] * b[lane]),
            Divide => fill!(|lane| a[lane] / b[lane]),
            Negate => fill!(|lane| -a[lane]),
            Sine(quarters) if is_moderate() => fill!(|lane| sine::of_moderate(a[lane], quarters)),
            operation => fill!(|lane| operation.apply(|k| [a, b, c][k][lane], &[])),
        }
    }
}
