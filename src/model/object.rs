//! The objects of a model, as plain data.
//!
//! Objects refer to one another by `ObjectId`, which is also the handle that C sees. The rules for
//! changing them are in the other files of this folder.

use std::sync::OnceLock;

use bytes::Bytes;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::HostFunction;
use crate::array::{Data, Window};
use crate::io::array_file::ArrayFile;
use crate::io::folder::Folder;

/// An object of a [`Model`](crate::Model): a type, an evaluator, a data resource or a data source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct ObjectId(pub(crate) i32);

impl ObjectId {
    /// The C API's null handle. A model never holds it.
    pub(crate) const NONE: Self = Self(-1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The kinds of object, in the order of the C API's `FieldmlHandleType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ensemble,
    Continuous,
    Mesh,
    Boolean,
    Argument,
    External,
    Reference,
    Parameter,
    Piecewise,
    Aggregate,
    Constant,
    Resource,
    Source,
}

impl Kind {
    pub const ALL: [Self; 13] = {
        use Kind::*;
        [
            Ensemble, Continuous, Mesh, Boolean, Argument, External, Reference, Parameter,
            Piecewise, Aggregate, Constant, Resource, Source,
        ]
    };

    pub fn description(self) -> &'static str {
        match self {
            Self::Ensemble => "an ensemble type",
            Self::Continuous => "a continuous type",
            Self::Mesh => "a mesh type",
            Self::Boolean => "a boolean type",
            Self::Argument => "an argument evaluator",
            Self::External => "an external evaluator",
            Self::Reference => "a reference evaluator",
            Self::Parameter => "a parameter evaluator",
            Self::Piecewise => "a piecewise evaluator",
            Self::Aggregate => "an aggregate evaluator",
            Self::Constant => "a constant evaluator",
            Self::Resource => "a data resource",
            Self::Source => "a data source",
        }
    }

    pub fn is_type(self) -> bool {
        matches!(self, Self::Ensemble | Self::Continuous | Self::Mesh | Self::Boolean)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    /// The name in the document that declares it.
    pub(crate) name: String,
    pub(crate) scope: usize,
    /// The line of that document, or 0.
    pub(crate) line: u64,
    /// The `id` attribute, which is a target for metadata.
    pub(crate) metadata_id: Option<String>,
    /// The client's own integer. It is never saved.
    pub(crate) client_value: i32,
    /// The mesh of a mesh's part, or the mesh argument of an implicit argument.
    pub(crate) owner: Option<ObjectId>,
    /// Whether this has ever been another evaluator's delegate. If not, it is in no cycle.
    pub(crate) is_delegate: bool,
    /// What gives an external evaluator its value, if the host has said.
    pub(crate) host: Option<HostFunction>,
    pub(crate) body: Body,
}

impl Object {
    pub(crate) fn new(name: &str, scope: usize, body: Body) -> Self {
        Self {
            name: name.into(),
            scope,
            line: 0,
            metadata_id: None,
            client_value: 0,
            owner: None,
            is_delegate: false,
            host: None,
            body,
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match &self.body {
            Body::Boolean => Kind::Boolean,
            Body::Ensemble(_) => Kind::Ensemble,
            Body::Continuous { .. } => Kind::Continuous,
            Body::Mesh(_) => Kind::Mesh,
            Body::Resource(_) => Kind::Resource,
            Body::Source(_) => Kind::Source,
            Body::Evaluator(evaluator) => match evaluator.definition {
                Definition::Argument(_) => Kind::Argument,
                Definition::External(_) => Kind::External,
                Definition::Constant(_) => Kind::Constant,
                Definition::Reference(_) => Kind::Reference,
                Definition::Parameter(_) => Kind::Parameter,
                Definition::Piecewise(_) => Kind::Piecewise,
                Definition::Aggregate(_) => Kind::Aggregate,
            },
        }
    }

    pub(crate) fn as_evaluator(&self) -> Option<&Evaluator> {
        match &self.body {
            Body::Evaluator(evaluator) => Some(evaluator),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Boolean,
    Ensemble(Ensemble),
    Continuous { components: Option<ObjectId> },
    Mesh(MeshType),
    Evaluator(Evaluator),
    Resource(Resource),
    Source(DataSource),
}

/// The ways of giving an ensemble's members, in the order of `FieldmlEnsembleMembersType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemberForm {
    Range,
    ListData,
    RangeData,
    StrideRangeData,
}

impl MemberForm {
    pub const ALL: [Self; 4] =
        [Self::Range, Self::ListData, Self::RangeData, Self::StrideRangeData];
}

#[derive(Clone, Debug)]
pub(crate) struct Ensemble {
    /// None until the members are described.
    pub form: Option<MemberForm>,
    pub min: i32,
    pub max: i32,
    pub stride: i32,
    pub count: i32,
    pub data: Option<ObjectId>,
    /// The continuous type whose components these are.
    pub components_of: Option<ObjectId>,
}

impl Default for Ensemble {
    fn default() -> Self {
        Self { form: None, min: 0, max: 0, stride: 1, count: 0, data: None, components_of: None }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct MeshType {
    pub elements: Option<ObjectId>,
    pub chart: Option<ObjectId>,
    pub shapes: Option<ObjectId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Evaluator {
    pub value_type: ObjectId,
    /// From argument to source. Only references, piecewise evaluators and aggregates have any.
    pub binds: IndexMap<ObjectId, ObjectId, FxBuildHasher>,
    pub definition: Definition,
}

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    /// With its declared arguments, in ascending order.
    Argument(Vec<ObjectId>),
    /// With its declared arguments, in ascending order.
    External(Vec<ObjectId>),
    /// With its literal, unparsed.
    Constant(String),
    Reference(ObjectId),
    Parameter(Parameters),
    Piecewise(Choice),
    Aggregate(Choice),
}

impl Evaluator {
    pub fn declared_arguments(&self) -> &[ObjectId] {
        match &self.definition {
            Definition::Argument(arguments) | Definition::External(arguments) => arguments,
            _ => &[],
        }
    }

    /// The evaluators that give this one its value, apart from the sources of its binds.
    pub fn operands(&self) -> Vec<ObjectId> {
        match &self.definition {
            Definition::Argument(_) | Definition::External(_) | Definition::Constant(_) => {
                Vec::new()
            }
            Definition::Reference(source) => vec![*source],
            Definition::Parameter(parameters) => parameters.indexes().collect(),
            Definition::Piecewise(choice) | Definition::Aggregate(choice) => {
                let mut operands: Vec<_> = choice
                    .default
                    .iter()
                    .chain(choice.entries.values())
                    .chain(&choice.index)
                    .copied()
                    .collect();
                operands.dedup();
                operands
            }
        }
    }

    /// The operands and the sources of binds.
    pub fn delegates(&self) -> Vec<ObjectId> {
        let mut delegates = self.operands();
        delegates.extend(self.binds.values());
        delegates
    }
}

/// The delegates of a piecewise evaluator or of an aggregate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    pub index: Option<ObjectId>,
    pub default: Option<ObjectId>,
    pub entries: IndexMap<i32, ObjectId, FxBuildHasher>,
}

impl Choice {
    pub fn delegate(&self, key: i32) -> Option<ObjectId> {
        self.entries.get(&key).copied().or(self.default)
    }
}

/// How a parameter evaluator's data is laid out, in the order of `FieldmlDataDescriptionType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Description {
    Dense,
    Keyed,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub description: Option<Description>,
    pub sparse: Vec<ObjectId>,
    /// Each index with the data source that gives its order, slowest first.
    pub dense: Vec<(ObjectId, Option<ObjectId>)>,
    pub keys: Option<ObjectId>,
    pub values: Option<ObjectId>,
}

impl Parameters {
    /// The sparse indexes, and then the dense ones.
    pub fn indexes(&self) -> impl Iterator<Item = ObjectId> + '_ {
        self.sparse.iter().copied().chain(self.dense.iter().map(|&(index, _)| index))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Resource {
    pub content: Content,
    pub sources: Vec<ObjectId>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Href {
        href: String,
        format: String,
        /// The folder of the document that the resource was read from.
        origin: Option<Folder>,
        /// The file as it was then, if a save has made it.
        side_file: Option<std::sync::Arc<ArrayFile>>,
    },
    Inline(Inline),
}

#[derive(Clone, Debug)]
pub(crate) enum Inline {
    /// `line` is where the text begins in the document, or 0.
    Text { bytes: Bytes, line: u64 },
    /// An array that becomes text only if someone asks for that.
    Binary { data: Data, per_line: usize, text: OnceLock<Bytes> },
}

#[derive(Clone, Debug)]
pub(crate) struct DataSource {
    pub resource: ObjectId,
    pub window: Window,
}
