//! Long recordings whose samples stay in their file, and are read again whenever they are needed.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::signal::Series;

/// The first rows, which show whether each column is a signal.
pub(crate) const HEAD_ROWS: usize = 1 << 16;
/// What is read at once stays in the processor's cache while it is unpacked.
const BLOCK_BYTES: usize = 1 << 16;

/// From packed numbers to their values.
pub(crate) type Unpack = Box<dyn Fn(Vec<u8>) -> Vec<f64> + Send + Sync + std::panic::RefUnwindSafe>;

/// Where a file keeps its numbers: number `row` of `column` is at byte
/// `start + row · row_bytes + column · column_bytes`.
pub(crate) struct Grid {
    pub(crate) start: u64,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) row_bytes: usize,
    pub(crate) column_bytes: u64,
    pub(crate) number_bytes: usize,
    pub(crate) unpack: Unpack,
}

/// The open file of a recording whose samples are left there.
pub(crate) struct OpenFile {
    file: Mutex<File>,
    grid: Grid,
    is_spoilt: AtomicBool,
}

impl OpenFile {
    pub(crate) fn new(file: File, grid: Grid) -> Self {
        Self {
            file: Mutex::new(file),
            grid,
            is_spoilt: AtomicBool::new(false),
        }
    }

    /// Whether a part could not be read or lacked a value. Zeros stood for it and for all later
    /// parts, so what was made of them is void.
    pub(crate) fn is_spoilt(&self) -> bool {
        self.is_spoilt.load(Ordering::Relaxed)
    }

    fn read(&self, column: usize, range: Range<usize>) -> io::Result<Vec<f32>> {
        let grid = &self.grid;
        let (mut samples, block_rows) = (
            Vec::with_capacity(range.len()),
            BLOCK_BYTES.div_ceil(grid.row_bytes),
        );
        for first in range.clone().step_by(block_rows) {
            let rows = block_rows.min(range.end - first);
            let mut bytes = vec![0; (rows - 1) * grid.row_bytes + grid.number_bytes];
            let offset = first as u64 * grid.row_bytes as u64 + column as u64 * grid.column_bytes;
            {
                let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(grid.start + offset))?;
                file.read_exact(&mut bytes)?;
            }
            let values = (grid.unpack)(grid.gather(bytes));
            samples.extend(values.iter().map(|&value| value as f32));
        }
        Ok(samples)
    }
}

impl Grid {
    /// The first number of each row.
    fn gather(&self, rows: Vec<u8>) -> Vec<u8> {
        fn firsts<const N: usize>(rows: &[u8], row_bytes: usize) -> Vec<u8> {
            let first = |row: &[u8]| row.first_chunk().copied().unwrap_or([0; N]);
            (rows.chunks(row_bytes).map(first).collect::<Vec<_>>()).into_flattened()
        }
        match self.number_bytes {
            bytes if bytes == self.row_bytes => rows,
            2 => firsts::<2>(&rows, self.row_bytes),
            3 => firsts::<3>(&rows, self.row_bytes),
            4 => firsts::<4>(&rows, self.row_bytes),
            8 => firsts::<8>(&rows, self.row_bytes),
            bytes => (rows
                .chunks(self.row_bytes)
                .flat_map(|row| &row[..bytes])
                .copied())
            .collect(),
        }
    }
}

/// One channel's samples in an [`OpenFile`].
#[derive(Clone)]
pub(crate) struct Column {
    pub(crate) file: Arc<OpenFile>,
    pub(crate) index: usize,
}

impl Series for Column {
    fn len(&self) -> usize {
        self.file.grid.rows
    }

    fn part(&self, range: Range<usize>) -> Cow<'_, [f32]> {
        // A fold vectorises where a search would not.
        let are_finite =
            |samples: &Vec<f32>| samples.iter().fold(true, |all, x| all & x.is_finite());
        let read = (!self.file.is_spoilt()).then(|| self.file.read(self.index, range.clone()).ok());
        Cow::Owned(read.flatten().filter(are_finite).unwrap_or_else(|| {
            self.file.is_spoilt.store(true, Ordering::Relaxed);
            vec![0.0; range.len()]
        }))
    }
}

impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.file, &other.file) && self.index == other.index
    }
}

impl std::fmt::Debug for Column {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Column").field(&self.index).finish()
    }
}
