//! Real machines in service, against their publishers' labels: the choice of the margins, and its
//! test on machines that it has not seen.

use std::path::{Path, PathBuf};

use jiff::civil::DateTime;

use super::{Options, Run, Sources};
use crate::attention::AttentionKind::{CannotJudge, Sensor, Stale};
use crate::monitor::{Margins, State, Status};
use crate::parallel;
use crate::stats::mean;
use crate::vocabulary::date::Date;

const HOUR_S: f64 = 3600.0;
const FIGURES: [&str; 7] = [
    "alarmed",
    "bothered",
    "alarms a month",
    "notices a month",
    "missed",
    "early",
    "outlived",
];
/// What a plant will bear of each.
const TARGETS: [f64; 7] = [0.02, 0.08, 0.3, 2.5, 0.2, 0.1, 0.1];

struct Label {
    path: PathBuf,
    sound_until_s: f64,
    incidents_s: Vec<(f64, f64)>,
}

/// A record's share in each figure: a numerator and a denominator.
type Tally = [(f64, f64); 7];

fn labels() -> Vec<Label> {
    let data = std::env::var_os("BEARING_RUL_DATA").expect("BEARING_RUL_DATA names the recordings");
    let folder = Path::new(&data).join("field");
    let unix_s = |text: &str| Date::from(text.parse::<DateTime>().unwrap()).unix_s();
    let label = |row: csv::StringRecord| Label {
        path: folder.join(&row[0]),
        sound_until_s: Some(&row[1])
            .filter(|text| !text.is_empty())
            .map_or(f64::MAX, unix_s),
        incidents_s: (row[2]
            .split_whitespace()
            .filter_map(|span| span.split_once('/')))
        .map(|(from, to)| (unix_s(from), unix_s(to)))
        .collect(),
    };
    let rows = csv::Reader::from_path(folder.join("labels.csv"))
        .unwrap()
        .into_records();
    rows.map(Result::unwrap).map(label).collect()
}

fn follow(path: &Path, margins: Margins) -> Run {
    let mut options = Options::default();
    options.settings.margins = margins;
    let source = Sources::find(path, &options).unwrap().all().remove(0);
    source.run(&options, &|_| ()).unwrap()
}

fn dated(run: &Run) -> Vec<(f64, &Status)> {
    let start_s = run.listing.start.unwrap().unix_s();
    (run.snapshots.iter().map(|one| start_s + one.time_s))
        .zip(run.all_statuses())
        .collect()
}

fn tally(label: &Label, run: &Run) -> Tally {
    let all = dated(run);
    let is_alarmed = |status: &Status| status.state != State::Healthy;
    let has_attention = |status: &Status, but: &[_]| {
        status
            .attention
            .iter()
            .any(|one| !but.contains(&one.kind()))
    };
    let is_bothered =
        |status: &Status| is_alarmed(status) || has_attention(status, &[CannotJudge, Stale]);
    let warns = |status: &Status| {
        is_alarmed(status) || has_attention(status, &[CannotJudge, Stale, Sensor])
    };
    let between = |from_s: f64, to_s: f64| {
        Vec::from_iter(
            all.iter()
                .copied()
                .filter(|one| from_s < one.0 && one.0 <= to_s),
        )
    };
    let share = |rows: &[(f64, &Status)], is_such: &dyn Fn(&Status) -> bool| {
        (
            rows.iter().filter(|one| is_such(one.1)).count() as f64 / rows.len() as f64,
            1.0,
        )
    };
    let sound = between(0.0, label.sound_until_s);
    let months = sound
        .windows(2)
        .map(|pair| (pair[1].0 - pair[0].0).min(2.0 * HOUR_S))
        .sum::<f64>()
        / (730.0 * HOUR_S);
    let starts = |is_such: &dyn Fn(&Status) -> bool| {
        (
            sound
                .windows(2)
                .filter(|pair| is_such(pair[1].1) && !is_such(pair[0].1))
                .count() as f64,
            months,
        )
    };
    let is_missed = |&&(from_s, to_s): &&(f64, f64)| {
        !between(from_s - 1.0, to_s + 6.0 * HOUR_S)
            .iter()
            .any(|one| warns(one.1))
    };
    let first_s = label
        .incidents_s
        .first()
        .map_or(f64::MAX, |span| span.0 - 72.0 * HOUR_S);
    let unlabelled = between(label.sound_until_s, first_s);
    let outlived = Vec::from_iter((0..=run.last()).filter_map(|position| {
        let p95 = run.statuses[position].forecast?.rul_s.p95;
        Some(f64::from(
            p95.is_some_and(|p95| run.remaining_s(position) > p95),
        ))
    }));
    [
        share(&sound, &is_alarmed),
        share(&sound, &is_bothered),
        starts(&is_alarmed),
        starts(&is_bothered),
        (
            label.incidents_s.iter().filter(is_missed).count() as f64,
            label.incidents_s.len() as f64,
        ),
        if unlabelled.len() > 100 {
            share(&unlabelled, &warns)
        } else {
            (0.0, 0.0)
        },
        if outlived.is_empty() {
            (0.0, 0.0)
        } else {
            (mean(&outlived), 1.0)
        },
    ]
}

fn figures<'a>(tallies: impl Iterator<Item = &'a Tally> + Clone) -> [f64; 7] {
    std::array::from_fn(|figure| {
        let (sum, total) = (tallies.clone()).fold((0.0, 0.0), |(sum, total), one| {
            (sum + one[figure].0, total + one[figure].1)
        });
        sum / f64::max(total, f64::MIN_POSITIVE)
    })
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn machines_in_service_are_quiet_and_their_incidents_caught_with_each_left_out() {
    let (labels, mut settings) = (labels(), vec![Margins::IN_SERVICE]);
    for unusual in [0.15, 0.22, 0.3] {
        for (lasting, doubt) in [
            (0.3, 0.3),
            (0.3, 0.5),
            (0.45, 0.3),
            (0.45, 0.5),
            (0.45, 0.7),
        ] {
            settings.push(Margins {
                unusual,
                lasting,
                doubt,
                ..Margins::IN_SERVICE
            });
        }
    }
    let tallies = parallel::map(&settings, |&margins| {
        Vec::from_iter(
            labels
                .iter()
                .map(|label| tally(label, &follow(&label.path, margins))),
        )
    });
    // The fan's two seasons are one machine.
    let machine = |label: &Label| {
        label
            .path
            .parent()
            .filter(|folder| folder.ends_with("fan"))
            .unwrap_or(&label.path)
            .to_owned()
    };
    let unseen = (0..labels.len()).map(|own| {
        let loss = |tallies: &Vec<Tally>| -> f64 {
            let others = labels
                .iter()
                .zip(tallies)
                .filter(|(label, _)| machine(label) != machine(&labels[own]));
            figures(others.map(|(_, tally)| tally))
                .iter()
                .zip(TARGETS)
                .map(|(figure, target)| figure / target)
                .sum()
        };
        tallies
            .iter()
            .min_by(|a, b| loss(a).total_cmp(&loss(b)))
            .unwrap()[own]
    });
    let rows = [
        ("built in", figures(tallies[0].iter())),
        (
            "each machine left out",
            figures(Vec::from_iter(unseen).iter()),
        ),
    ];
    for (name, figures) in rows {
        println!(
            "{name}: {:.3?}",
            Vec::from_iter(FIGURES.iter().zip(figures))
        );
    }
    assert_eq!(labels.len(), 18);
    assert!(rows.iter().all(|(_, figures)| {
        figures
            .iter()
            .zip(TARGETS)
            .all(|(&figure, target)| figure <= target)
    }));
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn the_fan_is_damaged_within_three_days_of_its_rise_and_the_pump_never() {
    let labels = labels();
    let alarm = |name: &str| {
        let label = labels
            .iter()
            .find(|label| label.path.ends_with(name))
            .unwrap();
        let run = follow(&label.path, Margins::IN_SERVICE);
        let alarm_s = dated(&run)
            .iter()
            .find(|one| one.1.state != State::Healthy)?
            .0;
        Some(alarm_s - label.incidents_s.first().map_or(0.0, |span| span.0))
    };
    assert_eq!(alarm("pump/standby.csv"), None);
    assert!((0.0..72.0 * HOUR_S).contains(&alarm("fan/2020.csv").unwrap()));
}
