//! The figures of a run's feature and of its headline forecast, in operating time.

use crate::forecast::Quantiles;
use crate::forecast::wear::METHOD;
use crate::pipeline::{Analysis, Run};
use crate::plant::installation::Work;
use crate::prose::names;
use crate::prose::words::{TimeUnit, percent};
use crate::report::figure::{Axis, Color, Figure, HeatMap, Layer, Panel};
use crate::report::summary::Summary;

pub(super) const FEATURE: &str = "feature";
pub(super) const WATERFALL: &str = "waterfall";
pub(super) const FORECAST: &str = "forecast";
pub(super) const RISK: &str = "risk";

/// Operating time as an axis.
pub(super) struct Clock<'a> {
    pub(super) unit: TimeUnit,
    run: &'a Run,
}

impl<'a> Clock<'a> {
    pub(super) fn of(run: &'a Run) -> Self {
        Self {
            unit: TimeUnit::for_span(run.operating_s()[run.last()]),
            run,
        }
    }

    pub(super) fn at(&self, position: usize) -> f64 {
        self.unit.of(self.run.operating_s()[position])
    }

    pub(super) fn axis(&self) -> Axis {
        Axis::new(self.unit.label("Operating time"))
    }

    /// A line through a value for each position from the first.
    pub(super) fn line(&self, values: impl IntoIterator<Item = f64>) -> Layer {
        Layer::line(
            values
                .into_iter()
                .enumerate()
                .map(|(position, value)| (self.at(position), value)),
        )
    }

    /// A forecast's quantiles. One beyond the horizon runs off the panel.
    pub(super) fn life(&self, rul_s: Quantiles) -> [f64; 3] {
        [rul_s.p05, rul_s.p50, rul_s.p95]
            .map(|time_s| time_s.map_or(f64::INFINITY, |time_s| self.unit.of(time_s)))
    }

    /// The true remaining life from a position on, with its ±20 % cone, if the run failed.
    pub(super) fn truth(&self, analysis: &Analysis, start: usize) -> Vec<Layer> {
        if !analysis.has_failed() {
            return Vec::new();
        }
        let truths = || {
            (start..=self.run.last()).map(|position| {
                (
                    self.at(position),
                    self.unit.of(self.run.remaining_s(position)),
                )
            })
        };
        vec![
            Layer::band(truths().map(|(time, left)| (time, 0.8 * left, 1.2 * left)))
                .color(Color::BLACK)
                .label("Truth ± 20 %"),
            Layer::line(truths())
                .color(Color::BLACK)
                .thin()
                .label("Truth"),
        ]
    }

    /// A mark at the first snapshot after each event.
    fn events(&self) -> Vec<Layer> {
        let (run, settings) = (self.run, self.run.monitor.settings());
        let mark = |work: &Work| {
            let time_s = work.time_s(settings.epoch.unwrap_or_default());
            let position = (1..=run.last()).find(|&position| {
                (run.time_s(position - 1)..=run.time_s(position)).contains(&time_s)
            })?;
            Some(crate::report::trend::event(work.kind, self.at(position)))
        };
        settings
            .installation
            .events
            .iter()
            .filter_map(mark)
            .collect()
    }

    fn onset(&self, analysis: &Analysis) -> Option<Layer> {
        Some(
            Layer::vertical(self.at(analysis.run.status().onset?.position))
                .dashed()
                .label("Onset"),
        )
    }
}

pub(super) fn feature_axis(Analysis { run, .. }: &Analysis) -> Axis {
    match run
        .rig()
        .and_then(|rig| rig.orders.impact_order(run.followed()))
    {
        Some(_) => Axis::new("Sum of harmonics (coherence)"),
        None => rms_axis(run),
    }
}

fn rms_axis(run: &Run) -> Axis {
    let unit = names::unit(run.channels()[run.status().channel].1);
    Axis::new(format!("RMS ({unit})"))
}

pub(super) fn feature(analysis: &Analysis, summary: &Summary) -> Figure {
    let (clock, (raw, smoothed), feature) = (
        Clock::of(&analysis.run),
        analysis.run.followed_feature(),
        &summary.feature,
    );
    let failure = if summary.settings.threshold.is_some() {
        "Failure threshold"
    } else {
        "Failure level (median of the prior)"
    };
    let panel = Panel::new(clock.axis(), feature_axis(analysis).starting_at(0.0))
        .layer(clock.line(raw).color(Color::SKY).thin().label("Feature"))
        .layer(clock.line(smoothed).label("Trailing median"))
        .layer(
            Layer::horizontal(feature.reference)
                .color(Color::GREEN)
                .label("Healthy reference"),
        )
        .layer(
            Layer::horizontal(feature.onset_threshold)
                .color(Color::ORANGE)
                .dashed()
                .label("Reference + 40 %"),
        )
        .layers(feature.failure_level.map(|level| {
            Layer::horizontal(level)
                .color(Color::VERMILION)
                .dashed()
                .label(failure)
        }))
        .layers(clock.onset(analysis))
        .layers(clock.events());
    let title = format!(
        "Feature of channel {}: {}",
        summary.now.channel,
        feature.name.replace('_', " ").replace("rms", "RMS")
    );
    Figure::new(FEATURE, title)
        .caption("The feature that the compared methods follow, with its thresholds.")
        .panel(panel)
}

pub(super) fn waterfall(analysis: &Analysis) -> Option<Figure> {
    let (rpm, alpha_max_hz) = (
        analysis.run.rig()?.rpm,
        analysis
            .run
            .alpha_max_hz()
            .filter(|_| analysis.run.last() > 0)?,
    );
    let (run, channel) = (&analysis.run, analysis.run.status().channel);
    let clock = Clock::of(run);
    let profile =
        |position: usize| Some(&run.signal(position, channel)?.waveform.as_ref()?.profile);
    let cells = (0..=run.last())
        .filter_map(|position| Some(profile(position)?.cells()))
        .max()
        .unwrap_or(0);
    let share = |cell: usize| (cell as f64 + 0.5) / cells as f64;
    let alphas_hz: Vec<f64> = (0..cells).map(|cell| share(cell) * alpha_max_hz).collect();
    let times: Vec<f64> = (0..=run.last())
        .map(|position| clock.at(position))
        .collect();
    let heat = HeatMap::new(
        Axis::new("EES (coherence)").log(),
        &times,
        &alphas_hz,
        |position, cell| profile(position).map_or(f64::NAN, |profile| profile.at(share(cell))),
    );
    Some(Figure::new(WATERFALL, format!("Envelope spectrum of channel {} over the run", channel + 1))
        .caption(format!("A fault appears as horizontal lines that begin at its onset. Frequencies are those at {:.0} rpm.", rpm))
        .panel(Panel::new(clock.axis(), Axis::new("Cyclic frequency α (Hz)")).layer(Layer::heat_map(heat))))
}

/// The fan of the remaining life that was forecast at each snapshot.
pub(super) fn forecast(analysis: &Analysis) -> Option<Figure> {
    let start = analysis
        .run
        .statuses
        .iter()
        .position(|status| status.forecast.is_some())?;
    let (clock, color) = (Clock::of(&analysis.run), Color::of_method(METHOD));
    let quantiles = || {
        analysis
            .run
            .statuses
            .iter()
            .enumerate()
            .skip(start)
            .map(|(position, status)| {
                let life = status.forecast.map(|forecast| clock.life(forecast.rul_s));
                (clock.at(position), life.unwrap_or([f64::NAN; 3]))
            })
    };
    let panel = Panel::new(
        clock.axis(),
        Axis::new(clock.unit.label("Remaining life")).log(),
    )
    .layer(
        Layer::band(quantiles().map(|(time, [low, _, high])| (time, low, high)))
            .color(color)
            .label("90 % interval"),
    )
    .layers(clock.truth(analysis, start))
    .layer(
        Layer::line(quantiles().map(|(time, [_, median, _])| (time, median)))
            .color(color)
            .label("Median forecast"),
    )
    .layers(clock.events());
    let caption = "Each forecast uses only the snapshots up to its own. The scale is logarithmic.";
    Some(
        Figure::new(FORECAST, "Remaining life, as forecast at each snapshot")
            .caption(caption)
            .panel(panel),
    )
}

pub(super) fn risk(analysis: &Analysis, summary: &Summary) -> Option<Figure> {
    let (forecast, plan) = (analysis.run.status().forecast?, summary.now.plan.as_ref()?);
    let span_s = forecast
        .rul_s
        .p95
        .or(forecast.rul_s.p50)
        .filter(|&span_s| span_s > 0.0)?;
    let unit = TimeUnit::for_span(span_s);
    let life = analysis.run.monitor.remaining_life()?;
    let curve = (1..100)
        .map(f64::from)
        .filter_map(|per_cent| Some((unit.of(life.quantile(per_cent / 100.0)?), per_cent)));
    let points = std::iter::once((0.0, 0.0)).chain(curve);
    let x = Axis::new(unit.label("Running from the latest snapshot")).range(0.0, unit.of(span_s));
    let panel = Panel::new(x, Axis::new("Probability of failure (%)").range(0.0, 100.0))
        .height(0.75)
        .layer(
            Layer::line(points)
                .color(Color::of_method(METHOD))
                .label("Probability of failure"),
        )
        .layer(
            Layer::horizontal(100.0 * plan.risk)
                .color(Color::VERMILION)
                .dashed()
                .label(format!("Accepted risk, {}", percent(plan.risk))),
        );
    Some(
        Figure::new(RISK, "Risk of waiting")
            .caption("Act before the curve crosses the accepted risk.")
            .panel(panel),
    )
}
