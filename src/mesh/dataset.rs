//! Everything that a model holds, in the terms of finite elements and not of evaluators.
//!
//! Readers of mesh formats make a [`Dataset`], and raising turns it into a model. Describing turns
//! any model back into one, for the writers. Arrays are row-major, and are passed on unread.

use std::sync::Arc;

use super::coordinates::CoordinateSystem;
use super::layout::Layout;
use crate::array::{Data, Members};
use crate::basis::Shape;
use crate::model::ObjectId;

/// Keys and values that a format needs in order to write itself back. They survive raising and
/// describing, in order. A key begins with its format's name, as in `xdmf.center`, and may repeat.
pub(crate) type Notes = Vec<(String, String)>;

/// The most that a field's lists take for one component, while it is made and raised.
pub(crate) const COMPONENT_BYTES: usize = 512;

#[derive(Clone, Debug, Default)]
pub(crate) struct Dataset {
    /// The root first, and each region before those below it.
    pub regions: Vec<Region>,
}

/// A name space with nodes, meshes and fields of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    /// `/` for the root, and like `/heart/left` below it.
    pub path: String,
    pub nodes: Members,
    pub datapoints: Members,
    /// At most one for each dimension, in ascending order. None is empty.
    pub meshes: Vec<Mesh>,
    pub fields: Vec<FieldData>,
    pub groups: Vec<Group>,
    pub notes: Notes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NodeSet {
    Nodes,
    Datapoints,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    /// From 0, for cells that are single points, to 3.
    pub dimension: usize,
    pub elements: Members,
    /// The same elements, divided by shape.
    pub shapes: Vec<(Shape, Members)>,
    /// No element is in more than one table.
    pub faces: Vec<Faces>,
}

/// The faces of some elements of one shape.
#[derive(Clone, Debug)]
pub(crate) struct Faces {
    pub elements: Members,
    /// `[element][face]`: identifiers in the mesh one dimension down, or -1 for none.
    pub faces: Data,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub name: String,
    pub nodes: Members,
    pub datapoints: Members,
    /// By dimension.
    pub elements: [Members; 4],
    pub notes: Notes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    General,
    Coordinate,
    Anatomical,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ValueType {
    #[default]
    Real,
    /// Stored as [`Long`](crate::array::NumberKind::Long) or narrower.
    Integer,
    /// Stored as integers, each a position, from 0, in the field's `texts`.
    Text,
    /// A place in the region's mesh of this dimension. A node's slot holds `1 + dimension` reals:
    /// the element's identifier, negative for none, and then xi.
    Location { dimension: usize },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FieldData {
    /// Unique among the region's fields.
    pub name: String,
    pub role: Role,
    pub system: CoordinateSystem,
    pub value_type: ValueType,
    /// The components' names. There is at least one. Components without names are "1", "2", …
    pub components: Vec<String>,
    pub unit: Option<String>,
    pub texts: Vec<String>,
    pub kind: FieldKind,
    /// No node is in more than one block.
    pub at_nodes: Vec<NodeBlock>,
    /// At most one for each mesh, in ascending order of dimension.
    pub on_meshes: Vec<MeshField>,
    pub notes: Notes,
}

/// Where a field's values come from. Unless it is `General`, its node blocks have no slots and its
/// meshes no pieces: they say only where the field is defined, which may be nowhere.
#[derive(Clone, Debug, Default)]
pub(crate) enum FieldKind {
    /// From nodes and elements.
    #[default]
    General,
    /// `[row][component]`, the same everywhere. The first row is the field's value; further rows
    /// are only carried along, for data that a file ties to no node or element.
    Constant(TimeSteps),
    /// `[component][entry]`. The integer field `index` picks the entry, counted from 1.
    Indexed { index: String, table: Data },
}

/// An array that may vary with time: linearly between its times, and not at all outside them.
/// Integers are truncated after interpolating, and texts and locations keep the earlier step.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimeSteps {
    /// Empty if the array is steady. Never decreasing; of two equal times the later step counts.
    pub times: Vec<f64>,
    /// One array for each time, or the one steady array. All have the same length.
    pub steps: Vec<Data>,
}

impl From<Data> for TimeSteps {
    fn from(data: Data) -> Self {
        Self { times: Vec::new(), steps: vec![data] }
    }
}

/// Which of a node's parameters is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label {
    /// Bit `i` is set for a derivative along direction `i + 1`. So 0 is the value, and 3 is
    /// d2/ds1ds2.
    pub derivative: u8,
    /// Counted from 1.
    pub version: u32,
}

impl Label {
    pub const VALUE: Self = Self { derivative: 0, version: 1 };
}

/// Nodes that all have the same parameters of a field.
#[derive(Clone, Debug)]
pub(crate) struct NodeBlock {
    pub set: NodeSet,
    pub nodes: Members,
    /// A node's parameters: a label, and a component counted from 0. They are in ascending order,
    /// so the component varies fastest.
    pub slots: Vec<(Label, usize)>,
    /// `[node][slot]`
    pub values: TimeSteps,
}

/// A field on one mesh.
#[derive(Clone, Debug, Default)]
pub(crate) struct MeshField {
    pub dimension: usize,
    /// The elements on which the field is defined.
    pub elements: Members,
    /// Each component of each of those elements is in exactly one piece. A `General` field without
    /// pieces is computed, as from a formula, and a writer must sample its `evaluator`.
    pub pieces: Vec<Piece>,
    /// The evaluator that this was described from. Raising ignores it.
    pub evaluator: Option<ObjectId>,
}

/// Some components of a field on all the elements of a layout.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// Counted from 0, and ascending.
    pub components: Vec<usize>,
    /// Fields share a layout by sharing this pointer.
    pub layout: Arc<Layout>,
    /// `[element][basis function][component of the piece]`, exactly when the layout's map is
    /// [`Map::Element`](super::layout::Map::Element).
    pub values: Option<TimeSteps>,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::General, Self::Coordinate, Self::Anatomical];

    pub fn name(self) -> &'static str {
        match self {
            Self::General => "general",
            Self::Coordinate => "coordinate",
            Self::Anatomical => "anatomical",
        }
    }
}

impl ValueType {
    pub const ALL: [Self; 6] = {
        use ValueType::*;
        [
            Real,
            Integer,
            Text,
            Location { dimension: 1 },
            Location { dimension: 2 },
            Location { dimension: 3 },
        ]
    };

    pub fn name(self) -> String {
        match self {
            Self::Real => "real".into(),
            Self::Integer => "integer".into(),
            Self::Text => "text".into(),
            Self::Location { dimension } => format!("location{dimension}d"),
        }
    }

    /// The number of stored values for each component.
    pub fn width(self) -> usize {
        match self {
            Self::Location { dimension } => 1 + dimension,
            _ => 1,
        }
    }
}

/// The names of components that have none of their own.
pub(crate) fn numbered_components(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

impl Region {
    pub fn mesh(&self, dimension: usize) -> Option<&Mesh> {
        self.meshes.iter().find(|mesh| mesh.dimension == dimension)
    }

    pub fn field(&self, name: &str) -> Option<&FieldData> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn node_set(&self, set: NodeSet) -> &Members {
        match set {
            NodeSet::Nodes => &self.nodes,
            NodeSet::Datapoints => &self.datapoints,
        }
    }
}

/// The value of the first note with this key.
pub(crate) fn note<'a>(notes: &'a [(String, String)], key: &str) -> Option<&'a str> {
    notes.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
}
