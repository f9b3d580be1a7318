mod entry;

pub(crate) use entry::ENTRIES as PV_NETWORK_ENTRIES;
