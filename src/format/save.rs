//! Saves a model in the format that a file's ending asks for.
//!
//! FieldML is written from the objects themselves. Every other format gets the model described as a
//! dataset. Out come the writer's warnings.

use std::path::Path;

use super::{Arrays, Format, SaveOptions, ex, fieldml, vtu, xdmf};
use crate::convert::{portable, raise};
use crate::error::{Diagnostic, Result};
use crate::graph::LiveGraph;
use crate::io::replace::{Replacement, same_file};
use crate::limits;
use crate::mesh::Dataset;
use crate::model::ObjectStore;

impl LiveGraph {
    /// Returns a warning for each thing that the format made it approximate or leave out.
    pub(crate) fn save(&self, path: &Path, options: &SaveOptions) -> Result<Vec<Diagnostic>> {
        let format = Format::of(path)?;
        limits::expect_headroom()?;
        if format == Format::Fieldml && !options.portable {
            return fieldml::write(self, path, Some(options.arrays));
        }
        let graph = self.analysed()?;
        let (dataset, mut warnings) = graph.describe()?;
        match format {
            Format::Fieldml => {
                warnings.append(&mut self.save_portable(&dataset, path, options.arrays)?)
            }
            Format::Xdmf => {
                xdmf::write(&graph, &dataset, path, options, &mut warnings)?;
                if options.times.is_empty() {
                    warnings.extend(self.untimed_fields(&dataset, path));
                }
            }
            Format::Ex => {
                let mut file = Replacement::begin(path)?;
                ex::write(&dataset, &mut file, options.ex_version, &mut warnings)
                    .map_err(|error| error.in_file(path))?;
                file.commit()?;
            }
            Format::Vtu => {
                vtu::write(&graph, &dataset, path, options.time.unwrap_or(0.0), &mut warnings)?
            }
        }
        Ok(warnings)
    }

    /// A warning for each field that varies with time, and has no times of its own to be written at.
    fn untimed_fields(&self, dataset: &Dataset, path: &Path) -> Vec<Diagnostic> {
        let graph = self.graph();
        let fields = dataset.regions.iter().flat_map(|region| &region.fields);
        let fields = fields.filter(|field| graph.is_computed_from_time(field));
        let warning = |name: &str| {
            let message = format!(
                "{name:?} is computed from the time, and no times are given, so it is written at those of the other fields, or else at 0"
            );
            Diagnostic::new(message).at(path.display().to_string(), 0)
        };
        fields.map(|field| warning(&field.name)).collect()
    }

    fn save_portable(
        &self,
        dataset: &Dataset,
        path: &Path,
        arrays: Arrays,
    ) -> Result<Vec<Diagnostic>> {
        let mut warnings = Vec::new();
        let dataset = portable(dataset, &mut warnings).map_err(|error| error.in_file(path))?;
        let mut model = ObjectStore::new(&self.scope().name);
        (model.inputs, model.array_files) = (self.files(), self.array_files.clone());
        raise(&mut model, &dataset)?;
        if arrays == Arrays::Hdf5 {
            warnings.push(Diagnostic::new("Zinc does not read arrays from HDF5 files"));
        }
        warnings.append(&mut fieldml::write(&model, path, Some(arrays))?);
        Ok(warnings)
    }
}

impl ObjectStore {
    /// Whether the model was read from this file, or has arrays in it.
    pub(crate) fn uses_file(&self, path: &Path) -> bool {
        self.files().iter().any(|file| same_file(file, path))
    }

    /// Saves as the classic API does: as FieldML whatever the ending, with every resource left
    /// where it is, and with the region root moving to the file's folder.
    pub(crate) fn save_document(&mut self, path: &Path) -> Result<()> {
        limits::expect_headroom()?;
        let warnings = fieldml::write(self, path, None)?;
        warnings.into_iter().for_each(|warning| self.warn(warning));
        self.move_root(path);
        Ok(())
    }
}
