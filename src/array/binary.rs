//! Arrays stored as raw bytes.
//!
//! A file, an offset and a number type come in, and an array that loads when it is used goes out.
//! XDMF's `Binary` items are read this way.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;

use super::{Data, NumberKind, Values};
use crate::error::{Error, ErrorKind, Result, bail, error};
use crate::io::folder::Folder;
use crate::limits;

/// Bytes are read in pieces of this size, which every width divides.
const PIECE: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberClass {
    Signed,
    Unsigned,
    Real,
}

/// Numbers that follow one another in a file.
#[derive(Clone, Debug)]
pub(crate) struct Binary {
    pub path: PathBuf,
    pub folder: Folder,
    /// The bytes before the first number.
    pub offset: u64,
    pub class: NumberClass,
    /// The bytes of one number.
    pub width: usize,
    pub is_big_endian: bool,
}

impl Binary {
    /// How many numbers the file has room for.
    pub fn capacity(&self) -> Result<usize> {
        if !matches!(
            (self.class, self.width),
            (_, 4 | 8) | (NumberClass::Signed | NumberClass::Unsigned, 1 | 2)
        ) {
            bail!(Unsupported, "numbers of this type cannot have {} bytes", self.width);
        }
        self.folder.admit(&self.path)?;
        let bytes = self.path.metadata().map_err(|cause| self.failure(cause))?.len();
        let count = bytes.saturating_sub(self.offset) / self.width as u64;
        Ok(count.try_into().unwrap_or(usize::MAX))
    }

    /// The first `len` numbers, which are read when they are used.
    pub fn into_data(self, len: usize) -> Result<Data> {
        let found = self.capacity()?;
        if found < len {
            let Self { width, offset, .. } = self;
            let found = format!("{found} values of {width} bytes after byte {offset}");
            let error = error!(UnexpectedEnd, "the file has {found}, and {len} are needed");
            return Err(error.in_file(&self.path));
        }
        Ok(Data::ranged(len, self.kind(), move |range| self.read(range)))
    }

    fn kind(&self) -> NumberKind {
        match (self.class, self.width) {
            (NumberClass::Real, _) => NumberKind::Real,
            (_, ..4) | (NumberClass::Signed, 4) => NumberKind::Int,
            _ => NumberKind::Long,
        }
    }

    fn read(&self, range: Range<usize>) -> Result<Values> {
        Ok(match (self.class, self.width) {
            (NumberClass::Real, 4) => {
                self.decode(range, |b| f64::from(f32::from_le_bytes(b)))?.into()
            }
            (NumberClass::Real, _) => self.decode(range, f64::from_le_bytes)?.into(),
            (NumberClass::Signed, 1) => {
                self.decode(range, |b| i32::from(i8::from_le_bytes(b)))?.into()
            }
            (NumberClass::Signed, 2) => {
                self.decode(range, |b| i32::from(i16::from_le_bytes(b)))?.into()
            }
            (NumberClass::Signed, 4) => self.decode(range, i32::from_le_bytes)?.into(),
            (NumberClass::Signed, _) => self.decode(range, i64::from_le_bytes)?.into(),
            (_, 1) => self.decode(range, |b| i32::from(u8::from_le_bytes(b)))?.into(),
            (_, 2) => self.decode(range, |b| i32::from(u16::from_le_bytes(b)))?.into(),
            (_, 4) => self.decode(range, |b| i64::from(u32::from_le_bytes(b)))?.into(),
            _ => {
                let values = self.decode(range, i64::from_le_bytes)?;
                if let Some(&value) = values.iter().find(|&&value| value < 0) {
                    let error = error!(Read, "{} is too large for a 64-bit integer", value as u64);
                    return Err(error.in_file(&self.path));
                }
                values.into()
            }
        })
    }

    fn decode<T, const WIDTH: usize>(
        &self,
        range: Range<usize>,
        from_little_endian: impl Fn([u8; WIDTH]) -> T,
    ) -> Result<Vec<T>> {
        self.folder.admit(&self.path)?;
        let mut file = File::open(&self.path).map_err(|cause| self.failure(cause))?;
        let start = self.offset.saturating_add((range.start * WIDTH) as u64);
        file.seek(SeekFrom::Start(start)).map_err(|cause| self.failure(cause))?;
        let (mut values, mut piece) = (limits::reserve(range.len())?, vec![0; PIECE]);
        while values.len() < range.len() {
            let bytes = &mut piece[..PIECE.min((range.len() - values.len()) * WIDTH)];
            file.read_exact(bytes).map_err(|cause| self.failure(cause))?;
            let numbers = bytes.as_chunks_mut::<WIDTH>().0;
            if self.is_big_endian {
                numbers.iter_mut().for_each(|number| number.reverse());
            }
            values.extend(numbers.iter().map(|&number| from_little_endian(number)));
        }
        Ok(values)
    }

    fn failure(&self, cause: std::io::Error) -> Error {
        Error::io(ErrorKind::Read, &self.path, "read the file", cause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(bytes: &[u8], class: NumberClass, width: usize, is_big_endian: bool) -> Result<Values> {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("a.bin");
        std::fs::write(&path, [b"xyz", bytes].concat()).unwrap();
        let folder = Folder::at(dir.path());
        let binary = Binary { path, folder, offset: 3, class, width, is_big_endian };
        binary.into_data(2)?.load_range(1..2)
    }

    #[test]
    fn every_type_in_both_byte_orders() {
        for (width, unsigned) in [(1, 0xfe), (2, 0xfffe), (4, 0xffff_fffe_i64)] {
            let mut bytes = [vec![0; width], vec![0xfe], vec![0xff; width - 1]].concat();
            for is_big in [false, true] {
                let value = |class| load(&bytes, class, width, is_big).unwrap().longs().unwrap()[0];
                assert_eq!(
                    (value(NumberClass::Signed), value(NumberClass::Unsigned)),
                    (-2, unsigned)
                );
                bytes[width..].reverse();
            }
        }
        let singles = [0f32, 1.5].map(f32::to_be_bytes).concat();
        assert_eq!(load(&singles, NumberClass::Real, 4, true).unwrap(), vec![1.5].into());
        let doubles = [0f64, 0.1].map(f64::to_le_bytes).concat();
        assert_eq!(load(&doubles, NumberClass::Real, 8, false).unwrap(), vec![0.1].into());
    }

    #[test]
    fn short_files_and_huge_values_are_refused() {
        assert_eq!(
            load(&[0; 15], NumberClass::Real, 8, false).unwrap_err().kind(),
            ErrorKind::UnexpectedEnd
        );
        assert!(load(&[0xff; 16], NumberClass::Unsigned, 8, false).is_err());
        assert_eq!(load(&[0xff; 16], NumberClass::Signed, 8, false).unwrap(), vec![-1i64].into());
    }
}
