use forecast_core::{Error, Matrix, MatrixView, Result};
use realfft::RealFftPlanner;

/// The first `coefficients` of the unitary DFT of each row of `days`, or all if there are fewer.
///
/// A row of the result holds the constant term, then each coefficient's real and imaginary part.
/// Those count √2 times, for their mirror images, so that the distance between two rows is that
/// between the smoothed days.
///
/// Fails if `coefficients` is zero, there are no columns, or a value is missing.
///
/// ```
/// use forecast_core::Matrix;
/// use ts_preprocess::dft_features;
///
/// let days = Matrix::from_rows([[3.0, 3.0, 3.0, 3.0]])?;
/// assert_eq!(dft_features(days.view(), 2)?.row(0), [6.0, 0.0, 0.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn dft_features(days: MatrixView<'_>, coefficients: usize) -> Result<Matrix> {
    let slots = days.columns();
    Error::check_range("coefficients", coefficients, 1..=usize::MAX)?;
    if slots == 0 {
        return Err(Error::too_short("a day", 1, 0));
    }
    days.check_finite()?;
    let transform = RealFftPlanner::<f64>::new().plan_fft_forward(slots);
    let (mut input, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
    let kept = coefficients.min(spectrum.len());
    let mut features = Vec::with_capacity(days.rows() * (2 * kept - 1));
    for day in days.iter_rows() {
        input.copy_from_slice(day);
        transform.process(&mut input, &mut spectrum).map_err(Error::other)?;
        features.push(spectrum[0].re / (slots as f64).sqrt());
        for (frequency, term) in spectrum.iter().enumerate().take(kept).skip(1) {
            let images = if 2 * frequency == slots { 1.0 } else { 2.0 };
            features.extend([term.re, term.im].map(|part| part * (images / slots as f64).sqrt()));
        }
    }
    Matrix::new(days.rows(), 2 * kept - 1, features)
}
