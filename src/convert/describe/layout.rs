//! Recovers layouts from the expressions that lowering leaves.
//!
//! Parameters that are sums of scaled node parameters give a nodal layout. Any others are worked
//! out for each element, which is just as exact.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::DescribedRegion;
use super::nodes::{NodeReads, node_read};
use crate::array::{Data, Members, NumberKind, Values};
use crate::error::{Result, bail};
use crate::graph::Graph;
use crate::graph::lower::{Expr, ExprId, Exprs, Interpolation, Plan};
use crate::limits;
use crate::mesh::{Layout, Map, NodeSet, Piece, Template, Term, TimeSteps, ValueType};
use crate::model::ObjectId;

/// Where a layout's nodes or scale factors come from.
#[derive(Clone, PartialEq, Eq, Hash)]
enum ColumnSource {
    /// Rows of this table.
    Table(ObjectId),
    /// These expressions of the field's plan, one for each column.
    Exprs(Vec<ExprId>),
}

/// All that makes a layout, apart from its elements.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Signature {
    template: Template,
    set: NodeSet,
    nodes: ColumnSource,
    scale_factors: ColumnSource,
    /// The annotated evaluator that holds the notes.
    origin: Option<ObjectId>,
}

/// How one component is interpolated in some elements.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Way {
    signature: Signature,
    /// The parameters, if the layout is not nodal.
    own: Vec<ExprId>,
}

/// A layout, its components, and the parameters of each if it is not nodal.
type Gathered = (Arc<Layout>, Vec<usize>, Vec<Vec<ExprId>>);

pub(super) struct Pieces<'p> {
    pub graph: &'p Arc<Graph>,
    pub draft: &'p mut DescribedRegion,
    pub plan: &'p Arc<Plan>,
    pub reads: &'p mut NodeReads,
    pub dimension: usize,
    pub value_type: ValueType,
}

impl Pieces<'_> {
    /// None if the field is computed in a way that no layout can hold.
    pub fn describe(mut self) -> Result<Option<Vec<Piece>>> {
        let plan = self.plan;
        if !plan.irreducible.is_empty() {
            return Ok(None);
        }
        self.reads.learn_labels(self.graph, self.draft, plan);
        let mut pieces: Vec<Gathered> = Vec::new();
        for component in 0..plan.classes.first().map_or(0, |class| class.components.len()) {
            let mut ways: IndexMap<Way, Vec<&Members>> = IndexMap::new();
            for class in &plan.classes {
                let Some(interpolation) =
                    plan.exprs.interpolation(class.components[component], self.dimension)
                else {
                    return Ok(None);
                };
                limits::expect_growth(
                    1024 + 256 * interpolation.parameters.len(),
                    512 * ways.len(),
                )?;
                ways.entry(self.way(component, interpolation, class.layouts[component]))
                    .or_default()
                    .push(&class.elements);
            }
            for (Way { signature, own }, elements) in ways {
                let layout = self.layout(signature, Members::union(elements)?)?;
                let times = |parameters: &[ExprId]| self.times_within(parameters);
                match pieces.iter_mut().find(|(other, _, parameters)| {
                    Arc::ptr_eq(other, &layout) && times(&parameters[0]) == times(&own)
                }) {
                    Some((_, components, parameters)) => {
                        components.push(component);
                        parameters.push(own);
                    }
                    None => pieces.push((layout, vec![component], vec![own])),
                }
            }
        }
        let piece = |(layout, components, parameters): (Arc<Layout>, _, Vec<_>)| {
            let values = if layout.template.map == Map::Element {
                Some(self.element_values(&layout.elements, &parameters)?)
            } else {
                None
            };
            Some(Piece { components, layout, values })
        };
        Ok(pieces.into_iter().map(piece).collect())
    }

    fn way(
        &mut self,
        component: usize,
        interpolation: Interpolation,
        origin: Option<ObjectId>,
    ) -> Way {
        let Interpolation { basis, angle, parameters } = interpolation;
        let template =
            Template { basis, angle, local_nodes: 0, scale_factors: 0, map: Map::Element };
        let none = ColumnSource::Exprs(Vec::new());
        let signature = Signature {
            template,
            set: NodeSet::Nodes,
            nodes: none.clone(),
            scale_factors: none,
            origin,
        };
        match self.nodal(component, &parameters, signature.clone()) {
            Some(signature) => Way { signature, own: Vec::new() },
            None => Way { signature, own: parameters },
        }
    }

    fn nodal(
        &mut self,
        component: usize,
        parameters: &[ExprId],
        mut signature: Signature,
    ) -> Option<Signature> {
        let exprs = &self.plan.exprs;
        let (mut nodes, mut scales, mut set) = (IndexSet::new(), IndexSet::new(), None);
        let mut functions = Vec::new();
        for &parameter in parameters {
            let mut terms = Vec::new();
            for product in operands(exprs, parameter, |expr| matches!(expr, Expr::Sum(_))) {
                let mut factors = operands(exprs, product, |expr| matches!(expr, Expr::Product(_)));
                factors.retain(|&factor| exprs.number(factor) != Some(1.0));
                if matches!(factors[..], [only] if exprs.number(only) == Some(0.0)) {
                    continue;
                }
                let read = |(position, &factor)| {
                    Some((
                        position,
                        node_read(self.graph, self.draft, self.reads.labels, exprs, factor)?,
                    ))
                };
                let (position, (read, node, label)) = factors.iter().enumerate().find_map(read)?;
                factors.remove(position);
                let is_steady = self.times_within(&factors)?.is_empty();
                if !is_steady
                    || *set.get_or_insert(read.set) != read.set
                    || !self.reads.accept(component, read)
                {
                    return None;
                }
                terms.push(Term {
                    node: nodes.insert_full(node).0,
                    label,
                    scales: factors
                        .into_iter()
                        .map(|factor| scales.insert_full(factor).0)
                        .collect(),
                });
            }
            functions.push(terms);
        }
        let ((nodes, local_nodes, node_columns), (scale_factors, scale_count, scale_columns)) =
            (source(exprs, nodes), source(exprs, scales));
        for term in functions.iter_mut().flatten() {
            term.node = node_columns[term.node];
            term.scales.iter_mut().for_each(|scale| *scale = scale_columns[*scale]);
        }
        signature.template = Template {
            local_nodes,
            scale_factors: scale_count,
            map: Map::Nodal(functions),
            ..signature.template
        };
        Some(Signature { set: set.unwrap_or(NodeSet::Nodes), nodes, scale_factors, ..signature })
    }

    /// The times of the steps within some expressions, which is none if they are steady. The
    /// result is `None` unless the expressions are linear between those times.
    fn times_within(&self, ids: &[ExprId]) -> Option<Vec<f64>> {
        let exprs = &self.plan.exprs;
        let mut found = Vec::new();
        for &id in ids {
            let times = match &exprs[id] {
                Expr::AllSteps { interpolator: series, steps } => self
                    .graph
                    .times(*series)
                    .filter(|_| self.times_within(steps).is_some_and(|inner| inner.is_empty()))?,
                Expr::Product([a, b]) => {
                    let (a, b) = (self.times_within(&[*a])?, self.times_within(&[*b])?);
                    (a.is_empty() || b.is_empty()).then(|| [a, b].concat())?
                }
                Expr::Sum(operands) => self.times_within(operands)?,
                _ => Vec::new(),
            };
            if !times.is_empty() {
                if !found.is_empty() && found != times {
                    return None;
                }
                found = times;
            }
        }
        Some(found)
    }

    /// The layout, which other fields may have already.
    fn layout(&mut self, signature: Signature, elements: Members) -> Result<Arc<Layout>> {
        let hash =
            rustc_hash::FxBuildHasher.hash_one((&signature, elements.len(), elements.get(0)));
        let mut known = self.draft.layouts.get(&hash).into_iter().flatten();
        // Expressions mean something only within their own plan, so their arrays are compared.
        let (nodes, scale_factors) = (
            self.columns(&signature.nodes, &elements, NumberKind::Int)?,
            self.columns(&signature.scale_factors, &elements, NumberKind::Real)?,
        );
        let is_same = |source: &ColumnSource, own: &Data, other: &Data| {
            matches!(source, ColumnSource::Table(_))
                || own.load().is_ok_and(|own| other.load() == Ok(own))
        };
        let is_match = |(other, layout): &&(Signature, Arc<Layout>)| {
            *other == signature
                && layout.elements == elements
                && is_same(&signature.nodes, &nodes, &layout.nodes)
                && is_same(&signature.scale_factors, &scale_factors, &layout.scale_factors)
        };
        if let Some((_, layout)) = known.find(is_match) {
            return Ok(layout.clone());
        }
        let notes = signature.origin.map(|origin| self.graph.notes(origin)).unwrap_or_default();
        let layout = Arc::new(Layout {
            template: signature.template.clone(),
            elements,
            set: signature.set,
            nodes,
            scale_factors,
            notes,
        });
        self.draft.layouts.entry(hash).or_default().push((signature, layout.clone()));
        Ok(layout)
    }

    fn columns(&self, source: &ColumnSource, elements: &Members, kind: NumberKind) -> Result<Data> {
        let table = match source {
            ColumnSource::Exprs(columns) => {
                return Ok(self.evaluated(columns.clone(), elements, kind, 0));
            }
            ColumnSource::Table(id) => &self.plan.exprs.tables[id],
        };
        let Some((rows, width)) = table.leading() else { bail!(Internal, "a table has no rows") };
        if rows == elements {
            return Ok(table.data.clone());
        }
        let (rows, elements) = (rows.clone(), elements.clone());
        Ok(table.data.map(elements.len() * width, move |values| {
            values.pick(
                elements
                    .iter()
                    .filter_map(|element| rows.position(element))
                    .flat_map(|row| row * width..(row + 1) * width),
            )
        }))
    }

    /// `[element][function][component]`, from the parameters of each component.
    fn element_values(&self, elements: &Members, components: &[Vec<ExprId>]) -> Option<TimeSteps> {
        let exprs = &self.plan.exprs;
        let columns: Vec<_> = (0..components[0].len())
            .flat_map(|function| components.iter().map(move |parameters| parameters[function]))
            .collect();
        let as_stored = || {
            let first = self.graph.steps(exprs, columns[0])?;
            let table = &first.tables[0];
            if table.leading()? != (elements, columns.len()) {
                return None;
            }
            let is_in_place = |(column, &id): (usize, &ExprId)| {
                let is_same = self.graph.steps(exprs, id).is_some_and(|steps| {
                    steps
                        .tables
                        .iter()
                        .map(|table| table.id)
                        .eq(first.tables.iter().map(|table| table.id))
                });
                let step =
                    if let Expr::AllSteps { steps, .. } = &exprs[id] { steps[0] } else { id };
                is_same && exprs.element_column(step).is_some_and(|(_, offset)| offset == column)
            };
            columns.iter().enumerate().all(is_in_place).then(|| first.whole())
        };
        let times = self.times_within(&columns)?;
        as_stored().or_else(|| {
            let kind = if self.value_type == ValueType::Real {
                NumberKind::Real
            } else {
                NumberKind::Long
            };
            let steps = (0..times.len().max(1))
                .map(|step| self.evaluated(columns.clone(), elements, kind, step))
                .collect();
            Some(TimeSteps { times, steps })
        })
    }

    /// `[element][column]`, worked out when it is needed. A missing node becomes -1.
    fn evaluated(
        &self,
        columns: Vec<ExprId>,
        elements: &Members,
        kind: NumberKind,
        step: usize,
    ) -> Data {
        let (plan, elements, width) = (self.plan.clone(), elements.clone(), columns.len());
        let len = elements.len().saturating_mul(width);
        Data::lazy(len, kind, move || {
            let (values, undefined) = plan.exprs.values(&columns, &elements, step)?;
            if let Some(element) = undefined.filter(|_| kind != NumberKind::Int) {
                bail!(Undefined, "element {element} lacks one of its parameters");
            }
            Ok(Values::from(values))
        })
    }
}

/// The operands of nested sums or products, from left to right.
fn operands(exprs: &Exprs, id: ExprId, is_operation: fn(&Expr) -> bool) -> Vec<ExprId> {
    let (mut found, mut pending) = (Vec::new(), vec![id]);
    while let Some(id) = pending.pop() {
        if is_operation(&exprs[id]) {
            pending.extend(exprs[id].operands().iter().rev());
        } else {
            found.push(id);
        }
    }
    found
}

/// Where the columns come from, how many there are, and which one each expression is.
fn source(exprs: &Exprs, wanted: IndexSet<ExprId>) -> (ColumnSource, usize, Vec<usize>) {
    let stored: Option<Vec<_>> = wanted.iter().map(|&id| exprs.element_column(id)).collect();
    if let Some(stored @ [(table, _), ..]) = stored.as_deref()
        && stored.iter().all(|(other, _)| other.id == table.id)
        && let Some((_, width)) = table.leading()
    {
        return (
            ColumnSource::Table(table.id),
            width,
            stored.iter().map(|&(_, column)| column).collect(),
        );
    }
    (
        ColumnSource::Exprs(wanted.iter().copied().collect()),
        wanted.len(),
        (0..wanted.len()).collect(),
    )
}
