mod entry;

pub(crate) use entry::ENTRIES as SOLAR_ENTRIES;
