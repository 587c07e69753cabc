//! A matrix from its chunks.
//!
//! The library copies a chunk row by row, with checked arithmetic for each. A recording's chunks
//! are often one channel wide, and that then costs more than the whole diagnosis.

use hdf5_reader::Dataset;
use hdf5_reader::error::Error;

/// What [`Dataset::read_raw_bytes`] gives. The caller has made sure that memory holds it.
pub(super) fn raw_bytes(dataset: &Dataset) -> Result<Vec<u8>, Error> {
    let (&[rows, columns], Some(_)) = (dataset.shape(), dataset.chunks()) else {
        return dataset.read_raw_bytes();
    };
    let (mut matrix, size) = (
        vec![0; dataset.raw_byte_len()?],
        dataset.raw_element_size()?,
    );
    let bytes = |columns: u64| columns as usize * size;
    let mut filled = 0;
    for chunk in dataset.iter_chunks()? {
        let chunk = chunk?;
        let (&[row, column], &[height, width]) = (chunk.offsets(), chunk.shape()) else {
            break;
        };
        if row < rows && column < columns && size > 0 {
            // Chunks at the edges reach beyond the matrix.
            let used = bytes(width.min(columns - column));
            let target = &mut matrix[row as usize * bytes(columns) + bytes(column)..];
            copy_rows(
                (chunk.bytes(), bytes(width)),
                (target, bytes(columns)),
                used,
            );
            filled += height.min(rows - row) as usize * used;
        }
    }
    if filled == matrix.len() {
        return Ok(matrix);
    }
    // The library knows what stands for the chunks that were never written.
    drop(matrix);
    dataset.read_raw_bytes()
}

/// Copies the first `used` bytes of each row. Source and target come with the length of their rows.
fn copy_rows(source: (&[u8], usize), target: (&mut [u8], usize), used: usize) {
    #[inline(always)]
    fn copy(source: (&[u8], usize), target: (&mut [u8], usize), used: usize) {
        for (from, to) in source
            .0
            .chunks_exact(source.1)
            .zip(target.0.chunks_mut(target.1))
        {
            to[..used].copy_from_slice(&from[..used]);
        }
    }
    // A length that the compiler knows is one instruction, and no call.
    match used {
        2 => copy(source, target, 2),
        4 => copy(source, target, 4),
        8 => copy(source, target, 8),
        16 => copy(source, target, 16),
        _ => copy(source, target, used),
    }
}

#[cfg(test)]
mod tests {
    use hdf5_reader::Hdf5File;

    #[test]
    fn chunks_of_any_shape_give_what_the_library_reads() {
        let bytes = include_bytes!("../../../fixtures/chunk-shapes.h5");
        let root = Hdf5File::from_bytes(bytes).unwrap().root_group().unwrap();
        let (_, datasets) = root.members().unwrap();
        assert_eq!(datasets.len(), 7);
        for dataset in datasets {
            let expected = dataset.read_raw_bytes().unwrap();
            assert_eq!(
                super::raw_bytes(&dataset).unwrap(),
                expected,
                "{}",
                dataset.name()
            );
        }
    }
}
