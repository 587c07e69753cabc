//! Round values along an axis, and their labels.

use jiff::{Timestamp, tz::Offset};

use super::scale::Scale;

#[derive(Clone, Debug)]
pub(super) struct Tick {
    /// From 0 at the low end of the axis to 1 at the high end.
    pub(super) share: f64,
    /// Empty for a minor tick.
    pub(super) label: String,
}

/// Ticks that cut `scale` into at most about `parts` labelled parts.
pub(super) fn ticks(scale: Scale, parts: usize) -> Vec<Tick> {
    let parts = parts.max(1) as f64;
    let values = match scale.log {
        true if scale.high - scale.low >= 0.9 => logarithmic(scale.low, scale.high, parts),
        true => linear(10f64.powf(scale.low), 10f64.powf(scale.high), parts),
        false => linear(scale.low, scale.high, parts),
    };
    // Data that stops a pixel short of a round value still gets the tick.
    let near = |(value, _): &(f64, String)| (-0.002..=1.002).contains(&scale.share(*value));
    let shown = values.into_iter().filter(near);
    let tick = |(value, label): (f64, String)| Tick {
        share: scale.share(value).clamp(0.0, 1.0),
        label: label.replace('-', "−"),
    };
    shown.map(tick).collect()
}

/// Ticks at round times of a scale in seconds since 1970.
pub(super) fn dates(scale: Scale, parts: usize) -> Vec<Tick> {
    const HOUR: i64 = 3600;
    const DAY: i64 = 24 * HOUR;
    const MONTH: i64 = 30 * DAY;
    /// The first Monday.
    const ORIGIN: i64 = 4 * DAY;
    let least = (scale.high - scale.low) / parts.max(1) as f64;
    let steps = [
        (60, &[1, 5, 15, 30][..]),
        (HOUR, &[1, 3, 6, 12]),
        (DAY, &[1, 2, 7, 14]),
        (MONTH, &[1, 2, 3, 6, 12, 24, 60, 120, 1200]),
    ];
    let mut steps = steps
        .iter()
        .flat_map(|(unit, counts)| counts.iter().map(move |count| count * unit));
    let Some(step) = steps.find(|&step| step as f64 >= least) else {
        return Vec::new();
    };
    let stride = if step < MONTH { step } else { DAY };
    let tick = |time_s: i64| {
        let date = Offset::UTC.to_datetime(Timestamp::from_second(time_s).ok()?);
        let month = 12 * i64::from(date.year()) + i64::from(date.month()) - 1;
        let format = match step {
            MONTH.. if date.day() != 1 || month % (step / MONTH) != 0 => return None,
            MONTH.. => "%b %Y",
            _ if time_s % DAY == 0 => "%-d %b",
            _ => "%H:%M",
        };
        let (share, label) = (
            scale.share(time_s as f64),
            date.strftime(format).to_string(),
        );
        Some(Tick { share, label })
    };
    let count = |time_s: f64| (time_s - ORIGIN as f64) / stride as f64;
    let multiples = count(scale.low).ceil() as i64..=count(scale.high).floor() as i64;
    multiples
        .filter_map(|multiple| tick(ORIGIN + multiple * stride))
        .collect()
}

/// Multiples of 1, 2 or 5 times a power of ten, all with as many decimals.
fn linear(low: f64, high: f64, parts: f64) -> Vec<(f64, String)> {
    let least = (high - low) / parts * (1.0 - 1e-9);
    if !least.is_normal() {
        return Vec::new();
    }
    let exponent = least.log10().floor() as i32;
    let size = |(digit, exponent): (f64, i32)| digit * 10f64.powf(exponent.into());
    let steps = [(1.0, exponent), (2.0, exponent), (5.0, exponent)];
    let step = steps.into_iter().find(|&step| size(step) >= least);
    let (digit, exponent) = step.unwrap_or((1.0, exponent + 1));
    let step = size((digit, exponent));
    let top = low.abs().max(high.abs()).log10().floor() as i32;
    let label = |value: f64| match top {
        _ if value == 0.0 => "0".to_owned(),
        -4..=5 => format!("{value:.*}", (-exponent).max(0) as usize),
        _ => {
            let decimals = (top - exponent).max(0) as usize;
            let mantissa = value / size((1.0, top));
            format!("{mantissa:.decimals$}×{}", power_of_ten(top))
        }
    };
    let multiples = (low / step).floor() as i64..=(high / step).ceil() as i64;
    let values = multiples.map(|multiple| multiple as f64 * step);
    values.map(|value| (value, label(value))).collect()
}

/// Decades, with labels at 2 and 5 and minor ticks where there is room. The bounds are exponents.
fn logarithmic(low: f64, high: f64, parts: f64) -> Vec<(f64, String)> {
    let decades = high - low;
    let stride = (decades / parts).ceil() as i32;
    let plain = low > -4.5 && high < 5.5;
    let mut ticks = Vec::new();
    for exponent in (low.floor() as i32..=high.ceil() as i32).filter(|e| e % stride == 0) {
        for digit in 1..=if decades <= 6.0 && stride == 1 { 9 } else { 1 } {
            let value = f64::from(digit) * 10f64.powf(exponent.into());
            let between = matches!(digit, 2 | 5) && decades < (parts / 3.0).min(2.5);
            let label = match digit {
                2.. if !between => String::new(),
                _ if plain => format!("{value:.*}", (-exponent).max(0) as usize),
                1 => power_of_ten(exponent),
                _ => format!("{digit}×{}", power_of_ten(exponent)),
            };
            ticks.push((value, label));
        }
    }
    ticks
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("10{raised}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::figure::Axis;

    fn labels(axis: Axis) -> String {
        let ticks = ticks(Scale::fit(&axis, [], 0.0), 6).into_iter();
        let labels = ticks.map(|tick| tick.label).filter(|l| !l.is_empty());
        labels.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn dates_fall_on_midnights_mondays_and_months() {
        let new_year_s = 1_767_225_600.0;
        let over = |days: f64| {
            let axis = Axis::new("").range(new_year_s - 3600.0, new_year_s + 86_400.0 * days);
            Vec::from_iter(
                dates(Scale::fit(&axis, [], 0.0), 4)
                    .into_iter()
                    .map(|tick| tick.label),
            )
            .join(", ")
        };
        assert_eq!(over(0.8), "1 Jan, 06:00, 12:00, 18:00");
        assert_eq!(over(20.0), "5 Jan, 12 Jan, 19 Jan");
        assert_eq!(over(300.0), "Jan 2026, Apr 2026, Jul 2026, Oct 2026");
    }

    #[test]
    fn labels_are_round_and_distinct() {
        let linear = |low, high| labels(Axis::new("").range(low, high));
        assert_eq!(linear(-0.1, 0.31), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(linear(0.0, 1000.0), "0 200 400 600 800 1000");
        assert_eq!(linear(330.0, 330.13), "330.00 330.05 330.10");
        assert_eq!(linear(0.0, 1.3e-11), "0 0.5×10⁻¹¹ 1.0×10⁻¹¹");
        let log = |low, high| labels(Axis::new("").range(low, high).log());
        assert_eq!(log(0.07, 1.2), "0.1 0.2 0.5 1");
        assert_eq!(log(0.01, 100.0), "0.01 0.1 1 10 100");
        assert_eq!(log(1e-9, 1.0), "10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰");
    }
}
