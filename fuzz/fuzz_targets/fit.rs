#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wattcast_fuzz::fitting::fit(bytes));
