mod entry;

pub(crate) use entry::ENTRIES as LOCAL_REGRESSION_ENTRIES;
