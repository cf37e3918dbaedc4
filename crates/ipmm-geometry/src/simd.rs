//! Choosing the instruction set at run time.

/// Does `work`, which must be `#[inline(always)]`, with the widest instructions that the processor has.
/// Rust neither fuses nor reorders floating-point operations, so all of them give the same bits.
#[inline(always)]
pub fn with_simd<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}
