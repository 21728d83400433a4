//! The MPFO math primitives as XML, alone or anywhere in a larger document.
//!
//! `read` turns elements into the plain primitives of `math`, and `write` does the reverse.
//! `document` is what callers see. What the primitives mean is left to `math`.

mod arrays;
mod document;
mod functions;
mod mathml;
mod read;
mod tags;
#[cfg(test)]
mod tests;
mod write;

pub use document::MpfoDocument;

use super::xml::Element;

/// Whether a root element is that of an MPFO document: it has that name or namespace, or it is or
/// holds a primitive. A FieldML or XDMF document is not one, whatever it holds.
pub(crate) fn recognise(root: &Element<'_>) -> bool {
    fn holds_primitive(element: &Element<'_>) -> bool {
        tags::parse(element.local_name()).is_some() || element.children.iter().any(holds_primitive)
    }
    let name = root.local_name().to_ascii_lowercase();
    let mut namespaces = root.attributes.iter().filter(|attribute| attribute.declares_namespace());
    !matches!(name.as_str(), "fieldml" | "xdmf")
        && (name == "mpfo"
            || namespaces.any(|namespace| namespace.value.to_ascii_lowercase().contains("mpfo"))
            || holds_primitive(root))
}
