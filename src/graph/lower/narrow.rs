//! Cuts a plan's tables down to the rows that its elements use, so that a share of a mesh reads
//! and holds only its part of each array.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::columns::{Columns, LoadedMembers};
use super::{ExprId, Plan};
use crate::array::{Data, Members, Values};
use crate::error::Result;
use crate::graph::Table;
use crate::limits;
use crate::model::ObjectId;

/// Scattered rows are picked from at most about this many reads, since each read may have to go
/// through the array from its start.
const MOST_READS: usize = 64;
const SMALLEST_READ: usize = 1 << 16;

/// The rows of a table of reals that a share uses. They are read when values are gathered.
pub(super) struct UsedRows {
    /// The table's layout before it was narrowed.
    pub whole: Arc<Table>,
    rows: Vec<usize>,
    stride: usize,
}

impl UsedRows {
    pub fn read(&self, data: &Data) -> Result<Values> {
        read_rows(data, &self.rows, self.stride)
    }
}

impl Plan {
    /// A table whose first index does not divide it into rows stays whole.
    pub fn narrow(&mut self) -> Result<()> {
        for (id, uses) in self.first_indexes() {
            let table = self.exprs.tables[&id].clone();
            let Some((rows, stride)) = table.leading() else { continue };
            // One bit for each row: far smaller than the array, and than a list with repeats.
            let mut is_used = limits::filled(0u64, rows.len().div_ceil(64))?;
            let mut loaded = LoadedMembers::default();
            for (class, indexes) in uses {
                Columns::over(
                    &self.exprs,
                    &mut loaded,
                    &self.classes[class].elements,
                    |columns| {
                        for &index in &indexes {
                            for row in
                                columns.members(index)?.iter().filter_map(|&id| rows.position(id))
                            {
                                is_used[row / 64] |= 1 << (row % 64);
                            }
                        }
                        Ok(())
                    },
                )?;
            }
            let words = is_used.iter().enumerate().filter(|(_, word)| **word != 0);
            let used = limits::collect(words.flat_map(|(at, word)| {
                (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * at + bit)
            }))?;
            if used.len() < rows.len() && stride > 0 {
                let members = Members::from_sorted(used.iter().filter_map(|&row| rows.get(row)))?;
                let data = if table.range.is_some() {
                    read_rows(&table.data, &used, stride)?.into()
                } else {
                    let len = used.len() * stride;
                    let whole = Arc::new(table.without_values());
                    self.narrowed.insert(id, UsedRows { whole, rows: used, stride });
                    Table::no_values(len)
                };
                self.exprs.tables.insert(id, Arc::new(table.with_rows(members, stride, data)));
            }
        }
        Ok(())
    }

    /// For each table, the expressions that give its first index in each class. Tables of members
    /// come first, and each after those that it is first indexed through.
    fn first_indexes(&self) -> IndexMap<ObjectId, IndexMap<usize, IndexSet<ExprId>>> {
        let mut tables = IndexMap::<_, IndexMap<_, IndexSet<_>>>::new();
        for (position, class) in self.classes.iter().enumerate() {
            let mut seen = FxHashSet::default();
            let mut pending: Vec<_> = class.components.iter().map(|&id| (id, false)).collect();
            while let Some((id, has_operands_done)) = pending.pop() {
                if !has_operands_done && seen.insert(id) {
                    pending.push((id, true));
                    pending.extend(self.exprs[id].operands().iter().map(|&id| (id, false)));
                } else if let (true, Some((lookup, _))) = (has_operands_done, self.exprs.lookup(id))
                {
                    let uses = tables.entry(lookup.table).or_default();
                    uses.entry(position).or_default().extend(lookup.indexes.first());
                }
            }
        }
        tables.sort_by_cached_key(|id, _| self.exprs.tables[id].range.is_none());
        tables
    }
}

/// `rows` ascend. No read is much larger than the result, or than a small part of the array.
fn read_rows(data: &Data, mut rows: &[usize], stride: usize) -> Result<Values> {
    let reach = rows.len().max((data.len() / MOST_READS).max(SMALLEST_READ).div_ceil(stride));
    let mut parts = Vec::new();
    while let Some(&first) = rows.first() {
        let (near, rest) = rows.split_at(rows.partition_point(|&row| row < first + reach));
        let span = data.load_range(first * stride..(near[near.len() - 1] + 1) * stride)?;
        let positions =
            near.iter().flat_map(|row| (row - first) * stride..(row - first + 1) * stride);
        parts.push(if span.len() == near.len() * stride { span } else { span.pick(positions)? });
        rows = rest;
    }
    Values::join(data.kind(), &parts)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::array::NumberKind;
    use crate::basis::{Basis, Shape};
    use crate::mesh::{
        Dataset, FieldData, Label, Layout, Map, Mesh, MeshField, NodeBlock, NodeSet, Piece, Region,
        Template, Term, numbered_components,
    };

    #[test]
    fn a_share_reads_only_its_rows_of_an_array_of_over_2_to_the_31_values() {
        const COUNT: usize = 1 << 22;
        const COMPONENTS: usize = 600;
        static READ: AtomicUsize = AtomicUsize::new(0);
        let array = |len, kind, value: fn(usize) -> i64| {
            Data::ranged(len, kind, move |range| {
                READ.fetch_add(range.len(), Ordering::Relaxed);
                assert!(range.len() < 10_000);
                Ok(range.map(value).collect::<Vec<_>>().into())
            })
        };
        // A chain of lines, in which each value is its own position.
        let (elements, nodes) = (Members::counted(COUNT), Members::counted(COUNT + 1));
        let term = |node| vec![Term { node, label: Label::VALUE, scales: Vec::new() }];
        let layout = Arc::new(Layout {
            template: Template {
                basis: Basis::lagrange(Shape::Line, 1).unwrap(),
                angle: None,
                local_nodes: 2,
                scale_factors: 0,
                map: Map::Nodal(vec![term(0), term(1)]),
            },
            elements: elements.clone(),
            set: NodeSet::Nodes,
            nodes: array(2 * COUNT, NumberKind::Int, |at| (1 + at / 2 + at % 2) as i64),
            scale_factors: Data::default(),
            notes: Vec::new(),
        });
        let pieces = vec![Piece { components: (0..COMPONENTS).collect(), layout, values: None }];
        let field = FieldData {
            name: "wide".into(),
            components: numbered_components(COMPONENTS),
            at_nodes: vec![NodeBlock {
                set: NodeSet::Nodes,
                nodes: nodes.clone(),
                slots: (0..COMPONENTS).map(|component| (Label::VALUE, component)).collect(),
                values: array((COUNT + 1) * COMPONENTS, NumberKind::Real, |at| at as i64).into(),
            }],
            on_meshes: vec![MeshField {
                dimension: 1,
                elements: elements.clone(),
                pieces,
                evaluator: None,
            }],
            ..FieldData::default()
        };
        let shapes = vec![(Shape::Line, elements.clone())];
        let meshes = vec![Mesh { dimension: 1, elements, shapes, faces: Vec::new() }];
        let region =
            Region { path: "/".into(), nodes, meshes, fields: vec![field], ..Region::default() };
        let mut model = crate::api::Model::new("chain");
        crate::convert::raise(&mut model.live, &Dataset { regions: vec![region] }).unwrap();

        let (last, id) = (COUNT as i32, model.fields()[0].evaluator);
        let share = crate::field::FieldOptions::new().elements([7, last]);
        let field = model.graph().open(id, &share).unwrap();
        let mut values = [0.0; COMPONENTS];
        field.evaluate(&[last], &[1.0], &mut values, None).unwrap();
        assert_eq!(values[5], (COUNT * COMPONENTS + 5) as f64);
        assert!(values[5] > 2f64.powi(31) && field.is_compiled());
        assert_eq!(READ.load(Ordering::Relaxed), 2 * 2 + 4 * COMPONENTS);
        let outside = field.evaluate(&[8], &[0.0], &mut values, None).unwrap_err();
        assert!(outside.to_string().contains("part of"), "{outside}");
    }
}
