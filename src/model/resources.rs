//! Data resources and data sources, and the way from them to their arrays.
//!
//! A resource is inline text, an array in memory or a file, and a source is a window on it. From a
//! source this gives the store that `array` reads, or the destination that it writes.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use super::library::Library;
use super::{Body, Content, DataSource, Inline, Kind, ObjectId, ObjectStore, Resource, extension};
use crate::array::{self, ArrayReader, ArrayWriter, Data, Destination, Store, Stored, Window};
use crate::error::{Result, bail};
use crate::io::array_file::{ArrayFile, Tolerance};
use crate::io::folder::Folder;
use crate::io::side::{Sources, is_side_name};
use crate::io::token::Token;
use crate::limits::{self, Limit};

pub(crate) const PLAIN_TEXT: &str = "PLAIN_TEXT";
pub(crate) const HDF5: &str = "HDF5";
pub(super) const PHDF5: &str = "PHDF5";

/// One of the three lists of numbers that shape a data source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    RawSizes,
    Offsets,
    Sizes,
}

impl DataSource {
    pub fn rank(&self) -> usize {
        self.window.raw_sizes.len()
    }

    pub fn extent(&self, which: Extent) -> &[usize] {
        match which {
            Extent::RawSizes => &self.window.raw_sizes,
            Extent::Offsets => &self.window.offsets,
            Extent::Sizes => &self.window.sizes,
        }
    }
}

impl Inline {
    pub fn text(&self) -> Result<Bytes> {
        match self {
            Self::Text { bytes, .. } => Ok(bytes.clone()),
            Self::Binary { data, per_line, text } => {
                if let Some(text) = text.get() {
                    return Ok(text.clone());
                }
                let mut all = Vec::new();
                array::write_text(&data.load()?, *per_line, &mut |chunk| {
                    limits::extend(&mut all, chunk.iter().copied())
                })?;
                Ok(text.get_or_init(|| all.into()).clone())
            }
        }
    }
}

impl ObjectStore {
    fn create_resource(&mut self, name: &str, content: Content) -> Result<ObjectId> {
        self.add(name, Body::Resource(Resource { content, sources: Vec::new() }))
    }

    pub(crate) fn create_href_resource(
        &mut self,
        name: &str,
        format: &str,
        href: &str,
        origin: Option<Folder>,
    ) -> Result<ObjectId> {
        let side_file = self.watch_side_file(href);
        self.create_resource(
            name,
            Content::Href { href: href.into(), format: format.into(), origin, side_file },
        )
    }

    /// A file that the user has named may be rewritten at will, and the model follows that. One
    /// that a save has named belongs to that save.
    fn watch_side_file(&mut self, href: &str) -> Option<Arc<ArrayFile>> {
        let path = is_side_name(href.as_ref()).then(|| self.scope().folder.locate(href).ok())??;
        let path = std::path::absolute(path).ok().filter(|path| path.exists())?;
        let is_known = |file: &&Arc<ArrayFile>| file.path() == path && file.is_in_place();
        if let Some(known) = self.array_files.iter().rev().find(is_known) {
            return Some(known.clone());
        }
        let tolerance = if Token::is_in(href) { Tolerance::Any } else { Tolerance::None };
        self.array_files.push(ArrayFile::new(path, tolerance));
        self.array_files.last().cloned()
    }

    /// The side file that a resource was loaded with, while that is the one that it reads.
    pub(crate) fn side_file(&self, id: ObjectId) -> Option<&Arc<ArrayFile>> {
        let Content::Href { side_file: Some(file), .. } = &self.resource(id).ok()?.content else {
            return None;
        };
        file.stands_for(&self.resource_file(id).ok()?.0).then_some(file)
    }

    /// `line` is where the text begins in the document, or 0.
    pub(crate) fn create_inline_resource(
        &mut self,
        name: &str,
        bytes: Bytes,
        line: u64,
    ) -> Result<ObjectId> {
        self.create_resource(name, Content::Inline(Inline::Text { bytes, line }))
    }

    /// Adds an inline resource that stays binary, and returns its one source.
    pub(crate) fn create_array(
        &mut self,
        name: &str,
        data: Data,
        extents: &[usize],
    ) -> Result<ObjectId> {
        if crate::limits::product(extents.iter().copied())? != data.len() {
            bail!(
                Inconsistent,
                "{name:?} has {} values, which do not fill {extents:?}",
                data.len()
            );
        }
        let per_line = extents.iter().skip(1).product();
        let content = Content::Inline(Inline::Binary { data, per_line, text: OnceLock::new() });
        let resource =
            self.create_resource(&self.free_name(&format!("{name}.resource")), content)?;
        let source = self.create_source(name, resource, "1", extents.len() as i32)?;
        self.set_extent(source, Extent::RawSizes, extents)?;
        self.set_extent(source, Extent::Sizes, extents)?;
        Ok(source)
    }

    pub(crate) fn resource(&self, id: ObjectId) -> Result<&Resource> {
        match &self.object(id)?.body {
            Body::Resource(resource) => Ok(resource),
            _ => Err(self.wrong_kind(id, "a data resource")),
        }
    }

    pub(crate) fn resource_href(&self, id: ObjectId) -> Result<&str> {
        match &self.resource(id)?.content {
            Content::Href { href, .. } => Ok(href),
            Content::Inline(_) => {
                bail!(InvalidObject, "{} is inline, so it has no href", self.label(id))
            }
        }
    }

    pub(crate) fn resource_format(&self, id: ObjectId) -> Result<&str> {
        match &self.resource(id)?.content {
            Content::Href { format, .. } => Ok(format),
            Content::Inline(_) => Ok(PLAIN_TEXT),
        }
    }

    pub(crate) fn inline(&self, id: ObjectId) -> Result<&Inline> {
        match &self.resource(id)?.content {
            Content::Inline(inline) => Ok(inline),
            Content::Href { .. } => {
                bail!(InvalidObject, "{} is a file, so it has no inline text", self.label(id))
            }
        }
    }

    pub(crate) fn set_inline_text(
        &mut self,
        id: ObjectId,
        text: &[u8],
        append: bool,
    ) -> Result<()> {
        self.require_local(&[id])?;
        self.store_inline_text(id, limits::copy(text)?, append)
    }

    /// Stores what a writer produced. An appended array starts on a line of its own.
    pub(crate) fn store_written_text(
        &mut self,
        id: ObjectId,
        mut text: Vec<u8>,
        append: bool,
    ) -> Result<()> {
        if append && self.inline(id)?.text()?.last().is_some_and(|&last| last != b'\n') {
            limits::grow(&mut text, 1)?;
            text.insert(0, b'\n');
        }
        self.store_inline_text(id, text, append)
    }

    fn store_inline_text(&mut self, id: ObjectId, mut text: Vec<u8>, append: bool) -> Result<()> {
        let inline = self.inline(id)?;
        let before = if append { inline.text()? } else { Bytes::new() };
        if append {
            limits::expect_growth(text.len(), before.len())?;
        }
        let Body::Resource(resource) = &mut self.edit(id).body else { return Ok(()) };
        // With the model's own reference gone, the old text is extended where it lies.
        resource.content = Content::Inline(Inline::Text { bytes: Bytes::new(), line: 0 });
        if !before.is_empty() {
            let more = std::mem::replace(&mut text, before.into());
            text.extend(more);
        }
        resource.content = Content::Inline(Inline::Text { bytes: text.into(), line: 0 });
        Ok(())
    }

    pub(crate) fn create_source(
        &mut self,
        name: &str,
        resource: ObjectId,
        location: &str,
        rank: i32,
    ) -> Result<ObjectId> {
        self.require_local(&[resource])?;
        if rank < 1 {
            bail!(Bad("rank"), "an array cannot have rank {rank}");
        }
        Limit::Nesting
            .check(rank as usize, "an array's rank")
            .map_err(|error| error.blaming("rank"))?;
        self.resource(resource)?;
        let unset = vec![0; rank as usize];
        let window = Window {
            location: location.into(),
            raw_sizes: unset.clone(),
            offsets: unset.clone(),
            sizes: unset,
        };
        let id = self.add(name, Body::Source(DataSource { resource, window }))?;
        if let Body::Resource(resource) = &mut self.edit_bookkeeping(resource).body {
            resource.sources.push(id);
        }
        Ok(id)
    }

    pub(crate) fn source(&self, id: ObjectId) -> Result<&DataSource> {
        match &self.object(id)?.body {
            Body::Source(source) => Ok(source),
            _ => Err(self.wrong_kind(id, "a data source")),
        }
    }

    pub(super) fn require_source(
        &self,
        id: ObjectId,
        rank: Option<usize>,
        role: &str,
    ) -> Result<()> {
        let found = self.source(id).map_err(|error| error.blaming(role))?.rank();
        match rank {
            Some(rank) if rank != found => {
                bail!(Bad(role), "{} has rank {found}, but rank {rank} is needed", self.label(id))
            }
            _ => Ok(()),
        }
    }

    /// `values` has one entry for each of the source's dimensions.
    pub(crate) fn set_extent<N: Copy + TryInto<usize> + TryInto<i32> + std::fmt::Debug>(
        &mut self,
        id: ObjectId,
        which: Extent,
        values: &[N],
    ) -> Result<()> {
        let rank = self.source(id)?.rank();
        let least = usize::from(which == Extent::RawSizes);
        let valid = |&value: &N| {
            TryInto::<i32>::try_into(value).ok()?;
            TryInto::<usize>::try_into(value).ok().filter(|&value| value >= least)
        };
        let Some(valid) = values
            .iter()
            .map(valid)
            .collect::<Option<Vec<_>>>()
            .filter(|valid| valid.len() == rank)
        else {
            bail!(
                Bad("extents"),
                "expected {rank} numbers from {least} to 2^31 - 1, found {values:?}"
            );
        };
        if let Body::Source(DataSource { window, .. }) = &mut self.edit(id).body {
            match which {
                Extent::RawSizes => window.raw_sizes = valid,
                Extent::Offsets => window.offsets = valid,
                Extent::Sizes => window.sizes = valid,
            }
        }
        Ok(())
    }

    /// The file of an href resource, and the folder that it was found from. That is the region
    /// root, unless saving has moved the root away from the file.
    pub(crate) fn resource_file(&self, id: ObjectId) -> Result<(PathBuf, &Folder)> {
        let href = self.resource_href(id)?;
        let root = &self.scope_of(id).folder;
        let path = root.locate(href)?;
        if let (Content::Href { origin: Some(origin), .. }, false) =
            (&self.resource(id)?.content, path.exists())
        {
            return Ok((origin.locate(href)?, origin));
        }
        Ok((path, root))
    }

    pub(crate) fn is_hdf5(&self, resource: ObjectId) -> Result<bool> {
        match self.resource_format(resource)? {
            PLAIN_TEXT => Ok(false),
            HDF5 => Ok(true),
            PHDF5 if cfg!(feature = "mpi") => Ok(true),
            PHDF5 => bail!(Unsupported, "the format PHDF5 needs a build with MPI"),
            other => {
                bail!(Unsupported, "unknown format {other:?}: expected {PLAIN_TEXT} or {HDF5}")
            }
        }
    }

    /// Where a source's numbers are kept.
    pub(crate) fn store(&self, source: ObjectId) -> Result<Store> {
        let resource = self.source(source)?.resource;
        Ok(match &self.resource(resource)?.content {
            Content::Inline(Inline::Binary { data, .. }) => Store::Memory(data.clone()),
            Content::Inline(Inline::Text { bytes, line }) => {
                let document = self.scope_of(resource).file.clone().filter(|_| *line > 0);
                let file = document.unwrap_or_else(|| self.label(resource).into());
                Store::Text { bytes: bytes.clone(), file, first_line: *line }
            }
            Content::Href { .. } => {
                let is_hdf5 = self.is_hdf5(resource)?;
                let (path, folder) = self.resource_file(resource)?;
                if let Some(file) = self.side_file(resource) {
                    file.open(|path| folder.admit(path))?;
                    return Ok(Store::SideFile(file.clone(), is_hdf5.then(|| folder.clone())));
                }
                folder.admit(&path)?;
                if is_hdf5 {
                    Store::Hdf5 { path, folder: folder.clone() }
                } else {
                    Store::TextFile(path)
                }
            }
        })
    }

    /// Starts reading an array. `text`, if given, takes the place of a text resource's own.
    pub(crate) fn open_reader(&self, source: ObjectId, text: Option<&[u8]>) -> Result<ArrayReader> {
        limits::expect_headroom()?;
        let DataSource { resource, window } = self.local_source(source)?;
        let store = match text {
            Some(text) if !self.is_hdf5(*resource)? => Store::Text {
                bytes: limits::copy(text)?.into(),
                file: "the buffer".into(),
                first_line: 1,
            },
            _ => self.store(source)?,
        };
        ArrayReader::open(store, window.clone())
    }

    /// Starts writing an array of `element_type`. Inline text must be stored when the writer closes.
    pub(crate) fn open_writer(
        &self,
        source: ObjectId,
        element_type: ObjectId,
        extents: &[usize],
        append: bool,
    ) -> Result<ArrayWriter> {
        limits::expect_headroom()?;
        let (destination, window) = self.destination(source, element_type)?;
        ArrayWriter::open(destination, window, self.stored_type(element_type), extents, append)
    }

    pub(super) fn destination(
        &self,
        source: ObjectId,
        element_type: ObjectId,
    ) -> Result<(Destination, &Window)> {
        let DataSource { resource, window } = self.local_source(source)?;
        self.require_local(&[element_type])?;
        if !matches!(
            self.object(element_type)?.body,
            Body::Ensemble(_) | Body::Boolean | Body::Continuous { components: None }
        ) {
            return Err(
                self.wrong_kind(element_type, "an ensemble, boolean or scalar continuous type")
            );
        }
        let destination = match self.resource_href(*resource) {
            Err(_) => Destination::Inline,
            Ok(href) => {
                self.side_file(*resource).map_or(Ok(()), |file| file.allow_writing())?;
                let path = self.scope_of(*resource).folder.locate(href)?;
                if self.is_hdf5(*resource)? {
                    Destination::Hdf5(path)
                } else {
                    Destination::TextFile(path)
                }
            }
        };
        Ok((destination, window))
    }

    /// How an array holds values of a type.
    pub(crate) fn stored_type(&self, value_type: ObjectId) -> Stored {
        match self[value_type].kind() {
            Kind::Ensemble => Stored::Int,
            Kind::Boolean => Stored::Boolean,
            _ if self.name_in(Library::Extension, value_type) == Some(extension::INTEGER) => {
                Stored::Long
            }
            _ => Stored::Real,
        }
    }

    /// Every file that the model was read from, or that holds its arrays.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let resources = self.objects_of(Kind::Resource).iter();
        resources
            .filter_map(|&id| Some(self.resource_file(id).ok()?.0))
            .chain(self.inputs.iter().cloned())
            .collect()
    }

    /// What a save of the model must take care of.
    pub(crate) fn sources(&self) -> Sources {
        Sources { files: self.files(), array_files: self.array_files.clone() }
    }

    fn local_source(&self, id: ObjectId) -> Result<&DataSource> {
        self.require_local(&[id])?;
        self.source(id)
    }
}
