#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wattcast_fuzz::saved::model_file(bytes));
