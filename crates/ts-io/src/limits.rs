//! The sizes beyond which a file is refused. The manual lists them.

/// Bytes of delimited text. Line numbers then fit in 32 bits.
pub(crate) const TEXT_BYTES: u64 = 4_000_000_000;
/// Bytes of JSON or of a packed workbook, which are held in memory whole.
pub(crate) const DOCUMENT_BYTES: u64 = 128_000_000;
/// Bytes that a workbook or a JSON document may unfold to.
pub(crate) const UNFOLDED_BYTES: usize = 1_000_000_000;
/// Bytes in a line.
pub(crate) const LINE_BYTES: usize = 1_000_000;
/// Columns in a file.
pub(crate) const COLUMNS: usize = 10_000;
/// Stamps on a grid.
pub(crate) const STAMPS: usize = 200_000_000;
/// Stamps times columns.
pub(crate) const CELLS: usize = 1_000_000_000;
/// A table of more cells than this needs a row for one stamp in [`SPARSENESS`].
pub(crate) const SPARSE_CELLS: usize = 10_000_000;
/// See [`SPARSE_CELLS`].
pub(crate) const SPARSENESS: usize = 100;
/// The years of a date.
pub(crate) const YEARS: std::ops::RangeInclusive<i16> = 1600..=2999;
