//! A field in the flat form that the kernels evaluate.
//!
//! Lowering makes it for one time. Nodes, versions and scale factors are gone, and each parameter
//! is at a position in an array that a multiplication and an addition give.

use std::ops::Range;
use std::sync::Arc;

use crate::array::Members;
use crate::basis::{Basis, Shape};
use crate::error::Result;

/// The elements on which a field has values.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub dimension: usize,
    pub elements: Members,
    /// The same elements, divided by shape.
    pub shapes: Vec<(Shape, Members)>,
}

/// The shapes that some of `elements` have, each with those elements.
pub(crate) fn shapes_among(
    shapes: &[(Shape, Members)],
    elements: &Members,
) -> Result<Vec<(Shape, Members)>> {
    let mut found = Vec::new();
    for (shape, all) in shapes {
        found.push((*shape, all.intersection(elements)?));
    }
    found.retain(|(_, members)| !members.is_empty());
    Ok(found)
}

/// Blocks of elements, which divide the field's domain between them.
#[derive(Clone, Debug)]
pub(crate) struct CompiledField {
    pub blocks: Vec<Block>,
}

/// Elements that are interpolated alike. An element's row is its position in `elements`.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub elements: Members,
    /// In order of their components, which they cover without gaps.
    pub parts: Vec<Part>,
}

/// Consecutive components that share a basis and a gather.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub components: Range<usize>,
    pub basis: Basis,
    pub gather: Gather,
}

/// Finds an element's parameters. The parameter of basis function `f` and of the part's `c`-th
/// component, in row `r`, is
///
/// ```text
/// values[index(r, slots[f].column) * stride + slots[f].offset + c * component_stride]
/// ```
///
/// which lowering has checked to lie within `values`. Scale factors, sums of terms and angle
/// modifications are already worked into `values`.
#[derive(Clone, Debug)]
pub(crate) struct Gather {
    pub values: Arc<Vec<f64>>,
    pub indexes: Indexes,
    pub stride: isize,
    pub slots: Arc<[Slot]>,
    pub component_stride: isize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub column: usize,
    pub offset: isize,
}

/// Gives `index(row, column)`.
#[derive(Clone, Debug)]
pub(crate) enum Indexes {
    /// `entries[row * width + column]`. This is usually the model's own connectivity array.
    Table { entries: Arc<Vec<i32>>, width: usize },
    /// What the table of [`Data::lattice`](crate::array::Data::lattice) with these node counts
    /// would hold.
    Lattice(Vec<usize>),
    /// The row itself: each element has parameters of its own.
    Row,
}
