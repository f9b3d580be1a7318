mod entry;

pub(crate) use entry::ENTRIES as LOAD_ENTRIES;
