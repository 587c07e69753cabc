//! The comparison of methods, as a table and as figures.

use super::figures::{Clock, feature_axis};
use crate::forecast::compared::{Method, Point};
use crate::forecast::{Quantiles, wear};
use crate::pipeline::Analysis;
use crate::pipeline::comparison::Protocol;
use crate::prose::words::{duration, percent, significant};
use crate::report::figure::{Axis, Color, Figure, Layer, Panel, robust_range};
use crate::report::summary::Summary;
use crate::report::table::{Cell, Table};

pub(super) const TRACKING: &str = "tracking";
pub(super) const RUL: &str = "rul";

/// The scores of a run that failed; else what each method says now.
pub(super) fn table(analysis: &Analysis, summary: &Summary) -> Option<Table> {
    if summary.scores.is_empty() {
        latest(analysis)
    } else {
        Some(scores(summary))
    }
}

fn scores(summary: &Summary) -> Table {
    let mut table = Table::new([
        "protocol", "method", "points", "AC", "PR", "PH", "MAE", "last", "MAPE", "coverage",
        "restarts",
    ]);
    for row in &summary.scores {
        let scores = &row.scores;
        table.push([
            row.protocol.name().into(),
            row.method.into(),
            scores.points.into(),
            Cell::Quantity(format!("{:.2}", scores.ac)),
            Cell::Quantity(duration(scores.pr)),
            scores.ph.into(),
            Cell::Quantity(duration(scores.mae)),
            Cell::Quantity(format!("×{}", significant(1.0 + scores.err / 100.0, 2))),
            row.feature_mape
                .map(|mape| Cell::Quantity(format!("{mape:.1} %")))
                .into(),
            Cell::Quantity(percent(scores.coverage)),
            row.restarts.into(),
        ]);
    }
    table
}

fn latest(analysis: &Analysis) -> Option<Table> {
    let (run, comparison) = (&analysis.run, analysis.comparison());
    let now = |method: Method| {
        let (_, point) = comparison
            .points(Protocol::Online, method)
            .find(|(position, _)| *position == run.last())?;
        Some((method.name(), point.rul_s))
    };
    let compared: Vec<(&str, Quantiles)> =
        Method::ALL.into_iter().map(now).collect::<Option<_>>()?;
    let headline = run
        .status()
        .forecast
        .map(|forecast| (wear::METHOD, forecast.rul_s));
    let mut table = Table::new(["method", "life left, 5 %", "median", "95 %"]);
    for (method, rul_s) in headline.into_iter().chain(compared) {
        let cell = |time_s: Option<f64>| {
            Cell::Quantity(time_s.map_or("out of sight".to_owned(), duration))
        };
        table.push([
            method.into(),
            cell(rul_s.p05),
            cell(rul_s.p50),
            cell(rul_s.p95),
        ]);
    }
    Some(table)
}

/// A value for each of a method's points, with a break wherever it was not forecasting.
fn series<T: Copy>(
    analysis: &Analysis,
    protocol: Protocol,
    method: Method,
    gap: T,
    value: impl Fn(&Point) -> T,
) -> Vec<(f64, T)> {
    let clock = Clock::of(&analysis.run);
    let stretches = analysis.comparison().stretches(protocol);
    let points = stretches.flat_map(|stretch| {
        let points = stretch
            .points(method)
            .map(|(position, point)| (clock.at(position), value(point)));
        points.chain([(f64::NAN, gap)])
    });
    points.collect()
}

fn styled(layer: Layer, method: &str) -> Layer {
    layer.color(Color::of_method(method)).label(method)
}

pub(super) fn tracking(analysis: &Analysis) -> Option<Figure> {
    let stretch = analysis
        .comparison()
        .stretches(Protocol::Online)
        .last()
        .filter(|stretch| stretch.feature.len() == analysis.run.statuses.len())?;
    let clock = Clock::of(&analysis.run);
    let estimates = |method| {
        stretch
            .points(method)
            .map(|(position, point)| (clock.at(position), point.estimate))
    };
    let (low, high) = robust_range(
        stretch.feature[stretch.start..].iter().copied(),
        Method::ALL
            .into_iter()
            .flat_map(estimates)
            .map(|(_, estimate)| estimate),
    );
    let panel = Panel::new(
        clock.axis().starting_at(clock.at(stretch.start)),
        feature_axis(analysis).range(low, high),
    )
    .layer(
        clock
            .line(stretch.feature.iter().copied())
            .color(Color::BLACK)
            .label("Feature"),
    )
    .layers(Method::ALL.map(|method| styled(Layer::line(estimates(method)).thin(), method.name())));
    Some(
        Figure::new(TRACKING, "The feature, as each method tracks it")
            .caption("Online estimates of the smoothed feature.")
            .panel(panel),
    )
}

/// A panel for each method, so that each interval can be seen, and a column for each protocol.
pub(super) fn rul(analysis: &Analysis) -> Option<Figure> {
    let (run, comparison) = (&analysis.run, analysis.comparison());
    let protocols: Vec<Protocol> = [Protocol::Online, Protocol::Paper]
        .into_iter()
        .filter(|&protocol| comparison.stretches(protocol).next().is_some())
        .collect();
    let start = protocols
        .iter()
        .flat_map(|&protocol| comparison.stretches(protocol))
        .map(|stretch| stretch.start)
        .min()?;
    let clock = Clock::of(run);
    let top = 2.5
        * clock
            .unit
            .of(run.remaining_s(start).max(if analysis.has_failed() {
                0.0
            } else {
                run.operating_s()[run.last()] / 2.0
            }));
    let panel = |method: Method, protocol: Protocol| {
        let quantiles = series(analysis, protocol, method, [f64::NAN; 3], |point| {
            clock.life(point.rul_s)
        });
        let color = Color::of_method(method.name());
        let blank = if quantiles.iter().any(|(_, [low, ..])| *low < top) {
            ""
        } else {
            ": off the scale"
        };
        Panel::new(
            clock.axis().range(clock.at(start), clock.at(run.last())),
            Axis::new(clock.unit.label("RUL")).range(0.0, top),
        )
        .title(format!("{}, {}{blank}", method.name(), protocol.name()))
        .height(0.5)
        .layer(
            Layer::band(
                quantiles
                    .iter()
                    .map(|&(time, [low, _, high])| (time, low, high)),
            )
            .color(color),
        )
        .layers(clock.truth(analysis, start))
        .layer(styled(
            Layer::line(
                quantiles
                    .iter()
                    .map(|&(time, [_, median, _])| (time, median)),
            )
            .thin(),
            method.name(),
        ))
    };
    let panels = Method::ALL
        .into_iter()
        .flat_map(|method| protocols.iter().map(move |&protocol| (method, protocol)));
    let figure = Figure::new(RUL, "Remaining useful life (RUL) by method")
        .caption("Each method's median and, shaded, its 90 % interval. What runs off the top is longer still, or beyond the forecast horizon.");
    Some(
        figure
            .columns(2)
            .panels(panels.map(|(method, protocol)| panel(method, protocol))),
    )
}
