mod entry;

pub(crate) use entry::ENTRIES as WIND_POWER_ENTRIES;
