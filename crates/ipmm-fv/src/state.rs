//! The unknowns of one cell.

/// A fixed number of components: `f64` for a scalar law, `[f64; N]` for a system.
pub trait State: Copy + Send + Sync + 'static {
    /// The number of components.
    const WIDTH: usize;

    /// The state with the given components.
    fn from_fn(component: impl FnMut(usize) -> f64) -> Self;

    /// The component of an index below [`WIDTH`](Self::WIDTH).
    fn component(&self, index: usize) -> f64;

    /// The state in row `cell` of an array with [`WIDTH`](Self::WIDTH) numbers a row.
    #[inline(always)]
    fn read(rows: &[f64], cell: usize) -> Self {
        let row = &rows[cell * Self::WIDTH..(cell + 1) * Self::WIDTH];
        Self::from_fn(|i| row[i])
    }

    /// Writes the state to row `cell` of such an array.
    #[inline(always)]
    fn write(&self, rows: &mut [f64], cell: usize) {
        let row = &mut rows[cell * Self::WIDTH..(cell + 1) * Self::WIDTH];
        for i in 0..Self::WIDTH {
            row[i] = self.component(i);
        }
    }
}

impl State for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn from_fn(mut component: impl FnMut(usize) -> f64) -> Self {
        component(0)
    }

    #[inline(always)]
    fn component(&self, _: usize) -> f64 {
        *self
    }
}

impl<const N: usize> State for [f64; N] {
    const WIDTH: usize = N;

    #[inline(always)]
    fn from_fn(mut component: impl FnMut(usize) -> f64) -> Self {
        // `array::from_fn` is often not inlined, which makes the scheme several times slower.
        let mut components = [0.0; N];
        for i in 0..N {
            components[i] = component(i);
        }
        components
    }

    #[inline(always)]
    fn component(&self, index: usize) -> f64 {
        self[index]
    }
}

/// Componentwise arithmetic.
pub(crate) trait Arithmetic: State {
    #[inline(always)]
    fn zero() -> Self {
        Self::from_fn(|_| 0.0)
    }

    #[inline(always)]
    fn combine(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|i| f(self.component(i), other.component(i)))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.combine(other, |a, b| a + b)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.combine(other, |a, b| a - b)
    }

    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Self::from_fn(|i| self.component(i) * factor)
    }

    #[inline(always)]
    fn scaled(self, factors: Self) -> Self {
        self.combine(factors, |a, b| a * b)
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self::from_fn(|i| self.component(i).abs())
    }

    #[inline(always)]
    fn plus_times(self, other: Self, factor: f64) -> Self {
        self.combine(other, |a, b| a + b * factor)
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.combine(other, least)
    }

    #[inline(always)]
    fn greatest(self, other: Self) -> Self {
        self.combine(other, greatest)
    }

    #[inline(always)]
    fn all_finite(&self) -> bool {
        (0..Self::WIDTH).fold(true, |all, i| all & self.component(i).is_finite())
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        (0..Self::WIDTH).all(|i| self.component(i) == other.component(i))
    }

    fn components(&self) -> Vec<f64> {
        (0..Self::WIDTH).map(|i| self.component(i)).collect()
    }
}

impl<S: State> Arithmetic for S {}

/// An `if` that is no branch.
#[inline(always)]
pub(crate) fn choose<S: State>(condition: bool, yes: S, no: S) -> S {
    S::from_fn(
        #[inline(always)]
        |i| std::hint::select_unpredictable(condition, yes.component(i), no.component(i)),
    )
}

/// One instruction, unlike `f64::min`. Gives `b` if either is NaN.
#[inline(always)]
pub(crate) fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// One instruction, unlike `f64::max`. Gives `b` if either is NaN.
#[inline(always)]
pub(crate) fn greatest(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
