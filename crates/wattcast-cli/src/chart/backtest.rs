//! The charts of a backtest's report.

use std::ops::Range;

use wattcast::backtest::{BacktestReport, Comparison, Pairs};
use wattcast::{Dataset, Result, Span};

use super::{Axis, COLOURS, GREY, INK, Mark, Panel, Point, WIDTH, curve, local, svg, with_bands};

const BINS: usize = 40;

/// The forecasts along the data's time axis. Where they overlap, the one made last stands.
struct Timeline<'a> {
    data: &'a Dataset,
    first: usize,
    points: Vec<f64>,
    quantiles: Vec<(f64, Vec<f64>)>,
}

impl<'a> Timeline<'a> {
    fn new(data: &'a Dataset, report: &BacktestReport) -> Self {
        let start = |at: &wattcast::Forecast| data.grid().floor(at.grid().start()).max(0) as usize;
        let forecasts = || report.outcomes().iter().map(|outcome| &outcome.forecast);
        let first = forecasts().map(start).min().unwrap_or(0);
        let empty =
            vec![f64::NAN; forecasts().map(|it| start(it) + it.len() - first).fold(0, usize::max)];
        let quantiles =
            report.pairs().quantiles().map(|(level, _)| (level, empty.clone())).collect();
        let mut timeline = Self { data, first, points: empty, quantiles };
        for forecast in forecasts() {
            let steps = start(forecast) - first..start(forecast) - first + forecast.len();
            timeline.points[steps.clone()].copy_from_slice(forecast.values());
            for ((_, all), (_, values)) in timeline.quantiles.iter_mut().zip(forecast.quantiles()) {
                all[steps.clone()].copy_from_slice(values);
            }
        }
        timeline
    }

    fn actual(&self, steps: Range<usize>) -> Vec<f64> {
        self.data.target().slice(self.first + steps.start..self.first + steps.end).values().to_vec()
    }

    fn errors(&self) -> Vec<f64> {
        let actual = self.actual(0..self.points.len());
        self.points.iter().zip(actual).map(|(forecast, actual)| forecast - actual).collect()
    }

    fn times(&self, steps: &Range<usize>) -> Axis {
        Axis::times(self.data.grid(), self.first + steps.start..self.first + steps.end)
    }

    fn stretch(&self, title: &str, steps: Range<usize>) -> Panel {
        let (first, actual) = (self.first + steps.start, self.actual(steps.clone()));
        let points = &self.points[steps.clone()];
        let quantiles: Vec<_> =
            self.quantiles.iter().map(|(level, all)| (*level, &all[steps.clone()])).collect();
        let values = quantiles.iter().flat_map(|(_, values)| *values).chain(points).chain(&actual);
        let title = format!("{title}, from {}", local(self.data.grid(), first));
        let panel = Panel::new(title, self.times(&steps), Axis::numbers(values.copied(), 6));
        with_bands(panel, first, &quantiles)
            .with("actual", INK, Mark::Line(curve(first, &actual)))
            .with("forecast", COLOURS[0], Mark::Line(curve(first, points)))
    }
}

/// One model's forecasts against the actuals, and its errors over time and as a histogram.
pub(crate) fn model(data: &Dataset, report: &BacktestReport) -> Result<String> {
    let timeline = Timeline::new(data, report);
    let (errors, len) = (timeline.errors(), timeline.points.len());
    let shown = Span::weeks(1).to_steps(data.step()).clamp(60, 700).min(len);
    let missed = |start: &usize| -> f64 {
        errors.iter().skip(*start).take(shown).map(|it| it.abs().max(0.0)).sum()
    };
    let starts = (0..=len - shown).step_by(shown.div_ceil(7).max(1));
    let worst = starts.max_by(|a, b| missed(a).total_cmp(&missed(b))).unwrap_or(0);
    let over_time = Panel::new(
        "Forecast less actual",
        timeline.times(&(0..len)),
        Axis::numbers(errors.iter().copied(), 5),
    );
    let mut rows = vec![(300, vec![timeline.stretch("The last stretch", len - shown..len)])];
    if len >= 2 * shown {
        rows.push((300, vec![timeline.stretch("The worst stretch", worst..worst + shown)]));
    }
    rows.push((
        240,
        vec![over_time.with("", COLOURS[0], Mark::Line(curve(timeline.first, &errors)))],
    ));
    rows.push((340, vec![scatter(report.pairs()), histogram(report.pairs())]));
    svg(WIDTH, &rows)
}

fn scatter(pairs: &Pairs) -> Panel {
    let all = || pairs.actual().iter().chain(pairs.forecast()).copied();
    let diagonal =
        [all().fold(f64::NAN, f64::min), all().fold(f64::NAN, f64::max)].map(|it| (it, it));
    let dots = pairs.actual().iter().copied().zip(pairs.forecast().iter().copied()).collect();
    Panel::new("Forecast against actual", Axis::numbers(all(), 6), Axis::numbers(all(), 6))
        .x_title("actual")
        .with("", GREY, Mark::Line(diagonal.into()))
        .with("", COLOURS[0], Mark::Dots(dots))
}

fn histogram(pairs: &Pairs) -> Panel {
    let errors =
        pairs.forecast().iter().zip(pairs.actual()).map(|(forecast, actual)| forecast - actual);
    let mut errors: Vec<f64> = errors.filter(|error| !error.is_nan()).collect();
    errors.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // A few huge errors must not squeeze the rest into one bar; they count in the outermost.
    let reach = errors
        .get(errors.len() * 199 / 200)
        .map(|it| it.abs())
        .filter(|&it| it > 0.0)
        .unwrap_or(1.0);
    let width = 2.0 * reach / BINS as f64;
    let mut shares = [0.0; BINS];
    for error in &errors {
        shares[(((error + reach) / width) as usize).min(BINS - 1)] += 100.0 / errors.len() as f64;
    }
    let edge = |bin: usize, inset: f64| (bin as f64 + inset) * width - reach;
    let bars = (0..BINS).map(|bin| ([(edge(bin, 0.1), 0.0), (edge(bin, 0.9), shares[bin])], 0.8));
    Panel::new(
        "Errors, % of forecasts",
        Axis::numbers([-reach, reach], 6),
        Axis::numbers(shares.into_iter().chain([0.0]), 6),
    )
    .x_title("forecast less actual")
    .with("", COLOURS[0], Mark::Boxes(bars.collect()))
}

/// The models' errors by lead and by hour, and the coverage of their bands.
///
/// A baseline, which is any after the first `asked`, is left out if it would dwarf the others.
pub(crate) fn comparison(comparison: &Comparison, asked: usize) -> Result<String> {
    let worst = comparison.iter().take(asked).map(|(_, it)| it.scores().mae).fold(0.0, f64::max);
    let drawn = comparison
        .iter()
        .enumerate()
        .filter(|(at, (_, it))| *at < asked || it.scores().mae < 3.0 * worst);
    let drawn: Vec<_> = drawn.map(|(_, model)| model).collect();
    let mae = |pairs: &Pairs| pairs.scores().map_or(f64::NAN, |scores| scores.mae);
    let covered = |pairs: &Pairs| pairs.coverage().map_or(f64::NAN, |share| 100.0 * share);
    let leads: Vec<_> =
        drawn.iter().map(|&(name, it)| (name, keyed(it.by_lead(), |lead| lead as f64))).collect();
    let hours: Vec<_> =
        drawn.iter().map(|&(name, it)| (name, keyed(it.by_hour(), f64::from))).collect();
    let groupings =
        [(&leads, "steps after the origin", "lead"), (&hours, "hour of the local day", "hour")];
    let groupings =
        groupings.into_iter().filter(|(groups, ..)| groups.iter().any(|(_, it)| it.len() > 1));
    let levels: Vec<f64> = comparison
        .iter()
        .take(1)
        .flat_map(|(_, it)| it.pairs().quantiles().map(|it| it.0))
        .collect();
    let mut rows = Vec::new();
    for (groups, x_title, what) in groupings.clone() {
        rows.push((
            320,
            vec![
                lines(format!("Mean absolute error by {what}"), groups, mae, 0.0).x_title(x_title),
            ],
        ));
    }
    if let [low, .., high] = levels[..] {
        let nominal = 100.0 * (high - low);
        for (groups, x_title, what) in groupings {
            let title =
                format!("Actuals inside the band by {what}, %; the aim is {}", nominal as f32);
            rows.push((320, vec![lines(title, groups, covered, nominal).x_title(x_title)]));
        }
    }
    svg(WIDTH, &rows)
}

/// The groups by position, without those too small to tell much, such as a day's 25th hour.
fn keyed<K>(groups: Vec<(K, Pairs)>, position: impl Fn(K) -> f64) -> Vec<(f64, Pairs)> {
    let largest = groups.iter().map(|(_, pairs)| pairs.actual().len()).fold(0, usize::max);
    let telling = groups.into_iter().filter(|(_, pairs)| 10 * pairs.actual().len() >= largest);
    telling.map(|(key, pairs)| (position(key), pairs)).collect()
}

/// A line of `score` for each model, and a level one at `reference`.
fn lines(
    title: String,
    models: &[(&str, Vec<(f64, Pairs)>)],
    score: impl Fn(&Pairs) -> f64,
    reference: f64,
) -> Panel {
    let curves: Vec<Vec<Point>> = models
        .iter()
        .map(|(_, groups)| groups.iter().map(|(x, it)| (*x, score(it))).collect())
        .collect();
    let points = || curves.iter().flatten();
    let (first, last) = (
        points().map(|it| it.0).fold(f64::NAN, f64::min),
        points().map(|it| it.0).fold(0.0, f64::max),
    );
    let axes = (
        Axis::integers(first - 0.5..last + 0.5, 12),
        Axis::numbers(points().map(|it| it.1).chain([reference]), 6),
    );
    let mut panel = Panel::new(title, axes.0, axes.1).with(
        "",
        GREY,
        Mark::Line(vec![(first - 0.5, reference), (last + 0.5, reference)]),
    );
    for (((name, _), points), colour) in models.iter().zip(curves).zip(COLOURS.into_iter().cycle())
    {
        panel = panel.with(*name, colour, Mark::Line(points));
    }
    panel
}
