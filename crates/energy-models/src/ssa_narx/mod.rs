mod entry;

pub(crate) use entry::ENTRIES as SSA_NARX_ENTRIES;
