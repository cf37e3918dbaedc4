//! A hint to the cache. Loops over cells branch and jump about, so that the processor cannot
//! overlap their cache misses by itself.
#![allow(unsafe_code)]

/// How many items ahead a loop asks for its data: enough to cover a trip to main memory.
pub const LOOKAHEAD: usize = 8;

/// Starts to load `items[index]`, which need not exist.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: SSE is enabled, and a prefetch of any address has no effect but on timing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}
