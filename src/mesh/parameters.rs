//! The one place that works out an element's parameters from stored values.
//!
//! A parameter is a sum of products of node values and scale factors, and angles are then brought
//! into line with their neighbours. Elements that do this alike share a [`ParameterRule`], and
//! differ only in where their values lie. Lowering makes rules from a graph, and
//! [`FieldData::element_parameters`] from a layout.

use indexmap::IndexSet;

use super::{FieldData, Label, Map, Piece, Rounding, Term, TimeSteps};
use crate::basis::{AngleMode, Basis};
use crate::error::{Result, error};
use crate::limits;

/// A stored value: `arrays[array][starts[column] + offset]`, or NaN if there is none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Read {
    pub array: u32,
    pub column: u32,
    pub offset: usize,
}

/// A step of a calculation on a stack of numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Push(Read),
    /// Multiplies the top number by a stored value.
    Scale(Read),
    PushNumber(f64),
    /// Pushes the entry of `starts` itself, which holds an identifier or -1.
    PushMember(u32),
    /// These three replace the top two numbers by one.
    Sum,
    Product,
    Blend(Rounding, f64),
}

/// How each of some elements gets its parameters.
#[derive(Clone, Debug)]
pub(crate) struct ParameterRule {
    /// They leave the parameters on the stack, as `[function][component]`.
    pub operations: Vec<Operation>,
    /// The basis, and the modification of each component. It is none if no component has one.
    pub angles: Option<(Basis, Vec<Option<AngleMode>>)>,
}

impl ParameterRule {
    /// An empty list with room for `count` parameters, and for the calculation of the last.
    pub fn reserve(&self, count: usize) -> Result<Vec<f64>> {
        limits::reserve(count.saturating_add(self.operations.len()))
    }

    /// Appends the parameters of the element whose values lie at `starts`.
    pub fn append(&self, starts: &[usize], arrays: &[&[f64]], out: &mut Vec<f64>) {
        let value = |Read { array, column, offset }| {
            let position = starts[column as usize].saturating_add(offset);
            arrays[array as usize].get(position).copied().unwrap_or(f64::NAN)
        };
        fn combine(stack: &mut Vec<f64>, operation: impl Fn(f64, f64) -> f64) {
            if let (Some(right), Some(left)) = (stack.pop(), stack.last_mut()) {
                *left = operation(*left, right);
            }
        }
        let first = out.len();
        for &operation in &self.operations {
            match operation {
                Operation::Push(read) => out.push(value(read)),
                Operation::Scale(read) => {
                    let top = out.len() - 1;
                    out[top] *= value(read);
                }
                Operation::PushNumber(number) => out.push(number),
                Operation::PushMember(column) => out.push(starts[column as usize] as isize as f64),
                Operation::Sum => combine(out, |a, b| a + b),
                Operation::Product => combine(out, |a, b| a * b),
                Operation::Blend(rounding, weight) => {
                    combine(out, |a, b| rounding.blend(a, b, weight))
                }
            }
        }
        let Some((basis, modes)) = &self.angles else { return };
        for (component, mode) in modes.iter().enumerate() {
            let Some(mode) = mode else { continue };
            let own = &mut out[first + component..];
            let mut angles: Vec<_> = own.iter().step_by(modes.len()).copied().collect();
            mode.apply(basis, &mut angles);
            own.iter_mut().step_by(modes.len()).zip(angles).for_each(|(slot, angle)| *slot = angle);
        }
    }
}

/// The weights of a piece's basis functions.
pub(crate) struct ElementParameters {
    /// `[element][basis function][component of the piece]`
    pub values: Vec<f64>,
    /// The rows of the elements whose nodes lack a parameter, in ascending order. Their values
    /// mean nothing.
    pub undefined: Vec<usize>,
}

impl FieldData {
    /// The values that the field's nodes and elements hold.
    pub fn time_steps(&self) -> impl Iterator<Item = &TimeSteps> {
        let pieces = self.on_meshes.iter().flat_map(|on| &on.pieces);
        let own = pieces.filter_map(|piece| piece.values.as_ref());
        self.at_nodes.iter().map(|block| &block.values).chain(own)
    }

    /// The parameters of one of the field's pieces at its earliest time, after summing, scaling and
    /// angle modification.
    pub fn element_parameters(&self, piece: &Piece) -> Result<ElementParameters> {
        let template = &piece.layout.template;
        let width = limits::product([template.basis.len(), piece.components.len()])?;
        let angles = template
            .angle
            .map(|mode| (template.basis.clone(), vec![Some(mode); piece.components.len()]));
        let Map::Nodal(sums) = &template.map else {
            let first = piece.values.as_ref().and_then(|values| values.steps.first());
            let first = first.ok_or_else(|| error!(Internal, "a piece lacks its values"))?;
            let stored = first.load()?.reals()?;
            let copy = |offset| Operation::Push(Read { array: 0, column: 0, offset });
            let rule = ParameterRule { operations: (0..width).map(copy).collect(), angles };
            let mut values = rule.reserve(stored.len())?;
            for start in (0..stored.len()).step_by(width) {
                rule.append(&[start], &[&stored], &mut values);
            }
            return Ok(ElementParameters { values, undefined: Vec::new() });
        };
        let (operations, wanted) = nodal_operations(sums, &piece.components);
        self.parameters_from_nodes(piece, &ParameterRule { operations, angles }, &wanted, width)
    }

    fn parameters_from_nodes(
        &self,
        piece: &Piece,
        rule: &ParameterRule,
        wanted: &IndexSet<NodeValue>,
        width: usize,
    ) -> Result<ElementParameters> {
        let (layout, template) = (&piece.layout, &piece.layout.template);
        // The blocks' values, one block after another, and where each block begins.
        let (mut stored, mut blocks) = (Vec::new(), Vec::new());
        for block in self.at_nodes.iter().filter(|block| block.set == layout.set) {
            blocks.push((block, stored.len()));
            limits::extend(&mut stored, block.values.steps[0].load()?.reals()?.iter().copied())?;
        }
        let (nodes, scales) = (layout.nodes.load()?.ints()?, layout.scale_factors.load()?.reals()?);
        let mut values = rule.reserve(limits::product([layout.elements.len(), width])?)?;
        let (mut undefined, mut found, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..layout.elements.len() {
            let nodes = &nodes[row * template.local_nodes..][..template.local_nodes];
            found.clear();
            found.extend(nodes.iter().map(|&node| {
                blocks.iter().find_map(|&(block, first)| {
                    Some((&block.slots, first + block.nodes.position(node)? * block.slots.len()))
                })
            }));
            let position = |&(node, slot): &NodeValue| {
                let (slots, start) = found[node]?;
                Some(start + slots.binary_search(&slot).ok()?)
            };
            starts.clear();
            starts.push(row * template.scale_factors);
            starts.extend(wanted.iter().map(|value| position(value).unwrap_or(usize::MAX)));
            if starts.contains(&usize::MAX) {
                limits::push(&mut undefined, row)?;
            }
            rule.append(&starts, &[&stored, &scales], &mut values);
        }
        Ok(ElementParameters { values, undefined })
    }
}

/// A local node, and the label and component of one of its values.
type NodeValue = (usize, (Label, usize));

/// The arrays are the node values and the scale factors. Column 0 is where the element's scale
/// factors begin, and the further columns are the positions of the node values that are returned.
fn nodal_operations(
    sums: &[Vec<Term>],
    components: &[usize],
) -> (Vec<Operation>, IndexSet<NodeValue>) {
    let (mut operations, mut wanted) = (Vec::new(), IndexSet::new());
    for terms in sums {
        for &component in components {
            if terms.is_empty() {
                operations.push(Operation::PushNumber(0.0));
            }
            for (position, term) in terms.iter().enumerate() {
                let (column, _) = wanted.insert_full((term.node, (term.label, component)));
                operations.push(Operation::Push(Read {
                    array: 0,
                    column: column as u32 + 1,
                    offset: 0,
                }));
                let scale = |&offset| Operation::Scale(Read { array: 1, column: 0, offset });
                operations.extend(term.scales.iter().map(scale));
                if position > 0 {
                    operations.push(Operation::Sum);
                }
            }
        }
    }
    (operations, wanted)
}

impl ElementParameters {
    /// Changes the basis by a `[new function][old function]` matrix.
    pub fn convert(&mut self, matrix: &[f64], functions: usize, components: usize) -> Result<()> {
        let rows = self.values.len() / (functions * components);
        let size = limits::product([rows, matrix.len() / functions, components])?;
        let mut converted = limits::reserve(size)?;
        for element in self.values.chunks(functions * components) {
            for weights in matrix.chunks(functions) {
                converted.extend((0..components).map(|component| {
                    let terms = weights.iter().zip(element[component..].iter().step_by(components));
                    let terms = terms.filter(|&(&weight, _)| weight != 0.0);
                    terms.map(|(weight, value)| weight * value).reduce(|a, b| a + b).unwrap_or(0.0)
                }));
            }
        }
        self.values = converted;
        Ok(())
    }
}
