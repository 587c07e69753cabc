//! The predictions for several assets of one table.

use std::path::Path;

use serde_json::{Value, json};

use super::text::{length, moment};
use crate::order::sort_by_number;
use crate::predict::Status;
use crate::predict::command::Prediction;
use crate::report::folders::{Folders, Spelling};

pub(crate) struct Asset {
    pub(crate) name: String,
    /// The folder of its results.
    pub(crate) folder: String,
    pub(crate) outcome: Result<Prediction, String>,
}

/// The most urgent first, and those without a prediction last.
pub(crate) fn rank(outcomes: Vec<(String, Result<Prediction, String>)>) -> Vec<Asset> {
    let mut folders = Folders::new(Spelling::Plain, &[]);
    let asset = |(name, outcome): (String, _)| Asset {
        folder: folders.claim(&name),
        name,
        outcome,
    };
    let mut assets: Vec<Asset> = outcomes.into_iter().map(asset).collect();
    let end = |asset: &Asset| match &asset.outcome {
        Ok(Prediction { forecast, .. }) => forecast.rul.quantile(0.5).unwrap_or(f64::MAX),
        Err(_) => f64::INFINITY,
    };
    sort_by_number(&mut assets, end);
    assets
}

pub(crate) fn json_of(asset: &Asset) -> Value {
    let mut value = asset.outcome.as_ref().map_or(json!({}), super::json);
    value["asset"] = json!(asset.name);
    value["folder"] = json!(asset.outcome.is_ok().then_some(&asset.folder));
    value["error"] = json!(asset.outcome.as_ref().err());
    value
}

/// The most urgent asset's fields, so that a script for one series sees the worst, and then all.
pub(crate) fn json(assets: &[Asset]) -> Value {
    let mut value = json_of(&assets[0]);
    value["assets"] = assets.iter().map(json_of).collect();
    value
}

pub(crate) fn text(assets: &[Asset], folder: &Path) -> String {
    let name = |asset: &Asset| asset.name.replace(char::is_control, " ");
    let width = assets
        .iter()
        .map(|asset| asset.name.chars().count())
        .max()
        .unwrap_or(0);
    let line = |asset: &Asset| {
        let outlook = asset
            .outcome
            .as_ref()
            .map_or_else(|error| format!("No forecast: {error}"), outlook);
        format!("  {:<width$}  {outlook}\n", name(asset))
    };
    let lines: String = assets.iter().map(line).collect();
    format!(
        "{} assets, the most urgent first.\n{lines}Each has its results in a folder of {}",
        assets.len(),
        folder.display()
    )
}

fn outlook(prediction: &Prediction) -> String {
    let (series, rul) = (&prediction.series, &prediction.forecast.rul);
    let headline = super::text::headline(prediction);
    match (
        prediction.forecast.status,
        rul.quantile(0.05),
        rul.quantile(0.5),
    ) {
        (Status::Approaching, Some(low), Some(median)) => {
            let beyond = || format!("more than {}", length(series, rul.horizon()));
            let high = rul
                .quantile(0.95)
                .map_or_else(beyond, |high| length(series, high));
            let end = moment(series, series.last_time() + median);
            format!(
                "{headline} (90 %: {} to {high}), likely at {end}",
                length(series, low)
            )
        }
        _ => headline,
    }
}
