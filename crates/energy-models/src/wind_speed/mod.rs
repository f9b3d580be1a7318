mod entry;

pub(crate) use entry::ENTRIES as WIND_SPEED_ENTRIES;
