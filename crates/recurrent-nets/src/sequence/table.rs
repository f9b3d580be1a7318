//! The channels that a forecaster reads from a dataset.

use std::ops::Range;

use forecast_core::{Dataset, Feature, ModelInfo, Recent, Result};
use ts_preprocess::Calendar;

/// Filled values, step by step. The channels are the target, the observed columns, the known
/// columns and the calendar; the last two also reach ahead.
#[derive(Debug)]
pub(super) struct Table {
    /// Every channel, for the steps before the origin.
    pub(super) past: Vec<f64>,
    /// The known channels, for the steps asked for.
    pub(super) ahead: Vec<f64>,
    pub(super) notes: Vec<String>,
}

impl Table {
    /// The number of channels, and of those the number that are known ahead.
    pub(super) fn widths(info: &ModelInfo, calendar: &Calendar) -> (usize, usize) {
        let known = info.known.len() + calendar.names().len();
        (1 + info.observed.len() + known, known)
    }

    /// The last `steps` of `data`, and the known channels at the indices `ahead`, which the known
    /// columns must reach and which start no earlier than those steps.
    pub(super) fn new(
        data: &Dataset,
        info: &ModelInfo,
        calendar: &Calendar,
        steps: usize,
        ahead: Range<usize>,
    ) -> Result<Self> {
        let mut columns = vec![data.recent(steps)?];
        let start = data.len() - steps;
        for name in &info.observed {
            columns.push(Recent::of(name, data.observed(name)?, steps)?);
        }
        let measured = columns.len();
        for name in &info.known {
            columns.push(Recent::of(name, &data.known(name)?[..ahead.end], ahead.end - start)?);
        }
        let (first, calendar_width) = (data.head(start), calendar.names().len());
        let rows = |columns: &[Recent], indices: Range<usize>| {
            let width = columns.len() + calendar_width;
            let mut rows = vec![0.0; indices.len() * width];
            for (index, row) in indices.zip(rows.chunks_exact_mut(width.max(1))) {
                let (values, clock) = row.split_at_mut(columns.len());
                values
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(x, column)| *x = column.values[index - start]);
                if !clock.is_empty() {
                    calendar.write(&first, index - start, clock)?;
                }
            }
            Result::<_>::Ok(rows)
        };
        let (past, ahead) =
            (rows(&columns, start..data.len())?, rows(&columns[measured..], ahead)?);
        Ok(Self {
            past,
            ahead,
            notes: columns.into_iter().filter_map(|column| column.note).collect(),
        })
    }
}
