//! A compiled field's blocks as flat arrays, for a caller that does its own arithmetic.
//!
//! For a block and a component it gives the basis, each element's parameters after scaling, and the
//! nodes that those came from.

use super::OpenField;
use super::kernel::copy_parameters;
use crate::array::Members;
use crate::basis::Basis;
use crate::error::{Result, bail};
use crate::mesh::{Block, Part};

/// One component of a field in one block.
#[derive(Clone, Copy)]
pub(crate) struct BlockComponent<'f> {
    field: &'f OpenField,
    block: usize,
    component: usize,
    part: &'f Part,
    pub elements: &'f Members,
}

impl OpenField {
    /// There are none if the field is interpreted.
    pub fn blocks(&self) -> &[Block] {
        self.sound().as_compiled().map_or(&[], |compiled| &compiled.blocks)
    }

    /// Both are counted from 0.
    pub fn block_component(&self, block: usize, component: usize) -> Result<BlockComponent<'_>> {
        let Some(Block { elements, parts }) = self.blocks().get(block) else {
            bail!(Bad("block"), "the field has {} blocks", self.blocks().len());
        };
        let Some(part) = parts.iter().find(|part| part.components.contains(&component)) else {
            bail!(Bad("component"), "the field has {} components", self.components());
        };
        Ok(BlockComponent { field: self.sound(), block, component, part, elements })
    }
}

impl<'f> BlockComponent<'f> {
    pub fn basis(&self) -> &'f Basis {
        &self.part.basis
    }

    /// Fills `[element][function]`.
    pub fn parameters(&self, out: &mut [f64]) {
        copy_parameters(self.part, self.component - self.part.components.start, out);
    }

    /// Fills `[element][node of the basis]` with the node whose value is the parameter there.
    pub fn connectivity(&self, out: &mut [i32]) -> Result<()> {
        let Some(structure) = &self.field.0.structure else {
            bail!(InvalidObject, "this field does not come from a model");
        };
        structure.connectivity(self.block, self.component, out)
    }
}
