mod entry;
pub(crate) mod wind;

pub(crate) use entry::ENTRIES as WIND_POWER_ENTRIES;
