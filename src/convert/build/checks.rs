//! The one place that validates a caller's flat arrays.
//!
//! The builder, the parallel mesh writer and the series writer all take shapes, connectivity,
//! identifiers and rows of values. In come those, and out comes an error that says what is wrong,
//! or a view that is safe to index.

use crate::array::Members;
use crate::basis::{Basis, Shape};
use crate::error::{Result, bail, error};
use crate::limits;

/// The basis of a caller's elements of one shape.
pub(super) fn element_basis(shape: Shape, degree: usize) -> Result<Basis> {
    Basis::lagrange(shape, degree)
        .filter(|_| degree > 0 && shape != Shape::Point)
        .ok_or_else(|| error!(Unsupported, "a {} cannot have degree {degree}", shape.name()))
}

/// A basis for each different one of a mesh's shapes, in the order of [`Shape`]. There is at least
/// one, and all have the same dimension.
pub(crate) fn mesh_bases(shapes: &[Shape], degree: usize) -> Result<Vec<Basis>> {
    let present = Shape::ALL.into_iter().filter(|shape| shapes.contains(shape));
    let bases = present.map(|shape| element_basis(shape, degree)).collect::<Result<Vec<_>>>()?;
    if bases.is_empty() || bases.iter().any(|basis| basis.dimension() != bases[0].dimension()) {
        bail!(Inconsistent, "expected some elements, all of one dimension");
    }
    Ok(bases)
}

/// A caller's connectivity, divided into its elements.
pub(crate) struct ElementNodes<'a> {
    connectivity: &'a [i32],
    /// For each element, which of the mesh's bases it has.
    kinds: Vec<u8>,
    /// Where each element's nodes start. The last entry ends them all.
    starts: Vec<usize>,
}

impl<'a> ElementNodes<'a> {
    /// `shapes` has an entry for each of the `count` elements, or one for all.
    pub fn new(
        bases: &[Basis],
        shapes: &[Shape],
        count: usize,
        connectivity: &'a [i32],
    ) -> Result<Self> {
        if shapes.len() != 1 && shapes.len() != count {
            bail!(Inconsistent, "expected 1 shape or {count}, not {}", shapes.len());
        }
        let (mut kinds, mut starts) = (limits::reserve(count)?, limits::reserve(count + 1)?);
        starts.push(0);
        for (row, &shape) in shapes.iter().cycle().take(count).enumerate() {
            let kind = bases.iter().position(|basis| basis.shape() == shape);
            let kind = kind.ok_or_else(|| error!(Internal, "there is no basis for a {shape}"))?;
            kinds.push(kind as u8);
            starts.push(starts[row] + bases[kind].len());
        }
        let (wanted, given) = (starts[count], connectivity.len());
        if wanted != given {
            bail!(
                Inconsistent,
                "{count} elements have {wanted} nodes, but the connectivity has {given}"
            );
        }
        Ok(Self { connectivity, kinds, starts })
    }

    /// Which of the mesh's bases the element in a row has.
    pub fn kind(&self, row: usize) -> usize {
        self.kinds[row].into()
    }

    pub fn nodes(&self, row: usize) -> &'a [i32] {
        &self.connectivity[self.starts[row]..self.starts[row + 1]]
    }

    /// Fails unless elements use only these `nodes`. Without `ids`, they are numbered from 1.
    pub fn expect_nodes_in(&self, nodes: &Members, ids: Option<&[i32]>) -> Result<()> {
        for row in 0..self.kinds.len() {
            if let Some(node) = self.nodes(row).iter().find(|&&node| !nodes.contains(node)) {
                let id = ids.map_or(row as i64 + 1, |ids| ids[row].into());
                bail!(
                    Inconsistent,
                    "element {id} has the node {node}, which is not one of the mesh's"
                );
            }
        }
        Ok(())
    }
}

/// Fails unless `ids`, if there are any, can be those of `count` of `what`: "node" or "element".
/// Whether one may repeat is for the caller to say.
pub(crate) fn expect_identifiers(what: &str, count: usize, ids: Option<&[i32]>) -> Result<()> {
    if count > i32::MAX as usize {
        bail!(Inconsistent, "a mesh cannot have more than 2^31 - 1 {what}s");
    }
    let Some(ids) = ids else { return Ok(()) };
    if ids.len() != count {
        bail!(Inconsistent, "{count} {what}s have {} identifiers", ids.len());
    }
    match ids.iter().find(|&&id| id < 0) {
        Some(id) => bail!(Inconsistent, "the {what}s: the identifier {id} is negative"),
        None => Ok(()),
    }
}

/// Fails, blaming the argument `components`, unless a field can have this many.
pub(crate) fn expect_components(name: &str, components: usize, is_coordinates: bool) -> Result<()> {
    if components == 0 {
        bail!(Bad("components"), "the field {name:?} cannot have 0 components");
    }
    if is_coordinates && components > 3 {
        bail!(Bad("components"), "the coordinates {name:?} cannot have {components} components");
    }
    Ok(())
}

/// Fails unless a field is given `width` values for each of `rows` of `what`.
pub(crate) fn expect_rows(
    name: &str,
    given: usize,
    width: usize,
    rows: usize,
    what: &str,
) -> Result<()> {
    if rows.checked_mul(width) != Some(given) {
        let wanted = rows as u128 * width as u128;
        bail!(
            Inconsistent,
            "the field {name:?}: expected {wanted} values, {width} for each of {rows} {what}s, not {given}"
        );
    }
    Ok(())
}
