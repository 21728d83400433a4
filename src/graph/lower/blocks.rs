//! Turns a plan's classes into blocks that say where each element's parameters lie. No real value
//! is read here, so the result holds for any time and any values.
//!
//! Three forms are tried in turn. The first shares the model's own connectivity and values. The
//! second shares the values, through a new table of positions. The last has a rule that works out
//! each element's parameters, which covers scale factors, sums of terms and angle modification.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::LoweredClass;
use super::columns::{Columns, LoadedMembers};
use super::expr::{Expr, ExprId, Exprs, Interpolation, Lookup};
use super::rule::{Origin, Origins, Translation};
use crate::array::Members;
use crate::basis::Basis;
use crate::error::{Result, bail};
use crate::graph::Table;
use crate::limits;
use crate::mesh::{Indexes, ParameterRule, Slot};

/// A compiled field without its values.
pub(crate) struct BlockMaps {
    pub(super) blocks: Vec<BlockMap>,
    /// The arrays that the blocks read.
    pub(super) origins: Origins,
    /// About how much memory the blocks have to themselves.
    pub bytes: usize,
}

pub(super) struct BlockMap {
    pub elements: Members,
    /// The expression of each component.
    pub components: Vec<ExprId>,
    pub parts: Vec<PartMap>,
}

/// A [`Part`](crate::mesh::Part) with the way to its values in place of the values.
pub(super) struct PartMap {
    pub components: Range<usize>,
    pub basis: Basis,
    pub values: PartValues,
    pub indexes: Indexes,
    pub stride: isize,
    pub slots: Arc<[Slot]>,
    pub component_stride: isize,
}

pub(super) enum PartValues {
    /// The position of an origin, whose array serves as it is.
    Shared(usize),
    /// `starts` is `[element][column]`.
    WorkedOut { rule: ParameterRule, starts: Vec<usize> },
}

impl BlockMaps {
    /// None if some component is no interpolation. An element for which some parameter does not
    /// exist is left out.
    pub fn of(exprs: &Exprs, classes: &[LoweredClass], dimension: usize) -> Result<Option<Self>> {
        let components = classes.iter().flat_map(|class| &class.components);
        limits::expect_room(components.map(|&id| 256 + 16 * exprs[id].operands().len()).sum())?;
        let interpolations = |class: &LoweredClass| {
            class.components.iter().map(|&id| exprs.interpolation(id, dimension)).collect()
        };
        let Some(all) = classes.iter().map(interpolations).collect::<Option<Vec<Vec<_>>>>() else {
            return Ok(None);
        };
        let mut mapper = Mapper {
            exprs,
            loaded: LoadedMembers::default(),
            origins: Origins::default(),
            slots: FxHashSet::default(),
            undefined: Vec::new(),
            bytes: 0,
        };
        let mut blocks = Vec::new();
        for (class, components) in classes.iter().zip(all) {
            let mut elements = class.elements.clone();
            let mut parts = mapper.parts(&elements, &components)?;
            if !mapper.undefined.is_empty() {
                let undefined = Members::from_unsorted(std::mem::take(&mut mapper.undefined))?;
                elements = elements.filter(|element| !undefined.contains(element))?;
                if elements.is_empty() {
                    continue;
                }
                parts = mapper.parts(&elements, &components)?;
            }
            limits::push(
                &mut blocks,
                BlockMap { elements, components: class.components.clone(), parts },
            )?;
        }
        Ok(Some(Self { blocks, origins: mapper.origins, bytes: mapper.bytes }))
    }

    /// The elements that are in some block.
    pub fn elements(&self) -> Result<Members> {
        Members::union(self.blocks.iter().map(|block| &block.elements))
    }

    /// The elements of each block, and the basis of its first component.
    pub fn first_bases(&self) -> impl Iterator<Item = (&Members, &Basis)> {
        self.blocks.iter().map(|block| (&block.elements, &block.parts[0].basis))
    }

    /// Fills `[element][node of the basis]` with the node whose value is the parameter there.
    pub fn connectivity(
        &self,
        exprs: &Exprs,
        block: usize,
        component: usize,
        out: &mut [i32],
    ) -> Result<()> {
        let block = &self.blocks[block];
        let parameters = match &exprs[block.components[component]] {
            Expr::Interpolate { basis, parameters, .. } => {
                let all = basis.functions().iter().zip(parameters);
                all.filter(|(function, _)| function.derivative == 0).map(|(_, &id)| id).collect()
            }
            _ => vec![block.components[component]],
        };
        let nodes = parameters.into_iter().map(|parameter| node_of(exprs, parameter));
        let Some(nodes) = nodes.collect::<Option<Vec<_>>>() else {
            bail!(InvalidObject, "this block's values do not each come from one node");
        };
        let mut rows = out.chunks_exact_mut(nodes.len());
        Columns::over(exprs, &mut LoadedMembers::default(), &block.elements, |chunk| {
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

/// Parameters that are all read from one array, with each component a fixed distance from the last.
struct Reads<'e> {
    origin: Origin,
    /// A lookup for each distinct way in which the position varies with the element.
    columns: Vec<&'e Lookup>,
    slots: Vec<Slot>,
    component_stride: isize,
}

struct Mapper<'e> {
    exprs: &'e Exprs,
    loaded: LoadedMembers,
    origins: Origins,
    /// Parts with equal slots share them, and the kernels then prepare only one of those parts.
    slots: FxHashSet<Arc<[Slot]>>,
    undefined: Vec<i32>,
    bytes: usize,
}

impl<'e> Mapper<'e> {
    fn parts(&mut self, elements: &Members, components: &[Interpolation]) -> Result<Vec<PartMap>> {
        let mut parts: Vec<PartMap> = Vec::new();
        for alike in components.chunk_by(|a, b| a.basis == b.basis) {
            limits::expect_room(1024 + 256 * alike.len() * alike[0].basis.len())?;
            let (values, indexes, stride, slots, component_stride) = match self.reads(alike) {
                Some(Reads { origin, columns, mut slots, component_stride }) => {
                    let (indexes, stride) = match self.direct(&columns, &mut slots, elements)? {
                        Some(direct) => direct,
                        None => (self.positions(&columns, elements)?, 1),
                    };
                    let values = PartValues::Shared(self.origins.insert_full(origin).0);
                    (values, indexes, stride, slots, component_stride)
                }
                None => {
                    // Each element gets `[function][component]`.
                    let width = limits::product([alike[0].basis.len(), alike.len()])? as isize;
                    let offsets = (0..width).step_by(alike.len());
                    let slots = offsets.map(|offset| Slot { column: 0, offset }).collect();
                    (self.worked_out(alike, elements)?, Indexes::Row, width, slots, 1)
                }
            };
            let slots = self.slots.get(&slots[..]).cloned().unwrap_or_else(|| slots.into());
            self.slots.insert(slots.clone());
            let first = parts.last().map_or(0, |part| part.components.end);
            let (components, basis) = (first..first + alike.len(), alike[0].basis.clone());
            parts.push(PartMap {
                components,
                basis,
                values,
                indexes,
                stride,
                slots,
                component_stride,
            });
        }
        Ok(parts)
    }

    /// As [`Exprs::stored`], if the positions in the array fit in a table of indexes.
    fn read(&self, id: ExprId) -> Option<(Origin, &'e Lookup)> {
        let fits =
            |lookup: &Lookup| i32::try_from(self.exprs.tables[&lookup.table].data.len()).is_ok();
        self.exprs.stored(id).filter(|(_, lookup)| fits(lookup))
    }

    fn reads(&self, components: &[Interpolation]) -> Option<Reads<'e>> {
        let (origin, _) = self.read(components[0].parameters[0])?;
        let mut reads =
            Reads { origin, columns: Vec::new(), slots: Vec::new(), component_stride: 0 };
        let mut columns = IndexSet::new();
        for (component, interpolation) in components.iter().enumerate() {
            for (function, &parameter) in interpolation.parameters.iter().enumerate() {
                let (_, lookup) = self
                    .read(parameter)
                    .filter(|&(other, _)| other == origin && interpolation.angle.is_none())?;
                let (varying, offset) = self.exprs.split(lookup);
                let (column, is_new) = columns.insert_full(varying);
                if is_new {
                    reads.columns.push(lookup);
                }
                if (component, function) == (1, 0) {
                    reads.component_stride = offset as isize - reads.slots[0].offset;
                }
                let slot = Slot {
                    column,
                    offset: offset as isize - component as isize * reads.component_stride,
                };
                if component == 0 {
                    reads.slots.push(slot);
                } else if reads.slots[function] != slot {
                    return None;
                }
            }
        }
        Some(reads)
    }

    /// Indexes that need no table of their own, with their stride. The slots are adjusted to them.
    fn direct(
        &mut self,
        columns: &[&Lookup],
        slots: &mut [Slot],
        elements: &Members,
    ) -> Result<Option<(Indexes, isize)>> {
        let exprs = self.exprs;
        let table = &exprs.tables[&columns[0].table];
        let varying = |lookup: &Lookup| {
            exprs
                .split(lookup)
                .0
                .into_iter()
                .enumerate()
                .filter_map(|(axis, index)| Some((axis, index?)))
                .collect()
        };
        let varying: Vec<Vec<_>> = columns.iter().map(|lookup| varying(lookup)).collect();
        let axis = match (&varying[0][..], table.leading()) {
            ([], _) if columns.len() == 1 => return Ok(Some((Indexes::Row, 0))),
            (&[(0, index)], Some((rows, stride)))
                if columns.len() == 1 && exprs[index] == Expr::Element && rows == elements =>
            {
                return Ok(Some((Indexes::Row, stride as isize)));
            }
            (&[(axis, _)], _) => axis,
            _ => return Ok(None),
        };
        let node = |varying: &Vec<(usize, ExprId)>| match varying[..] {
            [(other, index)] if other == axis => exprs.element_column(index),
            _ => None,
        };
        let Some(nodes) = varying.iter().map(node).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let (connectivity, axis) = (nodes[0].0, &table.axes[axis]);
        let first =
            axis.members.consecutive_from().filter(|_| axis.is_ascending() && axis.stride > 0);
        let (Some(first), true) =
            (first, nodes.iter().all(|(other, _)| other.id == connectivity.id))
        else {
            return Ok(None);
        };
        let Some(indexes) = self.whole_connectivity(connectivity, elements, &axis.members)? else {
            return Ok(None);
        };
        for slot in slots {
            *slot = Slot {
                column: nodes[slot.column].1,
                offset: slot.offset - first as isize * axis.stride as isize,
            };
        }
        Ok(Some((indexes, axis.stride as isize)))
    }

    /// A connectivity table as it is, if it has just these rows and only these consecutive nodes.
    fn whole_connectivity(
        &mut self,
        table: &Table,
        elements: &Members,
        nodes: &Members,
    ) -> Result<Option<Indexes>> {
        let Some((_, width)) = table.leading().filter(|&(rows, _)| rows == elements) else {
            return Ok(None);
        };
        let (indexes, (least, most)) = match table.data.as_lattice() {
            Some(counts) if width == 1 << counts.len() => {
                (Indexes::Lattice(counts.to_vec()), (1, counts.iter().product::<usize>() as i32))
            }
            _ => {
                let entries = self.loaded.ints(table)?;
                let bounds = entries.iter().fold((i32::MAX, i32::MIN), |(least, most), &node| {
                    (least.min(node), most.max(node))
                });
                (Indexes::Table { entries, width }, bounds)
            }
        };
        Ok((nodes.contains(least) && nodes.contains(most)).then_some(indexes))
    }

    /// Fills `[element][column]`, chunk by chunk, and notes the elements that lack a value.
    fn fill<T: Clone + Default>(
        &mut self,
        elements: &Members,
        width: usize,
        mut work: impl FnMut(&mut Columns<'_>, &mut [T]) -> Result<()>,
    ) -> Result<Vec<T>> {
        let mut table = limits::reserve(limits::product([elements.len(), width])?)?;
        Columns::over(self.exprs, &mut self.loaded, elements, |columns| {
            let start = table.len();
            table.resize(start + columns.elements.len() * width, T::default());
            work(columns, &mut table[start..])?;
            limits::extend(&mut self.undefined, columns.undefined())
        })?;
        self.bytes += size_of_val(&table[..]);
        Ok(table)
    }

    fn positions(&mut self, lookups: &[&Lookup], elements: &Members) -> Result<Indexes> {
        let width = lookups.len();
        let entries = self.fill(elements, width, |columns, rows| {
            for (column, lookup) in lookups.iter().enumerate() {
                let (starts, _) = columns.positions(lookup)?;
                // `read` lets only tables through whose positions fit.
                rows.chunks_exact_mut(width)
                    .zip(starts.iter())
                    .for_each(|(row, &start)| row[column] = start as i32);
            }
            Ok(())
        })?;
        Ok(Indexes::Table { entries: Arc::new(entries), width })
    }

    fn worked_out(
        &mut self,
        components: &[Interpolation],
        elements: &Members,
    ) -> Result<PartValues> {
        let basis = &components[0].basis;
        let of_function = |function| components.iter().map(move |own| own.parameters[function]);
        let parameters: Vec<_> = (0..basis.len()).flat_map(of_function).collect();
        let mut translation = Translation::of(self.exprs, &parameters, 0, &mut self.origins);
        let starts = self.fill(elements, translation.width(), |chunk, starts| {
            translation.find_starts(chunk, starts)
        })?;
        let modes: Vec<_> = components.iter().map(|component| component.angle).collect();
        let angles = modes.iter().any(Option::is_some).then(|| (basis.clone(), modes));
        let operations = translation.take_operations();
        self.bytes += size_of_val(&operations[..]);
        Ok(PartValues::WorkedOut { rule: ParameterRule { operations, angles }, starts })
    }
}
