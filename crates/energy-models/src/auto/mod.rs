mod entry;

pub(crate) use entry::ENTRIES as AUTO_ENTRIES;
