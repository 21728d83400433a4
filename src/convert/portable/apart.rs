//! Zinc merges equal templates, and keeps one list of nodes for each template in an element. Equal
//! templates that have different nodes in one element must therefore be made to differ.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Result, bail};
use crate::limits;
use crate::mesh::{FieldData, Layout, Map, Template};

/// Numbers the local nodes of such templates anew, which changes no value.
pub(super) fn keep_templates_apart(fields: &mut [FieldData]) -> Result<()> {
    let mut settled = FxHashMap::<Template, Vec<Arc<Layout>>>::default();
    // Each layout is held beside the one that stands for it, so that its address stays its own.
    let mut replaced = FxHashMap::<*const Layout, [Arc<Layout>; 2]>::default();
    for field in fields {
        for piece in field.on_meshes.iter_mut().flat_map(|on| &mut on.pieces) {
            if let Some([_, layout]) = replaced.get(&Arc::as_ptr(&piece.layout)) {
                piece.layout = layout.clone();
                continue;
            }
            let (mut layout, mut turns) = (piece.layout.clone(), 0);
            while clashes(&layout, settled.get(&layout.template).map_or(&[], Vec::as_slice))? {
                turns += 1;
                if turns >= layout.template.local_nodes {
                    bail!(
                        Unsupported,
                        "the portable pattern cannot hold field \"{}\": too many components have \
                         its template in one element, each with other nodes",
                        field.name
                    );
                }
                layout = Arc::new(turned(&layout)?);
            }
            settled.entry(layout.template.clone()).or_default().push(layout.clone());
            let old = std::mem::replace(&mut piece.layout, layout.clone());
            replaced.insert(Arc::as_ptr(&old), [old, layout]);
        }
    }
    Ok(())
}

/// Whether one of `others`, which have the same template, gives an element other nodes.
fn clashes(layout: &Layout, others: &[Arc<Layout>]) -> Result<bool> {
    let width = layout.template.local_nodes;
    for other in others {
        let shared = layout.elements.intersection(&other.elements)?;
        if shared.is_empty() {
            continue;
        }
        let (own, theirs) = (layout.nodes.load()?.ints()?, other.nodes.load()?.ints()?);
        let mut rows = shared
            .iter()
            .filter_map(|id| layout.elements.position(id).zip(other.elements.position(id)));
        if rows.any(|(a, b)| own[a * width..][..width] != theirs[b * width..][..width]) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The same layout with its last local node first.
fn turned(layout: &Layout) -> Result<Layout> {
    let (mut template, width) = (layout.template.clone(), layout.template.local_nodes);
    if let Map::Nodal(sums) = &mut template.map {
        sums.iter_mut().flatten().for_each(|term| term.node = (term.node + 1) % width);
    }
    let mut nodes = limits::unshare(layout.nodes.load()?.ints()?)?;
    nodes.chunks_mut(width).for_each(|row| row.rotate_right(1));
    Ok(Layout { template, nodes: nodes.into(), ..layout.clone() })
}
