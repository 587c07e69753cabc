//! Joins one machine's values into readings.

use super::decoder::Value;
use super::series::Series;
use crate::order::sort_by_number;
use crate::plant::reading::{Content, Reading};
use crate::vocabulary::facts::is_nominal;
use crate::vocabulary::meaning::Meaning;

/// Series that are polled in turn belong to one reading if they come within this time.
const TOGETHER_S: f64 = 60.0;
const DUTIES: [Meaning; 4] = [
    Meaning::Rpm,
    Meaning::Frequency,
    Meaning::Load,
    Meaning::Running,
];

/// Levels that repeat the time of another.
#[derive(Default)]
pub(super) struct Repeats {
    pub(super) levels: usize,
    /// How many of them have another value, and the lines of the first two that differ.
    pub(super) differing: usize,
    pub(super) example: Option<[usize; 2]>,
}

/// Sorts the values by time. Of those with one series and one time, the last that is no gap stays.
pub(super) fn settle(values: &mut Vec<Value>, series: &[Series]) -> Repeats {
    if !values.is_sorted_by(|a, b| a.time_s <= b.time_s) {
        sort_by_number(values, |value| value.time_s);
    }
    let (mut repeats, mut kept) = (Repeats::default(), 0);
    let first = values.iter().map(|value| value.series).min().unwrap_or(0);
    let last = values.iter().map(|value| value.series).max().unwrap_or(0);
    let mut latest = vec![usize::MAX; last + 1 - first];
    for index in 0..values.len() {
        let (value, place) = (values[index], &mut latest[values[index].series - first]);
        let is_level = series[value.series].meaning.is_level();
        repeats.levels += usize::from(is_level);
        match values
            .get_mut(*place)
            .filter(|earlier| earlier.time_s == value.time_s)
        {
            Some(_) if value.number.is_nan() => {}
            Some(earlier) => {
                if is_level && (earlier.number - value.number).abs() > 1e-3 * value.number {
                    repeats.differing += 1;
                    repeats.example.get_or_insert([earlier.line, value.line]);
                }
                earlier.number = value.number;
            }
            None => {
                (values[kept], *place) = (value, kept);
                kept += 1;
            }
        }
    }
    values.truncate(kept);
    repeats
}

struct Point<'a> {
    name: Option<&'a String>,
    /// Its levels and temperatures.
    gauges: Vec<usize>,
    /// The series of each of `DUTIES`.
    duties: [Option<usize>; 4],
}

/// Hands `take` each reading of `values`, which are settled, with its line, while it asks for
/// more. Only the series that are `used` count.
///
/// A duty holds until its next value, and for every point that has none of its own. With
/// `tells_duty`, one that comes alone is a reading too.
pub(super) fn join(
    values: &[Value],
    series: &[Series],
    used: &[usize],
    tells_duty: bool,
    take: &mut dyn FnMut(Reading, usize) -> bool,
) {
    let points = points(series, used);
    let local = |id: &usize| used.partition_point(|one| one < id);
    let gauges: Vec<Vec<usize>> = points
        .iter()
        .map(|point| point.gauges.iter().map(local).collect())
        .collect();
    let duties: Vec<[Option<usize>; 4]> = points
        .iter()
        .map(|point| point.duties.map(|id| id.as_ref().map(local)))
        .collect();
    // Each series' latest value, and the number of the round in which it came.
    let mut latest: Vec<Option<(Value, usize)>> = vec![None; used.len()];
    let mut instants = values.chunk_by(|a, b| a.time_s == b.time_s).peekable();
    let place_of = |value: &Value| used.binary_search(&value.series).ok();
    let mut ready = Vec::new();
    for round in 0.. {
        let Some(&[first, ..]) = instants.peek().copied() else {
            break;
        };
        while let Some(instant) = instants.next_if(|instant| {
            let is_new = |value| {
                place_of(value)
                    .and_then(|place| latest[place])
                    .is_none_or(|(_, own)| own != round)
            };
            instant[0].time_s - first.time_s <= TOGETHER_S && instant.iter().all(is_new)
        }) {
            for value in instant {
                place_of(value)
                    .into_iter()
                    .for_each(|place| latest[place] = Some((*value, round)));
            }
        }
        let fresh = |place: usize| {
            latest[place]
                .filter(|(_, own)| *own == round)
                .map(|(value, _)| value)
        };
        for ((point, gauges), duties) in points.iter().zip(&gauges).zip(&duties) {
            let own = || gauges.iter().filter_map(|&place| fresh(place));
            let alone = || {
                duties
                    .iter()
                    .flatten()
                    .filter_map(|&place| fresh(place))
                    .next()
                    .filter(|_| tells_duty && gauges.is_empty())
            };
            let Some(last) = own()
                .max_by(|a, b| a.time_s.total_cmp(&b.time_s))
                .or_else(alone)
            else {
                continue;
            };
            // The levels of a machine without points go by their order, so none may be absent.
            let has_all =
                point.name.is_none() && own().any(|value| series[value.series].meaning.is_level());
            let level = |&place: &usize| {
                let number = fresh(place)
                    .map(|value| value.number)
                    .or(has_all.then_some(f64::NAN))?;
                Some((series[used[place]].gauge.clone(), number))
            };
            let [rpm, drive_hz, load, running] = duties
                .map(|place| Some(latest[place?]?.0.number).filter(|number| number.is_finite()));
            let mut levels = Vec::with_capacity(gauges.len());
            levels.extend(gauges.iter().filter_map(level));
            let reading = Reading {
                point: point.name.cloned(),
                time_s: last.time_s,
                content: Content::Levels(levels),
                running: running.map(|running| running > 0.0),
                rpm,
                drive_hz,
                load,
                ..Reading::default()
            };
            if points.len() > 1 {
                ready.push((reading, last.line));
            } else if !take(reading, last.line) {
                return;
            }
        }
        if !ready.is_sorted_by(|a: &(Reading, usize), b| a.0.time_s <= b.0.time_s) {
            sort_by_number(&mut ready, |(reading, _)| reading.time_s);
        }
        if !ready.drain(..).all(|(reading, line)| take(reading, line)) {
            break;
        }
    }
}

fn points<'a>(series: &'a [Series], used: &[usize]) -> Vec<Point<'a>> {
    let mut points: Vec<Point> = Vec::new();
    for &id in used
        .iter()
        .filter(|&&id| !DUTIES.contains(&series[id].meaning))
    {
        let name = series[id].point.as_ref();
        match points.iter_mut().find(|point| point.name == name) {
            Some(point) => point.gauges.push(id),
            None => points.push(Point {
                name,
                gauges: vec![id],
                duties: [None; 4],
            }),
        }
    }
    if points.is_empty() {
        points.push(Point {
            name: None,
            gauges: Vec::new(),
            duties: [None; 4],
        });
    }
    for point in &mut points {
        point.duties = DUTIES.map(|meaning| {
            let own = used
                .iter()
                .copied()
                .filter(|&id| series[id].meaning == meaning);
            own.min_by_key(|&id| {
                (
                    series[id].point.as_ref() != point.name,
                    is_nominal(&series[id].gauge.name),
                )
            })
        });
    }
    points
}
