//! What `predict` found, in words, JSON, CSV and a figure.

pub(crate) mod assets;
mod plot;
mod text;

use std::io;
use std::path::Path;

use serde_json::{Value, json};

pub(crate) use text::{text, warnings};

use super::figure;
use super::table::{Cell, Table};
use super::write_json;
use crate::predict::command::Prediction;

/// The stem of every file written.
pub(crate) const STEM: &str = "prediction";

pub(crate) fn json(prediction: &Prediction) -> Value {
    let Prediction {
        request,
        series,
        forecast,
        ..
    } = prediction;
    let rul = forecast.rul.quantiles();
    let causes = forecast
        .rul
        .causes()
        .iter()
        .map(|(cause, share)| json!({"cause": cause, "probability": share.min(1.0)}));
    let shapes = forecast
        .shapes
        .iter()
        .map(|(shape, share)| json!({"shape": shape, "probability": share}));
    json!({
        "format": 1,
        "status": forecast.status,
        "rul": rul,
        "time_unit": series.time_unit,
        "last_time": series.last_time(),
        "crossed_at": forecast.crossed_at,
        "horizon": forecast.rul.horizon(),
        "probability_within_horizon": 1.0 - forecast.rul.beyond_horizon(),
        "threshold": forecast.threshold.level,
        "direction": forecast.direction,
        "level": forecast.future.first().map(|band| band.values[1]),
        "model": request.model,
        "filter": request.filter,
        "shapes": shapes.collect::<Vec<_>>(),
        "causes": causes.collect::<Vec<_>>(),
        "readings": series.times.len(),
        "gaps": series.gaps,
        "spike_lines": forecast.spikes.iter().map(|&row| series.lines[row]).collect::<Vec<_>>(),
        "standstills": prediction.standstills,
        "lighter": prediction.lighter,
        "repair_line": prediction.repaired.then(|| series.lines[0]),
        "scores": prediction.scores,
    })
}

/// Writes the summary, the indicator's past and future, and the figure.
pub(crate) fn write(prediction: &Prediction, summary: &Value, folder: &Path) -> io::Result<()> {
    let mut table = Table::new(["time", "part", "p05", "p50", "p95"]);
    for (part, bands) in [
        ("past", &prediction.forecast.past),
        ("future", &prediction.forecast.future),
    ] {
        for band in bands {
            table.push(
                [band.time.into(), part.into()]
                    .into_iter()
                    .chain(band.values.map(Cell::from)),
            );
        }
    }
    table.write_csv(&folder.join(format!("{STEM}.csv")))?;
    write_json(&folder.join(format!("{STEM}.json")), summary)?;
    figure::save(&[plot::figure(prediction)], folder).map(drop)
}
