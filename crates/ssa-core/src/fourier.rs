use std::fmt;
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub(crate) type Spectrum = Vec<Complex64>;

/// Real Fourier transforms of one length, for convolutions.
#[derive(Clone)]
pub(crate) struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    /// The next fast length: a power of two times a small power of three.
    pub(crate) fn at_least(len: usize) -> Self {
        let length = |odd: usize| odd * len.div_ceil(odd).next_power_of_two().max(2);
        let len = length(1).min(length(3)).min(length(9));
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(len), inverse: planner.plan_fft_inverse(len) }
    }

    pub(crate) fn len(&self) -> usize {
        self.forward.len()
    }

    /// The spectrum of `values` with zeros after them.
    pub(crate) fn forward(&self, values: &[f64]) -> Spectrum {
        let mut padded = Vec::with_capacity(self.len());
        padded.extend_from_slice(values);
        padded.resize(self.len(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        let outcome = self.forward.process(&mut padded, &mut spectrum);
        debug_assert!(outcome.is_ok(), "the buffers have the plan's lengths");
        spectrum
    }

    /// The first `count` values that have this spectrum.
    pub(crate) fn inverse(&self, mut spectrum: Spectrum, count: usize) -> Vec<f64> {
        let mut values = self.inverse.make_output_vec();
        let outcome = self.inverse.process(&mut spectrum, &mut values);
        debug_assert!(outcome.is_ok(), "products of real signals' spectra have real ends");
        values.truncate(count);
        let scale = (self.len() as f64).recip();
        values.iter_mut().for_each(|value| *value *= scale);
        values
    }

    /// Σⱼ series[i + j] · pattern[j] for each i below `count`: a Hankel matrix times a vector.
    pub(crate) fn correlate(
        &self,
        series: &Spectrum,
        pattern: &Spectrum,
        count: usize,
    ) -> Vec<f64> {
        self.inverse(series.iter().zip(pattern).map(|(a, b)| a * b.conj()).collect(), count)
    }
}

/// The trajectory matrices of a series, for any window.
pub(crate) struct Hankel {
    pub(crate) fourier: Fourier,
    spectrum: Spectrum,
    len: usize,
}

impl Hankel {
    pub(crate) fn new(values: &[f64]) -> Self {
        let fourier = Fourier::at_least(values.len());
        Self { spectrum: fourier.forward(values), len: values.len(), fourier }
    }

    /// The product of `vector` with each window of its length.
    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let count = self.len + 1 - vector.len();
        self.fourier.correlate(&self.spectrum, &self.fourier.forward(vector), count)
    }
}

impl fmt::Debug for Fourier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Fourier").field(&self.len()).finish()
    }
}
