//! What the `fieldml` program does. This is public only so that the program can reach it, and is no
//! part of the stable API.

mod eval;
mod graphviz;
mod grids;
mod points;
mod summary;

use std::path::{Path, PathBuf};

pub use eval::{Evaluation, Selection, Table, evaluate};
pub use graphviz::graphviz;
pub use summary::{FieldSummary, GroupSummary, MeshSummary, RegionSummary, Summary};

use crate::api::Model;
use crate::error::{Diagnostic, Error, Result, error};
pub use crate::format::Format;
use crate::format::{SaveOptions, mpfo, xml};
pub use crate::io::number::format_real;
use crate::io::text::Text;

/// What `check` found.
#[derive(Default)]
pub struct Findings {
    /// What is wrong.
    pub faults: Vec<Diagnostic>,
    /// What was accepted.
    pub warnings: Vec<Diagnostic>,
}

/// Checks each MPFO document by itself, and the other files as one model.
pub fn check(files: &[PathBuf]) -> Result<Findings> {
    let mut findings = Findings::default();
    let mut others = Vec::new();
    for file in files {
        let text = Text::read(file)?;
        let start = &text.as_str()[..text.as_str().floor_char_boundary(1 << 16)];
        let is_model = !start.trim_start().starts_with('<')
            || start.contains("<Fieldml")
            || start.contains("<Xdmf");
        if is_model || !mpfo::recognise(&xml::parse(&text)?) {
            others.push(file);
            continue;
        }
        let document = mpfo::MpfoDocument::from_text(text)?;
        findings.faults.extend(document.check());
        findings.warnings.extend(document.warnings());
    }
    if !others.is_empty() {
        let model = Model::open_all(&others)?;
        findings.faults.extend(model.check());
        findings.warnings.extend(model.warnings());
    }
    Ok(findings)
}

/// Saves a model, but never over a file that it was read from.
pub fn convert(model: &Model, output: &Path, options: &SaveOptions) -> Result<Vec<Diagnostic>> {
    if model.live.uses_file(output) {
        return Err(error!(AccessViolation, "this is one of the inputs, and is not overwritten")
            .in_file(output));
    }
    model.save(output, options)
}

/// The error for a name that is not among `known`, with the nearest that are.
fn unknown_name<'n>(what: &str, name: &str, known: impl Iterator<Item = &'n str>) -> Error {
    let similarity = |other: &str| {
        let (name, other) = (name.to_lowercase(), other.to_lowercase());
        if other.contains(&name) { 1.0 } else { strsim::jaro_winkler(&name, &other) }
    };
    let mut ranked: Vec<_> = known
        .collect::<indexmap::IndexSet<_>>()
        .into_iter()
        .map(|other| (similarity(other), format!("{other:?}")))
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let list = |least: f64, most: usize| {
        ranked
            .iter()
            .filter(|(score, _)| *score >= least)
            .take(most)
            .map(|(_, name)| name.as_str())
            .collect::<Vec<_>>()
    };
    match (list(0.8, 3), list(0.0, 12)) {
        (near, _) if !near.is_empty() => error!(
            UnknownObject,
            "there is no {what} {name:?}; did you mean {}?",
            near.join(" or ")
        ),
        (_, all) if all.is_empty() => {
            error!(UnknownObject, "there is no {what} {name:?}, nor any other")
        }
        (_, all) => error!(
            UnknownObject,
            "there is no {what} {name:?}; there are {}{}",
            all.join(", "),
            if ranked.len() > all.len() { " and more" } else { "" }
        ),
    }
}
