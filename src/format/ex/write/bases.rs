//! Rewrites pieces whose basis EX lacks in a basis that it has, exactly.
//!
//! A piece of a field comes in, and the same field goes out with other terms or as a grid. Cells
//! from other formats, such as serendipity cells and pyramids, need this.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::array::{Data, NumberKind, Values};
use crate::basis::{Basis, Factor};
use crate::error::{Result, bail, error};
use crate::format::ex::words::basis_name;
use crate::limits;
use crate::mesh::{FieldData, Layout, Map, Piece, Template, Term, ValueType};

/// Whether EX can write the template as it is. Its real grids are linear, and its integer ones
/// take the nearest value.
pub(super) fn is_held(template: &Template, value_type: ValueType) -> bool {
    let is_grid = |factor: &Factor| match factor {
        Factor::Constant => true,
        Factor::Grid(_) => value_type == ValueType::Real,
        Factor::NearestGrid(_) => value_type == ValueType::Integer,
        _ => false,
    };
    basis_name(&template.basis).is_some()
        || (template.map == Map::Element
            && template.basis.factors().is_some_and(|factors| factors.iter().all(is_grid)))
}

/// The smallest basis of EX that spans `basis`, and the matrix that converts to it.
fn spanning(basis: &Basis, value_type: ValueType) -> Result<(Basis, Vec<f64>)> {
    let cells: Vec<Factor> =
        basis.pieces()[..basis.dimension()].iter().map(|&n| Factor::Grid(n)).collect();
    let grid = Basis::product(&cells).ok().filter(|_| value_type == ValueType::Real);
    (1..=3)
        .filter_map(|degree| Basis::lagrange(basis.shape().chart(), degree))
        .filter(|candidate| basis_name(candidate).is_some())
        .chain(grid)
        .find_map(|candidate| basis.conversion(&candidate).map(|matrix| (candidate, matrix)))
        .ok_or_else(|| error!(Unsupported, "no basis of EX can hold {} exactly", basis.name()))
}

/// The same field on the same elements. It still draws on its nodes, unless it becomes a grid.
pub(super) fn convert(field: &FieldData, piece: &Piece) -> Result<Piece> {
    let (layout, old) = (&piece.layout, &piece.layout.template);
    let (basis, matrix) = spanning(&old.basis, field.value_type)?;
    let components = piece.components.clone();
    if let (Map::Nodal(sums), Some(_), None) = (&old.map, basis_name(&basis), old.angle) {
        let layout = Arc::new(weighted(layout, sums, basis, &matrix)?);
        return Ok(Piece { components, layout, values: None });
    }
    let mut parameters = field.element_parameters(piece)?;
    if let Some(element) = parameters.undefined.first().and_then(|&row| layout.elements.get(row)) {
        bail!(Undefined, "the nodes of element {element} lack some of its parameters");
    }
    parameters.convert(&matrix, old.basis.len(), components.len())?;
    let kind =
        if field.value_type == ValueType::Real { NumberKind::Real } else { NumberKind::Long };
    let values = Data::from(Values::from(parameters.values).to_kind(kind)?);
    let layout = Layout {
        template: Template {
            basis,
            angle: None,
            local_nodes: 0,
            scale_factors: 0,
            map: Map::Element,
        },
        nodes: Data::default(),
        scale_factors: Data::default(),
        notes: Vec::new(),
        ..Layout::clone(layout)
    };
    Ok(Piece { components, layout: Arc::new(layout), values: Some(values.into()) })
}

/// Makes each new parameter a sum of the old ones, with the weights as further scale factors.
fn weighted(layout: &Layout, sums: &[Vec<Term>], basis: Basis, matrix: &[f64]) -> Result<Layout> {
    let old = &layout.template;
    let mut weights = IndexSet::new();
    let mut combine = |row: &[f64]| {
        let mut terms = Vec::new();
        for (&weight, sum) in row.iter().zip(sums).filter(|&(&weight, _)| weight != 0.0) {
            let column = (weight != 1.0)
                .then(|| old.scale_factors + weights.insert_full(weight.to_bits()).0);
            terms.extend(sum.iter().cloned().map(|mut term| {
                term.scales.extend(column);
                term
            }));
        }
        terms
    };
    let map = Map::Nodal(matrix.chunks(sums.len()).map(&mut combine).collect());
    let (rows, width) = (layout.elements.len(), old.scale_factors + weights.len());
    let own = layout.scale_factors.load()?.reals()?;
    let mut scales = limits::reserve(limits::product([rows, width])?)?;
    for row in 0..rows {
        scales.extend_from_slice(&own[row * old.scale_factors..][..old.scale_factors]);
        scales.extend(weights.iter().map(|&bits| f64::from_bits(bits)));
    }
    let template = Template { basis, scale_factors: width, map, ..old.clone() };
    Ok(Layout { template, scale_factors: scales.into(), notes: Vec::new(), ..layout.clone() })
}
