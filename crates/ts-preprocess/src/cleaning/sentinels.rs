use super::bulk;

/// What loggers and archives write in place of a missing value.
const CODES: [f64; 20] = [
    -1.0, -9.0, -99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -6999.0, -7999.0, -9999.0, -9999.9,
    -32768.0, -99999.0, 999.0, 999.9, 9999.0, 9999.9, 65535.0, 99999.0,
];

/// The codes in `values` that cannot be readings.
pub(super) fn detect(values: &[f64]) -> Vec<f64> {
    let is_held = |code: &f64| values.contains(code);
    let mut codes: Vec<f64> = CODES.into_iter().filter(is_held).collect();
    if codes.is_empty() {
        return codes;
    }
    let readings = || values.iter().copied().filter(|x| !x.is_nan() && !codes.contains(x));
    let readings: Vec<f64> = readings().collect();
    let Some((low, high)) = bulk(readings.clone(), 0) else { return Vec::new() };
    let has_company = |code: f64| readings.iter().any(|x| (0.5..=2.0).contains(&(x / code)));
    codes.retain(|&code| !(low..=high).contains(&code) && !has_company(code));
    codes
}
