use crate::fourier::{Fourier, Spectrum};

/// X · Xᵀ for the trajectory matrix X, as a product whose cost does not depend on the length.
///
/// If windows could wrap around from the end of the series to its start, the matrix would be
/// Toeplitz. So it is that Toeplitz matrix less E · Eᵀ, where E holds the windows that wrap.
pub(crate) struct LagCovariance {
    window: usize,
    fourier: Fourier,
    /// The spectrum of the circular autocovariances, which is real.
    toeplitz: Vec<f64>,
    /// The spectrum of the end of the series followed by its start.
    seam: Spectrum,
}

impl LagCovariance {
    /// `window` is at most half of the length, rounded up.
    pub(crate) fn new(values: &[f64], window: usize) -> Self {
        let (head, tail) = (&values[..window - 1], &values[values.len() + 1 - window..]);
        let long = Fourier::at_least(values.len() + window);
        let (wrapped, plain) = (long.forward(&[values, head].concat()), long.forward(values));
        let mut lags = long.correlate(&wrapped, &plain, window);
        // The real part of a spectrum belongs to the mean of a signal and its mirror image.
        lags[0] *= 0.5;
        let fourier = Fourier::at_least(2 * window - 1);
        let toeplitz = fourier.forward(&lags).iter().map(|bin| 2.0 * bin.re).collect();
        Self { window, seam: fourier.forward(&[tail, head].concat()), toeplitz, fourier }
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut spectrum = self.fourier.forward(vector);
        let wrapping = self.fourier.correlate(&self.seam, &spectrum, self.window - 1);
        let factors = self.toeplitz.iter().zip(&self.seam).zip(self.fourier.forward(&wrapping));
        for (bin, ((toeplitz, seam), wrapping)) in spectrum.iter_mut().zip(factors) {
            *bin = *bin * toeplitz - seam * wrapping.conj();
        }
        self.fourier.inverse(spectrum, self.window)
    }
}

/// The lower triangle of X · Xᵀ, from its first column. One step down a diagonal, a sum loses one
/// term and gains one.
pub(crate) fn dense(values: &[f64], first_column: &[f64]) -> Vec<f64> {
    let window = first_column.len();
    let entering = &values[values.len() + 1 - window..];
    let mut matrix = vec![0.0; window * window];
    for row in 0..window {
        matrix[row * window] = first_column[row];
        for column in 0..row {
            let change = entering[row - 1] * entering[column] - values[row - 1] * values[column];
            matrix[row * window + column + 1] = matrix[(row - 1) * window + column] + change;
        }
    }
    matrix
}
