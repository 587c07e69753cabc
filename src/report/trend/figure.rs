//! The panels of a trend, with standstills, alarms and events.

use super::{Mark, Subject, Value};
use crate::forecast::wear::USUAL_FAILURE_SEVERITY;
use crate::monitor::State;
use crate::order::sort_by_number;
use crate::pipeline::Run;
use crate::plant::installation::Event;
use crate::prose::names;
use crate::prose::words::TimeUnit;
use crate::report::figure::{Axis, Color, Figure, Layer, Panel};
use crate::report::summary::BearingSummary;
use crate::vocabulary::label::words;

pub(crate) const NAME: &str = "trend";
/// In a report, so many channels get a panel of their own.
const LEVELS: usize = 3;
/// A panel shows at most this many lines: there are eight colours.
const LINES: usize = 8;
/// Of the readings in one such part of the width, the lowest and the highest are drawn.
const PARTS: f64 = 700.0;
/// A line is broken where the machine did not run for this share of the width.
const GAP: f64 = 0.003;
const BREAK: (f64, f64) = (f64::NAN, f64::NAN);
const CAPTION: &str = "The green band is what was known to be normal at the time. A level that stays over the \
    dashed limit is an alarm. Severity is the logarithm of the level over its healthy value in the same state, \
    plus a little for a fault line: 0.7 means twice the vibration.";

pub(crate) fn event_name(kind: Event) -> &'static str {
    match kind {
        Event::BearingReplaced => "Bearing replaced",
        Event::SensorRemounted => "Sensor remounted",
        Event::Normal => "Accepted as normal",
        Event::Lubricated => "Lubricated",
    }
}

pub(crate) fn event(kind: Event, at: f64) -> Layer {
    let color = match kind {
        Event::BearingReplaced => Color::BLUE,
        Event::SensorRemounted => Color::GREY,
        Event::Normal => Color::GREEN,
        Event::Lubricated => Color::PURPLE,
    };
    Layer::vertical(at).color(color).label(event_name(kind))
}

pub(crate) struct Trend<'a> {
    subject: &'a Subject,
    marks: &'a [Mark],
    range_s: (f64, f64),
    /// The one point that is shown, if not the whole machine.
    point: Option<&'a BearingSummary>,
    /// The place on the axis of time 0, and the length there of a second.
    scale: (f64, f64),
    axis: Axis,
    /// What every panel has behind its lines.
    backdrop: Vec<Layer>,
}

impl<'a> Trend<'a> {
    fn new(
        subject: &'a Subject,
        marks: &'a [Mark],
        range_s: (f64, f64),
        point: Option<&'a BearingSummary>,
        onset_s: Option<f64>,
    ) -> Self {
        let (axis, scale) = match [range_s.0, range_s.1].map(|time_s| subject.date(time_s)) {
            [Some(first), Some(last)] => {
                let label = format!("{} to {}", names::date(first), names::date(last));
                (Axis::new(label).dated(), (last.wall_s() - range_s.1, 1.0))
            }
            _ => {
                let unit = TimeUnit::for_span(range_s.1);
                (Axis::new(unit.label("Time")), (0.0, unit.of(1.0)))
            }
        };
        let at = |time_s: f64| scale.0 + scale.1 * time_s;
        let mut trend = Self {
            subject,
            marks,
            range_s,
            point,
            scale,
            axis: axis.range(at(range_s.0), at(range_s.1)),
            backdrop: Vec::new(),
        };
        trend.backdrop = trend.backdrop(onset_s);
        trend
    }

    /// The figure of a report: the whole machine, over its whole run.
    pub(crate) fn of_run(run: &Run) -> Figure {
        let (subject, marks, status) = (Subject::of(&run.monitor), Mark::all_of(run), run.status());
        let range_s = (
            marks.first().map_or(0.0, |first| first.time_s),
            subject.end_s,
        );
        let onset_s = status.onset.map(|onset| onset.time_s);
        let trend = Trend::new(&subject, &marks, range_s, None, onset_s);
        // The channels that the verdict and its attention speak of come first, then those that rose most.
        let mut channels = trend.channels();
        sort_by_number(&mut channels, |&channel| {
            let severities = marks
                .iter()
                .filter_map(|one| Some(one.value(channel)?.severity));
            match channel {
                _ if status.state != State::Healthy && channel == status.channel => f64::MIN,
                _ if (status.attention.iter()).any(|one| one.channel() == Some(channel)) => {
                    f64::MIN / 2.0
                }
                _ => -f64::from(severities.fold(0.0, f32::max)),
            }
        });
        channels.truncate(LINES);
        let levels = channels.iter().take(LEVELS).map(|&one| trend.level(one));
        let others = [
            Some(trend.severity(&channels)),
            trend.velocity(&channels),
            trend.temperature(),
        ];
        (Figure::new(NAME, "Trend").caption(CAPTION))
            .panels(levels.chain(others.into_iter().flatten()))
    }

    pub(crate) fn of_point(
        subject: &'a Subject,
        marks: &'a [Mark],
        range_s: (f64, f64),
        point: &'a BearingSummary,
    ) -> Self {
        let onset_s = point.onset.as_ref().map(|onset| onset.time_s);
        Self::new(subject, marks, range_s, Some(point), onset_s)
    }

    /// Each level, the leading one first, then the forecast and what else was measured.
    pub(crate) fn panels(&self) -> Vec<Panel> {
        let mut channels = self.channels();
        sort_by_number(&mut channels, |&one| f64::from(one != self.subject.lead));
        // A level that is a velocity has its panel already, and needs another only for the zones.
        let has_waveform = |mark: &Mark| mark.values.iter().any(|one| one.slot.is_some());
        let adds_velocity =
            self.subject.zone_limits.is_some() || self.marks.iter().any(has_waveform);
        let velocity = adds_velocity.then(|| self.velocity(&channels[..channels.len().min(LINES)]));
        let others = [self.life(), velocity.flatten(), self.temperature()];
        let levels = channels.iter().map(|&channel| self.level(channel));
        levels.chain(others.into_iter().flatten()).collect()
    }

    fn shows(&self, channel: usize) -> bool {
        (self.point).is_none_or(|point| point.channels.contains(&(channel + 1)))
    }

    fn is_named(&self, name: Option<&String>) -> bool {
        (self.point.zip(name)).is_none_or(|(point, name)| words(&point.name) == words(name))
    }

    fn is_own(&self, mark: &Mark) -> bool {
        match mark.values.is_empty() {
            true => self.is_named(mark.aside.as_ref()),
            false => mark.values.iter().any(|value| self.shows(value.channel)),
        }
    }

    /// Those that have a reading.
    fn channels(&self) -> Vec<usize> {
        let has_any = |channel| self.marks.iter().any(|mark| mark.value(channel).is_some());
        let all = 0..self.subject.channels.len();
        all.filter(|&one| self.shows(one) && has_any(one)).collect()
    }

    fn at(&self, time_s: f64) -> f64 {
        self.scale.0 + self.scale.1 * time_s
    }

    fn width_s(&self) -> f64 {
        self.range_s.1 - self.range_s.0
    }

    /// The place and the value of each reading that is drawn, and `None` after each long stop.
    fn readings<T: Copy>(
        &self,
        value: impl Fn(&Mark) -> Option<T>,
        height: impl Fn(&T) -> f32,
    ) -> Vec<Option<(f64, T)>> {
        let reading = |mark: &Mark| Some((mark.time_s, mark.operating_s?, value(mark)?));
        let all: Vec<(f64, f64, T)> = self.marks.iter().filter_map(reading).collect();
        let part = |time_s: f64| ((time_s - self.range_s.0) * PARTS / self.width_s()) as i64;
        let mut drawn = Vec::new();
        for running in all.chunk_by(|a, b| (b.0 - a.0) - (b.1 - a.1) <= GAP * self.width_s()) {
            for close in running.chunk_by(|a, b| part(a.0) == part(b.0)) {
                let order =
                    |&a: &usize, &b: &usize| height(&close[a].2).total_cmp(&height(&close[b].2));
                let extremes = [
                    (0..close.len()).min_by(order),
                    (0..close.len()).max_by(order),
                ];
                let is_drawn = |(place, one): &(usize, &(f64, f64, T))| {
                    extremes.contains(&Some(*place))
                        || running.last().is_some_and(|last| std::ptr::eq(*one, last))
                };
                let kept = close.iter().enumerate().filter(is_drawn);
                drawn.extend(kept.map(|(_, one)| Some((self.at(one.0), one.2))));
            }
            drawn.push(None);
        }
        drawn
    }

    /// `None` if no reading has a value.
    fn line(&self, value: impl Fn(&Mark) -> Option<f32>) -> Option<Layer> {
        let readings = self.readings(value, |value| *value);
        let point = |one: &Option<(f64, f32)>| one.map_or(BREAK, |(at, value)| (at, value.into()));
        (!readings.is_empty()).then(|| Layer::line(readings.iter().map(point)).thin())
    }

    /// A shade over the times at which the marks were such.
    fn shade(
        &self,
        marks: &[&Mark],
        is_such: impl Fn(&Mark) -> bool,
        color: Color,
        label: &str,
    ) -> Option<Layer> {
        let mut spans_s: Vec<[f64; 2]> = Vec::new();
        for (place, mark) in marks.iter().enumerate().filter(|(_, one)| is_such(one)) {
            let end_s = marks.get(place + 1).unwrap_or(mark).time_s;
            match spans_s.last_mut() {
                Some([_, last_s]) if mark.time_s - *last_s <= 0.5 * self.width_s() / PARTS => {
                    *last_s = end_s
                }
                _ => spans_s.push([mark.time_s, end_s]),
            }
        }
        let edge = |time_s| (self.at(time_s), f64::NEG_INFINITY, f64::INFINITY);
        let edges = (spans_s.iter()).flat_map(|&[from_s, to_s]| [from_s, to_s, f64::NAN].map(edge));
        (!spans_s.is_empty()).then(|| Layer::band(edges).color(color).label(label))
    }

    fn backdrop(&self, onset_s: Option<f64>) -> Vec<Layer> {
        let has_alarm = |mark: &Mark| mark.alarms.iter().any(|&channel| self.shows(channel));
        let has_attention = |mark: &Mark| {
            !has_alarm(mark)
                && (mark.attention.iter()).any(|one| one.is_none_or(|one| self.shows(one)))
        };
        let own: Vec<&Mark> = self.marks.iter().filter(|mark| self.is_own(mark)).collect();
        let shades = [
            (self.shade(&own, |mark| mark.stands, Color::GREY, "Standstill")).map(Layer::thin),
            self.shade(&own, has_attention, Color::SKY, "Attention"),
            (self.shade(&own, has_alarm, Color::VERMILION, "Alarm")).map(Layer::thin),
        ];
        let is_shown = |time_s: &f64| (self.range_s.0..=self.range_s.1).contains(time_s);
        let onset = |time_s| Layer::vertical(self.at(time_s)).dashed().label("Onset");
        let works = (self.subject.works.iter())
            .filter(|(time_s, _, bearing)| is_shown(time_s) && self.is_named(bearing.as_ref()));
        (shades.into_iter().flatten())
            .chain(onset_s.filter(is_shown).map(onset))
            .chain(works.map(|(time_s, kind, _)| event(*kind, self.at(*time_s))))
            .collect()
    }

    fn panel(&self, y: Axis) -> Panel {
        (Panel::new(self.axis.clone(), y).height(0.7)).layers(self.backdrop.iter().cloned())
    }

    fn level(&self, channel: usize) -> Panel {
        let readings = self.readings(|mark| mark.value(channel).copied(), |value| value.level);
        let level =
            |one: &Option<(f64, Value)>| one.map_or(BREAK, |(at, value)| (at, value.level.into()));
        let bands = || {
            let known = readings.iter().flatten();
            known.filter_map(|(at, value)| Some((*at, value.band?.map(f64::from))))
        };
        let normal = Layer::band(bands().map(|(at, [bottom, top, _])| (at, bottom, top)));
        let limit = Layer::line(bands().map(|(at, [.., limit])| (at, limit)));
        let unit = names::unit(self.subject.unit(channel));
        self.panel(Axis::new(format!("Level ({unit})")).log())
            .title(self.subject.name(channel))
            .height(0.85)
            .layer(normal.color(Color::GREEN).label("Normal"))
            .layer(limit.color(Color::VERMILION).thin().dashed().label("Limit"))
            .layer(
                (Layer::line(readings.iter().map(level))
                    .color(Color::BLACK)
                    .thin())
                .label("Level"),
            )
    }

    /// The remaining life, as it was forecast at each reading.
    fn life(&self) -> Option<Panel> {
        let life_s = |mark: &Mark| {
            let own = mark.values.iter().filter(|value| self.shows(value.channel));
            let has_none = own.clone().next().map(|_| [f32::NAN; 3]);
            own.filter_map(|value| value.life_s).next().or(has_none)
        };
        let readings = self.readings(life_s, |life_s| life_s[1]);
        let medians_s = readings.iter().flatten().map(|(_, life_s)| life_s[1]);
        let unit = TimeUnit::for_span(
            medians_s
                .filter(|one| one.is_finite())
                .reduce(f32::max)?
                .into(),
        );
        let lives = || {
            let known = readings.iter().flatten();
            known.map(|(at, life_s)| (*at, life_s.map(|one| unit.of(one.into()))))
        };
        let interval = Layer::band(lives().map(|(at, [low, _, high])| (at, low, high)));
        let median = Layer::line(lives().map(|(at, [_, median, _])| (at, median)));
        let panel = self.panel(Axis::new(unit.label("Life left")).log());
        Some(
            (panel.title("Life left, as forecast at each reading"))
                .layer(interval.label("90 % interval"))
                .layer(median.label("Median life")),
        )
    }

    fn lines(&self, channels: &[usize], value: impl Fn(&Value) -> Option<f32>) -> Vec<Layer> {
        let line = |(rank, &channel): (usize, &usize)| {
            let line = self.line(|mark| value(mark.value(channel)?))?;
            Some(
                line.color(Color::nth(rank))
                    .label(self.subject.name(channel)),
            )
        };
        channels.iter().enumerate().filter_map(line).collect()
    }

    fn severity(&self, channels: &[usize]) -> Panel {
        let usual = Layer::horizontal(USUAL_FAILURE_SEVERITY).color(Color::GREY);
        self.panel(Axis::new("Severity").starting_at(0.0))
            .layers(self.lines(channels, |value| Some(value.severity)))
            .layer(usual.tag("Usual at failure"))
    }

    fn velocity(&self, channels: &[usize]) -> Option<Panel> {
        let zones = [
            ("B", Color::GREEN),
            ("C", Color::ORANGE),
            ("D", Color::VERMILION),
        ];
        let limits = self.subject.zone_limits.into_iter().flat_map(|one| one.0);
        let limits = (limits.zip(zones)).map(|(limit, (zone, color))| {
            (Layer::horizontal(limit).color(color).dashed()).tag(format!("Zone {zone}"))
        });
        let lines = self.lines(channels, |value| value.mm_s);
        let panel = self.panel(Axis::new("RMS (mm/s)").starting_at(0.0));
        (!lines.is_empty()).then(|| panel.title("Overall velocity").layers(lines).layers(limits))
    }

    /// The hottest thermometer of each reading.
    fn temperature(&self) -> Option<Panel> {
        let line = self.line(|mark| mark.hottest_c.filter(|_| self.is_own(mark)))?;
        let panel = self.panel(Axis::new("Temperature (°C)"));
        Some(
            panel
                .title("The hottest thermometer")
                .layer(line.color(Color::BLACK)),
        )
    }
}
