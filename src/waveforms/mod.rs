//! One file to one recording: its readers, and the rules that tell channels, rate and gaps.

mod array;
mod assemble;
pub(crate) mod format;
mod hdf5;
pub(crate) mod json;
pub(crate) mod long;
mod mat;
mod npy;
pub(crate) mod options;
mod tdms;
mod text;
mod time_axis;
mod track;
mod uff;
mod variables;
mod wav;
