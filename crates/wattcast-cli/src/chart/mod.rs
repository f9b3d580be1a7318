//! Charts, as SVG.

mod axis;
pub(crate) mod backtest;
mod panel;
pub(crate) mod spectrum;

use plotters::style::RGBColor;
use wattcast::{Dataset, Forecast, Grid, Result, Span};

use axis::Axis;
use panel::{Mark, Panel, Point, svg};

const WIDTH: u32 = 1000;
const INK: RGBColor = RGBColor(40, 40, 40);
const GREY: RGBColor = RGBColor(150, 150, 150);
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// The history before `forecast`, the forecast with its bands, and what happened if `data` has it.
pub(crate) fn forecast(data: &Dataset, forecast: &Forecast, model: &str) -> Result<String> {
    let (grid, target) = (data.grid(), data.target());
    let first = data.grid().position(forecast.grid().start())?.max(0) as usize;
    let shown = (3 * forecast.len()).max(Span::days(2).to_steps(data.step())).max(14);
    let range = first.min(data.len()).saturating_sub(shown)..first + forecast.len();
    let measured = curve(range.start, target.slice(range.clone()).values());
    let title = format!("{}: forecast by {model} from {}", data.name(), local(grid, first));
    let all = forecast.quantiles().map(|(_, curve)| curve).chain([forecast.values()]);
    let values = all.flatten().copied().chain(measured.iter().map(|(_, y)| *y));
    let panel = Panel::new(title, Axis::times(grid, range), Axis::numbers(values, 7));
    let panel = with_bands(panel, first, &forecast.quantiles().collect::<Vec<_>>())
        .with("measured", INK, Mark::Line(measured))
        .with("forecast", COLOURS[0], Mark::Line(curve(first, forecast.values())));
    svg(WIDTH, &[(420, vec![panel])])
}

/// Shades between the outermost quantiles and between up to two inner pairs.
fn with_bands(mut panel: Panel, first: usize, quantiles: &[(f64, &[f64])]) -> Panel {
    let per_cent = |level: f64| (100.0 * level) as f32;
    if let [(level, values)] = quantiles {
        return panel.with(
            format!("{} % quantile", per_cent(*level)),
            COLOURS[5],
            Mark::Line(curve(first, values)),
        );
    }
    let pairs = quantiles.len() / 2;
    for pair in (0..pairs).step_by(pairs.div_ceil(3).max(1)) {
        let ((low, lower), (high, upper)) =
            (quantiles[pair], quantiles[quantiles.len() - 1 - pair]);
        // A band of one step has no width, so it is widened to a bar.
        let edge = |values: &[f64]| match values {
            [only] => vec![(first as f64 - 0.4, *only), (first as f64 + 0.4, *only)],
            _ => curve(first, values),
        };
        let label = format!("{}–{} %", per_cent(low), per_cent(high));
        panel = panel.with(label, COLOURS[0], Mark::Band(edge(lower), edge(upper)));
    }
    panel
}

/// `values` at the positions from `first` on.
fn curve(first: usize, values: &[f64]) -> Vec<Point> {
    values.iter().enumerate().map(|(step, &value)| ((first + step) as f64, value)).collect()
}

/// The time at `index` as people write it.
fn local(grid: &Grid, index: usize) -> String {
    grid.time(index)
        .to_zoned_datetime(grid.zone().clone())
        .strftime("%-d %b %Y %H:%M %Z")
        .to_string()
}
