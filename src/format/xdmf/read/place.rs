//! The file, line and description of a part of a document, for messages.
//!
//! Arrays are loaded long after the document is gone, so each keeps its place to blame.

use std::sync::Arc;

use super::document::XmlNode;
use crate::array::Data;
use crate::error::Error;

/// Where something stands in a document, and what messages call it.
#[derive(Clone)]
pub(super) struct DocumentPlace {
    file: Arc<str>,
    line: u64,
    pub what: Arc<str>,
}

impl DocumentPlace {
    pub fn of(node: XmlNode, what: &Arc<str>) -> Self {
        Self { file: node.file().clone(), line: node.line(), what: what.clone() }
    }

    /// Puts an error here, unless it has its place in a document already.
    pub fn locate(&self, error: Error) -> Error {
        if error.diagnostic().line().is_some() {
            return error;
        }
        error.cause_of(&self.what).at(self.file.clone(), self.line)
    }

    /// The same array, whose failures to load are put here.
    pub fn watch(&self, data: Data) -> Data {
        let place = self.clone();
        Data::ranged(data.len(), data.kind(), move |range| {
            data.load_range(range).map_err(|error| place.locate(error))
        })
    }
}
