//! The bearing paper's comparison of methods, under its own protocol, on a run to failure.

mod hindsight;

use anyhow::Context;

use super::{Row, Section, Settings, Study};
use crate::bearing::Fault;
use crate::forecast::compared::{self, Comparison, FailureLevel, Method, Options, Track};
use crate::metrics::{self, Scores};
use crate::monitor::paper;
use crate::monitor::smoothing::centred_median;
use crate::pipeline::Run;
use crate::stats;

const RUNS: usize = 10;
const PARTICLE_COUNTS: [usize; 7] = [100, 300, 500, 1000, 2000, 5000, 10_000];
pub(crate) const PARTICLE_METHODS: [Method; 2] = [Method::Cpf, Method::Epf];

/// What the paper prints for one IMS test. Methods are in the order EXT, CKF, EKF, CPF, EPF.
struct Printed {
    data_set: &'static str,
    channels: usize,
    /// From 0.
    channel: usize,
    fault: Fault,
    fit_mape: [f64; 2],
    tracking_mape: Option<[f64; 5]>,
    scores_table: &'static str,
    /// AC, PR, PH, MAE and ERR.
    scores: [[f64; 5]; 5],
}

const PRINTED: [Printed; 2] = [
    Printed {
        data_set: "IMS test 1",
        channels: 8,
        channel: 5,
        fault: Fault::InnerRace,
        fit_mape: [1.7927, 0.9850],
        tracking_mape: Some([13.6, 13.7, 17.3, 8.8, 6.3]),
        scores_table: "Table 5",
        scores: [
            [0.4, 82.6, 12.0, 69.7, 125.0],
            [0.4, 7.7e4, 0.0, 2.5e4, 110.0],
            [0.4, 232.5, 8.0, 96.7, -229.0],
            [0.6, 19.7, 10.0, 35.0, 276.0],
            [0.6, 41.5, 62.0, 33.6, -107.0],
        ],
    },
    Printed {
        data_set: "IMS test 2",
        channels: 4,
        channel: 0,
        fault: Fault::OuterRace,
        fit_mape: [4.7027, 2.7595],
        tracking_mape: None,
        scores_table: "Table 6",
        scores: [
            [0.4, 75.5, 0.0, 185.5, 6e3],
            [0.1, 2.7e4, 3.0, 5.8e3, 4e4],
            [0.2, 42.2, 0.0, 328.9, 4e4],
            [0.2, 85.1, 10.0, 345.2, -4e5],
            [1.0, 21.0, 398.0, 5.0, -88.0],
        ],
    },
];
const PRINTED_METHODS: [Method; 5] = [
    Method::Ext,
    Method::Ckf,
    Method::Ekf,
    Method::Cpf,
    Method::Epf,
];

/// Times are in snapshot intervals.
pub(crate) struct Plots {
    pub(crate) times: Vec<f64>,
    pub(crate) raw: Vec<f64>,
    pub(crate) smoothed: Vec<f64>,
    pub(crate) start: usize,
    /// The onset and the failure threshold.
    pub(crate) thresholds: [f64; 2],
    /// The first run's.
    pub(crate) comparison: Comparison,
    /// For each of `PARTICLE_METHODS`: the number of particles, the MSE and the effective rate.
    pub(crate) sizes: [Vec<(f64, f64, f64)>; 2],
}

/// The feature to follow, and what the paper prints if it followed the same one.
fn feature(run: &Run) -> anyhow::Result<(Vec<f64>, Option<&'static Printed>)> {
    let data_set = run.listing.data_set.as_ref().map(|set| set.name.as_str());
    // If `--channel` chooses another channel than the paper's, the verdict names the feature.
    let printed = PRINTED.iter().find(|printed| {
        data_set == Some(printed.data_set)
            && run.listing.failed
            && run.channels().len() == printed.channels
            && run.readings(printed.channel).next().is_some()
    });
    if let Some(printed) = printed {
        return Ok((run.feature(printed.channel, printed.fault), Some(printed)));
    }
    let found = Some(run.status())
        .filter(|status| status.fault != Fault::None)
        .context("no channel shows damage; the study needs a run to failure")?;
    Ok((run.feature(found.channel, found.fault), None))
}

/// The last usable snapshot of `run` is taken as the failure.
pub(crate) fn run(run: &Run, settings: &Settings) -> anyhow::Result<Study<Plots>> {
    let (raw, printed) = feature(run)?;
    on_series(run.operating_s(), raw, printed, settings)
}

fn on_series(
    times_s: &[f64],
    raw: Vec<f64>,
    printed: Option<&Printed>,
    settings: &Settings,
) -> anyhow::Result<Study<Plots>> {
    let runs = settings.runs.unwrap_or(RUNS);
    let smoothed = centred_median(&raw, paper::SMOOTHING);
    let start = paper::onset(&smoothed).context(
        "the feature never rises 40 % above its start; the study needs a run to failure",
    )?;
    let thresholds = [
        paper::ONSET_FACTOR * paper::reference(&smoothed),
        paper::failure_level(&smoothed),
    ];
    let intervals_s: Vec<f64> = times_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let interval_s = stats::median(&intervals_s);
    let times: Vec<f64> = times_s.iter().map(|time_s| time_s / interval_s).collect();

    // The first `runs` jobs compare all methods; each further `runs` try one number of particles.
    let mut results = settings.jobs(runs * (1 + PARTICLE_COUNTS.len()), |job| {
        let seed = settings.seed.wrapping_add((job % runs) as u64);
        let mut options = Options {
            seed,
            ..Options::default()
        };
        if let Some(size) = (job / runs).checked_sub(1) {
            (options.methods, options.particles) =
                (PARTICLE_METHODS.to_vec(), PARTICLE_COUNTS[size]);
        }
        compared::compare(
            &times,
            &smoothed,
            start,
            FailureLevel::Known(thresholds[1]),
            &options,
        )
        .context("the feature rises too early to train on")
    })?;
    let (compared, sized) = results.split_at(runs);

    let mut sections = tables(compared, printed, &times[start..], &smoothed[start..])?;

    sections.push(hindsight::sweep(
        &times, &smoothed, start, printed, runs, settings,
    )?);

    let (mut rows, mut sizes) = (Vec::new(), <[Vec<_>; 2]>::default());
    for (count, results) in PARTICLE_COUNTS.iter().zip(sized.chunks(runs)) {
        for (i, method) in PARTICLE_METHODS.iter().enumerate() {
            let name = |what| format!("{} {what}, {count} particles", method.name());
            let tracks = || results.iter().map(|result| &result.tracks[i]);
            let mse = Row::mean(
                name("MSE"),
                tracks().map(|track| metrics::mse(&estimates(track), &smoothed[start..])),
            );
            let rate = Row::mean(
                name("effective rate"),
                tracks().map(|track| {
                    let shares = track
                        .points
                        .iter()
                        .filter_map(|point| point.effective_share);
                    100.0 * stats::mean(&shares.collect::<Vec<_>>())
                }),
            );
            sizes[i].push((*count as f64, mse.measured, rate.measured));
            rows.extend([mse, rate]);
        }
    }
    let note = "The MSE is the tracked feature's; the effective rate is the effective sample size in percent. \
        The paper does not say on which test it drew these: its MSE falls from 0.013 to 0.003 or less, and its \
        rate is between 66 and 69.4. Our particles sample only the rates, and are resampled when it falls to 50.";
    sections.push(Section::new(
        "Figures 7 and 8: the number of particles",
        note,
        rows,
    ));
    let comparison = results.swap_remove(0);
    Ok(Study {
        runs,
        sections,
        plots: Plots {
            times,
            raw,
            smoothed,
            start,
            thresholds,
            comparison,
            sizes,
        },
    })
}

fn estimates(track: &Track) -> Vec<f64> {
    track.points.iter().map(|point| point.estimate).collect()
}

/// `times` start at the first forecast, and end at the failure.
fn score(track: &Track, times: &[f64]) -> Option<Scores> {
    let forecasts = track.points.iter().zip(times);
    let left = |time: f64| times[times.len() - 1] - time;
    Scores::of(forecasts.map(|(point, &time)| point.rul_s.against(left(time), point.horizon_s)))
}

/// `times` and `feature` start at the first forecast.
fn tables(
    results: &[Comparison],
    printed: Option<&Printed>,
    times: &[f64],
    feature: &[f64],
) -> anyhow::Result<Vec<Section>> {
    let fit = results[0].fit;
    let fits = [("single", fit.single_mape), ("double", fit.double_mape)]
        .into_iter()
        .enumerate()
        .map(|(i, (name, mape))| {
            Row::mean(format!("{name} exponential MAPE"), [mape])
                .paper(printed.map(|printed| printed.fit_mape[i]))
        });
    let (mut tracking, mut scoring) = (Vec::new(), Vec::new());
    for (i, method) in Method::ALL.iter().enumerate() {
        let tracks = || results.iter().map(|result| &result.tracks[i]);
        let place = printed.zip(PRINTED_METHODS.iter().position(|printed| printed == method));
        let mapes = tracks().map(|track| metrics::mape(&estimates(track), feature));
        let paper = place.and_then(|(printed, at)| Some(printed.tracking_mape?[at]));
        tracking.push(Row::mean(format!("{} feature MAPE", method.name()), mapes).paper(paper));

        let scores: Vec<_> = tracks()
            .map(|track| score(track, times))
            .map(|scores| scores.map(|s| [s.ac, s.pr, s.ph as f64, s.mae, s.err]))
            .collect::<Option<_>>()
            .context("the feature rises only at the last snapshot")?;
        for (column, name) in ["AC", "PR", "PH", "MAE", "ERR"].iter().enumerate() {
            let row = Row::mean(
                format!("{} {name}", method.name()),
                scores.iter().map(|scores| scores[column]),
            );
            scoring.push(row.paper(place.map(|(printed, at)| printed.scores[at][column])));
        }
        let maes: Vec<f64> = scores.iter().map(|scores| scores[3]).collect();
        let ratio =
            stats::quantile(&maes, 1.0) / stats::quantile(&maes, 0.0).max(f64::MIN_POSITIVE);
        let restarts = tracks().map(|track| track.restarts() as f64);
        scoring.extend([
            Row::mean(
                format!("{} MAE, worst over best seed", method.name()),
                [ratio],
            ),
            Row::mean(format!("{} restarts", method.name()), restarts),
        ]);
    }
    let table = printed.map_or("Table 6", |printed| printed.scores_table);
    Ok(vec![
        Section::new(
            "Table 3: the fit to the training data, in percent",
            "",
            fits,
        ),
        Section::new(
            "Table 4: tracking the feature, in percent",
            "The paper prints this for IMS test 1 only. A filter's estimate has seen the value that it is compared with.",
            tracking,
        ),
        Section::new(
            format!(
                "{table}: remaining life, in snapshots, over {} forecasts",
                times.len() - 1
            ),
            "With the paper's hindsight: a centred median, and the run's own largest value as the threshold. The paper \
             picked its variances by hand and does not print them; ours are estimated from the data and not tuned \
             toward its figures. Runs differ only in their seed.",
            scoring,
        ),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_a_rising_series_beside_the_papers_figures() {
        let times_s: Vec<f64> = (0..150).map(|i| 600.0 * f64::from(i)).collect();
        let value =
            |i: i32| 0.2 + 0.002 * f64::from(i * i).sin() + (f64::from(i - 149) / 10.0).exp();
        let settings = Settings {
            runs: Some(1),
            seed: 1,
            progress: &|_| (),
        };
        let study = on_series(
            &times_s,
            (0..150).map(value).collect(),
            Some(&PRINTED[1]),
            &settings,
        )
        .unwrap();
        let rows = || study.sections.iter().flat_map(|section| &section.rows);
        let row = |name: &str| rows().find(|row| row.name == name).unwrap();
        assert_eq!(
            (row("epf MAE").paper, row("ukf MAE").paper),
            (Some(5.0), None)
        );
        assert!(row("epf MAE").measured < 4.0, "{:?}", row("epf MAE"));
        let tuned = row("ekf MAE, tuned").measured;
        assert!(tuned <= row("ekf MAE").measured && row("epf restarts").measured == 0.0);
        assert!(on_series(&times_s, vec![0.2; 150], None, &settings).is_err());
    }
}
