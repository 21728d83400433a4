//! Collects what a file will not have as the model has it, and turns that into warnings.
//!
//! A series meets the same loss at every step, so each remark is kept once.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::error::Diagnostic;
use crate::mesh::Region;

/// Each message, with the names that are listed after it.
#[derive(Default)]
pub(crate) struct Remarks(IndexMap<String, IndexSet<String>>);

impl Remarks {
    /// A remark about the whole file.
    pub fn add_general(&mut self, message: impl Into<String>) {
        self.0.entry(message.into()).or_default();
    }

    pub fn add(&mut self, region: &Region, message: impl Into<String>) {
        self.add_general(in_region(region, message.into()));
    }

    /// `what` completes "the field NAME …".
    pub fn add_for_field(&mut self, region: &Region, name: &str, what: &str) {
        self.add(region, format!("the field {name:?} {what}"));
    }

    /// Adds a name to the list that follows a message.
    pub fn list(&mut self, region: &Region, message: impl Into<String>, name: &str) {
        self.0.entry(in_region(region, message.into())).or_default().insert(format!("{name:?}"));
    }

    pub fn into_warnings(self, path: &Path) -> impl Iterator<Item = Diagnostic> {
        self.0.into_iter().map(|(mut message, names)| {
            if !names.is_empty() {
                message = format!("{message}: {}", Vec::from_iter(names).join(", "));
            }
            Diagnostic::new(message).at(path.display().to_string(), 0)
        })
    }
}

fn in_region(region: &Region, message: String) -> String {
    if region.path == "/" { message } else { format!("region {:?}: {message}", region.path) }
}
