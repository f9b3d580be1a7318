use forecast_core::Result;
use forecast_core::internal::check_positive;

/// Fails if a capacity is given that is not positive.
pub(crate) fn check_capacity(capacity: Option<f64>) -> Result<()> {
    capacity.map_or(Ok(()), |capacity| check_positive("capacity", capacity))
}
