//! Works out the parameters that a piece of a field has in each of its elements.

use super::{FieldData, Map, Piece, TimeSteps};
use crate::error::{Result, error};
use crate::limits;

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
    pub fn series(&self) -> impl Iterator<Item = &TimeSteps> {
        let pieces = self.on_meshes.iter().flat_map(|on| &on.pieces);
        let own = pieces.filter_map(|piece| piece.values.as_ref());
        self.at_nodes.iter().map(|block| &block.values).chain(own)
    }

    /// The parameters of one of the field's pieces at its earliest time, after summing, scaling and
    /// angle modification.
    pub fn element_parameters(&self, piece: &Piece) -> Result<ElementParameters> {
        let (layout, template) = (&piece.layout, &piece.layout.template);
        let (functions, components) = (template.basis.len(), piece.components.len());
        let mut undefined = Vec::new();
        let mut values = match &template.map {
            Map::Element => {
                let first = piece.values.as_ref().and_then(|series| series.steps.first());
                let first = first.ok_or_else(|| error!(Internal, "a piece lacks its values"))?;
                first.load()?.reals()?.to_vec()
            }
            Map::Nodal(sums) => {
                let blocks: Vec<_> = (self.at_nodes.iter())
                    .filter(|block| block.set == layout.set)
                    .map(|block| Ok((block, block.values.steps[0].load()?.reals()?)))
                    .collect::<Result<_>>()?;
                let nodes = layout.nodes.load()?.ints()?;
                let scales = layout.scale_factors.load()?.reals()?;
                let rows = layout.elements.len();
                let mut values = limits::reserve(limits::product([rows, functions, components])?)?;
                let mut found = Vec::new();
                for row in 0..rows {
                    let nodes = &nodes[row * template.local_nodes..][..template.local_nodes];
                    let scales = &scales[row * template.scale_factors..];
                    found.clear();
                    found.extend(nodes.iter().map(|&node| {
                        blocks.iter().find_map(|(block, values)| {
                            let start = block.nodes.position(node)? * block.slots.len();
                            Some((&block.slots, &values[start..]))
                        })
                    }));
                    for (sum, &component) in
                        sums.iter().flat_map(|sum| piece.components.iter().map(move |c| (sum, c)))
                    {
                        let mut terms = sum.iter().map(|term| {
                            let (slots, values) = found[term.node]?;
                            let value =
                                values[slots.binary_search(&(term.label, component)).ok()?];
                            Some(term.scales.iter().fold(value, |value, &s| value * scales[s]))
                        });
                        let first = terms.next().unwrap_or(Some(0.0));
                        let total = terms.fold(first, |total, term| Some(total? + term?));
                        if total.is_none() && undefined.last() != Some(&row) {
                            undefined.push(row);
                        }
                        values.push(total.unwrap_or(f64::NAN));
                    }
                }
                values
            }
        };
        if let Some(mode) = template.angle {
            let mut angles = Vec::new();
            for element in values.chunks_mut(functions * components) {
                for component in 0..components {
                    angles.clear();
                    angles.extend(element[component..].iter().step_by(components));
                    mode.apply(&template.basis, &mut angles);
                    let slots = element[component..].iter_mut().step_by(components);
                    slots.zip(&angles).for_each(|(slot, &angle)| *slot = angle);
                }
            }
        }
        Ok(ElementParameters { values, undefined })
    }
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
