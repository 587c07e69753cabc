//! Opens a long recording without taking its samples into memory.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::sync::Arc;

use super::{npy, wav};
use crate::plant::column::{Column, OpenFile};
use crate::plant::recording::Recording;

/// A smaller file is read whole, which takes at most four times its size in memory.
const LEAST_BYTES: u64 = 1 << 23;

/// A long WAV or `.npy` file of nothing but signals, with a [`Column`] in place of each channel's
/// samples. `None` for any other file, also a damaged one: reading it whole says what is wrong.
pub(crate) fn leave_in_file(path: &Path) -> Option<(Recording, Arc<OpenFile>)> {
    // A pipe must not be opened here, since it can be read only once.
    let file_bytes = path
        .metadata()
        .ok()
        .filter(std::fs::Metadata::is_file)?
        .len();
    let file = (file_bytes >= LEAST_BYTES).then(|| File::open(path).ok())??;
    let mut input = BufReader::new(&file);
    let signature = io::BufRead::fill_buf(&mut input).ok()?;
    let (mut recording, grid) = if wav::has_header(signature) {
        wav::read_head(&mut input, file_bytes)?
    } else if signature.starts_with(npy::MAGIC) {
        npy::read_head(&mut input, file_bytes)?
    } else {
        return None;
    };
    let is_plain = recording.channels.len() == grid.columns
        && recording.filled_share == 0.0
        && (recording.channels.iter()).all(|channel| channel.defect.is_none());
    let file = is_plain.then(|| Arc::new(OpenFile::new(file, grid)))?;
    for (index, channel) in recording.channels.iter_mut().enumerate() {
        let file = Arc::clone(&file);
        (channel.samples, channel.column) = (Vec::new(), Some(Column { file, index }));
    }
    Some((recording, file))
}
