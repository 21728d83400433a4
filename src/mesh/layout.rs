//! How elements get their parameters from nodes, apart from any one field.
//!
//! A layout is a template, which names the terms of each basis function, with the nodes and scale
//! factors of the elements that use it. Fields share layouts, as they do in EX.

use super::dataset::{Label, NodeSet, Notes};
use crate::array::{Data, Members};
use crate::basis::{AngleMode, Basis};

/// Elements of one mesh that share a template.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub template: Template,
    /// Not empty.
    pub elements: Members,
    pub set: NodeSet,
    /// `[element][local node]`: node identifiers, or -1 where a node is missing. Layouts with the
    /// same elements may share one array.
    pub nodes: Data,
    /// `[element][scale factor]`
    pub scale_factors: Data,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Template {
    pub basis: Basis,
    pub angle: Option<AngleMode>,
    /// The width of the layout's `nodes`, whether or not a term uses each column.
    pub local_nodes: usize,
    /// The width of the layout's `scale_factors`, likewise.
    pub scale_factors: usize,
    pub map: Map,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Map {
    /// For each basis function, the terms that add up to its parameter. With none, it is zero.
    Nodal(Vec<Vec<Term>>),
    /// Each element stores its parameters itself.
    Element,
}

/// A node's parameter, times any number of the element's scale factors.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    /// A column of the layout's `nodes`, counted from 0.
    pub node: usize,
    pub label: Label,
    /// Columns of the layout's `scale_factors`, counted from 0.
    pub scales: Vec<usize>,
}
