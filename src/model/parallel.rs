//! Arrays that the ranks of a parallel program read and write together.
//!
//! They are the sources whose resource has the format `PHDF5`. Opening one is collective, so a rank
//! brings its own failure along and all agree on the outcome.

use super::resources::PHDF5;
use super::{Body, Content, HDF5, ObjectId, ObjectStore};
use crate::array::{ArrayWriter, Destination, Sharing};
use crate::error::Result;

impl ObjectStore {
    /// Whether all ranks open this source together.
    pub(crate) fn is_parallel(&self, source: ObjectId) -> bool {
        let format = self.source(source).and_then(|source| self.resource_format(source.resource));
        cfg!(feature = "mpi") && format == Ok(PHDF5)
    }

    /// As `open_writer`, on all ranks. `extents` may be this rank's failure to give them.
    pub(crate) fn open_parallel_writer(
        &self,
        source: ObjectId,
        element_type: ObjectId,
        extents: Result<Vec<usize>>,
        append: bool,
        sharing: Sharing,
    ) -> Result<ArrayWriter> {
        let prepared =
            extents.and_then(|sizes| Ok((self.destination(source, element_type)?, sizes)));
        let ((destination, window), extents) = sharing.ranks.agree(prepared)?;
        let destination = match destination {
            Destination::Hdf5(path) => Destination::SharedHdf5(path, sharing),
            other => other,
        };
        ArrayWriter::open(destination, window, self.stored_type(element_type), &extents, append)
    }

    /// Says that a source, which is its resource's only one, now is a dataset in an HDF5 file.
    pub(crate) fn move_to_hdf5(
        &mut self,
        source: ObjectId,
        href: &str,
        dataset: &str,
    ) -> Result<()> {
        let resource = self.source(source)?.resource;
        if let Body::Resource(resource) = &mut self.edit(resource).body {
            resource.content = Content::Href {
                href: href.into(),
                format: HDF5.into(),
                origin: None,
                side_file: None,
            };
        }
        if let Body::Source(source) = &mut self.edit(source).body {
            source.window.location = dataset.into();
        }
        Ok(())
    }
}
