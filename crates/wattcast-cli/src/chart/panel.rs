//! One plot with its title and legend, and a page of them as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;
use wattcast::{Error, Result};

use super::Axis;

pub(crate) type Point = (f64, f64);
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A line of more points keeps the lowest and the highest of each stretch.
const MAX_POINTS: usize = 3000;
const FONT: &str = "sans-serif";

/// Something drawn in a panel.
pub(crate) enum Mark {
    /// A NaN breaks the line.
    Line(Vec<Point>),
    Dots(Vec<Point>),
    /// The area between a lower and an upper curve.
    Band(Vec<Point>, Vec<Point>),
    /// Rectangles by two corners, each with its opacity.
    Boxes(Vec<([Point; 2], f64)>),
}

pub(crate) struct Panel {
    title: String,
    x_title: String,
    axes: (Axis, Axis),
    /// An empty label leaves a mark out of the legend.
    marks: Vec<(String, RGBColor, Mark)>,
}

impl Panel {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x_title: String::new(), axes: (x, y), marks: Vec::new() }
    }

    pub(crate) fn x_title(self, x_title: impl Into<String>) -> Self {
        Self { x_title: x_title.into(), ..self }
    }

    pub(crate) fn with(mut self, label: impl Into<String>, colour: RGBColor, mark: Mark) -> Self {
        self.marks.push((label.into(), colour, mark));
        self
    }

    fn draw(&self, area: &Area<'_>) -> Drawn {
        let has_legend = self.marks.iter().any(|(label, ..)| !label.is_empty());
        let (heading, body) = area.split_vertically(if has_legend { 50 } else { 30 });
        heading.draw_text(
            &printable(&self.title),
            &(FONT, 18).into_font().color(&BLACK),
            (12, 10),
        )?;
        self.draw_legend(&heading)?;
        let (x, y) = self.axes.clone();
        let margin = |axis: &Axis, room: u32| if axis.label_width() == 0 { 4 } else { room };
        let mut chart = ChartBuilder::on(&body)
            .margin(6)
            .margin_right(margin(&x, 30))
            .x_label_area_size(margin(&x, if self.x_title.is_empty() { 24 } else { 44 }))
            .y_label_area_size(margin(&y, y.label_width().max(56)))
            .build_cartesian_2d(x, y)?;
        (chart.configure_mesh().x_desc(printable(&self.x_title)).label_style((FONT, 15)))
            .bold_line_style(BLACK.mix(0.08))
            .axis_style(BLACK.mix(0.4))
            .draw()?;
        let plot = chart.plotting_area();
        let dot = |at: Point, colour: RGBAColor| plot.draw(&Circle::new(at, 2, colour.filled()));
        for (_, colour, mark) in &self.marks {
            match mark {
                Mark::Line(points) => {
                    let width = if points.len() > 400 { 1 } else { 2 };
                    for run in thinned(points).split(|(_, y)| y.is_nan()) {
                        match run {
                            [] => {}
                            [alone] => dot(*alone, colour.mix(1.0))?,
                            _ => plot.draw(&PathElement::new(run, colour.stroke_width(width)))?,
                        }
                    }
                }
                Mark::Dots(points) => {
                    let opacity = if points.len() > 200 { 0.25 } else { 1.0 };
                    let shown = points.iter().step_by(points.len().div_ceil(MAX_POINTS).max(1));
                    shown
                        .filter(|(x, y)| !(x + y).is_nan())
                        .try_for_each(|&at| dot(at, colour.mix(opacity)))?;
                }
                Mark::Band(lower, upper) => {
                    let outline: Vec<Point> =
                        lower.iter().chain(upper.iter().rev()).copied().collect();
                    plot.draw(&Polygon::new(outline, colour.mix(0.2)))?;
                }
                Mark::Boxes(boxes) => boxes.iter().try_for_each(|&(corners, opacity)| {
                    plot.draw(&Rectangle::new(corners, colour.mix(opacity).filled()))
                })?,
            }
        }
        Ok(())
    }

    fn draw_legend(&self, heading: &Area<'_>) -> Drawn {
        let mut left = 12;
        for (label, colour, mark) in self.marks.iter().filter(|(label, ..)| !label.is_empty()) {
            let (half, opacity) = if matches!(mark, Mark::Band(..)) { (6, 0.2) } else { (1, 1.0) };
            let swatch = [(left, 40 - half), (left + 20, 40 + half)];
            heading.draw(&Rectangle::new(swatch, colour.mix(opacity).filled()))?;
            heading.draw_text(
                &printable(label),
                &(FONT, 15).into_font().color(&BLACK),
                (left + 26, 35),
            )?;
            left += 46 + 7 * label.chars().count() as i32;
        }
        Ok(())
    }
}

/// Rows of panels, each with its height, as an SVG image.
pub(crate) fn svg(width: u32, rows: &[(u32, Vec<Panel>)]) -> Result<String> {
    let mut text = String::new();
    let height = rows.iter().map(|(height, _)| height).sum();
    let draw = |page: Area<'_>| -> Drawn {
        page.fill(&WHITE)?;
        let mut rest = page.clone();
        for (height, panels) in rows {
            let row;
            (row, rest) = rest.split_vertically(*height);
            let areas = row.split_evenly((1, panels.len().max(1)));
            panels.iter().zip(&areas).try_for_each(|(panel, area)| panel.draw(area))?;
        }
        page.present()
    };
    draw(SVGBackend::with_string(&mut text, (width, height)).into_drawing_area())
        .map_err(Error::other)?;
    Ok(text)
}

/// XML allows no control characters, escaped or not.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

fn thinned(points: &[Point]) -> Vec<Point> {
    if points.len() <= MAX_POINTS {
        return points.to_vec();
    }
    let extremes = |stretch: &[Point]| {
        let values = || stretch.iter().map(|(_, y)| *y);
        [values().fold(f64::NAN, f64::min), values().fold(f64::NAN, f64::max)]
            .map(|y| (stretch[0].0, y))
    };
    points.chunks(points.len().div_ceil(MAX_POINTS / 2)).flat_map(extremes).collect()
}
