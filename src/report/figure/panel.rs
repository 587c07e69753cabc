//! A pair of axes and what is drawn between them.

use super::Layer;

/// An axis fits its data unless it is given bounds. Data beyond the bounds is clipped.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub(super) label: String,
    pub(super) low: Option<f64>,
    pub(super) high: Option<f64>,
    pub(super) log: bool,
    pub(super) dated: bool,
}

impl Axis {
    /// The label names the unit: "Time (h)".
    pub(crate) fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            low: None,
            high: None,
            log: false,
            dated: false,
        }
    }

    /// Fixes both bounds. One that is not finite is ignored.
    pub(crate) fn range(self, low: f64, high: f64) -> Self {
        Self {
            high: Some(high).filter(|high| high.is_finite()),
            ..self.starting_at(low)
        }
    }

    /// Fixes the lower bound alone.
    pub(crate) fn starting_at(mut self, low: f64) -> Self {
        self.low = Some(low).filter(|low| low.is_finite());
        self
    }

    /// For an x axis whose values are what a clock shows, in seconds since 1970.
    pub(crate) fn dated(mut self) -> Self {
        self.dated = true;
        self
    }

    pub(crate) fn log(mut self) -> Self {
        self.log = true;
        self
    }
}

/// Layers are drawn in the order given.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) height: f64,
    pub(super) layers: Vec<Layer>,
}

impl Panel {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self {
            title: String::new(),
            x,
            y,
            height: 1.0,
            layers: Vec::new(),
        }
    }

    pub(crate) fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// The height as a multiple of the usual one, from 0.4 to 3.
    pub(crate) fn height(mut self, factor: f64) -> Self {
        self.height = factor.clamp(0.4, 3.0);
        self
    }

    pub(crate) fn layer(self, layer: Layer) -> Self {
        self.layers([layer])
    }

    /// Adds several layers, or an optional one.
    pub(crate) fn layers(mut self, layers: impl IntoIterator<Item = Layer>) -> Self {
        self.layers.extend(layers);
        self
    }
}
