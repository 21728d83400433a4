//! What a caller chooses when saving: the format, and how it is written.

use std::path::Path;

use super::ex::ExVersion;
use crate::error::{Result, error};

/// Where a saved model's arrays go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrays {
    /// Wherever suits the format. For FieldML, small arrays go inline and large ones into text
    /// files, which every FieldML reader can open.
    #[default]
    Automatic,
    /// Into the document itself.
    Inline,
    /// Into text files beside the document.
    Text,
    /// Into an HDF5 file beside the document.
    Hdf5,
}

/// Choices for [`Model::save`](crate::Model::save). Each applies to the formats that it names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// Where FieldML and XDMF put their arrays.
    pub arrays: Arrays,
    /// Writes FieldML in the one pattern that Zinc opens, and warns of what that cannot hold.
    pub portable: bool,
    /// The version of EX.
    pub ex_version: ExVersion,
    /// The time at which VTU takes the fields that vary.
    pub time: Option<f64>,
    /// The times of XDMF's steps. Without any, they are those at which some field has values.
    pub times: Vec<f64>,
    /// Into how many parts XDMF cuts each edge of an element whose basis it lacks.
    pub refinement: Option<usize>,
    /// The gzip level, from 1 to 9, of XDMF's HDF5 arrays.
    pub compression: Option<u8>,
}

impl SaveOptions {
    /// The usual choice for everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`arrays`](#structfield.arrays).
    pub fn arrays(self, arrays: Arrays) -> Self {
        Self { arrays, ..self }
    }

    /// Sets [`portable`](#structfield.portable).
    pub fn portable(self, portable: bool) -> Self {
        Self { portable, ..self }
    }

    /// Sets [`ex_version`](#structfield.ex_version).
    pub fn ex_version(self, ex_version: ExVersion) -> Self {
        Self { ex_version, ..self }
    }

    /// Sets [`time`](#structfield.time).
    pub fn time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Sets [`times`](#structfield.times).
    pub fn times(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { times: times.into_iter().collect(), ..self }
    }

    /// Sets [`refinement`](#structfield.refinement).
    pub fn refinement(self, refinement: usize) -> Self {
        Self { refinement: Some(refinement), ..self }
    }

    /// Sets [`compression`](#structfield.compression).
    pub fn compression(self, compression: u8) -> Self {
        Self { compression: Some(compression), ..self }
    }
}

/// The formats that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// FieldML 0.5
    Fieldml,
    /// EX
    Ex,
    /// XDMF 3
    Xdmf,
    /// A VTK unstructured grid
    Vtu,
}

impl Format {
    /// The format that a file's ending stands for, in either letter case.
    pub fn of(path: &Path) -> Result<Self> {
        Ok(
            match path
                .extension()
                .unwrap_or_default()
                .to_string_lossy()
                .to_ascii_lowercase()
                .as_str()
            {
                "fieldml" | "xml" => Self::Fieldml,
                "exf" | "ex2" | "ex3" | "exregion" | "exformat" => Self::Ex,
                "xdmf" | "xmf" => Self::Xdmf,
                "vtu" => Self::Vtu,
                _ => {
                    return Err(error!(
                        Unsupported,
                        "expected the ending .fieldml, .exf, .xdmf, .xmf or .vtu"
                    )
                    .in_file(path));
                }
            },
        )
    }
}
