//! Keeps each machine's values until its turn, in a temporary file once they are many.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use super::decoder::Value;

/// So many values, of 24 bytes each, are held in memory.
const MOST_HELD: usize = 1 << 19;
/// The bits of a packed value that hold its series, below those of its line.
const SERIES_BITS: u32 = 20;

type Packed = [u64; 3];

#[derive(Default)]
struct Shelf {
    held: Vec<Packed>,
    /// The place and the number of values of each block in the file.
    blocks: Vec<(u64, usize)>,
    count: usize,
}

#[derive(Default)]
pub(super) struct Spool {
    shelves: Vec<Shelf>,
    held: usize,
    file: Option<Mutex<File>>,
}

impl Spool {
    /// Gives the number of the machine's values.
    pub(super) fn push(&mut self, machine: usize, value: Value) -> io::Result<usize> {
        if self.shelves.len() <= machine {
            self.shelves.resize_with(machine + 1, Shelf::default);
        }
        let place = (value.line as u64) << SERIES_BITS | value.series as u64;
        self.shelves[machine]
            .held
            .push([value.time_s.to_bits(), value.number.to_bits(), place]);
        self.shelves[machine].count += 1;
        self.held += 1;
        if self.held == MOST_HELD {
            self.spill()?;
        }
        Ok(self.shelves[machine].count)
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        let share = 2 * MOST_HELD / self.shelves.len();
        for shelf in self
            .shelves
            .iter_mut()
            .filter(|shelf| !shelf.held.is_empty())
        {
            shelf
                .blocks
                .push((file.stream_position()?, shelf.held.len()));
            file.write_all(bytemuck::cast_slice(&shelf.held))?;
            // Machines that take turns will fill their share again. One that came alone may never.
            shelf.held.clear();
            shelf.held.shrink_to(share);
        }
        self.held = 0;
        Ok(())
    }

    /// In the order in which they came.
    pub(super) fn values(&self, machine: usize) -> io::Result<Vec<Value>> {
        let unpack = |&[time, number, place]: &Packed| Value {
            series: (place % (1 << SERIES_BITS)) as usize,
            time_s: f64::from_bits(time),
            number: f64::from_bits(number),
            line: (place >> SERIES_BITS) as usize,
        };
        let Some(shelf) = self.shelves.get(machine) else {
            return Ok(Vec::new());
        };
        let mut values = Vec::with_capacity(shelf.count);
        if let Some(file) = &self.file {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            for &(start, count) in &shelf.blocks {
                let mut block = vec![Packed::default(); count];
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(bytemuck::cast_slice_mut(&mut block))?;
                values.extend(block.iter().map(unpack));
            }
        }
        values.extend(shelf.held.iter().map(unpack));
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_in_order_from_the_file_and_from_memory() {
        let value = |line: usize| Value {
            series: line % 5,
            time_s: line as f64,
            number: 0.5,
            line,
        };
        let (mut spool, count) = (Spool::default(), MOST_HELD + 100);
        for line in 0..count {
            spool.push(line % 3, value(line)).unwrap();
        }
        assert_eq!(spool.held, 100);
        assert!(
            spool
                .values(1)
                .unwrap()
                .into_iter()
                .eq((1..count).step_by(3).map(value))
        );
    }
}
