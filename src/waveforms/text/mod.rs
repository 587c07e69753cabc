//! A recording from text. Logs and LabVIEW's files are rewritten line by line into a table on their
//! way in.

mod clock;
mod folded;
mod log;
mod lvm;
mod rewrite;
mod signals;
mod wide;
mod wrapped;

use rewrite::{Known, Rewrite, Rewritten};
pub(crate) use signals::Extent;

use super::options::ReadOptions;
use crate::formats::text::source::Source;
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;

pub(super) fn read_recording(
    source: Source,
    file_bytes: Option<u64>,
    options: &ReadOptions,
    extent: Extent,
) -> Result<Recording, Flaw> {
    let (rewrite, known): (Box<dyn Rewrite>, _) =
        if let Some((segments, known)) = lvm::open(source.window())? {
            (Box::new(segments), known)
        } else if let Some(fold) = folded::Fold::of(&source) {
            return fold.read(source, options);
        } else if wide::suits(&source) {
            return wide::read(source, options);
        } else if let Some((pattern, known)) = log::open(&source) {
            (Box::new(pattern), known)
        } else {
            return signals::read(source, Known::default(), file_bytes, options, extent);
        };
    let mut table = Rewritten::new(source, rewrite);
    signals::read(Source::new(&mut table)?, known, None, options, extent)
}
