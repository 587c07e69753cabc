//! Numbers that were printed rounded.

/// The number with the fewest digits within a relative `tolerance` of `value`. Times are printed
/// rounded, and 25,600 Hz should not come back as 25,599.998 Hz.
pub(crate) fn roundest(value: f64, tolerance: f64) -> f64 {
    (0..9)
        .filter_map(|decimals| format!("{value:.decimals$e}").parse::<f64>().ok())
        .find(|rounded| (rounded - value).abs() <= tolerance * value.abs())
        .unwrap_or(value)
}

/// How many significant digits `value` takes to write.
pub(crate) fn digits(value: f64) -> usize {
    let text = format!("{value:e}");
    text.bytes()
        .take_while(|&byte| byte != b'e')
        .filter(u8::is_ascii_digit)
        .count()
}
