//! The results of an analysis as summary.json holds them.

mod assessment;

use serde::Serialize;

use crate::folders::snapshot::PassedOver;
use crate::folders::timing::Timing;
use crate::forecast::compared::{Fit, Method};
use crate::forecast::wear;
use crate::metrics::{Scores, mape};
use crate::monitor::{Rule, paper};
use crate::pipeline::comparison::{Comparison, Protocol};
use crate::pipeline::{Analysis, FORMAT, Options, Outline, feature_name, quality};
use crate::plant::rig::Rig;

pub(crate) use assessment::{Assessment, DatedMoment};
#[cfg(feature = "cli")]
pub(crate) use assessment::{BearingSummary, LevelSource, Plan};

#[derive(Serialize)]
pub(crate) struct Summary {
    format: u32,
    #[serde(flatten)]
    pub(crate) now: Assessment,
    method: &'static str,
    pub(crate) skipped: Vec<SkippedFile>,
    pub(crate) scores: Vec<Score>,
    pub(crate) failed: bool,
    pub(crate) feature: Feature,
    pub(crate) clipped: Vec<String>,
    passed_over: Vec<PassedOver>,
    /// How a table or a tree of folders was read.
    understood: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// `None` for a table of levels.
    pub(crate) rig: Option<Rig>,
    pub(crate) timing: Timing,
    pub(crate) settings: UsedSettings,
}

#[derive(Serialize)]
pub(crate) struct SkippedFile {
    pub(crate) file: String,
    pub(crate) reason: String,
    pub(crate) index: usize,
    pub(crate) standstill: bool,
}

/// The verdict's feature, smoothed by a trailing median.
#[derive(Serialize)]
pub(crate) struct Feature {
    /// Its column in features.csv.
    pub(crate) name: &'static str,
    pub(crate) latest: f64,
    pub(crate) reference: f64,
    pub(crate) onset_threshold: f64,
    /// Where the feature first exceeds `onset_threshold`.
    pub(crate) percent_onset: Option<DatedMoment>,
    /// What the compared methods take for the failure level online.
    pub(crate) failure_level: Option<f64>,
    pub(crate) monotonicity: f64,
    pub(crate) trendability: f64,
    pub(crate) fit: Option<Fit>,
}

#[derive(Serialize)]
pub(crate) struct Score {
    pub(crate) protocol: Protocol,
    pub(crate) method: &'static str,
    #[serde(flatten)]
    pub(crate) scores: Scores,
    pub(crate) feature_mape: Option<f64>,
    /// How often the method's filter lost the feature and started again.
    pub(crate) restarts: usize,
}

#[derive(Serialize)]
pub(crate) struct UsedSettings {
    pub(crate) version: &'static str,
    pub(crate) window: Option<usize>,
    pub(crate) alpha_max_hz: Option<f64>,
    pub(crate) band_hz: Option<(f64, f64)>,
    pub(crate) harmonics: usize,
    pub(crate) detector: Rule,
    pub(crate) threshold: Option<f64>,
    pub(crate) particles: usize,
    pub(crate) seed: u64,
}

impl Summary {
    pub(crate) fn of(analysis: &Analysis) -> Self {
        let mut summary = Self::of_outline(&analysis.run, analysis.compared(), &analysis.options);
        summary.settings.window = (analysis.evidence.as_ref()).map(|one| one.examination.window);
        summary
    }

    pub(crate) fn of_outline(
        run: &Outline,
        comparison: Option<&Comparison>,
        options: &Options,
    ) -> Self {
        let (settings, failed) = (&options.settings, run.has_failed(options));
        let spectrum = &settings.spectrum;
        let skipped = run.skipped.iter().map(|skipped| SkippedFile {
            file: run.name(skipped.index).to_owned(),
            reason: skipped.reason.to_string(),
            index: skipped.index,
            standstill: skipped.reason.is_standstill(),
        });
        let comparison = match comparison {
            Some(comparison) => comparison,
            None => &Comparison::of_fit(run, options),
        };
        let clipped = run.usable.clipped.iter();
        Self {
            format: FORMAT,
            now: Assessment::of(&run.monitor, &|index| run.name(index).to_owned(), None),
            skipped: skipped.collect(),
            method: wear::METHOD,
            scores: if failed {
                scores(run, comparison)
            } else {
                Vec::new()
            },
            failed,
            feature: feature(run, comparison),
            clipped: clipped
                .map(|&position| run.file(position).to_owned())
                .collect(),
            understood: run.listing.understood.clone(),
            passed_over: run.listing.passed_over.clone(),
            warnings: run.warnings.clone(),
            rig: run.rig().cloned(),
            timing: run.listing.timing,
            settings: UsedSettings {
                version: env!("CARGO_PKG_VERSION"),
                window: None,
                alpha_max_hz: run.alpha_max_hz(),
                band_hz: spectrum.band_hz,
                harmonics: spectrum.harmonics,
                detector: settings.rule,
                threshold: settings.threshold,
                particles: options.compared.particles,
                seed: settings.seed,
            },
        }
    }
}

fn feature(run: &Outline, comparison: &Comparison) -> Feature {
    let (_, smoothed) = run.followed_feature();
    let current = comparison
        .stretches(Protocol::Online)
        .find(|stretch| stretch.feature == smoothed);
    let reference = paper::reference(&smoothed);
    Feature {
        name: run.rig().map_or("rms", |_| feature_name(run.followed())),
        latest: smoothed[run.last()],
        reference,
        onset_threshold: paper::ONSET_FACTOR * reference,
        percent_onset: paper::onset(&smoothed).map(|position| {
            DatedMoment::new(
                run.moment(position),
                &run.monitor,
                run.file(position).to_owned(),
            )
        }),
        failure_level: current.map(|stretch| stretch.failure_level),
        monotonicity: quality::monotonicity(&smoothed),
        trendability: quality::trendability(run.operating_s(), &smoothed),
        fit: current.map(|stretch| stretch.fit),
    }
}

/// The headline method is scored where the others are, from the alarm on.
fn scores(run: &Outline, comparison: &Comparison) -> Vec<Score> {
    let alarmed = run.usable.headlines.iter().filter(|one| one.is_of_damage);
    let outcomes = alarmed.map(|one| {
        one.rul_s
            .against(run.remaining_s(one.position), one.reach_s)
    });
    let headline = Scores::of(outcomes).map(|scores| Score {
        protocol: Protocol::Online,
        method: wear::METHOD,
        scores,
        feature_mape: None,
        restarts: 0,
    });
    let compared = |(protocol, method): (Protocol, Method)| {
        let points = comparison.points(protocol, method);
        let scores = Scores::of(points.map(|(position, point)| {
            point
                .rul_s
                .against(run.remaining_s(position), point.horizon_s)
        }))?;
        let (estimates, features): (Vec<f64>, Vec<f64>) = comparison
            .stretches(protocol)
            .flat_map(|stretch| {
                stretch
                    .points(method)
                    .map(|(position, point)| (point.estimate, stretch.feature[position]))
            })
            .unzip();
        Some(Score {
            protocol,
            method: method.name(),
            scores,
            feature_mape: Some(mape(&estimates, &features)),
            restarts: comparison
                .points(protocol, method)
                .filter(|(_, point)| point.restarted)
                .count(),
        })
    };
    let all = [Protocol::Online, Protocol::Paper]
        .into_iter()
        .flat_map(|protocol| Method::ALL.map(|method| (protocol, method)));
    headline
        .into_iter()
        .chain(all.filter_map(compared))
        .collect()
}
