//! The unit and the origin of a column of times that may not state them.

use crate::vocabulary::facts::{LEAST_BARE_RATE_HZ, RATES_HZ, Weight};
use crate::vocabulary::stamp::{DAY_S, SHEET_DAYS, Stamp, UNITS_S, unix_unit_s};

/// How far MATLAB's day numbers are ahead of a spreadsheet's.
const MATLAB_LEAD_DAYS: f64 = 693_960.0;
/// A count of microseconds passes this in 100 s, and one of milliseconds only after a day.
const LEAST_UPTIME_US: f64 = 1e8;
/// Steps that would be a higher rate as microseconds are too small to tell their unit.
const MOST_UPTIME_RATE_HZ: f64 = 1e5;
/// A step is round if it is within this share of itself from a whole number of periods.
const ROUND: f64 = 1e-3;
/// A logger's clock is within this of the rate that it was set to.
const NEAR: f64 = 0.1;

pub(super) struct Scale {
    pub(super) unit_s: f64,
    pub(super) start: Option<Stamp>,
    pub(super) weight: Weight,
    pub(super) warning: Option<String>,
}

impl Scale {
    /// The scale of times that begin at `first` and go up by `step`. A unit that is not stated must
    /// be borne out by a date, by a rate in `stated_hz`, or by the rate that it gives.
    pub(super) fn find(
        first: f64,
        step: f64,
        unit_s: Option<f64>,
        stated_hz: &[f64],
    ) -> Option<Self> {
        let rate_hz = |unit_s: f64| 1.0 / (step * unit_s);
        let day = [first, first - MATLAB_LEAD_DAYS]
            .into_iter()
            .find(|day| SHEET_DAYS.contains(day));
        let scale = |unit_s: f64, weight: Weight| Self {
            unit_s,
            start: match day {
                Some(day) if unit_s == DAY_S => Stamp::from_sheet_day(day),
                _ => Stamp::from_unix_count(first, Some(unit_s)),
            },
            weight,
            warning: None,
        };
        let dated = (unix_unit_s(first, None).or(day.map(|_| DAY_S)))
            .filter(|&unit_s| RATES_HZ.contains(&rate_hz(unit_s)));
        // Whole steps of 1 count rows, whatever the rate.
        let borne_out = (UNITS_S.into_iter().chain([DAY_S])).find(|&unit_s| {
            step != 1.0
                && stated_hz
                    .iter()
                    .any(|stated| (rate_hz(unit_s) / stated - 1.0).abs() < NEAR)
        });
        if let Some(unit_s) = unit_s.or(dated).or(borne_out) {
            return Some(scale(unit_s, Weight::Measured));
        }
        if rate_hz(1.0) >= LEAST_BARE_RATE_HZ {
            return Some(scale(1.0, Weight::Timed));
        }
        // A trend is logged at round steps of seconds or milliseconds.
        let is_round = |period: f64| ((step / period).round() * period - step).abs() < ROUND * step;
        let is_uptime = first.fract() == 0.0
            && (LEAST_BARE_RATE_HZ..=MOST_UPTIME_RATE_HZ).contains(&rate_hz(1e-6))
            && !is_round(60.0)
            && (first >= LEAST_UPTIME_US || rate_hz(1e-3) < *RATES_HZ.start() && !is_round(5.0));
        is_uptime.then(|| Self {
            warning: Some("the time column states no unit and is taken for a logger's microseconds; head it `time (us)` or `time (ms)`".to_owned()),
            ..scale(1e-6, Weight::Timed)
        })
    }
}
