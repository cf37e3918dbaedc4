//! The global pool, which a process can start only once.

use ipmm_threads::{count, for_each, join, start};

#[test]
fn nested_jobs_right_after_the_start_end_and_a_second_start_is_refused() {
    start(Some(2)).unwrap();
    let mut rows = [[0; 2]; 200];
    for_each(rows.iter_mut(), |[a, b]| join(|| *a += 1, || *b += 2));
    assert_eq!(rows, [[1, 2]; 200]);
    assert_eq!(rayon::broadcast(|thread| thread.index()), [0, 1]);
    assert!(start(Some(3)).is_err() && count() == 2);
}
