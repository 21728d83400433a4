//! Saves a model in the format that a file's ending asks for.

use std::path::Path;

use super::fieldml;
use crate::error::Result;
use crate::model::Model;

impl Model {
    /// Saves as the classic API does: as FieldML whatever the ending, with every resource left
    /// where it is, and with the region root moving to the file's folder.
    pub(crate) fn save_document(&mut self, path: &Path) -> Result<()> {
        let warnings = fieldml::write(self, path, None)?;
        warnings.into_iter().for_each(|warning| self.warn(warning));
        self.scope_mut().move_to(path);
        Ok(())
    }
}
