//! Tells a file's format from its first bytes, and presents every format as delimited text.

mod json;
mod records;
mod text;
#[cfg(feature = "xlsx")]
mod xlsx;

use std::io::{self, Cursor, Read};

use forecast_core::Result;

use crate::error::{ReadError, ReadResult};
use crate::number::{self, Shape};
use crate::{Delimiter, Reader, Table, limits, weather};
pub(crate) use records::{Records, cell};
pub(crate) use text::{Block, Blocks};

/// An opened file.
pub(crate) enum Source<'a> {
    Text(Text<'a>),
    /// A weather service's reply, which needs no guessing.
    Feed(Table),
}

/// Delimited text: the file itself, or what a document was rewritten as.
pub(crate) struct Text<'a> {
    pub(crate) blocks: Blocks<'a>,
    /// The format that the text was rewritten from.
    pub(crate) document: Option<String>,
    /// What the document states about itself outside its rows.
    pub(crate) preamble: Vec<String>,
}

impl Text<'_> {
    fn rewritten(text: String, document: String, preamble: Vec<String>) -> ReadResult<Self> {
        let blocks = Blocks::new(Cursor::new(text), &[], None)?;
        Ok(Self { blocks, document: Some(document), preamble })
    }

    /// The delimiter, unless it has to be found.
    pub(crate) fn delimiter(&self, options: &Reader) -> Option<Delimiter> {
        self.document.as_ref().map(|_| Delimiter::Comma).or(options.delimiter)
    }
}

/// The first bytes of formats that cannot be read, with the remedy.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "is compressed with gzip; unpack it"),
    (b"\x28\xb5\x2f\xfd", "is compressed with zstd; unpack it"),
    (b"\xd0\xcf\x11\xe0", "is an old or encrypted Excel workbook; save it as xlsx or CSV"),
    (b"PAR1", "is a Parquet file; save it as CSV"),
    (b"\x89HDF", "is an HDF or NetCDF file; save it as CSV"),
    (b"%PDF", "is a PDF document; export the data as CSV"),
    (b"\xff\xfe\0\0", "is in UTF-32; save it as UTF-8"),
    (b"WATTCAST", "is a saved model, not data"),
];

pub(crate) fn open<'a>(mut input: impl Read + 'a, options: &Reader) -> Result<Source<'a>> {
    let mut start = Vec::new();
    input.by_ref().take(512).read_to_end(&mut start).map_err(unreadable)?;
    let input = Cursor::new(start.clone()).chain(input);
    if let Some((_, problem)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(ReadError::new(format!("the file {problem}")).into());
    }
    if start.starts_with(b"PK\x03\x04") {
        return Ok(Source::Text(workbook(input, options)?));
    }
    let blocks = Blocks::new(input, &start, options.encoding.as_deref())?;
    start.retain(u8::is_ascii_graphic);
    match start[..] {
        [b'{', b'"' | b'}', ..] | [b'[', b'{' | b']', ..] => {
            let document = json::parse(&blocks.into_text()?)?;
            if let Some(feed) = weather::recognise(&document, options.zone.as_ref()) {
                return Ok(Source::Feed(feed?));
            }
            Ok(Source::Text(json::rewrite(&document)?))
        }
        [b'<', b'!' | b'?', ..] | [b'<', b'h', b't', b'm', ..] | [b'<', b't', b'a', b'b', ..] => {
            Err(ReadError::new("the file is HTML or XML; export the data as CSV").into())
        }
        _ => Ok(Source::Text(Text { blocks, document: None, preamble: Vec::new() })),
    }
}

#[cfg(feature = "xlsx")]
fn workbook(input: impl Read, options: &Reader) -> ReadResult<Text<'static>> {
    let mut bytes = Vec::new();
    input.take(limits::DOCUMENT_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_document(bytes.len() as u64)?;
    xlsx::rewrite(&bytes, options)
}

#[cfg(not(feature = "xlsx"))]
fn workbook(_: impl Read, _: &Reader) -> ReadResult<Text<'static>> {
    Err(ReadError::new(
        "the file is a workbook or a zip archive; enable the `xlsx` feature, or save it as CSV",
    ))
}

/// Fails if delimited text of this size is beyond the limit.
pub(crate) fn check_text(bytes: u64) -> ReadResult<()> {
    check_size(bytes, limits::TEXT_BYTES, "split it")
}

/// Fails if a document of this size is beyond the limit.
pub(crate) fn check_document(bytes: u64) -> ReadResult<()> {
    check_size(bytes, limits::DOCUMENT_BYTES, "save it as CSV, which may be larger")
}

fn check_unfolded(bytes: usize) -> ReadResult<()> {
    check_size(bytes as u64, limits::UNFOLDED_BYTES as u64, "save it as CSV")
}

fn check_size(bytes: u64, limit: u64, remedy: &str) -> ReadResult<()> {
    if bytes > limit {
        let limit = limit / 1_000_000;
        return Err(ReadError::new(format!(
            "the content exceeds the limit of {limit} MB; {remedy}"
        )));
    }
    Ok(())
}

fn unreadable(error: io::Error) -> ReadError {
    ReadError::new(format!("the file cannot be read: {error}"))
}

/// Appends a document's text as a cell.
fn push_text(out: &mut String, text: &str) {
    out.extend(["\"", &text.replace('"', "\"\"").replace(['\r', '\n'], " "), "\""]);
}

/// Appends a document's number as a cell that cannot be taken for thousands.
fn push_number(out: &mut String, value: impl ToString) {
    let text = value.to_string();
    let is_ambiguous = matches!(number::parse(&text), Some((_, Shape::Either(_))));
    out.extend([&*text, if is_ambiguous { "e0" } else { "" }]);
}
