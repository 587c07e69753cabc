//! One signal written several samples to a line, which looks like a table of channels.

use crate::vocabulary::label::Label;
use crate::waveforms::track::Track;

/// Fewer columns are far more often channels, and show too few pairs to prove otherwise.
const LEAST_WIDTH: usize = 4;
/// A first look at few rows spares most files the second.
const PROBE_ROWS: [usize; 2] = [512, 4096];
/// The `margin` of each look. The first is lenient, since it only rules files out.
const MARGINS: [f64; 2] = [0.5, 2.0];
/// With fewer rows, correlations are too uncertain to tell anything.
const LEAST_ROWS: usize = 100;
/// Correlations within this many standard errors of each other are the same.
const ERRORS: f64 = 3.5;
/// A recorder reads its inputs in turn, so their common noise is a little more alike along a line
/// than down a column: by 0.07 on the stopped IMS rig.
const LEAST_CONTRAST: f64 = 0.2;
/// Impacts make a deviation this many times less certain than a correlation.
const SPREAD_ERRORS: f64 = 2.0;
/// The difference of two correlations is about this many times less certain than one.
const DIFFERENCE_ERRORS: f64 = 1.5;

/// The one signal that `tracks` hold, if the stated `count` of samples or the samples themselves
/// show that they run along the lines.
pub(super) fn unwrap(tracks: &[Track], count: Option<usize>) -> Option<Track> {
    let is_bare =
        |track: &Track| track.label.name.is_empty() && track.is_stored() && track.may_be_signal();
    let rows = tracks
        .first()
        .filter(|_| tracks.len() > 1 && tracks.iter().all(is_bare))?
        .len();
    // The last line may be short.
    let unused = tracks
        .iter()
        .rev()
        .take_while(|track| track.samples.last().is_some_and(|last| last.is_nan()))
        .count();
    let total = rows * tracks.len() - unused;
    let is_wrapped = count != Some(rows)
        && (count == Some(total)
            || runs_along_lines(tracks, PROBE_ROWS[0], MARGINS[0])
                && runs_along_lines(tracks, PROBE_ROWS[1], MARGINS[1]));
    let along_lines =
        (0..total).map(|index| tracks[index % tracks.len()].samples[index / tracks.len()]);
    is_wrapped.then(|| joined(tracks, along_lines))
}

/// The `samples` of `parts` as one track.
pub(super) fn joined(parts: &[Track], samples: impl Iterator<Item = f32>) -> Track {
    let mut whole = Track::signal(Label::default(), parts.iter().map(Track::len).sum());
    for (sample, position) in samples.zip(1..) {
        whole.extend(std::iter::once(sample.into()), position);
    }
    if let Some(part) = parts.iter().find(|part| part.defect.is_some()) {
        (whole.defect, whole.place) = (part.defect.clone(), part.place);
    }
    whole
}

/// The columns of a wrapped signal differ in nothing: each has the same spread, and samples so many
/// apart are as alike wherever they stand, also across the end of a line. Channels may be alike
/// within a line, but then not across its end, unless they change so slowly that they are as alike
/// down a column. `margin` is the likeness that must show, in multiples of what chance gives.
fn runs_along_lines(tracks: &[Track], most_rows: usize, margin: f64) -> bool {
    let (width, rows) = (
        tracks.len(),
        tracks[0].len().saturating_sub(2).min(most_rows),
    );
    if width < LEAST_WIDTH || rows < LEAST_ROWS {
        return false;
    }
    let column = |place: usize| &tracks[place % width].samples[place / width..][..rows];
    let likeness = |place: usize, lag: usize| compare(column(place), column(place + lag)).0;
    let error = ERRORS / (rows as f64).sqrt();
    let has_one_spread = || {
        (1..width)
            .all(|place| compare(column(0), column(place)).1.ln().abs() < SPREAD_ERRORS * error)
    };
    let is_uniform = |lag: usize| {
        let across = likeness(width - 1, lag);
        (0..width - 1)
            .all(|place| (likeness(place, lag) - across).abs() < DIFFERENCE_ERRORS * error)
    };
    let shows = |lag: usize| {
        let across = likeness(width - 1, lag);
        across.abs() > margin * error
            && (likeness(0, width) - across).abs() > margin * error.max(LEAST_CONTRAST) / 2.0
    };
    has_one_spread() && [1, 2, 3, width].into_iter().all(is_uniform) && (1..=2).any(shows)
}

/// The correlation of two columns, and the ratio of their deviations.
///
/// Every file of unnamed columns is asked, so this is summed in single precision and in lanes,
/// about the first samples.
fn compare(one: &[f32], other: &[f32]) -> (f64, f64) {
    const LANES: usize = 8;
    let mut sums = [[0.0; LANES]; 5];
    for (left, right) in one
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(other.as_chunks::<LANES>().0)
    {
        for lane in 0..LANES {
            let (x, y) = (left[lane] - one[0], right[lane] - other[0]);
            for (sum, term) in sums.iter_mut().zip([x, y, x * x, y * y, x * y]) {
                sum[lane] += term;
            }
        }
    }
    let count = (one.len() / LANES * LANES) as f64;
    let [x, y, xx, yy, xy] = sums.map(|lanes| f64::from(lanes.iter().sum::<f32>()) / count);
    let (own, others) = ((xx - x * x).sqrt(), (yy - y * y).sqrt());
    ((xy - x * y) / (own * others), own / others)
}
