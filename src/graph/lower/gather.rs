//! Turns a plan's expressions into blocks that the kernels can gather from.
//!
//! Three forms are tried in turn. The first shares the model's own connectivity and values. The
//! second shares the values, through a new table of positions. The last works out each element's
//! parameters, which covers scale factors, sums of terms and angle modification.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Class, Columns, Expr, ExprId, Exprs, Loaded, Lookup, Plan};
use crate::array::Members;
use crate::basis::{AngleMode, Basis, Factor};
use crate::error::Result;
use crate::graph::{Rounding, Table};
use crate::limits;
use crate::mesh::{Block, Gather, Indexes, Part, Slot};
use crate::model::ObjectId;

/// One component of a field in a class of elements.
#[derive(Clone)]
pub(crate) struct Interpolation {
    pub basis: Basis,
    pub angle: Option<AngleMode>,
    pub parameters: Vec<ExprId>,
}

impl Exprs {
    /// None if the expression is not an interpolation in a mesh of this dimension.
    pub fn interpolation(&self, id: ExprId, dimension: usize) -> Option<Interpolation> {
        match &self[id] {
            Expr::Interpolate { basis, angle, parameters } if basis.dimension() == dimension => {
                Some(Interpolation {
                    basis: basis.clone(),
                    angle: *angle,
                    parameters: parameters.clone(),
                })
            }
            Expr::Time => None,
            _ if self.varies_in_element(id) => None,
            _ => Some(Interpolation {
                basis: Basis::product(&vec![Factor::Constant; dimension]).ok()?,
                angle: None,
                parameters: vec![id],
            }),
        }
    }
}

/// The blocks of a plan, each with the position of its class, or none if the plan does not reduce to blocks. An
/// element for which some parameter does not exist is left out.
pub(crate) fn compile(plan: &Plan, dimension: usize) -> Result<Option<Vec<(Block, usize)>>> {
    let interpolations = |class: &Class| {
        class.components.iter().map(|&id| plan.exprs.interpolation(id, dimension)).collect()
    };
    let all: Option<Vec<Vec<_>>> = plan.classes.iter().map(interpolations).collect();
    let Some(all) = all.filter(|_| plan.irreducible.is_empty()) else { return Ok(None) };
    let mut compiler = Compiler {
        exprs: &plan.exprs,
        loaded: Loaded::default(),
        blended: FxHashMap::default(),
        undefined: Vec::new(),
    };
    let mut blocks = Vec::new();
    for (position, (class, components)) in plan.classes.iter().zip(all).enumerate() {
        let mut block = compiler.block(class.elements.clone(), &components)?;
        if !compiler.undefined.is_empty() {
            let undefined = Members::from_unsorted(std::mem::take(&mut compiler.undefined))?;
            block = compiler.block(
                class.elements.filter(|element| !undefined.contains(element)),
                &components,
            )?;
        }
        if !block.elements.is_empty() {
            blocks.push((block, position));
        }
    }
    Ok(Some(blocks))
}

/// An array that parameters are read from: a table, or two steps of a series blended.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Origin {
    table: ObjectId,
    later: Option<(ObjectId, u64, Rounding)>,
}

/// Parameters that are all read from one array, with each component a fixed distance from the last.
struct Reads<'e> {
    origin: Origin,
    /// A lookup for each distinct way in which the position varies with the element.
    columns: Vec<&'e Lookup>,
    slots: Vec<Slot>,
    component_stride: isize,
}

struct Compiler<'e> {
    exprs: &'e Exprs,
    loaded: Loaded,
    blended: FxHashMap<Origin, Arc<Vec<f64>>>,
    undefined: Vec<i32>,
}

impl<'e> Compiler<'e> {
    fn block(&mut self, elements: Members, components: &[Interpolation]) -> Result<Block> {
        let mut parts: Vec<Part> = Vec::new();
        for alike in components.chunk_by(|a, b| a.basis == b.basis).filter(|_| !elements.is_empty())
        {
            let gather = match self.reads(alike) {
                Some(reads) => self.shared(reads, &elements)?,
                None => self.worked_out(alike, &elements)?,
            };
            let first = parts.last().map_or(0, |part| part.components.end);
            parts.push(Part {
                components: first..first + alike.len(),
                basis: alike[0].basis.clone(),
                gather,
            });
        }
        Ok(Block { elements, parts })
    }

    fn read(&self, id: ExprId) -> Option<(Origin, &'e Lookup)> {
        let exprs = self.exprs;
        let Expr::Blend { steps: [earlier, later], weight, rounding } = exprs[id] else {
            let (lookup, table) = exprs.lookup(id)?;
            return (table.range.is_none() && i32::try_from(table.data.len()).is_ok())
                .then_some((Origin { table: table.id, later: None }, lookup));
        };
        let ((origin, lookup), (other, other_lookup)) = (self.read(earlier)?, self.read(later)?);
        let is_alike = (&lookup.indexes, lookup.component)
            == (&other_lookup.indexes, other_lookup.component)
            && origin.later.or(other.later).is_none()
            && exprs.tables[&origin.table].is_laid_out_like(&exprs.tables[&other.table]);
        is_alike
            .then_some((Origin { later: Some((other.table, weight, rounding)), ..origin }, lookup))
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

    fn values(&mut self, origin: Origin) -> Result<Arc<Vec<f64>>> {
        let earlier = self.loaded.reals(&self.exprs.tables[&origin.table])?;
        let Some((later, weight, rounding)) = origin.later else { return Ok(earlier) };
        let later = self.loaded.reals(&self.exprs.tables[&later])?;
        let blend = || {
            Arc::new(
                earlier
                    .iter()
                    .zip(later.iter())
                    .map(|(&a, &b)| rounding.blend(a, b, f64::from_bits(weight)))
                    .collect(),
            )
        };
        Ok(self.blended.entry(origin).or_insert_with(blend).clone())
    }

    fn shared(&mut self, reads: Reads<'e>, elements: &Members) -> Result<Gather> {
        let Reads { origin, columns, mut slots, component_stride } = reads;
        let values = self.values(origin)?;
        let (indexes, stride) = match self.direct(&columns, &mut slots, elements)? {
            Some(direct) => direct,
            None => (self.positions(&columns, elements)?, 1),
        };
        Ok(Gather { values, indexes, stride, slots, component_stride })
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
    ) -> Result<Arc<Vec<T>>> {
        let mut table = limits::reserve(limits::product([elements.len(), width])?)?;
        Columns::over(self.exprs, &mut self.loaded, elements, |columns| {
            let start = table.len();
            table.resize(start + columns.elements.len() * width, T::default());
            work(columns, &mut table[start..])?;
            self.undefined.extend(
                columns
                    .elements
                    .iter()
                    .zip(&columns.is_undefined)
                    .filter(|(_, is)| **is)
                    .map(|(element, _)| element),
            );
            Ok(())
        })?;
        Ok(Arc::new(table))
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
        Ok(Indexes::Table { entries, width })
    }

    /// Each element gets `[function][component]`.
    fn worked_out(&mut self, components: &[Interpolation], elements: &Members) -> Result<Gather> {
        let (functions, count) = (components[0].basis.len(), components.len());
        let width = limits::product([functions, count])?;
        let values = self.fill(elements, width, |columns, rows: &mut [f64]| {
            for (component, Interpolation { basis, angle, parameters }) in
                components.iter().enumerate()
            {
                for (function, &parameter) in parameters.iter().enumerate() {
                    let values = columns.reals(parameter)?;
                    rows.chunks_exact_mut(width)
                        .zip(values)
                        .for_each(|(row, value)| row[function * count + component] = value);
                }
                let Some(angle) = angle else { continue };
                for row in rows.chunks_exact_mut(width) {
                    let mut angles: Vec<_> =
                        row[component..].iter().step_by(count).copied().collect();
                    angle.apply(basis, &mut angles);
                    row[component..]
                        .iter_mut()
                        .step_by(count)
                        .zip(angles)
                        .for_each(|(slot, value)| *slot = value);
                }
            }
            Ok(())
        })?;
        let slots = (0..functions)
            .map(|function| Slot { column: 0, offset: (function * count) as isize })
            .collect();
        Ok(Gather {
            values,
            indexes: Indexes::Row,
            stride: width as isize,
            slots,
            component_stride: 1,
        })
    }
}
