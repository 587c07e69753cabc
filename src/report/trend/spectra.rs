//! A channel's envelope spectrum beside a healthy one, from the profiles that their measurements keep.

use crate::bearing::Fault;
use crate::monitor::{Measurement, Measurer};
use crate::prose::names;
use crate::report::figure::{Axis, Color, Figure, Layer, Panel};

use super::Subject;

/// A stored reading of the channel: its time, its measurement, and the channel's place in that.
pub(crate) type Taken = (f64, Measurement, usize);

/// Both have the frequencies of the latest reading's speed, and one scale. `fault` gets four harmonics.
pub(crate) fn spectra(
    (subject, measurer): (&Subject, &Measurer),
    (channel, fault): (usize, Fault),
    latest: &Taken,
    healthy: Option<&Taken>,
) -> Option<Figure> {
    let (rig, (_, measurement, slot)) = (measurer.rig(), latest);
    let own: Vec<&str> = measurement
        .channels
        .iter()
        .map(|one| one.name.as_str())
        .collect();
    let (orders, ratio) = rig.installation.shaft_of(&own, *slot, rig.orders);
    let rpm = measurement.duty.rpm.unwrap_or(rig.rpm);
    let span_hz = measurer.alpha_max_hz(&own, *slot) * rpm / rig.rpm;
    let found_rpm = measurement
        .signal(*slot)?
        .waveform
        .as_ref()?
        .glance
        .found_rpm;
    let shaft_hz = found_rpm.unwrap_or(ratio * rpm) / 60.0;
    let curve = |(_, measurement, slot): &Taken| {
        let profile = &measurement.signal(*slot)?.waveform.as_ref()?.profile;
        let shares = (0..profile.cells()).map(|cell| (cell as f64 + 0.5) / profile.cells() as f64);
        Some(Vec::from_iter(
            shares.map(|share| (share * span_hz, profile.at(share))),
        ))
    };
    let mut markers = Vec::new();
    for part in Fault::LOCATED {
        let hz = orders.impact_order(part)? * shaft_hz;
        let label = format!("{}, {hz:.1} Hz", names::capitalized(names::part(part)));
        markers.extend((1..=if part == fault { 4 } else { 1 }).map(|harmonic| {
            let tag = if harmonic == 1 {
                abbreviation(part).to_owned()
            } else {
                format!("{harmonic}×")
            };
            let marker = Layer::vertical(f64::from(harmonic) * hz).color(Color::of_fault(part));
            marker.dashed().label(&label).tag(tag)
        }));
    }
    let shown = [
        ("Latest", Some(latest), Color::BLACK),
        ("Healthy", healthy, Color::BLUE),
    ];
    let shown = shown.map(|(name, taken, color)| Some((name, taken?.0, curve(taken?)?, color)));
    let heights = (shown.iter().flatten()).flat_map(|one| one.2.iter().map(|point| point.1));
    let top = 1.05 * heights.fold(0.0, f64::max);
    let panel = |(name, time_s, points, color): (&str, f64, Vec<(f64, f64)>, Color)| {
        let when = subject
            .date(time_s)
            .map(|date| format!(", {}", names::date(date)));
        let x = Axis::new("Frequency (Hz)").range(0.0, span_hz);
        (Panel::new(x, Axis::new("Coherence").range(0.0, top)))
            .title(format!("{name}{}", when.unwrap_or_default()))
            .layers(markers.iter().cloned())
            .layer(Layer::line(points).color(color).thin())
    };
    let caption = format!(
        "Envelope spectrum of {}, at {:.0} rpm. Damage shows as lines at one part's frequency and its multiples.{}",
        subject.name(channel).replacen('C', "c", 1),
        60.0 * shaft_hz,
        if healthy.is_none() {
            " No earlier reading is known to be healthy."
        } else {
            ""
        },
    );
    let figure = Figure::new("spectra", "Envelope spectra").caption(caption);
    Some(
        figure
            .columns(2)
            .panels(shown.into_iter().flatten().map(panel)),
    )
}

/// As analysts write it. A rolling element strikes twice in each of its turns.
fn abbreviation(part: Fault) -> &'static str {
    match part {
        Fault::OuterRace => "BPFO",
        Fault::InnerRace => "BPFI",
        Fault::RollingElement => "2×BSF",
        _ => "FTF",
    }
}
