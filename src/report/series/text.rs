//! The prediction in plain words.

use std::path::Path;

use crate::predict::Status;
use crate::predict::command::{FilterName, ModelName, Prediction, Series};
use crate::prose::words::{self, percent, plural, significant};
use crate::vocabulary::date::{Date, Zone};

/// A shape or a cause less likely than this is not named.
const NOTABLE: f64 = 0.05;
/// A warning names this many lines of the table, to stay short.
const LISTED_LINES: usize = 8;
/// From here on, seconds are hard to read.
const LONG_S: f64 = 120.0;
/// In a series longer than this, a time of day would be false precision.
const DAYS_ONLY_S: f64 = 60.0 * 86_400.0;

/// A length of time, in the table's own unit and, where that helps, in human ones.
pub(super) fn length(series: &Series, time: f64) -> String {
    let number = significant(time, 3);
    match (series.unit_s, &series.time_unit) {
        (Some(1.0), _) if time >= LONG_S && series.origin_s.is_some() => words::duration(time),
        (Some(1.0), _) if time >= LONG_S => format!("{number} s ({})", words::duration(time)),
        (_, Some(unit)) => format!("{number} {unit}"),
        _ => number,
    }
}

/// A point in time.
pub(super) fn moment(series: &Series, time: f64) -> String {
    // Scripts read these dates, and UTC needs no label.
    let zone = series.zone.filter(|&zone| zone != Zone::UTC);
    let date = (series.origin_s).and_then(|origin| Date::from_unix(origin + time, zone));
    match date.map(Date::in_words) {
        Some(date) if series.last_time() > DAYS_ONLY_S => date.split(' ').take(1).collect(),
        Some(date) => date,
        None => format!("{} = {}", series.time_name, significant(time, 5)),
    }
}

pub(super) fn headline(prediction: &Prediction) -> String {
    let Prediction {
        series, forecast, ..
    } = prediction;
    let goal = match prediction.request.model {
        ModelName::Pump => "a limit".to_owned(),
        _ => format!(
            "the threshold of {}",
            significant(forecast.threshold.level, 6)
        ),
    };
    match (forecast.status, forecast.rul.quantile(0.5)) {
        (Status::Crossed, _) => format!("Already past {goal}"),
        (_, Some(median)) => format!("Remaining life: {} until {goal}", length(series, median)),
        (_, None) => format!("The trend does not lead to {goal}"),
    }
}

pub(crate) fn text(prediction: &Prediction, folder: &Path) -> String {
    let Prediction {
        series,
        forecast,
        request,
        ..
    } = prediction;
    let (rul, length) = (forecast.rul.quantiles(), |time| length(series, time));
    let horizon = length(forecast.rul.horizon());
    let mut lines = vec![format!("{}.", headline(prediction))];
    let mut add = |label: &str, text: String| lines.push(format!("  {label:<15}{text}"));
    match (forecast.crossed_at, rul.p05, rul.p50) {
        (Some(time), ..) if request.model != ModelName::Pump => add("Since", moment(series, time)),
        (Some(_), ..) => {}
        (None, Some(low), Some(median)) => {
            let high = rul.p95.map_or(format!("more than {horizon}"), length);
            add("90 % interval", format!("{} to {high}", length(low)));
            add("Likely end", moment(series, series.last_time() + median));
        }
        _ => add(
            "Chance",
            format!(
                "{} within the next {horizon}",
                percent(1.0 - forecast.rul.beyond_horizon())
            ),
        ),
    }
    if let Some(band) = forecast.future.first() {
        let unit = series
            .unit
            .as_ref()
            .map_or(String::new(), |unit| format!(" {unit}"));
        let now = moment(series, series.last_time());
        add(
            "Now",
            format!(
                "{} is {}{unit} at {now}",
                if series.unit.as_ref() == Some(&series.name) {
                    "the level"
                } else {
                    &series.name
                },
                significant(band.values[1], 5)
            ),
        );
    }
    if request.model == ModelName::Pump {
        add("First limit", shares(forecast.rul.causes().iter().copied()));
    }
    if !forecast.shapes.is_empty() {
        add(
            "Trend",
            shares(
                forecast
                    .shapes
                    .iter()
                    .map(|&(shape, share)| (shape_in_words(shape), share)),
            ),
        );
    }
    let gaps = if series.gaps > 0 {
        format!(" and {}", plural(series.gaps, "gap"))
    } else {
        String::new()
    };
    add(
        "From",
        format!(
            "{}{gaps}, by {}",
            plural(series.times.len(), "reading"),
            filter_name(request.filter)
        ),
    );
    if let Some(scores) = prediction.scores {
        let (points, within) = (plural(scores.points, "earlier forecast"), scores.ph);
        let (error, covered) = (length(scores.mae), percent(scores.coverage));
        add(
            "Scored",
            format!(
                "{points}: mean error {error}, {within} within ±20 %, {covered} inside their intervals"
            ),
        );
    }
    add("Results", folder.display().to_string());
    if forecast.status == Status::NotReached && prediction.receding && request.rising.is_none() {
        let (side, direction) = if forecast.threshold.rising {
            ("below", "falling")
        } else {
            ("above", "rising")
        };
        lines.push(format!(
            "The readings start {side} the threshold and move away from it. If life ends {side} it, \
             it has ended already: say so with --direction {direction}."
        ));
    }
    lines.join("\n")
}

pub(crate) fn warnings(prediction: &Prediction) -> Vec<String> {
    let mut warnings = [&prediction.series.warnings[..], &prediction.warnings].concat();
    if prediction.standstills > 0 {
        let readings = plural(prediction.standstills, "reading");
        warnings.push(format!(
            "left out {readings} as standstills; --keep-all keeps them"
        ));
    }
    if prediction.lighter > 0 {
        let readings = plural(prediction.lighter, "reading");
        warnings.push(format!(
            "left out {readings} of a lighter load, so the trend is that of the heaviest; --keep-all keeps them"
        ));
    }
    if prediction.repaired {
        let series = &prediction.series;
        warnings.push(format!(
            "the level falls back at line {} ({}), as after a repair, so the trend starts there; --keep-all keeps what came before",
            series.lines[0],
            moment(series, series.times[0])
        ));
    }
    if !prediction.forecast.spikes.is_empty() {
        let lines = prediction
            .forecast
            .spikes
            .iter()
            .map(|&row| prediction.series.lines[row].to_string());
        let lines = lines.take(LISTED_LINES).collect::<Vec<_>>().join(", ");
        let more = if prediction.forecast.spikes.len() > LISTED_LINES {
            " …"
        } else {
            ""
        };
        warnings.push(format!(
            "left out {} (line {lines}{more})",
            plural(prediction.forecast.spikes.len(), "lone spike")
        ));
    }
    warnings
}

fn shares<'a>(shares: impl Iterator<Item = (&'a str, f64)>) -> String {
    let notable = shares
        .enumerate()
        .filter(|&(rank, (_, share))| rank == 0 || share >= NOTABLE);
    let named: Vec<_> = notable
        .map(|(_, (name, share))| format!("{name} ({})", percent(share)))
        .collect();
    if named.is_empty() {
        "none".to_owned()
    } else {
        named.join(", ")
    }
}

fn shape_in_words(shape: &str) -> &str {
    match shape {
        "flat" => "none",
        "offset_exponential" => "exponential with an offset",
        "knee" => "flat, then linear",
        "wandering" => "a changing slope",
        "wear" => "wear that speeds up",
        plain => plain,
    }
}

fn filter_name(filter: FilterName) -> &'static str {
    match filter {
        FilterName::Kalman => "a bank of Kalman filters",
        FilterName::Ekf => "the extended Kalman filter",
        FilterName::Ukf => "the unscented Kalman filter",
        FilterName::Particle => "a particle filter",
    }
}
