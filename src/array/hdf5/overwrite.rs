//! Holds back the blocks that are to overwrite a dataset, until their writer closes.
//!
//! HDF5 can change a dataset only in place, and a copy of the file for each writer would cost too
//! much. So the blocks wait in a nameless file. While they go in, the dataset bears a mark, and
//! readers refuse one that a killed process has left marked.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::{Hdf5Dataset, Output};
use crate::array::Stored;
use crate::error::Result;
use crate::io::memory::make_room;
use crate::io::replace::write_error;

pub(super) struct Overwrite {
    path: PathBuf,
    /// For each block its start, its sizes, its length in bytes, and the bytes.
    waiting: BufWriter<File>,
    blocks: usize,
    values: usize,
}

impl Overwrite {
    pub fn begin(path: &Path) -> Result<Self> {
        let file =
            tempfile::tempfile_in(path.with_file_name(".")).or_else(|_| tempfile::tempfile());
        let waiting = BufWriter::new(file.map_err(|cause| write_error(path, cause))?);
        Ok(Self { path: path.into(), waiting, blocks: 0, values: 0 })
    }

    pub fn add(&mut self, start: &[usize], sizes: &[usize], bytes: &[u8]) -> Result<()> {
        let len = [bytes.len()];
        let head: Vec<_> =
            [start, sizes, &len].concat().iter().flat_map(|n| n.to_ne_bytes()).collect();
        let written = self.waiting.write_all(&head).and_then(|()| self.waiting.write_all(bytes));
        self.blocks += 1;
        self.values = self.values.saturating_add(sizes.iter().product());
        written.map_err(|cause| write_error(&self.path, cause))
    }

    /// Writes the blocks. In collective transfers, all ranks have added equally many.
    pub fn apply(
        mut self,
        output: &Output,
        dataset: &Hdf5Dataset,
        stored: Stored,
        is_collective: bool,
    ) -> Result<()> {
        let (ranks, rank) = (output.ranks(), dataset.shape().len());
        let failure = |cause| write_error(&self.path, cause);
        ranks.agree(self.waiting.rewind().map_err(failure))?;
        let was_marked = output.mark_unfinished(dataset)?;
        let agree = |result| if is_collective { ranks.agree(result) } else { result };
        let (mut waiting, mut bytes) = (BufReader::new(self.waiting.get_ref()), Vec::new());
        let mut head = vec![0; 2 * rank + 1];
        ranks.agree((0..self.blocks).try_for_each(|_| {
            agree(read_block(&mut waiting, &mut head, &mut bytes).map_err(failure))?;
            agree(dataset.write(&head[..rank], &head[rank..2 * rank], stored, &bytes))
        }))?;
        // What an earlier writer left half done is mended only by writing all of it.
        let len = dataset.shape().iter().fold(1, |len, &size| size.saturating_mul(len));
        let mut counts = vec![0; ranks.size];
        counts[ranks.rank] = self.values as i64;
        ranks.merge_bits(&mut counts)?;
        let is_whole = counts.iter().sum::<i64>() as usize >= len;
        if was_marked && !is_whole { Ok(()) } else { output.mark_finished(dataset) }
    }
}

fn read_block(from: &mut impl Read, head: &mut [usize], bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut word = [0; size_of::<usize>()];
    for number in head.iter_mut() {
        from.read_exact(&mut word)?;
        *number = usize::from_ne_bytes(word);
    }
    let len = usize::from_ne_bytes(word);
    bytes.clear();
    make_room(bytes, len).map_err(io::Error::other)?;
    bytes.resize(len, 0);
    from.read_exact(bytes)
}
