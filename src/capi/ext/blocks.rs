//! A compiled field's blocks as flat arrays.

use super::fields::{FmlFieldHandle, with_field};
use crate::capi::prelude::*;

/// Returns the number of blocks, which is 0 for an interpreted field. In a block, each component
/// has one basis in all the elements. Blocks and components are counted from 1.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldBlockCount(field: FmlFieldHandle) -> c_int {
    with_field(field, |open| Ok(open.blocks().len()))
}

/// Returns the number of elements in a block.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBlockElementCount(field: FmlFieldHandle, block: c_int) -> c_int {
    with_field(field, |open| {
        Ok(open
            .flat(index(block), Some(0))
            .positions(&[("block", 2), ("component", 3)])?
            .elements
            .len())
    })
}

/// Gets their identifiers, in ascending order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetBlockElements(
    field: FmlFieldHandle,
    block: c_int,
    elements: *mut FmlEnsembleValue,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `elements` the documented length.
    with_field(field, |open| unsafe {
        put_members(
            open.flat(index(block), Some(0)).positions(&[("block", 2), ("component", 3)])?.elements,
            elements,
            3,
        )
    })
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
        let name = open
            .flat(index(block), index(component))
            .positions(&[("block", 2), ("component", 3)])?
            .basis()
            .usual_name();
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
    with_field(field, |open| {
        Ok(open
            .flat(index(block), index(component))
            .positions(&[("block", 2), ("component", 3)])?
            .basis()
            .len())
    })
}

/// Returns the number of nodes in that basis.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBlockNodeCount(
    field: FmlFieldHandle,
    block: c_int,
    component: c_int,
) -> c_int {
    with_field(field, |open| {
        Ok(open
            .flat(index(block), index(component))
            .positions(&[("block", 2), ("component", 3)])?
            .basis()
            .nodes()
            .len())
    })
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
        let flat = open
            .flat(index(block), index(component))
            .positions(&[("block", 2), ("component", 3)])?;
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
        let flat = open
            .flat(index(block), index(component))
            .positions(&[("block", 2), ("component", 3)])?;
        flat.parameters(slice_mut(parameters, flat.elements.len() * flat.basis().len(), 4)?)
    })
}
