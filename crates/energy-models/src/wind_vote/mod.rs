mod entry;

pub(crate) use entry::ENTRIES as WIND_VOTE_ENTRIES;
