//! The indicator with its forecast, and the chance of failure.

use crate::forecast::trend::Band;
use crate::predict::Status;
use crate::predict::command::Prediction;
use crate::prose::words::TimeUnit;
use crate::report::figure::{Axis, Color, Figure, Layer, Panel};

/// More readings than this are thinned for drawing.
const MOST_DOTS: usize = 3000;

fn labelled(name: &str, unit: Option<&String>) -> String {
    match unit {
        Some(unit)
            if name != unit
                && !name
                    .to_lowercase()
                    .ends_with(&format!("_{}", unit.to_lowercase())) =>
        {
            format!("{name} ({unit})")
        }
        _ => name.to_owned(),
    }
}

pub(super) fn figure(prediction: &Prediction) -> Figure {
    let Prediction {
        series, forecast, ..
    } = prediction;
    let (now, end) = (
        series.last_time(),
        forecast.future.last().map_or(0.0, |band| band.time),
    );
    let unit = (series.unit_s == Some(1.0)).then(|| TimeUnit::for_span(end - series.times[0]));
    let x = |time: f64| unit.map_or(time, |unit| unit.of(time));
    let time_axis = Axis::new(match unit {
        Some(unit) if series.origin_s.is_some() => unit.label("Time since the first reading"),
        Some(unit) => unit.label("Time"),
        None => labelled(&series.time_name, series.time_unit.as_ref()),
    });

    let kept = series
        .shown()
        .filter(|(row, _)| forecast.spikes.binary_search(row).is_err());
    let readings: Vec<_> = kept
        .map(|(row, value)| (x(series.times[row]), value))
        .collect();
    let course = |bands: &[Band], color, label: &str| {
        let band = Layer::band(
            bands
                .iter()
                .map(|band| (x(band.time), band.values[0], band.values[2])),
        );
        let line = Layer::line(bands.iter().map(|band| (x(band.time), band.values[1])));
        [band, line].map(|layer| layer.color(color).label(label))
    };
    // The forecast's tails would otherwise set the scale.
    let levels = readings
        .iter()
        .map(|point| point.1)
        .chain(forecast.past.iter().map(|band| band.values[1]));
    let level = forecast.threshold.level;
    let (low, high) = levels.fold((level, level), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    let margin = if high > low { 0.15 * (high - low) } else { 1.0 };
    let dots = Layer::points(
        readings
            .iter()
            .copied()
            .step_by(readings.len().div_ceil(MOST_DOTS).max(1)),
    );
    let value_axis =
        Axis::new(labelled(&series.name, series.unit.as_ref())).range(low - margin, high + margin);
    let indicator = Panel::new(time_axis.clone(), value_axis)
        .layer(
            if readings.len() > 100 {
                dots.thin()
            } else {
                dots
            }
            .color(Color::GREY)
            .label("Readings"),
        )
        .layers(course(&forecast.past, Color::BLUE, "Estimate, 90 %"))
        .layers(course(&forecast.future, Color::VERMILION, "Forecast, 90 %"))
        .layer(
            Layer::horizontal(level)
                .dashed()
                .color(Color::BLACK)
                .label("Threshold"),
        );

    let chance = (forecast.status == Status::Approaching).then(|| {
        let points = forecast.future.iter().map(|band| {
            (
                x(band.time),
                100.0 * forecast.rul.probability_within(band.time - now),
            )
        });
        let axis = Axis::new("Failed by then (%)").range(0.0, 100.0);
        Panel::new(time_axis.clone(), axis)
            .height(0.5)
            .layer(Layer::line(points).color(Color::VERMILION))
    });
    let replays = prediction.replays.first().map(|&(first, _)| {
        let life = |life: Option<f64>| life.map_or(f64::INFINITY, x);
        let replays = || prediction.replays.iter().map(|&(time, rul)| (x(time), rul));
        Panel::new(
            time_axis,
            Axis::new("Remaining life").range(0.0, 2.0 * x(now - first)),
        )
        .layer(
            Layer::band(replays().map(|(t, rul)| (t, life(rul.p05), life(rul.p95))))
                .color(Color::GREEN)
                .label("Earlier forecasts"),
        )
        .layer(
            Layer::line(replays().map(|(t, rul)| (t, life(rul.p50))))
                .color(Color::GREEN)
                .label("Earlier forecasts"),
        )
        .layer(
            Layer::line([(x(first), x(now - first)), (x(now), 0.0)])
                .color(Color::BLACK)
                .label("True remaining life"),
        )
    });
    Figure::new(super::STEM, super::text::headline(prediction))
        .panel(indicator)
        .panels(chance)
        .panels(replays)
}
