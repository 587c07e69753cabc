//! The spectra of one recording.

use std::ops::Range;

use crate::diagnosis::Part;
use crate::pipeline::examination::Examination;
use crate::prose::names;
use crate::report::figure::{Axis, Color, Figure, HeatMap, Layer, Panel};
use crate::signal::Trace;

pub(in crate::report) const EES: &str = "ees";
pub(in crate::report) const MAP: &str = "coherence";
pub(super) const WAVEFORM: &str = "waveform";
pub(super) const SPECTRUM: &str = "spectrum";
pub(super) const ENVELOPE: &str = "envelope";
pub(super) const KURTOGRAM: &str = "kurtogram";

/// The bins below this hold the signal's own power, which would flatten the lines.
const FIRST_BIN: usize = 3;

fn alpha_axis(examination: &Examination) -> Axis {
    Axis::new("Cyclic frequency α (Hz)").range(
        0.0,
        (examination.ees.len() - 1) as f64 * examination.alpha_step_hz,
    )
}

fn curve<T: Copy + Into<f64>>(values: &[T], step_hz: f64) -> Layer {
    let points = values.iter().enumerate().skip(FIRST_BIN);
    Layer::line(points.map(|(bin, &value)| (bin as f64 * step_hz, value.into()))).thin()
}

fn marker(hz: f64, color: Color, label: &str) -> Layer {
    Layer::vertical(hz).color(color).dashed().label(label)
}

/// Where each part's first harmonics would be without slip.
fn expected(examination: &Examination) -> Vec<Layer> {
    let harmonics = examination.diagnosis.families.iter().flat_map(|family| {
        let (fault, hz) = (family.fault, family.kinematic_hz);
        let label = format!("{} without slip", names::capitalized(names::part(fault)));
        [1.0, 2.0, 3.0].map(|h| marker(h * hz, Color::of_fault(fault), &label))
    });
    harmonics.collect()
}

/// The first harmonics of each described part, as far as they lie within a range.
fn parts(examination: &Examination, range_hz: Range<f64>) -> Vec<Layer> {
    let combs = examination.judged.parts_hz.iter().flat_map(|&(part, hz)| {
        let (name, color, harmonics) = match part {
            Part::Belt => ("Belt", Color::ORANGE, 4),
            Part::Mesh => ("Gear mesh", Color::GREEN, 3),
            Part::Blades => ("Blade pass", Color::SKY, 2),
            Part::Supply => ("Twice the supply", Color::PURPLE, 1),
            _ => ("Other shaft", Color::BLACK, 2),
        };
        let label = format!("{name}, {hz:.1} Hz");
        let within = (1..=harmonics)
            .map(move |h| f64::from(h) * hz)
            .filter(|hz| range_hz.contains(hz));
        within.map(move |hz| marker(hz, color, &label))
    });
    combs.collect()
}

/// The harmonics and sidebands of every family that the verdict speaks of.
fn findings(Examination { diagnosis, .. }: &Examination) -> Vec<Layer> {
    let comb = |hz: f64, color: Color, name: &str| {
        let label = format!("{name}, {hz:.1} Hz");
        [1.0, 2.0, 3.0, 4.0].map(|h| marker(h * hz, color, &label).tag(format!("{h}×")))
    };
    let mut layers = Vec::new();
    let faults = [
        Some(diagnosis.fault),
        diagnosis.second_fault,
        diagnosis.faint,
    ];
    for family in faults
        .into_iter()
        .filter_map(|fault| diagnosis.family(fault?))
    {
        let (color, name) = (
            Color::of_fault(family.fault),
            names::capitalized(names::part(family.fault)),
        );
        let hz = if family.evidence > 0.0 {
            family.found_hz
        } else {
            family.kinematic_hz
        };
        layers.extend(comb(hz, color, &name));
        // A second fault's heights are those of another band.
        let present = (family.sidebands.iter())
            .filter(|line| line.is_present() && family.band_hz == diagnosis.band_hz);
        let points: Vec<_> = present
            .map(|line| (line.frequency_hz, line.height))
            .collect();
        if !points.is_empty() {
            layers.push(
                Layer::points(points)
                    .color(color)
                    .label(format!("{name} sidebands")),
            );
        }
    }
    let knock_hz = diagnosis.signs.knock.map(|knock| f64::from(knock.hz));
    layers.extend(
        knock_hz
            .into_iter()
            .flat_map(|hz| comb(hz, Color::SKY, "Knock")),
    );
    let is_knock = |hz: f64| knock_hz.is_some_and(|knock_hz| (hz / knock_hz - 1.0).abs() < 0.02);
    for family in diagnosis
        .unexplained
        .iter()
        .filter(|family| !is_knock(family.frequency_hz))
    {
        layers.extend(comb(family.frequency_hz, Color::GREY, "Unexplained"));
    }
    layers
}

fn source(examination: &Examination, file: &str) -> String {
    format!(
        "{file}, {}",
        names::channel(examination.channel + 1, &examination.name)
    )
}

pub(in crate::report) fn ees(examination: &Examination, file: &str) -> Figure {
    let (judged, (low_hz, high_hz)) = (&examination.judged, examination.diagnosis.band_hz);
    let state = if examination.prewhitened {
        "prewhitened"
    } else {
        "as recorded"
    };
    let whole = Panel::new(
        alpha_axis(examination),
        Axis::new("EES (coherence)").starting_at(0.0),
    )
    .title(format!("Enhanced envelope spectrum, {state}"))
    .height(0.7)
    .layers(expected(examination))
    .layer(curve(&examination.ees, examination.alpha_step_hz).label("EES"));
    let marks = Some(findings(examination)).filter(|marks| !marks.is_empty());
    let chosen = (!judged.heights.is_empty()).then(|| {
        let top_hz = judged.heights.len() as f64 * judged.step_hz;
        let tracked = examination
            .diagnosis
            .speed_change
            .map(|_| ", at the mean speed");
        Panel::new(
            Axis::new("Cyclic frequency α (Hz)").range(0.0, top_hz),
            Axis::new("Depth of modulation").starting_at(0.0),
        )
        .title(format!(
            "Carriers from {low_hz:.0} to {high_hz:.0} Hz{}",
            tracked.unwrap_or_default()
        ))
        .height(0.7)
        .layers(marks.unwrap_or_else(|| expected(examination)))
        .layer(curve(&judged.heights, judged.step_hz).label("Envelope"))
        .layer(
            curve(&judged.floors, judged.step_hz)
                .color(Color::BLACK)
                .label("Noise floor"),
        )
    });
    Figure::new(EES, "Envelope spectra")
        .caption(format!(
            "{}. Damage shows as lines at one part's frequency and its multiples. The first spectrum is the one that the diagnosis judges.",
            source(examination, file)
        ))
        .panels(chosen.into_iter().chain([whole]))
}

fn trace(trace: &Trace, x_label: &str, y: Axis) -> Panel {
    let x = Axis::new(x_label).range(0.0, trace.values.len() as f64 * trace.step);
    Panel::new(x, y)
        .height(0.65)
        .layer(Layer::line(trace.points()).thin())
}

pub(super) fn waveform(examination: &Examination, file: &str) -> Figure {
    let panel = |values| trace(values, "Time (s)", Axis::new(names::unit(examination.unit)));
    let [whole, close] = &examination.waveforms;
    Figure::new(WAVEFORM, "Waveform")
        .caption(format!(
            "{}. Impacts stand out of the noise; flat tops mean that the recorder clipped.",
            source(examination, file)
        ))
        .panels([
            panel(whole).title("The whole recording"),
            panel(close).title("The start of the part that was judged"),
        ])
}

pub(super) fn spectrum(examination: &Examination, file: &str) -> Figure {
    /// A logarithmic axis spans at most this ratio: 100 dB.
    const SPAN: f64 = 1e5;
    let level = || Axis::new(format!("RMS, {}", names::unit(examination.unit)));
    let [whole, close] = &examination.spectra;
    // Each stretch's highest value alone: the lowest of noise would fill the plot.
    let tops = Trace {
        step: 2.0 * whole.step,
        values: whole
            .values
            .chunks(2)
            .map(|pair| pair[0].max(pair[pair.len() - 1]))
            .collect(),
    };
    let highest = tops
        .points()
        .fold(f64::MIN_POSITIVE, |most, (_, value)| most.max(value));
    let lowest = tops
        .points()
        .fold(highest, |least, (_, value)| least.min(value))
        .max(highest / SPAN);
    let (low_hz, high_hz) = examination.diagnosis.band_hz;
    let [close_hz, top_hz] = [close, whole].map(|trace| trace.values.len() as f64 * trace.step);
    let whole = trace(
        &tops,
        "Frequency (Hz)",
        level().log().range(lowest / 1.5, 1.5 * highest),
    )
    .title("Up to half the sample rate")
    .layers([low_hz, high_hz].map(|hz| marker(hz, Color::VERMILION, "Carrier band of the verdict")))
    .layers(parts(examination, close_hz..top_hz));
    let shaft = examination.diagnosis.shaft_hz.into_iter().flat_map(|hz| {
        let label = format!("Shaft, {hz:.2} Hz");
        [1.0, 2.0, 3.0].map(|h| marker(h * hz, Color::GREY, &label).tag(format!("{h}×")))
    });
    let close = trace(close, "Frequency (Hz)", level().starting_at(0.0))
        .title("The first orders")
        .layers(shaft)
        .layers(parts(examination, 0.0..close_hz));
    Figure::new(SPECTRUM, "Spectrum")
        .caption(format!("{}. Unbalance shows at once the shaft speed, misalignment at twice, and looseness at many multiples.", source(examination, file)))
        .panels([whole, close])
}

pub(in crate::report) fn map(examination: &Examination, file: &str) -> Figure {
    let map = &examination.map;
    let centres = |(low, high): (f64, f64), count: usize| -> Vec<f64> {
        (0..count)
            .map(|cell| low + (high - low) * (cell as f64 + 0.5) / count as f64)
            .collect()
    };
    let (alphas_hz, carriers_hz) = (
        centres(map.alpha_hz, map.values.nrows()),
        centres(map.carrier_hz, map.values.ncols()),
    );
    let skipped = alphas_hz
        .iter()
        .take_while(|&&hz| hz < FIRST_BIN as f64 * examination.alpha_step_hz)
        .count()
        .max(1);
    let value = |row: usize, column: usize| f64::from(map.values[(row + skipped, column)]);
    let heat = HeatMap::new(
        Axis::new("Coherence |γ|").starting_at(0.0),
        &alphas_hz[skipped..],
        &carriers_hz,
        value,
    );
    Figure::new(MAP, "Cyclic spectral coherence")
        .caption(format!("{}. A vertical line is a repeating impact; its extent shows which frequencies the impact rings.", source(examination, file)))
        .panel(Panel::new(alpha_axis(examination), Axis::new("Carrier frequency (Hz)")).layer(Layer::heat_map(heat)))
}

pub(super) fn envelope(examination: &Examination) -> Option<Figure> {
    let envelope = examination.envelope.as_ref()?;
    let (low_hz, high_hz) = examination.diagnosis.band_hz;
    let unit = if examination.prewhitened {
        "relative".to_owned()
    } else {
        format!("[{}]²", names::unit(examination.unit))
    };
    let panel = Panel::new(
        alpha_axis(examination),
        Axis::new(format!("Amplitude ({unit})")).starting_at(0.0),
    )
    .layers(expected(examination))
    .layer(curve(&envelope.amplitudes, envelope.alpha_step_hz).label("Squared envelope"));
    let caption =
        format!("The classic envelope analysis, of the band from {low_hz:.0} to {high_hz:.0} Hz.");
    Some(
        Figure::new(ENVELOPE, "Squared envelope spectrum")
            .caption(caption)
            .panel(panel),
    )
}

pub(super) fn kurtogram(examination: &Examination) -> Option<Figure> {
    /// Every level's number of bands divides this or exceeds it.
    const CELLS: u32 = 768;
    let kurtogram = examination.kurtogram.as_ref()?;
    let shares: Vec<f64> = (0..CELLS)
        .map(|cell| (f64::from(cell) + 0.5) / f64::from(CELLS))
        .collect();
    let carriers_hz: Vec<f64> = shares
        .iter()
        .map(|share| share * examination.rate_hz / 2.0)
        .collect();
    let levels: Vec<f64> = kurtogram
        .levels
        .iter()
        .map(|bands| (bands.len() as f64).log2())
        .collect();
    let value = |cell: usize, level: usize| {
        let bands = &kurtogram.levels[level];
        bands[(shares[cell] * bands.len() as f64) as usize]
    };
    let heat = HeatMap::new(Axis::new("Spectral kurtosis"), &carriers_hz, &levels, value);
    let (low_hz, high_hz) = kurtogram.best.band_hz;
    let best = Layer::points([((low_hz + high_hz) / 2.0, levels[kurtogram.best.level])])
        .color(Color::VERMILION)
        .label("Highest kurtosis");
    let panel = Panel::new(
        Axis::new("Carrier frequency (Hz)"),
        Axis::new("Level (log₂ of the bands)"),
    )
    .layers([Layer::heat_map(heat), best]);
    let caption = format!(
        "How impulsive each band is; noise gives 0. The most impulsive runs from {low_hz:.0} to {high_hz:.0} Hz."
    );
    Some(
        Figure::new(KURTOGRAM, "Kurtogram")
            .caption(caption)
            .panel(panel),
    )
}
