//! A figure for a page that knows its width, with what a script needs to show the values under the pointer.

use std::io;

use serde_json::{Value, json};

use super::layer::Data;
use super::layout::{self, Screen};
use super::marks::Frame;
use super::{Figure, Layer, Panel, svg};

#[derive(serde::Serialize)]
pub(crate) struct Fitted {
    /// Safe to inline as it is. The title is only its label.
    pub(crate) svg: String,
    #[serde(skip)]
    pub(crate) caption: String,
    /// For each panel: its area in pixels, its scales, and its lines and bands.
    pub(crate) panels: Vec<Value>,
}

impl Figure {
    pub(crate) fn fitted(&self, width: f64) -> io::Result<Fitted> {
        let scene = layout::scene(self, Screen::Fitted(width));
        Ok(Fitted {
            svg: svg::draw(&scene, &self.title, &self.caption)?,
            caption: self.caption.clone(),
            panels: (self.panels.iter().zip(&scene.frames).map(panel)).collect(),
        })
    }
}

fn panel((panel, Frame { area, x, y }): (&Panel, &Frame)) -> Value {
    json!({
        "area": [area.left, area.top, area.right, area.bottom],
        "x": {"label": panel.x.label, "low": x.low, "high": x.high, "dated": panel.x.dated},
        "y": {"label": panel.y.label, "low": y.low, "high": y.high, "log": y.log},
        "series": panel.layers.iter().rev().filter_map(series).collect::<Vec<_>>(),
    })
}

/// A shade has no values. An open end of a band is null.
fn series(layer: &Layer) -> Option<Value> {
    let short = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let points: Vec<Value> = match &layer.data {
        Data::Line(points) => (points.iter().filter(|point| point.1.is_finite()))
            .map(|&(x, y)| json!([x, short(y)]))
            .collect(),
        Data::Band(intervals) => (intervals.iter().filter(|band| band.1.is_finite()))
            .map(|&(x, low, high)| json!([x, short(low), short(high)]))
            .collect(),
        _ => Vec::new(),
    };
    (!points.is_empty()).then(|| json!({"label": layer.label, "points": points}))
}
