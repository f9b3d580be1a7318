//! Results, on standard output and in files.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use wattcast::{Error, Result, model_file};

/// Lets `write` fill standard output.
pub(crate) fn stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| Error::io("standard output", error))
}

pub(crate) fn print(text: impl Display) -> Result<()> {
    stdout(|out| writeln!(out, "{text}"))
}

pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(Error::other)?)
}

/// Replaces the file at `path`, whole or not at all.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    model_file::replace(path, |file| file.write_all(text.as_bytes()))
}

/// Fails, before any long work, if `path` has no folder to be in or would overwrite an input.
pub(crate) fn check_path<'a>(
    path: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        folder.metadata().map_err(|error| Error::io(path, error))?;
    }
    let existing = path.canonicalize().ok().filter(|path| path.is_file());
    if existing.is_some() && inputs.into_iter().any(|input| input.canonicalize().ok() == existing) {
        return Err(Error::parameter(
            path.display().to_string(),
            "is an input; write to another file",
        ));
    }
    Ok(())
}

/// Rows as aligned text: the first column to the left, and the others to the right.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(0, usize::max);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| -> String {
        let cells = row.iter().zip(&widths).enumerate();
        let pad = |(at, (cell, &width))| match at {
            0 => format!("{cell:<width$}"),
            _ => format!("  {cell:>width$}"),
        };
        cells.map(pad).collect()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A number with four significant digits, or more before the point; a dash if there is none.
pub(crate) fn number(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        None => "-".into(),
        Some(0.0) => "0".into(),
        Some(value) if (1e-4..1e9).contains(&value.abs()) => {
            format!("{value:.*}", (3.0 - value.abs().log10().floor()) as usize)
        }
        Some(value) => format!("{value:.3e}"),
    }
}
