//! Tables that stack several channels or snapshots in one column. Channels are split, and
//! snapshots refused. Neither is ever joined into one signal.

use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::label::{Label, Role, lists, words};
use crate::waveforms::time_axis::RECORDING_ROWS;
use crate::waveforms::track::Track;

const CHANNEL_KEYS: &str = "axis achse channel ch chan kanal sensor direction dir component variable tag device node point";
const SNAPSHOT_KEYS: &str =
    "snapshot run file filename record recording measurement capture burst trial acquisition test";
const KEY_QUALIFIERS: &str = "id no nr number num index idx name";
/// A column with more values than this does not tell channels apart.
const MOST_CHANNELS: usize = 64;
/// With fewer rows for each of its values, a column is no key.
const LEAST_ROWS: usize = 32;
/// Channels take turns if their key changes at this percentage of the rows. A state changes at fewer.
const TURNS_PERCENT: usize = 90;
/// A longer text that ends in x, y or z is a word, and no axis as `accel_x` is.
const AXIS_NAME_BYTES: usize = 8;

fn is_named(track: &Track, keys: &str) -> bool {
    let words = words(&track.label.name);
    words.first().is_some_and(|first| lists(keys, first))
        && words[1..].iter().all(|word| lists(KEY_QUALIFIERS, word))
}

fn changes(rows: &[f32]) -> usize {
    rows.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The values of a column that tells each row's channel. If each time stands on several rows, any
/// column that `repeats` so often may be such a one.
fn channel_keys(track: &Track, repeats: Option<usize>) -> Option<Vec<f32>> {
    let (named, is_text) = (is_named(track, CHANNEL_KEYS), !track.texts.is_empty());
    let has_period = |period: usize| {
        let rows = &track.samples;
        let first = &rows[..period.min(rows.len())];
        track.role != Role::Index
            && rows.chunks(period).all(|round| first.starts_with(round))
            && first.windows(2).all(|pair| pair[0] < pair[1])
    };
    if !named && !is_text && !repeats.is_some_and(has_period) {
        return None;
    }
    let (rows, mut keys) = (&track.samples, Vec::new());
    for row in rows {
        if !keys.contains(row) {
            keys.push(*row);
        }
        if keys.len() > MOST_CHANNELS.min(rows.len() / LEAST_ROWS) {
            return None;
        }
    }
    let changes = changes(rows);
    let (take_turns, in_blocks) = (
        changes * 100 >= rows.len() * TURNS_PERCENT,
        changes * LEAST_ROWS <= rows.len(),
    );
    let are_axes = is_text
        && track.texts.iter().all(|text| {
            text.len() <= AXIS_NAME_BYTES && text.to_lowercase().ends_with(['x', 'y', 'z'])
        });
    (keys.len() > 1 && (take_turns || (named || are_axes) && (in_blocks || is_text)))
        .then_some(keys)
}

/// Gives each channel of a long table a column of its own. Other tables are returned as they are.
pub(super) fn split(mut tracks: Vec<Track>) -> Result<Vec<Track>, Flaw> {
    let mut times = tracks
        .iter()
        .filter(|track| track.role != Role::Auxiliary)
        .filter_map(|track| track.axis.as_ref().filter(|axis| axis.climbs())?.values());
    let repeats = times.find_map(|times| {
        Some(times.chunk_by(|one, next| one == next).next()?.len()).filter(|&rows| rows > 1)
    });
    let found =
        (0..tracks.len()).find_map(|index| Some((index, channel_keys(&tracks[index], repeats)?)));
    let Some((index, keys)) = found.filter(|_| tracks.len() > 1) else {
        return Ok(tracks);
    };
    let key = tracks.remove(index);
    let refusal = || {
        Flaw::new(format!(
            "the rows seem to hold several channels, told apart by column {} {}, but cannot be split safely; save one channel a column",
            index + 1,
            quoted(&key.label.name)
        ))
    };
    let rows_of = |value: f32| {
        key.samples
            .iter()
            .enumerate()
            .filter(move |(_, row)| **row == value)
            .map(|(row, _)| row)
    };
    let counts = || keys.iter().map(|&value| rows_of(value).count());
    // The file may stop within its last round of the channels.
    let length = counts().min().unwrap_or(0);
    // With no name, the column may as well number the samples of a packet.
    let is_unclear = key.label.name.is_empty() && key.texts.is_empty();
    if is_unclear || counts().any(|count| count > length + 1) {
        return Err(refusal());
    }
    let holds_values = |track: &Track| track.is_signal() && !is_key(track);
    let values = tracks.iter().filter(|track| holds_values(track)).count();
    let mut parts = Vec::new();
    for track in &tracks {
        if !holds_values(track) {
            let part = track.part(track.label.clone(), rows_of(keys[0]).take(length));
            if part.is_none() && track.role == Role::Time {
                return Err(refusal());
            }
            parts.extend(part.map(|mut part| {
                if !track.texts.is_empty() {
                    (part.role, part.texts) = (Role::Auxiliary, track.texts.clone());
                }
                part
            }));
            continue;
        }
        for &value in &keys {
            let name = key
                .texts
                .get(value as usize)
                .cloned()
                .unwrap_or_else(|| format!("{} {value}", key.label.name));
            let mut label = Label::new(&if values > 1 {
                format!("{name} {}", track.label.name)
            } else {
                name
            });
            label.unit = label.unit.or(track.label.unit.clone());
            parts.push(
                track
                    .part(label, rows_of(value).take(length))
                    .ok_or_else(refusal)?,
            );
        }
    }
    if parts.iter().any(Track::is_out_of_memory) {
        return Err(Flaw::out_of_memory());
    }
    Ok(parts)
}

/// Refuses a table of `rows` in which a time or a counter starts over, or a key changes. It is
/// asked only where no time runs through the whole table.
pub(super) fn refuse_snapshots(others: &[Track], rows: usize) -> Result<(), Flaw> {
    for (index, track) in others.iter().enumerate() {
        let name = match track.label.name.as_str() {
            "" => "the first column".to_owned(),
            name => quoted(name),
        };
        let counts = matches!(track.role, Role::Time | Role::Index)
            || index == 0 && track.label.name.is_empty();
        if let Some(position) = track
            .axis
            .as_ref()
            .filter(|_| counts)
            .and_then(|axis| axis.restart())
        {
            return Err(Flaw::several_recordings(
                track.place,
                position,
                &format!("{name} starts over"),
            ));
        }
        let named = is_named(track, SNAPSHOT_KEYS);
        if !named && track.texts.is_empty() && !is_key(track) && !track.label.is_calendar() {
            continue;
        }
        let runs: Vec<usize> = track
            .samples
            .chunk_by(|one, next| one == next)
            .map(<[f32]>::len)
            .take(rows / LEAST_ROWS + 1)
            .collect();
        // A note or a state changes at any row, and a recording ends only after many.
        let are_recordings = runs.iter().all(|&run| run >= RECORDING_ROWS)
            && (runs.len() > 2 || runs.first() == runs.last());
        if (2..=rows / LEAST_ROWS).contains(&runs.len()) && (named || are_recordings) {
            return Err(Flaw::several_recordings(
                "sample",
                runs[0] + 1,
                &format!("{name} changes"),
            ));
        }
    }
    Ok(())
}

/// Whether a column of numbers is named as a key, and keeps each value for many rows.
pub(super) fn is_key(track: &Track) -> bool {
    let named = is_named(track, SNAPSHOT_KEYS)
        || is_named(track, KEY_QUALIFIERS)
        || words(&track.label.name).len() > 1 && is_named(track, CHANNEL_KEYS);
    named && changes(&track.samples) * LEAST_ROWS < track.len()
}
