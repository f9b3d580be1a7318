use crate::catalogue::Entry;

pub(crate) const ENTRIES: &[Entry] = &[];
