//! A compiled field's blocks as flat arrays, for a caller that does its own arithmetic.

use super::kernel::element_parameters;
use super::open::Opened;
use crate::array::Members;
use crate::basis::Basis;
use crate::error::{Result, bail, error};
use crate::graph::lower::{Columns, Expr, ExprId, Exprs, Loaded};
use crate::mesh::{Block, Part};

/// One component of a field in one block.
pub(crate) struct Flat<'o> {
    exprs: &'o Exprs,
    expr: ExprId,
    part: &'o Part,
    /// Within the part.
    component: usize,
    pub elements: &'o Members,
}

impl Opened {
    /// There are none if the field is interpreted.
    pub fn blocks(&self) -> &[Block] {
        self.sound.as_compiled().map_or(&[], |compiled| &compiled.blocks)
    }

    /// Both are counted from 0.
    pub fn flat(&self, block: Option<usize>, component: Option<usize>) -> Result<Flat<'_>> {
        let found = block.and_then(|block| Some((self.blocks().get(block)?, self.classes[block])));
        let (block, class) = found
            .ok_or_else(|| error!(Bad("block"), "the field has {} blocks", self.blocks().len()))?;
        let found = component.and_then(|component| {
            Some((block.parts.iter().find(|part| part.components.contains(&component))?, component))
        });
        let (part, component) = found.ok_or_else(|| {
            error!(Bad("component"), "the field has {} components", self.field.components())
        })?;
        let expr = self.plan.classes[class].components[component];
        Ok(Flat {
            exprs: &self.plan.exprs,
            expr,
            part,
            component: component - part.components.start,
            elements: &block.elements,
        })
    }
}

impl Flat<'_> {
    pub fn basis(&self) -> &Basis {
        &self.part.basis
    }

    /// Fills `[element][function]`.
    pub fn parameters(&self, out: &mut [f64]) -> Result<()> {
        const ROWS: usize = 1024;
        let (functions, components) = (self.basis().len(), self.part.components.len());
        for (chunk, out) in out.chunks_mut(ROWS * functions).enumerate() {
            let all =
                element_parameters(self.part, chunk * ROWS..chunk * ROWS + out.len() / functions)?;
            out.iter_mut()
                .zip(all.iter().skip(self.component).step_by(components))
                .for_each(|(slot, &value)| *slot = value);
        }
        Ok(())
    }

    /// Fills `[element][node of the basis]` with the node whose value is the parameter there.
    pub fn connectivity(&self, out: &mut [i32]) -> Result<()> {
        let parameters = match &self.exprs[self.expr] {
            Expr::Interpolate { parameters, .. } => &parameters[..],
            _ => std::slice::from_ref(&self.expr),
        };
        let values = self
            .basis()
            .functions()
            .iter()
            .zip(parameters)
            .filter(|(function, _)| function.derivative == 0);
        let Some(nodes) = values
            .map(|(_, &parameter)| node_of(self.exprs, parameter))
            .collect::<Option<Vec<_>>>()
        else {
            bail!(InvalidObject, "this block's values do not each come from one node");
        };
        let mut rows = out.chunks_exact_mut(nodes.len());
        Columns::over(self.exprs, &mut Loaded::default(), self.elements, |chunk| {
            let columns =
                nodes.iter().map(|&node| chunk.members(node)).collect::<Result<Vec<_>>>()?;
            for (row, out) in (0..chunk.elements.len()).zip(&mut rows) {
                out.iter_mut().zip(&columns).for_each(|(node, column)| *node = column[row]);
            }
            Ok(())
        })
    }
}

/// The one looked-up index on which a parameter depends.
fn node_of(exprs: &Exprs, parameter: ExprId) -> Option<ExprId> {
    let (mut nodes, mut pending) = (Vec::new(), vec![parameter]);
    while let Some(id) = pending.pop() {
        match exprs.lookup(id) {
            Some((lookup, _)) => {
                nodes.extend(lookup.indexes.iter().filter(|&&index| exprs.lookup(index).is_some()))
            }
            None => pending.extend(exprs[id].operands()),
        }
    }
    nodes.dedup();
    if let [node] = nodes[..] { Some(node) } else { None }
}
