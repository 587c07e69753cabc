//! The headline forecast on real runs to failure: the fit of its constants, and its test on rigs
//! that the fit has not seen.

mod designs;
mod score;

use anyhow::ensure;

use super::{Row, Section, Settings, Study};
use crate::forecast::wear::pace::Law;
use crate::forecast::wear::{Forecaster, Showing, Sign, Wearing};
use crate::pipeline::learning::decision::{Decision, USUAL_COST_RATIO, replay};
use crate::pipeline::learning::{Finished, folds};
use crate::predict::Trend;
use designs::{CONSTANTS, baseline, by_matching, by_pace, fit, paces, to_threshold};
use score::{SHARES, Score};

/// `predict` forecasts from this many evenly spread snapshots of each life's alarms.
const PREDICTIONS: usize = 10;
/// The healthy time is stretched by this factor, to see how much the forecast leans on the age.
const STRETCH: f64 = 100.0;

pub(crate) struct Life {
    pub(crate) rig: String,
    pub(crate) finished: Finished,
    /// The first channel's overall level at each snapshot.
    pub(crate) levels: Vec<f64>,
}

pub(crate) fn run(lives: &[Life], settings: &Settings) -> anyhow::Result<Study<()>> {
    let mut rigs: Vec<&str> = lives.iter().map(|life| life.rig.as_str()).collect();
    rigs.dedup();
    ensure!(
        rigs.len() > 1,
        "the study leaves one rig out, so it needs a folder of runs for each of at least two"
    );
    // The last fit leaves out nothing.
    let others = |rig: Option<&str>| -> Vec<&Life> {
        lives
            .iter()
            .filter(|life| Some(life.rig.as_str()) != rig)
            .collect()
    };
    let laws = settings.jobs(rigs.len() + 1, |job| {
        anyhow::Ok(fit(&others(rigs.get(job).copied())))
    })?;
    let unseen = |life: &Life| &laws[rigs.iter().position(|&rig| rig == life.rig).unwrap_or(0)];

    let mut constants = Vec::new();
    for (name, constant) in CONSTANTS {
        let value = |mut law: Law| *constant(&mut law);
        constants.push(Row::mean(format!("{name}, built in"), [value(Law::FITTED)]));
        constants.push(Row::mean(
            format!("{name}, fitted"),
            [value(laws[rigs.len()])],
        ));
        let without = |(rig, &law)| Row::mean(format!("{name}, without {rig}"), [value(law)]);
        constants.extend(rigs.iter().zip(&laws).map(without));
    }

    let overall = |name: &str, score: &dyn Fn(&Life, &[Sign]) -> Option<Score>| {
        Score::rows(
            name,
            &mut lives.iter().map(|life| score(life, &life.finished.signs)),
        )
    };
    let by_rig = |name: &str, scores: &[Option<Score>]| {
        let own = |rig: &&str| {
            let pairs = lives
                .iter()
                .zip(scores)
                .filter(|(life, _)| life.rig == *rig);
            Score::rows(
                &format!("{name}, {rig}"),
                &mut pairs.map(|(_, &score)| score),
            )
        };
        [
            Score::rows(name, &mut scores.iter().copied()),
            rigs.iter().flat_map(own).collect(),
        ]
        .concat()
    };
    let each = |score: &(dyn Fn(usize, &Life) -> Option<Score> + Sync)| {
        settings.jobs(lives.len(), |job| anyhow::Ok(score(job, &lives[job])))
    };
    let built_in = [
        by_rig(
            "built in",
            &each(&|_, life| by_pace(&Law::FITTED, &life.finished.signs))?,
        ),
        overall("healthy time stretched", &|_, signs| {
            by_pace(&Law::FITTED, &stretched(signs))
        }),
    ];
    let left_out = [
        by_rig(
            "pace",
            &each(&|_, life| by_pace(unseen(life), &life.finished.signs))?,
        ),
        overall("matching", &|life, signs| {
            by_matching(unseen(life), signs, &others(Some(&life.rig)))
        }),
        overall("as long again", &|_, signs| baseline(signs)),
        overall("pace to a threshold", &|life, signs| {
            to_threshold(unseen(life), signs)
        }),
    ];
    let of_rig = |rig: &&str| {
        Vec::from_iter(
            lives
                .iter()
                .filter(|life| life.rig == *rig)
                .map(|life| &life.finished),
        )
    };
    let groups = Vec::from_iter(rigs.iter().map(|rig| folds(&of_rig(rig))));
    let sisters =
        |life: &Life| (groups.iter().flatten()).find(|fold| std::ptr::eq(fold.0, &life.finished));
    let mut fleets = vec![
        by_rig(
            "with a fleet",
            &each(&|_, life| with_fleet(&life.finished, &sisters(life)?.1, true))?,
        ),
        by_rig(
            "with a fleet, no alarm",
            &each(&|_, life| with_fleet(&life.finished, &sisters(life)?.1, false))?,
        ),
    ];
    let mut strangers = Vec::new();
    for rig in &rigs {
        let fleet = Forecaster::new(&Vec::from_iter(
            of_rig(rig).iter().map(|one| one.run.clone()),
        ));
        for other in rigs.iter().filter(|other| *other != rig) {
            let loss = |fleet: &Forecaster| {
                Score::mean(
                    of_rig(other)
                        .iter()
                        .filter_map(|one| with_fleet(one, fleet, true)),
                )
            };
            let ratio = loss(&fleet)
                .zip(loss(&Forecaster::default()))
                .map(|(with, without)| with.loss / without.loss);
            strangers.push(Row::mean(
                format!("{other} with the fleet of {rig}: loss over that with none"),
                ratio,
            ));
        }
    }
    fleets.push(strangers);
    let alone = Vec::from_iter(rigs.iter().map(|rig| {
        Vec::from_iter(
            of_rig(rig)
                .into_iter()
                .map(|one| (one, Forecaster::default())),
        )
    }));
    let dated = replay(&alone, USUAL_COST_RATIO)
        .into_iter()
        .filter(|one| one.risk.is_some());
    let decisions = (replay(&groups, USUAL_COST_RATIO)
        .into_iter()
        .flat_map(|one| decision(&one, "")))
    .chain(dated.flat_map(|one| decision(&one, ", with no fleet")));
    let runs = settings.runs.unwrap_or(PREDICTIONS);
    let predicted = by_rig(
        "predict",
        &each(&|_, life| by_trend(life, runs, settings.seed))?,
    );
    let sections = vec![
        Section::new(
            "The constants",
            "Each fit minimises the loss, from the same round numbers.",
            constants,
        ),
        Section::new(
            "The built-in constants",
            "Over every forecast made during an alarm, with each life counting once. The median is off by a factor, \
             and the width is the ratio of the 90 % interval's ends. Too late is a failure before the 5 % quantile. The \
             loss is the pinball loss on the logarithm.",
            built_in.concat(),
        ),
        Section::new(
            "Designs, each fitted without the rig that it is judged on",
            "",
            left_out.concat(),
        ),
        Section::new(
            "Each life with the others of its rig as a fleet",
            "",
            fleets.concat(),
        ),
        Section::new(
            "When to replace",
            "Each life is replaced by a rule that the others of its rig taught. The cost is against running to \
             failure, if a failure costs five planned replacements.",
            decisions,
        ),
        Section::new(
            "predict on the first level, with its final value as the threshold",
            "",
            predicted,
        ),
    ];
    Ok(Study {
        runs: lives.len(),
        sections,
        plots: (),
    })
}

/// The same life, with all the time before its last alarm's onset stretched.
fn stretched(signs: &[Sign]) -> Vec<Sign> {
    let onset_s = signs.last().and_then(|sign| sign.onset_s).unwrap_or(0.0);
    let later = |age_s: f64| age_s + (STRETCH - 1.0) * age_s.min(onset_s);
    let sign = |sign: &Sign| Sign {
        age_s: later(sign.age_s),
        onset_s: sign.onset_s.map(later),
        ..*sign
    };
    signs.iter().map(sign).collect()
}

fn decision(decision: &Decision, how: &str) -> [Row; 3] {
    let row = |(what, value): (&str, f64)| {
        Row::mean(format!("{}{how}: {what}", decision.name()), [value])
    };
    [
        ("failed first", decision.failures as f64),
        ("life given up, %", 100.0 * decision.life_given_up),
        ("cost, %", 100.0 * decision.cost),
    ]
    .map(row)
}

/// Over the snapshots with an alarm, or over those without.
fn with_fleet(
    Finished { run, signs, .. }: &Finished,
    forecaster: &Forecaster,
    alarmed: bool,
) -> Option<Score> {
    let mut wearing = Wearing::default();
    Score::of(signs.iter().filter_map(|&sign| {
        wearing.push(&Law::FITTED, sign);
        (wearing.pace.is_some() == alarmed).then_some(())?;
        let life = forecaster.forecast(&wearing, Showing::NoDamage)?;
        let quantiles = SHARES.map(|share| life.quantile(share).unwrap_or(f64::INFINITY));
        Some((quantiles, run.life_s - sign.age_s))
    }))
}

fn by_trend(life: &Life, count: usize, seed: u64) -> Option<Score> {
    let (signs, last) = (&life.finished.signs, life.levels.len() - 1);
    let times: Vec<f64> = signs.iter().map(|sign| sign.age_s).collect();
    let alarmed: Vec<usize> = paces(&Law::FITTED, &signs[..last])
        .map(|(position, _)| position)
        .collect();
    let count = count.min(alarmed.len());
    let case = |point: usize| {
        let now = alarmed[(2 * point + 1) * alarmed.len() / (2 * count)];
        let trend = Trend::new(life.levels[last]).with_seed(seed);
        // A refusal is scored as a forecast of no end.
        let rul = trend
            .forecast(&times[..=now], &life.levels[..=now])
            .ok()
            .map(|forecast| forecast.rul);
        let quantile = |share| {
            rul.as_ref()
                .and_then(|rul| rul.quantile(share))
                .unwrap_or(f64::INFINITY)
        };
        (SHARES.map(quantile), times[last] - times[now])
    };
    Score::of((0..count).map(case))
}
