//! Slices of numbers as vectors.

/// The scalar product, with separate partial sums so that the compiler can vectorise it.
pub(crate) fn inner_product(a: &[f64], b: &[f64]) -> f64 {
    /// The partial sums of a product. Fitted for speed.
    const LANES: usize = 8;
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// `sum += factor * term`.
pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(s, t)| *s += factor * t);
}

/// The larger of two errors; unlike `f64::max` it does not lose a NaN, which counts as infinite.
pub(crate) fn worst(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::INFINITY } else { a.max(b) }
}

/// The largest modulus; infinite if any is NaN.
pub(crate) fn largest(values: impl Iterator<Item = num_complex::Complex64>) -> f64 {
    let most = |(most, sum): (f64, f64), square: f64| (if square > most { square } else { most }, sum + square);
    let (most, sum) = values.map(|z| z.norm_sqr()).fold((0.0, 0.0), most);
    if sum.is_nan() { f64::INFINITY } else { most.sqrt() }
}
