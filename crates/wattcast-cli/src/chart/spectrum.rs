//! What an analyst looks at to group the eigentriples of SSA.

use wattcast::ssa::SsaDecomposition;
use wattcast::{Result, Series};

use super::{Axis, COLOURS, INK, Mark, Panel, WIDTH, curve, svg};

const PAIRS_PER_ROW: usize = 6;

/// The singular values, w-correlations and paired eigenvectors, and the named `components` of the
/// end of `series`.
pub(crate) fn page(
    ssa: &SsaDecomposition,
    series: &Series,
    components: &[(String, Vec<f64>)],
) -> Result<String> {
    let mut rows = vec![(400, vec![singular_values(ssa), w_correlations(ssa)?])];
    let mut pairs =
        (1..ssa.rank().min(2 * PAIRS_PER_ROW + 1)).map(|second| pair(ssa, second)).peekable();
    while pairs.peek().is_some() {
        rows.push((190, pairs.by_ref().take(PAIRS_PER_ROW).collect()));
    }
    for (name, values) in components {
        let first = series.len() - values.len();
        let axes = (
            Axis::times(series.grid(), first..series.len()),
            Axis::numbers(values.iter().copied(), 5),
        );
        let panel =
            Panel::new(name, axes.0, axes.1).with("", COLOURS[0], Mark::Line(curve(first, values)));
        rows.push((160, vec![panel]));
    }
    svg(WIDTH, &rows)
}

fn triples(ssa: &SsaDecomposition) -> Axis {
    Axis::integers(0.5..ssa.rank() as f64 + 0.5, 10)
}

fn singular_values(ssa: &SsaDecomposition) -> Panel {
    let logarithms: Vec<f64> =
        ssa.singular_values().iter().take_while(|&&it| it > 0.0).map(|it| it.log10()).collect();
    let scale = Axis::numbers(logarithms.iter().copied(), 6)
        .labelled(|it| format!("{:.1e}", 10f64.powf(it)));
    Panel::new("Singular values: a cycle gives two alike", triples(ssa), scale)
        .x_title("eigentriple")
        .with("", COLOURS[5], Mark::Line(curve(1, &logarithms)))
        .with("", INK, Mark::Dots(curve(1, &logarithms)))
}

fn w_correlations(ssa: &SsaDecomposition) -> Result<Panel> {
    let matrix = ssa.w_correlations(0..ssa.rank())?;
    let mut cells = Vec::new();
    for (row, values) in matrix.iter_rows().enumerate() {
        for (column, value) in values.iter().enumerate().filter(|(_, value)| value.abs() > 0.01) {
            let (x, y) = (column as f64, row as f64);
            cells.push(([(x + 0.5, y + 0.5), (x + 1.5, y + 1.5)], value.abs().min(1.0)));
        }
    }
    let panel =
        Panel::new("W-correlations: dark blocks belong together", triples(ssa), triples(ssa));
    Ok(panel.x_title("eigentriple").with("", INK, Mark::Boxes(cells)))
}

/// One eigenvector against the next. The two of a cycle draw a ring.
fn pair(ssa: &SsaDecomposition, second: usize) -> Panel {
    let [x, y] = [second - 1, second].map(|triple| &ssa.triples()[triple].eigenvector);
    let [across, up] =
        [x, y].map(|vector| Axis::numbers(vector.iter().copied(), 1).without_ticks());
    let points = x.iter().copied().zip(y.iter().copied()).take(2000).collect();
    Panel::new(format!("Vectors {second}, {}", second + 1), across, up).with(
        "",
        COLOURS[0],
        Mark::Line(points),
    )
}
