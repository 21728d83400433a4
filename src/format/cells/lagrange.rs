//! Chooses cells for a format that has Lagrange cells of any degree.
//!
//! In come the open fields of one mesh, and out goes a pattern for each class of its elements. An
//! element keeps the geometry's cell if that spans all its fields. Otherwise it gets the highest
//! degree among them, and is cut wherever one of them is a grid.

use indexmap::{IndexMap, IndexSet};

use super::pattern::Pattern;
use crate::array::Members;
use crate::basis::{Basis, Shape, VtkCell};
use crate::error::{Result, bail, error};
use crate::field::{Evaluate, FieldInfo, OpenField, Polynomial};
use crate::mesh::classes;

/// A cell's basis, and into how many parts the element is cut along each direction.
type CutBasis = (Basis, [usize; 3]);

/// What is known of a field in some elements.
struct LocalForm<'a> {
    field: &'a OpenField,
    is_geometry: bool,
    shape: Shape,
    polynomial: Option<Polynomial>,
    /// Empty unless the field is compiled.
    bases: Vec<&'a Basis>,
}

/// Divides `all` the elements by the cells that hold the `geometry` and the other fields of its mesh.
/// Adds the names of the fields that no cell can hold exactly to `approximated`.
pub(super) fn patterns<'a>(
    geometry: &'a OpenField,
    fields: impl Iterator<Item = &'a OpenField>,
    all: &Members,
    approximated: &mut IndexSet<String>,
) -> Result<Vec<(Pattern, Members)>> {
    let (mut sets, mut known) = (Vec::new(), Vec::new());
    for (i, field) in [geometry].into_iter().chain(fields).enumerate() {
        let is_converted = i == 0 && field.info().system.is_curvilinear();
        let key = |element, shape| (field.polynomial(element, shape), field.family(element));
        for (shape, (polynomial, family), ids) in
            field.classify(&field.info().domain.elements, key)?
        {
            let block = field.as_compiled().zip(family).map(|(all, first)| &all.blocks[first]);
            let bases = block.iter().flat_map(|block| &block.parts).map(|part| &part.basis);
            let bases = if is_converted { Vec::new() } else { bases.collect() };
            known.push(LocalForm { field, is_geometry: i == 0, shape, polynomial, bases });
            sets.push(Members::from_sorted(ids)?);
        }
    }
    let mut choices: IndexMap<CutBasis, Vec<Members>> = IndexMap::new();
    for class in classes(all, &sets.iter().collect::<Vec<_>>())? {
        let known: Vec<&LocalForm> = class.sets.iter().map(|&set| &known[set]).collect();
        if !known.first().is_some_and(|first| first.is_geometry) {
            bail!(Undefined, "the coordinates {:?} lack some of their values", geometry.name());
        }
        let choice = match own_cell(&known) {
            Some(basis) => (basis.clone(), [1; 3]),
            None => lagrange_cells(&known, all.len(), approximated)?,
        };
        choices.entry(choice).or_default().push(class.members);
    }
    let block = |((basis, cuts), parts): (&CutBasis, _)| {
        Ok((Pattern::grid(basis, *cuts)?, Members::union(parts)?))
    };
    choices.iter().map(block).collect()
}

/// Whether a field is constant in each of the cells that are chosen for it.
pub(super) fn is_constant_in_cells(field: &OpenField) -> bool {
    field.info().domain.shapes.iter().all(|(shape, elements)| {
        let known = |element| field.polynomial(element, *shape);
        elements.iter().all(|element| known(element).is_some_and(|known| known.degrees == [0; 3]))
    })
}

/// Marks a field that is looked up from `index` as constant wherever that is.
pub(super) fn looked_up_from(field: OpenField, index: OpenField) -> OpenField {
    struct LookedUp {
        field: OpenField,
        index: OpenField,
    }

    impl Evaluate for LookedUp {
        fn evaluate(
            &self,
            elements: &[i32],
            xi: &[f64],
            values: &mut [f64],
            derivatives: Option<&mut [f64]>,
        ) -> Result<()> {
            self.field.evaluate(elements, xi, values, derivatives)
        }

        fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
            self.index.polynomial(element, shape).filter(|known| known.degrees == [0; 3])
        }
    }

    let FieldInfo { name, components, system, domain, mesh, .. } = field.info();
    let source = field.clone();
    let info = FieldInfo {
        name: name.clone(),
        components: *components,
        system: *system,
        domain: domain.clone(),
        mesh: *mesh,
        explain: Box::new(move |element| (source.info().explain)(element)),
    };
    OpenField::general(info, Box::new(LookedUp { field, index }))
}

/// The geometry's own basis, if it is a cell that spans every field.
fn own_cell<'a>(known: &[&LocalForm<'a>]) -> Option<&'a Basis> {
    let own = *known[0].bases.first()?;
    let is_spanned = |basis: &Basis| {
        basis == own
            || (basis.len() == 1 && basis.pieces() == [1; 3])
            || basis.conversion(own).is_some()
    };
    let spans =
        |form: &LocalForm| !form.bases.is_empty() && form.bases.iter().copied().all(is_spanned);
    let is_cell = VtkCell::of(own).is_some() && own.shape().chart() == known[0].shape.chart();
    (is_cell && known.iter().copied().all(spans)).then_some(own)
}

/// The Lagrange cells that hold all the fields of an element, in a mesh of this many `elements`.
fn lagrange_cells(
    known: &[&LocalForm],
    elements: usize,
    approximated: &mut IndexSet<String>,
) -> Result<CutBasis> {
    let shape = known[0].shape.chart();
    let joined = known.iter().filter_map(|known| known.polynomial);
    let Polynomial { degrees, pieces } = joined.fold(Polynomial::CONSTANT, Polynomial::join);
    let mut degree = degrees.into_iter().fold(1, usize::max);
    let mut is_exact = true;
    for known in known.iter().filter(|_| shape != Shape::Point) {
        let is_converted = known.is_geometry && known.field.info().system.is_curvilinear();
        let fits = |Polynomial { degrees, pieces }| {
            // Values at points cannot jump within an element, and values in cells cannot vary.
            let jumps = (0..3).any(|axis| degrees[axis] == 0 && pieces[axis] > 1);
            !jumps || degrees == [0; 3]
        };
        if is_converted || !known.polynomial.is_some_and(fits) {
            approximated.insert(known.field.name().into());
            is_exact = false;
        }
    }
    if !is_exact {
        // The more elements a mesh has, the less each of them curves.
        degree = degree.max(match pieces.into_iter().fold(elements, usize::saturating_mul) {
            0..=2048 => 6,
            2049..=32768 => 4,
            _ => 2,
        });
    }
    let basis = Basis::lagrange(shape, degree);
    Ok((basis.ok_or_else(|| error!(Internal, "a {shape} has no degree {degree}"))?, pieces))
}
