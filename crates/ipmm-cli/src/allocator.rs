//! Making glibc give large blocks back to the system.
//!
//! Once a block of some megabytes has been freed, glibc keeps all smaller ones on its heap for good. A rank's
//! arrays are of that size, and come and go with each partition and checkpoint. Of eight ranks on a million cells, the first
//! then peaks at 200 MB instead of under 160.
#![allow(unsafe_code)]

use std::ffi::c_int;

const M_TRIM_THRESHOLD: c_int = -1;
const M_MMAP_THRESHOLD: c_int = -3;

// SAFETY: these are the declarations in glibc's `malloc.h`. The second takes no pointer, and locks what it needs.
unsafe extern "C" {
    fn mallopt(parameter: c_int, value: c_int) -> c_int;
    safe fn malloc_trim(pad: usize) -> c_int;
}

/// Must be called before any thread is started.
pub(crate) fn return_large_blocks() {
    // SAFETY: it takes no pointer, and no other thread allocates yet. The sizes are above a step's many small buffers.
    unsafe {
        mallopt(M_MMAP_THRESHOLD, 1 << 18);
        mallopt(M_TRIM_THRESHOLD, 1 << 20);
    }
}

/// Also those between small blocks.
pub(crate) fn return_free_pages() {
    malloc_trim(0);
}
