//! Numbers and durations as people read them.

/// What stands for a number that is not known.
pub(crate) const MISSING: &str = "-";

/// A unit of time for an axis or a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TimeUnit {
    pub(crate) symbol: &'static str,
    pub(crate) seconds: f64,
}

const UNITS: [TimeUnit; 4] = [
    TimeUnit::new("d", 86_400.0),
    TimeUnit::new("h", 3600.0),
    TimeUnit::new("min", 60.0),
    TimeUnit::new("s", 1.0),
];
const YEAR_S: f64 = 365.25 * 86_400.0;

impl TimeUnit {
    const fn new(symbol: &'static str, seconds: f64) -> Self {
        Self { symbol, seconds }
    }

    /// The largest unit that `span_s` holds at least three times.
    #[cfg(any(feature = "cli", test))]
    pub(crate) fn for_span(span_s: f64) -> Self {
        let fits = |unit: &TimeUnit| span_s.abs() >= 3.0 * unit.seconds;
        UNITS.into_iter().find(fits).unwrap_or(UNITS[3])
    }

    /// `time_s` in this unit.
    pub(crate) fn of(self, time_s: f64) -> f64 {
        time_s / self.seconds
    }

    /// An axis label such as "Time (h)".
    #[cfg(any(feature = "cli", test))]
    pub(crate) fn label(self, quantity: &str) -> String {
        format!("{quantity} ({})", self.symbol)
    }
}

/// "3 d 4 h", "12 min", "2.5 years": a second unit is given only below ten of the first.
pub(crate) fn duration(time_s: f64) -> String {
    if !time_s.is_finite() {
        return MISSING.to_owned();
    }
    if time_s < 0.0 {
        return format!("-{}", duration(-time_s));
    }
    if time_s >= 2.0 * YEAR_S {
        return format!("{} years", significant(time_s / YEAR_S, 2));
    }
    for (&large, &small) in UNITS.iter().zip(&UNITS[1..]) {
        // Rounding comes first, so that 59.7 minutes read "1 h" and not "60 min".
        let (count, ratio) = (small.of(time_s).round(), large.of(small.seconds).recip());
        let ratio = ratio.round();
        let (whole, rest) = ((count / ratio).floor(), count % ratio);
        if whole >= 10.0 || (whole >= 1.0 && rest == 0.0) {
            return format!("{} {}", large.of(time_s).round(), large.symbol);
        }
        if whole >= 1.0 {
            return format!("{whole} {} {rest} {}", large.symbol, small.symbol);
        }
    }
    format!("{} s", significant(time_s, 2))
}

/// `value` to `digits` significant digits, without trailing zeros. Digits before the point are
/// all kept; very large and very small values take an exponent.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value.is_nan() {
        return MISSING.to_owned();
    }
    let decimals = digits.max(1) - 1;
    let rounded: f64 = format!("{value:.decimals$e}").parse().unwrap_or(value);
    let size = rounded.abs();
    if size == 0.0 {
        "0".to_owned()
    } else if !(1e-4..10f64.powi(digits as i32 + 6)).contains(&size) {
        format!("{rounded:e}")
    } else if size >= 10f64.powi(decimals as i32) {
        format!("{value:.0}")
    } else {
        rounded.to_string()
    }
}

/// A share of 1 as "87 %" or "0.4 %". What is neither impossible nor certain never reads so.
#[cfg(any(feature = "cli", test))]
pub(crate) fn percent(share: f64) -> String {
    let value = 100.0 * share;
    if !value.is_finite() {
        MISSING.to_owned()
    } else if value > 0.0 && value < 0.1 {
        "< 0.1 %".to_owned()
    } else if value > 99.9 && value < 100.0 {
        "> 99.9 %".to_owned()
    } else if value > 99.0 && value < 100.0 {
        format!("{} %", significant(value, 3))
    } else {
        format!("{} %", significant(value, 2))
    }
}

/// "1 file", "3 files", for a noun whose plural adds an s.
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_round_into_the_next_unit() {
        for (time_s, text) in [
            (0.0, "0 s"),
            (0.25, "0.25 s"),
            (59.7, "1 min"),
            (90.0, "1 min 30 s"),
            (725.0, "12 min"),
            (3590.0, "1 h"),
            (86_000.0, "1 d"),
            (273_600.0, "3 d 4 h"),
            (3_500_000.0, "41 d"),
            (8e7, "2.5 years"),
            (-7200.0, "-2 h"),
            (f64::INFINITY, "-"),
        ] {
            assert_eq!(duration(time_s), text);
        }
    }

    #[test]
    fn an_axis_gets_a_unit_that_it_holds_several_times() {
        let symbols = [f64::NAN, 100.0, 7200.0, 172_800.0, 6e5].map(TimeUnit::for_span);
        assert_eq!(symbols.map(|unit| unit.symbol), ["s", "s", "min", "h", "d"]);
        assert_eq!(symbols[3].label("Time"), "Time (h)");
    }

    #[test]
    fn numbers_keep_their_significant_digits() {
        for (value, text) in [
            (0.075_49, "0.0755"),
            (-0.0, "0"),
            (9.996, "10"),
            (-236.44, "-236"),
            (20_480.0, "20480"),
            (1.234e-7, "1.23e-7"),
            (6.02e23, "6.02e23"),
            (f64::INFINITY, "inf"),
            (f64::NAN, "-"),
        ] {
            assert_eq!(significant(value, 3), text);
        }
    }

    #[test]
    fn a_percentage_claims_no_false_certainty() {
        let shares = [0.0, 1e-5, 0.004, 0.874, 0.996, 0.99999, 1.0].map(percent);
        let expected = "0 %, < 0.1 %, 0.4 %, 87 %, 99.6 %, > 99.9 %, 100 %";
        assert_eq!(shares.join(", "), expected);
        assert_eq!(
            [plural(1, "file"), plural(0, "file")],
            ["1 file", "0 files"]
        );
    }
}
