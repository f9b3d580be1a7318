//! The lines of a block, cut into cells.

use std::borrow::Cow;
use std::io::Cursor;

use csv::{ReaderBuilder, StringRecord, Terminator};

use super::Block;
use super::text::line_too_long;
use crate::error::{ReadError, ReadResult};
use crate::{Delimiter, limits};

pub(crate) struct Records<'a> {
    reader: csv::Reader<Cursor<Cow<'a, [u8]>>>,
    record: StringRecord,
    first_line: u32,
    delimiter: u8,
}

impl<'a> Records<'a> {
    pub(crate) fn new(block: &'a Block, delimiter: Delimiter) -> Self {
        let text = match delimiter {
            Delimiter::Space => Cow::Owned(spaces_to_tabs(&block.text).into_bytes()),
            _ => Cow::Borrowed(block.text.as_bytes()),
        };
        let delimiter = match delimiter {
            Delimiter::Comma => b',',
            Delimiter::Semicolon => b';',
            Delimiter::Pipe => b'|',
            Delimiter::Tab | Delimiter::Space => b'\t',
        };
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .terminator(Terminator::Any(b'\n'))
            .from_reader(Cursor::new(text));
        Self { reader, record: StringRecord::new(), first_line: block.first_line, delimiter }
    }

    /// The next record that is not an empty line, with the line that it ends on.
    pub(crate) fn next_record(&mut self) -> ReadResult<Option<(u32, &StringRecord)>> {
        let start = self.line();
        if !self
            .reader
            .read_record(&mut self.record)
            .map_err(|error| ReadError::at(start, error))?
        {
            return Ok(None);
        }
        let line = self.line() - 1;
        if line > start && self.has_swallowed_rows() {
            let inner_lines = self.record.as_slice().trim_end().matches('\n').count() as u32;
            return Err(ReadError::at(line - inner_lines, "a quote opens and is not closed"));
        }
        if self.record.as_slice().len() + self.record.len() > limits::LINE_BYTES {
            return Err(line_too_long(line));
        }
        Ok(Some((line, &self.record)))
    }

    fn line(&self) -> u32 {
        self.first_line.saturating_add(self.reader.position().line() as u32 - 1)
    }

    /// Whether a cell runs to the end of the block, or holds lines that look like rows.
    fn has_swallowed_rows(&self) -> bool {
        let text = self.reader.get_ref().get_ref();
        let is_unclosed = self.reader.position().byte() == text.len() as u64
            && self.record.as_slice().ends_with('\n')
            && !text.ends_with(b"\"\n");
        let is_row = |line: &str| {
            line.contains(char::from(self.delimiter))
                && line.bytes().filter(u8::is_ascii_digit).count() >= 8
        };
        is_unclosed || self.record.iter().any(|cell| cell.lines().skip(1).any(is_row))
    }
}

/// A cell without its padding and stray quotes; empty where the record is too short.
#[inline]
pub(crate) fn cell(record: &StringRecord, column: usize) -> &str {
    let text = record.get(column).unwrap_or("");
    match text.as_bytes() {
        [b'-' | b'0'..=b'9', .., b'0'..=b'z'] | [b'0'..=b'9'] | [] => text,
        _ => unwrapped(text),
    }
}

fn unwrapped(text: &str) -> &str {
    let is_padding =
        |c: char| c.is_whitespace() || c.is_control() || "\u{feff}\u{200b}".contains(c);
    let text = text.trim_matches(is_padding);
    let inner = [("\"", '"'), ("=\"", '"'), ("'", '\'')]
        .iter()
        .find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    inner.map_or(text, str::trim)
}

fn spaces_to_tabs(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for line in text.lines() {
        let (mut is_quoted, mut is_after_space) = (false, false);
        // A comment's mark is no cell of its own.
        let line = line.trim();
        let (mark, line) = line.strip_prefix('#').map_or(("", line), |rest| ("#", rest.trim()));
        out.push_str(mark);
        for c in line.chars() {
            is_quoted ^= c == '"';
            let is_space = !is_quoted && (c == ' ' || c == '\t');
            if !(is_space && is_after_space) {
                out.push(if is_space { '\t' } else { c });
            }
            is_after_space = is_space;
        }
        out.push('\n');
    }
    out
}
