//! What a file states about its samples, checked and weighed before it is used.

mod line;
mod names;

use std::ops::RangeInclusive;

use names::Meaning;
pub(crate) use names::{Topic, is_nominal, topic};

use super::label::{may_be_unit, seconds_in};
use super::round::{digits, roundest};
use super::stamp::Stamp;

/// From a logger on a wind turbine's main bearing to a recorder of acoustic emission.
pub(crate) const RATES_HZ: RangeInclusive<f64> = 50.0..=2e7;
/// Below this, a rate with no unit is more likely in kHz, and a time with none in milliseconds.
pub(crate) const LEAST_BARE_RATE_HZ: f64 = 200.0;
/// From a wind turbine's rotor to a dental drill.
pub(crate) const SPEEDS_RPM: RangeInclusive<f64> = 6.0..=5e5;
/// Claims that are this close agree.
const AGREE: f64 = 0.01;
/// A measured value overrules a stated one that is this close, as a logger's clock and an induction
/// motor stray from their settings. Further apart, one of them is of something else.
const STRAY: f64 = 0.1;
/// A sample interval is printed with about six digits.
const INTERVAL_PRECISION: f64 = 5e-6;
/// An interval with fewer digits than this may have been cut short.
const SURE_INTERVAL_DIGITS: usize = 3;
/// It is taken to be so if its rate has more digits than this, as few settings have.
const ROUND_RATE_DIGITS: usize = 4;
/// Takes off the stray last digits that a change of unit leaves, and no more.
const CONVERSION_PRECISION: f64 = 1e-7;
/// A warning gives a value to about five digits.
const SHOWN_PRECISION: f64 = 1e-5;

/// How far a claim is trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// A set point, a rated value, a rough one, or `FS`, which may mean full scale.
    Weak,
    /// From a sample interval.
    Interval,
    /// From a time column whose unit is assumed.
    Timed,
    Stated,
    Measured,
}

#[derive(Clone, Debug)]
struct Claim {
    value: f64,
    weight: Weight,
    source: String,
    /// A doubtful value is reported and never used.
    doubtful: bool,
}

/// A sample rate or a shaft speed, with the words for it.
struct Quantity {
    name: &'static str,
    unit: &'static str,
    flag: &'static str,
}

const RATE: Quantity = Quantity {
    name: "sample rate",
    unit: "Hz",
    flag: "--fs",
};
const SPEED: Quantity = Quantity {
    name: "shaft speed",
    unit: "rpm",
    flag: "--rpm",
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    rates: Vec<Claim>,
    speeds: Vec<Claim>,
    /// Sample intervals that wait for `axis_unit`, with their sources.
    bare_intervals: Vec<(f64, String)>,
    /// The unit of the samples, and that of the axis along which they lie.
    pub(crate) unit: Option<String>,
    pub(crate) axis_unit: Option<String>,
    pub(crate) start: Option<Stamp>,
    /// The number of samples.
    pub(crate) count: Option<usize>,
}

/// A number as written. `25,600` and `1.480` have a second reading, with the mark as grouping.
#[derive(Clone, Copy)]
struct Number {
    value: f64,
    grouped: Option<f64>,
}

impl Facts {
    pub(crate) fn is_empty(&self) -> bool {
        self.rates.is_empty()
            && self.speeds.is_empty()
            && self.bare_intervals.is_empty()
            && self.unit.is_none()
            && self.start.is_none()
    }

    pub(crate) fn claim_rate(&mut self, value: f64, weight: Weight, source: String) {
        let doubtful = !RATES_HZ.contains(&value);
        self.rates.push(Claim {
            value,
            weight,
            source,
            doubtful,
        });
    }

    pub(crate) fn claim_speed(&mut self, value: f64, weight: Weight, source: String) {
        let doubtful = !SPEEDS_RPM.contains(&value);
        self.speeds.push(Claim {
            value,
            weight,
            source,
            doubtful,
        });
    }

    /// Takes a variable, an attribute or a property that holds one number.
    pub(crate) fn take_number(&mut self, name: &str, value: f64) {
        self.take(
            name,
            Number {
                value,
                grouped: None,
            },
            "",
            &format!("`{name}`"),
        );
    }

    fn take(&mut self, name: &str, number: Number, unit: &str, source: &str) {
        let value = number.value;
        let Some(meaning) = names::meaning(name, unit).filter(|_| value > 0.0 && value.is_finite())
        else {
            return;
        };
        // The second reading is dropped if no machine has it, and so is then the first.
        let readings = |factor: f64, least: f64, most: f64| match number.grouped {
            Some(grouped) if factor == 1.0 && grouped <= most && value < least => vec![grouped],
            Some(grouped) if factor == 1.0 && grouped <= most => vec![value, grouped],
            _ if factor == 1.0 => vec![value],
            _ => vec![roundest(value * factor, CONVERSION_PRECISION)],
        };
        match meaning {
            Meaning::Rate { hz, least, weight } => {
                for rate_hz in readings(hz, LEAST_BARE_RATE_HZ, *RATES_HZ.end()) {
                    self.claim_rate(rate_hz, weight, source.to_owned());
                    (self.rates.last_mut().into_iter())
                        .for_each(|claim| claim.doubtful |= rate_hz < least);
                }
            }
            Meaning::Speed { rpm, weight } => {
                for speed in readings(rpm, *SPEEDS_RPM.start(), *SPEEDS_RPM.end()) {
                    self.claim_speed(speed, weight, source.to_owned());
                }
            }
            Meaning::Interval(Some(unit_s)) => self.claim_interval(value, unit_s, source),
            Meaning::Interval(None) => self.bare_intervals.push((value, source.to_owned())),
            Meaning::Count => {
                self.count = self
                    .count
                    .or(Some(number.grouped.unwrap_or(value) as usize))
            }
            Meaning::Start => {
                self.start = self.start.or(Stamp::from_unix_count(value, None));
            }
        }
    }

    fn claim_interval(&mut self, interval: f64, unit_s: f64, source: &str) {
        let rate_hz = roundest(1.0 / (interval * unit_s), INTERVAL_PRECISION);
        // 0.000039 s is more likely 25,600 Hz cut to two digits than 25,641 Hz.
        let rough = digits(interval) < SURE_INTERVAL_DIGITS && digits(rate_hz) > ROUND_RATE_DIGITS;
        // A longer interval is that between snapshots.
        if rate_hz >= 1.0 {
            self.claim_rate(
                rate_hz,
                if rough {
                    Weight::Weak
                } else {
                    Weight::Interval
                },
                source.to_owned(),
            );
        }
    }

    /// Takes a setting that holds a text: a unit, a date, or a number with its unit.
    pub(crate) fn take_text(&mut self, name: &str, text: &str) {
        let text = text.trim();
        match (topic(name), Stamp::parse(text.as_bytes())) {
            (Some(Topic::Unit), _) if may_be_unit(text) => self.unit = Some(text.to_owned()),
            (Some(Topic::AxisUnit), _) if may_be_unit(text) => {
                self.axis_unit = Some(text.to_owned())
            }
            (Some(Topic::AxisUnit), _) if text.eq_ignore_ascii_case("frequency") => {
                self.axis_unit = Some("Hz".to_owned())
            }
            (Some(Topic::Start), Some(stamp)) => {
                self.start = Some(self.start.map_or(stamp, |known| known.joined(stamp)))
            }
            (None, None) if text.starts_with(|c: char| c.is_ascii_digit()) => {
                self.take_numbers(&format!("{name}: {text}"), &format!("`{name}`"));
            }
            _ => {}
        }
    }

    /// Fills what these facts leave open from those of a wider scope.
    pub(crate) fn or(mut self, wider: &Self) -> Self {
        if self.rates.is_empty() && self.bare_intervals.is_empty() {
            (self.rates, self.bare_intervals) = (wider.rates.clone(), wider.bare_intervals.clone());
        }
        if self.speeds.is_empty() {
            self.speeds.clone_from(&wider.speeds);
        }
        self.unit = self.unit.or_else(|| wider.unit.clone());
        self.axis_unit = self.axis_unit.or_else(|| wider.axis_unit.clone());
        self.start = self.start.or(wider.start);
        self
    }

    /// Whether the samples lie along frequency.
    pub(crate) fn are_of_a_spectrum(&self) -> bool {
        (self.axis_unit.as_deref()).is_some_and(|unit| unit.to_lowercase().ends_with("hz"))
    }

    pub(crate) fn axis_unit_s(&self) -> Option<f64> {
        seconds_in(self.axis_unit.as_deref()?)
    }

    fn with_intervals(&self) -> Self {
        let mut all = self.clone();
        for (interval, source) in &self.bare_intervals {
            // With no unit, only a small number is surely in seconds.
            let in_seconds = (interval * LEAST_BARE_RATE_HZ <= 1.0).then_some(1.0);
            if let Some(unit_s) = self.axis_unit_s().or(in_seconds) {
                all.claim_interval(*interval, unit_s, source);
            }
        }
        all
    }

    /// The credible rates that are claimed so far.
    pub(crate) fn rates_hz(&self) -> Vec<f64> {
        let credible = self
            .with_intervals()
            .rates
            .into_iter()
            .filter(|claim| !claim.doubtful);
        credible.map(|claim| claim.value).collect()
    }

    /// The sample rate and the speed, where they are settled. `warnings` tells what was not used.
    pub(crate) fn settle(&self, warnings: &mut Vec<String>) -> (Option<f64>, Option<f64>) {
        let rates = self.with_intervals().rates;
        // A stated rate is exact, where times only bear it out.
        let exact = |rate_hz: f64| {
            let stated = rates
                .iter()
                .find(|claim| claim.weight == Weight::Stated && claim.is_within(AGREE, rate_hz));
            stated.map_or(rate_hz, |claim| claim.value)
        };
        (
            RATE.settle(&rates, warnings).map(exact),
            SPEED.settle(&self.speeds, warnings),
        )
    }
}

impl Claim {
    fn is_within(&self, tolerance: f64, of: f64) -> bool {
        (self.value / of - 1.0).abs() <= tolerance
    }
}

impl Quantity {
    fn settle(&self, claims: &[Claim], warnings: &mut Vec<String>) -> Option<f64> {
        let Self { name, unit, flag } = self;
        let told = |claim: &Claim| {
            format!(
                "{} {unit} ({})",
                roundest(claim.value, SHOWN_PRECISION),
                claim.source
            )
        };
        let credible = || claims.iter().filter(|claim| !claim.doubtful);
        let Some(best) = credible().rev().max_by_key(|claim| claim.weight) else {
            warnings.extend(claims.first().map(|claim| {
                format!(
                    "{} is not a credible {name} and is not used; {flag} gives the right one",
                    told(claim)
                )
            }));
            return None;
        };
        let rivals = || credible().filter(|claim| !claim.is_within(AGREE, best.value));
        let gives_way = |rival: &Claim| match (best.weight, rival.weight) {
            (best, rival) if best == rival => false,
            (_, Weight::Weak) => true,
            (Weight::Measured, _) => rival.is_within(STRAY, best.value),
            _ => false,
        };
        if let Some(rival) = rivals().find(|rival| !gives_way(rival)) {
            warnings.push(format!("the file gives both {} and {} as the {name}, so neither is used; {flag} gives the right one", told(best), told(rival)));
            return None;
        }
        if let Some(rival) = rivals().next() {
            warnings.push(format!(
                "the file's {name} is taken as {}, not {}; {flag} overrides it",
                told(best),
                told(rival)
            ));
        } else if best.weight == Weight::Weak {
            warnings.push(format!(
                "the file's only {name} is {}, which may not be the true one; {flag} overrides it",
                told(best)
            ));
        }
        Some(best.value)
    }
}

#[cfg(test)]
mod tests;
