//! The text that says how a component is interpolated in an element.
//!
//! A template comes in, with the places of its nodes and scale factors in the element. Its basis
//! and its map go out in the spelling of the version that is being written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ExVersion;
use super::nodes::ParameterListing;
use crate::basis::{AngleMode, Basis, Factor};
use crate::error::Result;
use crate::format::ex::words::{NO_MODIFY, basis_name, label_name};
use crate::mesh::{FieldData, Label, Map, NodeSet, Template, Term};

/// Where a layout's columns are in an element of the file.
#[derive(Default)]
pub(super) struct ColumnPositions {
    /// For each local node of the layout, its number in the element, from 1.
    pub nodes: Vec<usize>,
    /// Likewise for the scale factors that are used.
    pub scales: Vec<usize>,
    /// The name of their set.
    pub set: Option<String>,
}

/// Version 1's value index of each label.
pub(super) type Indices = FxHashMap<Label, usize>;

/// The value indices of a component, unless its nodes disagree on them.
pub(super) fn indices(
    field: &FieldData,
    component: usize,
    set: NodeSet,
) -> Result<Option<Indices>> {
    let mut indices = Indices::default();
    for block in field.at_nodes.iter().filter(|block| block.set == set) {
        for (index, label) in
            (1..).zip(ParameterListing::new(&block.slots, component, ExVersion::V1)?.labels)
        {
            if *indices.entry(label).or_insert(index) != index {
                return Ok(None);
            }
        }
    }
    Ok(Some(indices))
}

/// The cell counts with which a basis is written as a grid, if it is.
fn grid_cells(basis: &Basis, version: ExVersion) -> Option<Vec<usize>> {
    let cells = |factor: &Factor| match *factor {
        Factor::Constant => Some(0),
        Factor::Grid(cells) | Factor::NearestGrid(cells) => Some(cells),
        _ => None,
    };
    let cells: Vec<usize> = basis.factors()?.iter().map(cells).collect::<Option<_>>()?;
    (version == ExVersion::V1 || cells.iter().any(|&count| count > 0)).then_some(cells)
}

fn join<T>(items: impl IntoIterator<Item = T>, sign: &str, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(sign)
}

/// What follows a component's name, for a template that has been fitted.
pub(super) fn component_text(
    template: &Template,
    placement: &ColumnPositions,
    version: ExVersion,
    indices: Option<&Indices>,
) -> String {
    let mode = template.angle.map_or(NO_MODIFY, AngleMode::name);
    let basis = basis_name(&template.basis).unwrap_or_default();
    let Map::Nodal(sums) = &template.map else {
        let Some(cells) = grid_cells(&template.basis, version) else {
            return format!(" {basis}, {mode}, element based.\n");
        };
        let word = |&cells: &usize| if cells > 0 { "l.Lagrange" } else { "constant" }.to_owned();
        let counts = join((1..).zip(&cells), ", ", |(axis, cells)| format!("#xi{axis}={cells}"));
        return format!(" {}, {mode}, grid based.\n  {counts}\n", join(&cells, "*", word));
    };
    let blocks = blocks(&template.basis, sums, placement);
    let mut text = format!(" {basis}, {mode}, standard node based.");
    if let Some(set) = placement.set.as_ref()
        && version != ExVersion::V1
    {
        text += &format!(" scale factor set={set}");
    }
    let count = match version {
        ExVersion::V1 => blocks.len(),
        _ => blocks.iter().flat_map(|(nodes, _)| nodes).collect::<FxHashSet<_>>().len(),
    };
    text += &format!("\n  #Nodes={count}\n");
    for (nodes, sums) in blocks {
        let each = |zero: &str, term: &dyn Fn(&Term) -> String| {
            join(sums, " ", |sum| if sum.is_empty() { zero.into() } else { join(sum, "+", term) })
        };
        text += &format!("  {}. #Values={}\n", join(nodes, "+", |n| n.to_string()), sums.len());
        text += &match indices {
            Some(indices) => {
                format!(
                    "   Value indices: {}\n",
                    each("0", &|term| indices[&term.label].to_string())
                )
            }
            None => format!("   Value labels: {}\n", each("zero", &|term| label_name(term.label))),
        };
        if placement.set.is_some() || version == ExVersion::V1 {
            let product = |term: &Term| match term.scales[..] {
                [] => "0".to_owned(),
                _ => join(&term.scales, "*", |&column| placement.scales[column].to_string()),
            };
            text += &format!("   Scale factor indices: {}\n", each("0", &product));
        }
    }
    text
}

/// Runs of functions that belong to one node of the basis, and draw on the same local nodes.
fn blocks<'s>(
    basis: &Basis,
    sums: &'s [Vec<Term>],
    placement: &ColumnPositions,
) -> Vec<(Vec<usize>, &'s [Vec<Term>])> {
    let first_node = |sums: &[Vec<Term>]| Some(placement.nodes[sums.iter().flatten().next()?.node]);
    let mut blocks = Vec::new();
    let mut rest = sums;
    for functions in basis.functions().chunk_by(|a, b| a.node == b.node) {
        let (mut own, later) = rest.split_at(functions.len());
        rest = later;
        // A zero needs some node to stand at, though it takes nothing from it.
        let idle = first_node(own).or(first_node(sums)).unwrap_or(1);
        let nodes = |sum: &Vec<Term>| match sum[..] {
            [] => vec![idle],
            _ => sum.iter().map(|term| placement.nodes[term.node]).collect(),
        };
        while let Some(first) = own.first().map(nodes) {
            let (block, later) = own.split_at(own.iter().take_while(|s| nodes(s) == first).count());
            blocks.push((first, block));
            own = later;
        }
    }
    blocks
}
