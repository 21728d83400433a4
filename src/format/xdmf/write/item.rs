//! A `DataItem`: an array's shape, its type of number, and where its values are.
//!
//! Whoever stores an array makes one, and the emitter writes it. So the XML does not depend on
//! whether one process wrote the values or many.

use std::io::Write;

use crate::array::{NumberKind, Values, write_text};
use crate::error::Result;
use crate::format::cells::Remarks;
use crate::format::xml::XmlWriter;
use crate::io::token::Token;

/// libxml2, and with it VTK, refuses a longer text.
const LONGEST_TEXT: usize = 10_000_000;

#[derive(Clone)]
pub(crate) enum ItemContent {
    Inline(Values),
    /// The href of a text file, which the document includes.
    Text(String),
    Hdf5 {
        href: String,
        dataset: String,
    },
}

#[derive(Clone)]
pub(crate) struct StoredItem {
    pub shape: Vec<usize>,
    pub kind: NumberKind,
    pub content: ItemContent,
}

impl StoredItem {
    pub(super) fn write(
        &self,
        xml: &mut XmlWriter<impl Write>,
        hazards: &mut TextHazards,
    ) -> Result<()> {
        let (number_type, precision) = match self.kind {
            NumberKind::Int => ("Int", "4"),
            NumberKind::Long => ("Int", "8"),
            NumberKind::Real => ("Float", "8"),
        };
        let format = if matches!(self.content, ItemContent::Hdf5 { .. }) { "HDF" } else { "XML" };
        xml.start("DataItem", &[("Dimensions", &dimensions(&self.shape))])?;
        xml.attribute("NumberType", number_type)?;
        xml.attribute("Precision", precision)?;
        xml.attribute("Format", format)?;
        match &self.content {
            ItemContent::Hdf5 { href, dataset } => xml.text(&format!("{href}:{dataset}"))?,
            ItemContent::Text(href) => {
                // Some readers look at the first text only, so nothing may come before the include.
                xml.plain_text(format!("<xi:include href=\"{href}\" parse=\"text\"/>").as_bytes())?;
            }
            ItemContent::Inline(values) => {
                xml.plain_text(b"\n")?;
                write_rows(values, &self.shape, hazards, &mut |text| xml.plain_text(text))?;
            }
        }
        xml.end()
    }
}

/// The path of a dataset that has `values`. The token in it keeps a stale document from finding the
/// values of a later save in a file of the same name.
pub(crate) fn dataset_name(stem: &str, values: Token, shape: &[usize]) -> String {
    format!("{stem}.{}", values.with_sizes(shape.iter().map(|&size| size as u64)))
}

/// What VTK would get wrong in the arrays that have been written as text.
#[derive(Default)]
pub(super) struct TextHazards {
    is_too_long: bool,
    /// From a NaN or an infinity on, VTK reads zeros.
    has_words: bool,
}

impl TextHazards {
    pub fn report(&self, remarks: &mut Remarks) {
        if self.has_words {
            remarks.add_general("VTK misreads text that has a NaN or an infinity; use HDF5 for it");
        }
        if self.is_too_long {
            remarks.add_general("VTK cannot read an array of over 10 MB of text; use HDF5 for it");
        }
    }
}

/// Writes an array as text, a row to a line.
pub(super) fn write_rows(
    values: &Values,
    shape: &[usize],
    hazards: &mut TextHazards,
    sink: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let per_line = if shape.len() > 1 { shape[1..].iter().product() } else { 10 };
    let mut len = 0;
    write_text(values, per_line, &mut |text| {
        len += text.len();
        sink(text)
    })?;
    if let Values::Real(reals) = values {
        hazards.has_words |= reals.iter().any(|value| !value.is_finite());
    }
    hazards.is_too_long |= len >= LONGEST_TEXT;
    Ok(())
}

pub(super) fn dimensions(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}
