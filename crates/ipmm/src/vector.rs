//! Arithmetic on points.

pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|k| a[k] * b[k]).sum()
}

pub(crate) fn length<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn difference<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    std::array::from_fn(|k| a[k] - b[k])
}

pub(crate) fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    length(difference(a, b))
}

pub(crate) fn mean<const D: usize>(vectors: [[f64; D]; D]) -> [f64; D] {
    std::array::from_fn(|k| vectors.iter().map(|vector| vector[k]).sum::<f64>() / D as f64)
}
