//! Sorting along a Hilbert curve.

/// Keys are made for this many points at once, which lets the compiler vectorise.
const BATCH: usize = 32;

/// An entry for each [`row`] of `points`, in the curve's order. Equal points end up together, the
/// first row first.
pub(crate) fn order<const D: usize>(points: &[[f64; D]]) -> Vec<u64> {
    // An entry holds a key in its upper half, and a row in its lower.
    let mut entries: Vec<u64> = (0..points.len() as u64).collect();
    // Clusters finer than the key resolves are sorted again, within their own box.
    let mut clusters = vec![(0, entries.len())];
    while let Some((mut start, end)) = clusters.pop() {
        let entries = &mut entries[start..end];
        let Some(cube) = Cube::around(points, entries) else {
            let point = |entry: &u64| &points[row(*entry)];
            entries.sort_by(|a, b| point(a).partial_cmp(point(b)).expect("points are finite"));
            continue;
        };
        entries.chunks_mut(BATCH).for_each(|batch| cube.set_keys(points, batch));
        entries.sort_unstable();
        for run in entries.chunk_by(|a, b| a >> 32 == b >> 32) {
            if run.len() > 1 {
                clusters.push((start, start + run.len()));
            }
            start += run.len();
        }
    }
    entries
}

#[inline(always)]
pub(crate) fn row(entry: u64) -> usize {
    entry as u32 as usize
}

/// A bounding cube, in halved coordinates so that its side cannot overflow.
struct Cube<const D: usize> {
    low: [f64; D],
    side: f64,
}

impl<const D: usize> Cube<D> {
    const BITS: usize = 32 / D;

    /// None if the points are too few or too close for a curve to help.
    fn around(points: &[[f64; D]], entries: &[u64]) -> Option<Self> {
        let (mut low, mut high) = ([f64::MAX; D], [f64::MIN; D]);
        for &entry in entries {
            for (k, x) in points[row(entry)].iter().enumerate() {
                (low[k], high[k]) = (low[k].min(x / 2.0), high[k].max(x / 2.0));
            }
        }
        let side = (0..D).map(|k| high[k] - low[k]).fold(0.0, f64::max);
        (entries.len() > 4 && side > 0.0).then_some(Self { low, side })
    }

    /// Skilling's transform ("Programming the Hilbert curve", 2004), without branches.
    fn set_keys(&self, points: &[[f64; D]], entries: &mut [u64]) {
        let last = ((1u32 << Self::BITS) - 1) as f64;
        let mut axes = [[0u16; BATCH]; D];
        for (lane, &entry) in entries.iter().enumerate() {
            for (k, x) in points[row(entry)].iter().enumerate() {
                axes[k][lane] = ((x / 2.0 - self.low[k]) / self.side * last) as u16;
            }
        }
        let mut keys = [0u32; BATCH];
        for bit in (0..Self::BITS).rev() {
            let below = (1u16 << bit) - 1;
            for k in 0..D {
                let (mut first, mut axis) = (axes[0], axes[k]);
                for lane in 0..BATCH {
                    let is_set = axis[lane] >> bit & 1;
                    keys[lane] = keys[lane] << 1 | u32::from(is_set);
                    let reflect = is_set.wrapping_neg() & below;
                    let exchange = (first[lane] ^ axis[lane]) & below & !reflect;
                    first[lane] ^= reflect | exchange;
                    axis[lane] ^= exchange;
                }
                axes[k] = axis;
                axes[0] = first;
            }
        }
        for (entry, mut key) in entries.iter_mut().zip(keys) {
            // From the Gray code to the rank.
            for shift in [1, 2, 4, 8, 16] {
                key ^= key >> shift;
            }
            *entry = u64::from(key) << 32 | row(*entry) as u64;
        }
    }
}
