//! Chooses, for each element, cells that can hold all its fields.

use indexmap::{IndexMap, IndexSet};

use super::Pattern;
use crate::array::Members;
use crate::basis::{Basis, Shape, VtkCell};
use crate::error::{Result, error};
use crate::field::{Evaluate, FieldInfo, OpenField, Polynomial};
use crate::mesh::classes;

/// A cell's basis, and into how many parts the element is cut along each direction.
type Choice = (Basis, [usize; 3]);

/// What is known of a field in some elements.
struct Known<'a> {
    field: &'a OpenField,
    is_geometry: bool,
    shape: Shape,
    polynomial: Option<Polynomial>,
    /// Empty unless the field is compiled.
    bases: Vec<&'a Basis>,
}

/// Divides the elements of `geometry` by the cells that hold it and the other fields of its mesh.
/// Adds the names of the fields that no cell can hold exactly to `approximated`.
pub(crate) fn choose_patterns(
    geometry: &OpenField,
    fields: &[OpenField],
    approximated: &mut IndexSet<String>,
) -> Result<Vec<(Pattern, Members)>> {
    let all = &geometry.info().domain.elements;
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
            known.push(Known { field, is_geometry: i == 0, shape, polynomial, bases });
            sets.push(Members::from_sorted(ids)?);
        }
    }
    let mut choices: IndexMap<Choice, Vec<Members>> = IndexMap::new();
    for class in classes(all, &sets.iter().collect::<Vec<_>>())? {
        let known: Vec<&Known> = class.sets.iter().map(|&set| &known[set]).collect();
        let choice = match own_cell(&known) {
            Some(basis) => (basis.clone(), [1; 3]),
            None => lagrange_cells(&known, all.len(), approximated)?,
        };
        choices.entry(choice).or_default().push(class.members);
    }
    let block = |((basis, cuts), parts): (&Choice, _)| {
        Ok((Pattern::grid(basis, *cuts)?, Members::union(parts)))
    };
    choices.iter().map(block).collect()
}

/// Whether a field is constant in each of the cells that are chosen for it.
pub(crate) fn is_constant_in_cells(field: &OpenField) -> bool {
    field.info().domain.shapes.iter().all(|(shape, elements)| {
        let known = |element| field.polynomial(element, *shape);
        elements.iter().all(|element| known(element).is_some_and(|known| known.degrees == [0; 3]))
    })
}

/// Marks a field that is looked up from `index` as constant wherever that is.
pub(crate) fn looked_up_from(field: OpenField, index: OpenField) -> OpenField {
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
fn own_cell<'a>(known: &[&Known<'a>]) -> Option<&'a Basis> {
    let own = *known[0].bases.first()?;
    let is_spanned = |basis: &&Basis| {
        *basis == own
            || (basis.len() == 1 && basis.pieces() == [1; 3])
            || basis.conversion(own).is_some()
    };
    let spans = |known: &&Known| !known.bases.is_empty() && known.bases.iter().all(is_spanned);
    let is_cell = VtkCell::of(own).is_some() && own.shape().chart() == known[0].shape.chart();
    (is_cell && known.iter().all(spans)).then_some(own)
}

fn lagrange_cells(
    known: &[&Known],
    elements: usize,
    approximated: &mut IndexSet<String>,
) -> Result<Choice> {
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
