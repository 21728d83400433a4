//! Meshes, groups and fields as plain data, in two forms.
//!
//! A [`Dataset`] has all that a model says, with nodes, versions and scale factors, and is what the
//! formats read and write. A [`CompiledField`] has only what evaluating one field at one time needs.

mod classes;
mod compiled;
mod coordinates;
mod dataset;
mod layout;
mod parameters;
mod stored;
mod time;

pub(crate) use classes::classes;
pub(crate) use compiled::{
    Block, CompiledField, Domain, Gather, Indexes, Part, Slot, shapes_among,
};
pub(crate) use coordinates::CoordinateSystem;
pub(crate) use dataset::{
    COMPONENT_BYTES, Dataset, Faces, FieldData, FieldKind, Group, Label, Mesh, MeshField,
    NodeBlock, NodeSet, Notes, Piece, Region, Role, TimeSteps, ValueType, note,
    numbered_components,
};
pub(crate) use layout::{Layout, Map, Template, Term};
pub(crate) use parameters::{Operation, ParameterRule, Read};
pub(crate) use stored::Rows;
pub(crate) use time::{Between, Rounding};
