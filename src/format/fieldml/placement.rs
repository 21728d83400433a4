//! Moves a document's arrays to where they are wanted when it is saved.
//!
//! A resource and the caller's choice come in. It stays as it is, goes inline, or is written to a
//! text or HDF5 side file, and `write` is told what the document must say of it.

use std::fs::File;
use std::io::Write;

use rustc_hash::FxHashMap;

use crate::array::hdf5::Output;
use crate::array::{self, ArrayReader, NumberKind, Stored, Values, Window};
use crate::error::{Error, ErrorKind, Result};
use crate::format::Arrays;
use crate::io::folder::Folder;
use crate::io::replace::{same_bytes, same_file, write_error};
use crate::io::side::SideFiles;
use crate::model::{Content, HDF5, Inline, ObjectId, ObjectStore, PLAIN_TEXT};

/// With more values than this, a resource is large.
const SMALL: usize = 100_000;
/// A text file takes further resources until it has this many bytes. A reader finds an array by
/// counting lines, so this bounds what it must skip.
const SHARED_FILE_BYTES: u64 = 1 << 20;

/// A resource's new file, and the windows of its sources there.
pub(super) struct SideFile {
    pub href: String,
    pub format: &'static str,
    pub windows: Vec<Window>,
}

pub(super) enum Placement {
    /// The resource is written as it is.
    Unchanged,
    /// Its arrays are written inline, by [`Mover::write_text`].
    Inline,
    File(SideFile),
}

struct TextFile {
    file: File,
    href: String,
    next_line: u64,
}

pub(super) struct Mover<'m> {
    model: &'m ObjectStore,
    /// None to leave every resource as it is.
    arrays: Option<Arrays>,
    stored: FxHashMap<ObjectId, Stored>,
    /// Where the saved document really is.
    pub folder: Folder,
    text_file: Option<TextFile>,
    hdf5_file: Option<(Output, String)>,
    side_files: SideFiles,
}

impl<'m> Mover<'m> {
    pub fn new(model: &'m ObjectStore, arrays: Option<Arrays>, side_files: SideFiles) -> Self {
        let (stored, folder) = (model.stored_types(), Folder::of(side_files.real_path()));
        Self { model, arrays, stored, folder, side_files, text_file: None, hdf5_file: None }
    }

    /// Completes the files, which are removed again unless they are committed.
    pub fn finish(self) -> Result<SideFiles> {
        self.hdf5_file.map_or(Ok(()), |(output, _)| output.close())?;
        Ok(self.side_files)
    }

    /// Whether a resource's href would lead the saved document astray, because its side file has
    /// been replaced, or because another save's file has that name in the new folder.
    fn has_stale_href(&self, id: ObjectId) -> bool {
        let (Some(file), Ok(href)) = (self.model.side_file(id), self.model.resource_href(id))
        else {
            return false;
        };
        let is_other = |found: &std::path::Path| {
            found.exists() && !same_file(found, file.path()) && !same_bytes(found, file.path())
        };
        !file.is_in_place() || self.folder.locate(href).is_ok_and(|found| is_other(&found))
    }

    /// Decides where a resource goes, and writes it if that is a side file.
    pub fn place(&mut self, id: ObjectId) -> Result<Placement> {
        let resource = self.model.resource(id)?;
        let arrays = match (self.arrays, &resource.content) {
            (None, _) if !self.has_stale_href(id) => return Ok(Placement::Unchanged),
            (None, _) if self.model.is_hdf5(id)? => Arrays::Hdf5,
            (None, _) => Arrays::Text,
            (_, Content::Inline(_)) if resource.sources.is_empty() => Arrays::Inline,
            (Some(Arrays::Automatic), Content::Inline(Inline::Text { bytes, .. }))
                if bytes.len() <= SMALL =>
            {
                Arrays::Inline
            }
            (Some(Arrays::Automatic), _) if self.value_count(id)? <= SMALL => Arrays::Inline,
            (Some(arrays), _) => arrays,
        };
        Ok(match (arrays, &resource.content) {
            (Arrays::Inline, Content::Inline(_)) => Placement::Unchanged,
            (Arrays::Inline, _) => Placement::Inline,
            (Arrays::Hdf5, _) => Placement::File(self.write_hdf5(id)?),
            (Arrays::Text | Arrays::Automatic, _) => Placement::File(self.write_text_file(id)?),
        })
    }

    fn open(&self, source: ObjectId) -> Result<ArrayReader> {
        ArrayReader::open(self.model.store(source)?, self.model.source(source)?.window.clone())
    }

    fn value_count(&self, resource: ObjectId) -> Result<usize> {
        self.model.resource(resource)?.sources.iter().try_fold(0usize, |count, &source| {
            Ok(count.saturating_add(crate::limits::product(
                self.open(source)?.extents().iter().copied(),
            )?))
        })
    }

    /// A source's values, and a window that shows all of them from `location`.
    fn load(&self, source: ObjectId, location: String) -> Result<(Values, Window)> {
        let mut reader = self.open(source)?;
        let values = match self.stored.get(&source) {
            Some(Stored::Int) => reader.read_all(NumberKind::Int),
            Some(Stored::Boolean) => self.model.flags(source)?.0.load(),
            Some(Stored::Long) => reader.read_all(NumberKind::Long),
            Some(Stored::Real) => reader.read_all(NumberKind::Real),
            // Nothing says what an unused array holds. Reals keep the sign of zero, but not every
            // large integer.
            None => match (reader.read_all(NumberKind::Long), reader.read_all(NumberKind::Real)) {
                (Ok(longs), Ok(reals))
                    if reals.reals()?.iter().all(|v| v.to_bits() != (-0f64).to_bits()) =>
                {
                    Ok(longs)
                }
                (Ok(longs), Err(error)) if error.kind() != ErrorKind::Limit => Ok(longs),
                (_, reals) => reals,
            },
        };
        let values = values.map_err(|error| error.context(self.model.label(source)))?;
        let extents = reader.extents().to_vec();
        Ok((
            values,
            Window {
                location,
                offsets: vec![0; extents.len()],
                raw_sizes: extents.clone(),
                sizes: extents,
            },
        ))
    }

    /// Writes a resource's arrays one after another, from `line` on, and returns their windows.
    pub fn write_text(
        &self,
        resource: ObjectId,
        line: &mut u64,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Vec<Window>> {
        let mut windows = Vec::new();
        for &source in &self.model.resource(resource)?.sources {
            let (values, window) = self.load(source, line.to_string())?;
            array::write_text(&values, window.sizes.iter().skip(1).product(), &mut |chunk| {
                *line += memchr::memchr_iter(b'\n', chunk).count() as u64;
                sink(chunk)
            })?;
            windows.push(window);
        }
        Ok(windows)
    }

    fn failure(&self, cause: std::io::Error) -> Error {
        write_error(self.side_files.shown_path(), cause)
    }

    fn write_text_file(&mut self, resource: ObjectId) -> Result<SideFile> {
        let has_room =
            |text: &TextFile| text.file.metadata().is_ok_and(|file| file.len() < SHARED_FILE_BYTES);
        let mut text = match self.text_file.take().filter(has_room) {
            Some(text) => text,
            None => {
                let (path, href) = self.side_files.create("", "txt")?;
                let file = File::create(&path).map_err(|cause| self.failure(cause))?;
                TextFile { file, href, next_line: 1 }
            }
        };
        let TextFile { file, next_line, .. } = &mut text;
        let windows = self.write_text(resource, next_line, &mut |chunk| {
            file.write_all(chunk).map_err(|cause| self.failure(cause))
        })?;
        let href = self.text_file.insert(text).href.clone();
        Ok(SideFile { href, format: PLAIN_TEXT, windows })
    }

    fn write_hdf5(&mut self, resource: ObjectId) -> Result<SideFile> {
        let (output, href) = match self.hdf5_file.take() {
            Some(file) => file,
            None => {
                let (path, href) = self.side_files.create("", "h5")?;
                (Output::create(&path, self.side_files.shown_path())?, href)
            }
        };
        let mut windows = Vec::new();
        for &source in &self.model.resource(resource)?.sources {
            // The handle keeps apart names that differ only in what HDF5 does not allow.
            let name = self.model[source]
                .name
                .replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
            let (values, window) = self.load(source, format!("/{name}.{}", source.0))?;
            match (&values, self.stored.get(&source)) {
                (Values::Int(flags), Some(Stored::Boolean)) => {
                    output.write_flags(&window.location, &window.sizes, flags)?
                }
                _ => output.write(&window.location, &window.sizes, &values, None)?,
            }
            windows.push(window);
        }
        self.hdf5_file = Some((output, href.clone()));
        Ok(SideFile { href, format: HDF5, windows })
    }
}
