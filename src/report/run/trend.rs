//! The trend in calendar time: each level beside its normal, with standstills and alarms.

use crate::forecast::wear::USUAL_FAILURE_SEVERITY;
use crate::monitor::{State, Status};
use crate::pipeline::Run;
use crate::plant::installation::Event;
use crate::report::figure::{Axis, Color, Figure, Layer, Panel};
use crate::report::names;
use crate::report::summary::later;
use crate::report::words::TimeUnit;

pub(super) const NAME: &str = "trend";
/// So many channels get a panel of their own.
const LEVELS: usize = 3;
/// A panel shows at most this many lines: there are eight colours.
const LINES: usize = 8;
const CAPTION: &str = "The green band is what was known to be normal at the time. A level that stays over the \
    dashed limit is an alarm. Severity is the logarithm of the level over its healthy value in the same state, \
    plus a little for a fault line: 0.7 means twice the vibration.";

pub(super) fn event(kind: Event, at: f64) -> Layer {
    let (label, color) = match kind {
        Event::BearingReplaced => ("Bearing replaced", Color::GREEN),
        Event::SensorRemounted => ("Sensor remounted", Color::GREY),
        Event::Normal => ("Accepted as normal", Color::GREEN),
        Event::Lubricated => ("Lubricated", Color::GREY),
    };
    Layer::vertical(at).color(color).label(label)
}

struct Trend<'a> {
    run: &'a Run,
    axis: Axis,
    /// The place on the axis of time 0, and the length there of a second.
    scale: (f64, f64),
}

impl<'a> Trend<'a> {
    fn of(run: &'a Run) -> Self {
        let ends = [run.listing.snapshots.first(), run.listing.snapshots.last()];
        let ends_s = ends.map(|snapshot| snapshot.map_or(0.0, |one| one.time_s));
        let dates = ends_s.map(|time_s| later(run.monitor.settings().epoch, Some(time_s)));
        let (axis, scale) = match dates {
            [Some(first), Some(last)] => {
                let label = format!("{} to {}", names::date(first), names::date(last));
                (Axis::new(label).dated(), (last.wall_s() - ends_s[1], 1.0))
            }
            _ => {
                let unit = TimeUnit::for_span(ends_s[1]);
                (Axis::new(unit.label("Time")), (0.0, unit.of(1.0)))
            }
        };
        Self { run, axis, scale }
    }

    fn at(&self, time_s: f64) -> f64 {
        self.scale.0 + self.scale.1 * time_s
    }

    /// The time and the position of each usable snapshot, and `None` after each long stop.
    fn readings(&self) -> impl Iterator<Item = Option<(f64, usize)>> {
        /// A line is broken where the machine did not run for this share of the record.
        const GAP: f64 = 0.003;
        let run = self.run;
        let least_s = GAP * (run.time_s(run.last()) - run.time_s(0));
        (0..=run.last()).flat_map(move |position| {
            let before = position.saturating_sub(1);
            let ran_s = run.operating_s[position] - run.operating_s[before];
            let has_stood = run.time_s(position) - run.time_s(before) - ran_s > least_s;
            let reading = Some((self.at(run.time_s(position)), position));
            has_stood.then_some(None).into_iter().chain([reading])
        })
    }

    /// A line through the positions that have a value.
    fn line(&self, value: impl Fn(usize) -> Option<f64>) -> Layer {
        Layer::line(self.readings().filter_map(|reading| match reading {
            Some((at, position)) => Some((at, value(position)?)),
            None => Some((f64::NAN, f64::NAN)),
        }))
    }

    /// A shade over the times at which the status was such.
    fn spans(&self, is_such: impl Fn(&Status) -> bool, color: Color, label: &str) -> Option<Layer> {
        let (mut edges, mut was_such) = (Vec::new(), false);
        for (snapshot, status) in self
            .run
            .listing
            .snapshots
            .iter()
            .zip(self.run.all_statuses())
        {
            let is_such = is_such(status);
            if is_such || was_such {
                edges.push((self.at(snapshot.time_s), f64::NEG_INFINITY, f64::INFINITY));
            }
            if was_such && !is_such {
                edges.push((f64::NAN, f64::NAN, f64::NAN));
            }
            was_such = is_such;
        }
        (!edges.is_empty()).then(|| Layer::band(edges).color(color).label(label))
    }

    fn panel(&self, y: Axis) -> Panel {
        let stands = |status: &Status| {
            status
                .skipped
                .as_ref()
                .is_some_and(|skip| skip.is_standstill())
        };
        let spans = [
            self.spans(stands, Color::GREY, "Standstill")
                .map(Layer::thin),
            self.spans(
                |one| one.state == State::Healthy && !one.attention.is_empty(),
                Color::ORANGE,
                "Attention",
            ),
            self.spans(|one| one.state != State::Healthy, Color::VERMILION, "Alarm")
                .map(Layer::thin),
        ];
        let (settings, status) = (self.run.monitor.settings(), self.run.status());
        let known_s = 0.0..=self.run.time_s(self.run.last());
        let events = (settings.installation.events.iter())
            .map(|work| (work.kind, work.time_s(settings.epoch.unwrap_or_default())))
            .filter(|(_, time_s)| known_s.contains(time_s));
        Panel::new(self.axis.clone(), y)
            .height(0.7)
            .layers(spans.into_iter().flatten())
            .layers(status.onset.map(|onset| {
                Layer::vertical(self.at(onset.time_s))
                    .dashed()
                    .label("Onset")
            }))
            .layers(events.map(|(kind, time_s)| event(kind, self.at(time_s))))
    }

    fn name(&self, channel: usize) -> String {
        names::capitalized(&names::channel(channel + 1, &self.run.channels[channel].0))
    }

    fn level(&self, channel: usize) -> Panel {
        let run = self.run;
        let band = |position: usize| {
            run.signal(position, channel)?;
            Some(
                run.statuses[position].channels[channel]
                    .band?
                    .map(f64::from),
            )
        };
        let normal = self
            .readings()
            .flatten()
            .filter_map(|(at, position)| band(position).map(|[bottom, top, _]| (at, bottom, top)));
        let limit =
            (self.readings().flatten()).filter_map(|(at, position)| Some((at, band(position)?[2])));
        let level = self.line(|position| Some(run.signal(position, channel)?.level()));
        self.panel(Axis::new(format!("Level ({})", names::unit(run.channels[channel].1))).log())
            .title(self.name(channel))
            .height(0.85)
            .layer(Layer::band(normal).color(Color::GREEN).label("Normal"))
            .layer(level.color(Color::BLACK).thin().label("Level"))
            .layer(
                Layer::line(limit)
                    .color(Color::VERMILION)
                    .thin()
                    .dashed()
                    .label("Limit"),
            )
    }

    fn lines(&self, channels: &[usize], value: impl Fn(usize, usize) -> Option<f64>) -> Vec<Layer> {
        let line = |(rank, &channel): (usize, &usize)| {
            let has_any = (0..=self.run.last()).any(|position| value(position, channel).is_some());
            let line = self.line(|position| value(position, channel)).thin();
            has_any.then(|| line.color(Color::nth(rank)).label(self.name(channel)))
        };
        channels.iter().enumerate().filter_map(line).collect()
    }

    fn severity(&self, channels: &[usize]) -> Panel {
        let usual = Layer::horizontal(USUAL_FAILURE_SEVERITY).color(Color::GREY);
        self.panel(Axis::new("Severity").starting_at(0.0))
            .layers(self.lines(channels, |position, channel| {
                Some(self.run.statuses[position].channels.get(channel)?.severity)
            }))
            .layer(usual.tag("Usual at failure"))
    }

    fn velocity(&self, channels: &[usize]) -> Option<Panel> {
        self.run.status().velocity?;
        let zones = [
            ("B", Color::GREEN),
            ("C", Color::ORANGE),
            ("D", Color::VERMILION),
        ];
        let limits = self
            .run
            .monitor
            .settings()
            .zone_limits()
            .into_iter()
            .flat_map(|limits| limits.0);
        let limits = (limits.zip(zones)).map(|(limit, (zone, color))| {
            Layer::horizontal(limit)
                .color(color)
                .dashed()
                .tag(format!("Zone {zone}"))
        });
        let lines = self.lines(channels, |position, channel| {
            Some(self.run.signal(position, channel)?.velocity?.mm_s)
        });
        Some(
            self.panel(Axis::new("Velocity RMS (mm/s)").starting_at(0.0))
                .layers(lines)
                .layers(limits),
        )
    }

    /// The hottest thermometer of each reading.
    fn temperature(&self) -> Option<Panel> {
        let hottest = |position: usize| self.run.measurements[position].hottest_c();
        (0..=self.run.last()).find_map(hottest)?;
        let line = self.line(hottest).color(Color::BLACK).thin();
        Some(self.panel(Axis::new("Temperature (°C)")).layer(line))
    }
}

pub(super) fn figure(run: &Run) -> Figure {
    let (trend, status) = (Trend::of(run), run.status());
    // The channels that the verdict and its attention speak of come first, then those that rose most.
    let mut channels: Vec<usize> = (0..run.channels.len())
        .filter(|&one| run.follows(one))
        .collect();
    crate::order::sort_by_number(&mut channels, |&channel| {
        let highest = run
            .statuses
            .iter()
            .filter_map(|one| Some(one.channels.get(channel)?.severity));
        match channel {
            _ if status.state != State::Healthy && channel == status.channel => f64::MIN,
            _ if status
                .attention
                .iter()
                .any(|one| one.channel() == Some(channel)) =>
            {
                f64::MIN / 2.0
            }
            _ => -highest.fold(0.0, f64::max),
        }
    });
    channels.truncate(LINES);
    let levels = channels
        .iter()
        .take(LEVELS)
        .map(|&channel| trend.level(channel));
    let others = [
        Some(trend.severity(&channels)),
        trend.velocity(&channels),
        trend.temperature(),
    ];
    Figure::new(NAME, "Trend")
        .caption(CAPTION)
        .panels(levels.chain(others.into_iter().flatten()))
}
