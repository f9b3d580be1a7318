/// The seed of the numbered `stream` within `seed`.
///
/// Give each tree, restart or member a stream of its own, and the result does not depend on which
/// thread runs it, or when.
///
/// ```
/// use forecast_core::derive_seed;
///
/// assert_ne!(derive_seed(7, 0), derive_seed(7, 1));
/// assert_ne!(derive_seed(0, 1), derive_seed(1, 0));
/// ```
pub fn derive_seed(seed: u64, stream: u64) -> u64 {
    split_mix(split_mix(seed) ^ stream)
}

fn split_mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
