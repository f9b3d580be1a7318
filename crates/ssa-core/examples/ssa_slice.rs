//! Finds and continues the cycles in a plain slice, with no other crate and no timestamps.

use std::f64::consts::TAU;

use ssa_core::{SsaDecomposition, SsaMethod};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let signal = |t: f64| 0.01 * t + 3.0 * (TAU * t / 24.0).sin() + (TAU * t / 168.0).cos();
    let jitter =
        |t: u32| f64::from(t.wrapping_mul(t).wrapping_mul(2_654_435_761) >> 24) / 256.0 - 0.5;
    let values: Vec<f64> = (0..2000).map(|t| signal(t.into()) + jitter(t)).collect();

    let ssa = SsaDecomposition::new(&values, 336, 6)?;
    for group in ssa.groups(0..6)? {
        let kind = group.period.map_or("trend".into(), |period| format!("period {period:.1}"));
        println!("{kind}: triples {:?}, {:.1} %", group.triples, 100.0 * group.share);
    }
    for (step, value) in ssa.forecast(0..6, 6, SsaMethod::Recurrent)?.into_iter().enumerate() {
        println!("forecast {value:.2}, signal {:.2}", signal((values.len() + step) as f64));
    }
    Ok(())
}
