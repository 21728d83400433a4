//! Meshes and fields as plain data.

mod classes;
mod compiled;
mod coordinates;
mod dataset;
mod layout;
mod parameters;
mod stored;

pub(crate) use classes::classes;
pub(crate) use compiled::{Block, CompiledField, Domain, Gather, Indexes, Part, Slot};
pub(crate) use coordinates::CoordinateSystem;
pub(crate) use dataset::{
    Dataset, Faces, FieldData, FieldKind, Group, Label, Mesh, MeshField, NodeBlock, NodeSet, Notes,
    Piece, Region, Role, TimeSteps, ValueType, note, numbered_components,
};
pub(crate) use layout::{Layout, Map, Template, Term};
pub(crate) use stored::Rows;
