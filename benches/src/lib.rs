//! What the benchmarks share: seeded point sets, point files, and the process's memory.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;

/// The outcome of a timer's step.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The next number of SplitMix64 (Steele, Lea and Flood, 2014), uniform in [0, 1).
pub fn next_uniform(state: &mut u64) -> f64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((z ^ z >> 31) >> 11) as f64 / (1u64 << 53) as f64
}

/// An endless, repeatable sequence of such numbers.
pub fn uniform() -> impl Iterator<Item = f64> {
    let mut state = 0;
    std::iter::repeat_with(move || next_uniform(&mut state))
}

/// The coordinates of a lattice in the unit cube with `side` points along each axis.
pub fn lattice(dimension: usize, side: usize) -> impl Iterator<Item = f64> {
    let coordinate = move |row: usize, k| (row / side.pow(k) % side) as f64 / side as f64;
    let rows = 0..side.pow(dimension as u32);
    rows.flat_map(move |row| (0..dimension as u32).map(move |k| coordinate(row, k)))
}

/// Writes `numbers` exactly, `width` to a line.
///
/// # Errors
/// If the file cannot be written.
pub fn write_rows(path: &Path, width: usize, numbers: impl Iterator<Item = f64>) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for (index, number) in numbers.enumerate() {
        write!(file, "{number:e}{}", if (index + 1) % width == 0 { '\n' } else { ' ' })?;
    }
    Ok(file.flush()?)
}

/// Reads all the numbers of a text file.
///
/// # Errors
/// If the file cannot be read, or holds anything else.
pub fn read_numbers(path: &Path) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    for line in BufReader::new(File::open(path)?).lines() {
        for word in line?.split_whitespace() {
            numbers.push(word.parse()?);
        }
    }
    Ok(numbers)
}

/// The most memory that this process has held, in bytes. Known on Linux only.
pub fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0)
}
