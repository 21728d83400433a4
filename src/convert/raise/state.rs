//! What raising remembers: the objects made so far, for the document and for the current region.
//!
//! Each part of raising looks here before it makes an object, so that fields share their
//! ensembles, arrays and interpolators. The builder keeps it between calls, to add to a mesh later.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::array::{Data, Members};
use crate::basis::{AngleMode, Basis};
use crate::mesh::{Label, Layout, NodeSet, Rounding};
use crate::model::ObjectId;

/// What the names of a region's objects begin with.
pub(crate) fn prefix(path: &str) -> String {
    path.split('/').filter(|name| !name.is_empty()).flat_map(|name| [name, "/"]).collect()
}

/// An ensemble and its argument.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub ensemble: ObjectId,
    pub argument: ObjectId,
    pub members: Members,
}

/// An interpolator, and what binds its parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct InterpolatorObjects {
    pub evaluator: ObjectId,
    pub parameters: ObjectId,
    pub component: ObjectId,
}

/// What has been made so far, so that nothing is made twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    /// Whether every region, mesh and field gets an annotation.
    pub is_annotated: bool,
    pub region: RegionState,
    /// Data sources by the identity of their array, which is kept alive here, and its extents.
    pub(super) arrays: FxHashMap<(usize, Vec<usize>), (Data, ObjectId)>,
    /// Arrays of keys, by the address of the members that they list.
    pub(super) keys: FxHashMap<usize, (Members, Data)>,
    pub(super) constants: FxHashMap<(ObjectId, i32), ObjectId>,
    pub(super) interpolators: FxHashMap<(Basis, Option<AngleMode>), InterpolatorObjects>,
    pub(super) time_functions: FxHashMap<(String, Rounding), InterpolatorObjects>,
}

impl State {
    /// Forgets what fields have added from the object at `position` on, which the model has dropped.
    pub fn forget_since(&mut self, position: usize) {
        let stays = |id: ObjectId| id.index() < position;
        self.arrays.retain(|_, (_, id)| stays(*id));
        self.constants.retain(|_, id| stays(*id));
        // A library's interpolator may be older than its import, and is found again by its name.
        self.interpolators.retain(|(basis, angle), objects| {
            stays(objects.evaluator) && (angle.is_some() || basis.standard_name().is_none())
        });
        self.time_functions.retain(|_, objects| stays(objects.evaluator));
        for mesh in self.region.meshes.iter_mut().flatten() {
            mesh.layouts.retain(|_, (_, id)| stays(*id));
            mesh.templates.retain(|_, id| stays(*id));
        }
        let terms = &mut self.region.terms;
        terms.nodes.retain(|_, (_, id)| stays(*id));
        terms.values.retain(|_, id| stays(*id));
        terms.scales.retain(|_, index| stays(index.argument));
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RegionState {
    pub(super) path: String,
    pub(super) prefix: String,
    /// The derivatives and the versions of node parameters.
    pub labels: Option<[Index; 2]>,
    pub node_sets: FxHashMap<NodeSet, NodeObjects>,
    pub meshes: [Option<MeshObjects>; 4],
    pub(super) terms: SharedTerms,
}

impl RegionState {
    pub fn new(path: &str) -> Self {
        Self { path: path.into(), prefix: prefix(path), ..Self::default() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MeshObjects {
    pub mesh: ObjectId,
    pub elements: Index,
    pub chart: ObjectId,
    /// The evaluator of each nodal layout, by the layout's address, which is kept alive here.
    pub layouts: FxHashMap<usize, (Arc<Layout>, ObjectId)>,
    /// The piecewise evaluator for each list of delegates.
    pub templates: FxHashMap<Vec<ObjectId>, ObjectId>,
}

impl MeshObjects {
    pub fn new(mesh: ObjectId, elements: Index, chart: ObjectId) -> Self {
        Self {
            mesh,
            elements,
            chart,
            layouts: FxHashMap::default(),
            templates: FxHashMap::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct NodeObjects {
    pub nodes: Index,
    /// The argument to which each field binds its node parameters.
    pub parameters: ObjectId,
}

/// What the layouts of a region share. A whole organ has hundreds of layouts, and the reference's
/// time to load a document grows with the square of its objects.
#[derive(Clone, Debug, Default)]
pub(super) struct SharedTerms {
    /// The local nodes and the argument for the parameters at them, by the number of those nodes.
    pub nodes: FxHashMap<usize, (Index, ObjectId)>,
    /// By the argument for the parameters, the local node and the label.
    pub values: FxHashMap<(ObjectId, usize, Label), ObjectId>,
    /// The ensemble for each number of scale factors.
    pub scales: FxHashMap<usize, Index>,
}
