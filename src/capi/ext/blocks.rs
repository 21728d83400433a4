//! A compiled field's blocks as flat arrays.

use super::fields::{FmlFieldHandle, with_field};
use crate::capi::prelude::*;
use crate::field::{BlockComponent, OpenField};

/// Both are counted from 1, and are the second and third arguments of each call here.
fn find(field: &OpenField, block: c_int, component: c_int) -> Result<BlockComponent<'_>> {
    let [block, component] = [block, component].map(|number| index(number).unwrap_or(usize::MAX));
    field.block_component(block, component).positions(&[("block", 2), ("component", 3)])
}

/// Returns the number of blocks, which is 0 for an interpreted field. In a block, each component
/// has one basis in all the elements. Blocks and components are counted from 1.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldBlockCount(field: FmlFieldHandle) -> c_int {
    with_field(field, |open| Ok(open.blocks().len()))
}

/// Returns the number of elements in a block.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBlockElementCount(field: FmlFieldHandle, block: c_int) -> c_int {
    with_field(field, |open| Ok(find(open, block, 1)?.elements.len()))
}

/// Gets the identifiers of those `elements[element]`, in ascending order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetBlockElements(
    field: FmlFieldHandle,
    block: c_int,
    elements: *mut FmlEnsembleValue,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `elements` the documented length.
    with_field(field, |open| unsafe { put_members(find(open, block, 1)?.elements, elements, 3) })
}

/// Copies the name of a component's basis: the standard library's, such as `tricubicHermite`, or
/// else the extension library's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyBlockBasis(
    field: FmlFieldHandle,
    block: c_int,
    component: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    with_field(field, |open| unsafe {
        let name = find(open, block, component)?.basis().usual_name();
        copy_out(name, buffer, bufferLength, 4).map(OrZero)
    })
}

/// Returns the number of functions in that basis.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBlockFunctionCount(
    field: FmlFieldHandle,
    block: c_int,
    component: c_int,
) -> c_int {
    with_field(field, |open| Ok(find(open, block, component)?.basis().len()))
}

/// Returns the number of nodes in that basis.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBlockNodeCount(
    field: FmlFieldHandle,
    block: c_int,
    component: c_int,
) -> c_int {
    with_field(field, |open| Ok(find(open, block, component)?.basis().nodes().len()))
}

/// Gets `nodes[element][node of the basis]`, in the basis's order, where xi1 varies fastest. It
/// fails if the values do not come from nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetBlockConnectivity(
    field: FmlFieldHandle,
    block: c_int,
    component: c_int,
    nodes: *mut FmlEnsembleValue,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `nodes` the documented length.
    with_field(field, |open| unsafe {
        let flat = find(open, block, component)?;
        flat.connectivity(slice_mut(nodes, flat.elements.len() * flat.basis().nodes().len(), 4)?)
    })
}

/// Gets `parameters[element][function]`, which weight the basis functions. Scale factors, general
/// maps and angle modifications are worked into them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetBlockParameters(
    field: FmlFieldHandle,
    block: c_int,
    component: c_int,
    parameters: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `parameters` the documented length.
    with_field(field, |open| unsafe {
        let flat = find(open, block, component)?;
        flat.parameters(slice_mut(parameters, flat.elements.len() * flat.basis().len(), 4)?);
        Ok(())
    })
}
