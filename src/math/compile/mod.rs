//! Turns formulas and functions into graphs, and checks their symbols, operands and units.
//!
//! A primitive comes in, and a graph of operations on reals goes out. Each expression becomes a
//! term: its nodes in the graph, with its kind and its unit, which exist only while compiling.

mod arrays;
mod complex;
mod expression;
mod functions;
mod operators;
mod units;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{ExprForm, MathExpr, SourceLine};
use super::graph::{Op, OpGraph, OpNode, Real};
use super::primitive::{Declaration, ItemKind, Primitive, PrimitiveData};
use super::{Diagnostics, Unit, ValueKind, Variable};
use crate::error::{Result, bail};
use crate::limits::Limit;
use arrays::{ArraySize, Elements};
use units::Heat;

/// What a node of the graph, or a step of compiling, counts towards the expansion limit.
const NODE_COST: usize = 16;

/// How much is known of a term's unit. A combination is the greater of its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sense {
    /// Made of plain numbers alone.
    Bare,
    Declared,
    /// Its parts were declared in different units, so the one that it has is our choice.
    Mixed,
    /// It depends on something that a template leaves open, and fits any unit.
    Open,
    /// It has a fault that is reported already, and fits anything.
    Broken,
}

/// A compiled expression.
#[derive(Clone)]
struct MathTerm<'g> {
    kind: ValueKind,
    re: Real<'g>,
    /// Exactly zero unless the kind is complex.
    im: Real<'g>,
    /// Zero where the term is defined. Elsewhere it counts the reasons from 1.
    gap: Real<'g>,
    unit: Unit,
    sense: Sense,
    heat: Heat<'g>,
    /// Whether a temperature in it might be meant as a difference, or the other way round.
    doubtful: bool,
    /// Exactly when the kind is an array. The term's own value and unit then mean nothing.
    elements: Option<Rc<Elements<'g>>>,
}

/// A function, as a graph.
#[derive(Debug)]
pub(super) struct Compiled {
    pub arguments: Vec<Variable>,
    pub result: Variable,
    /// The elements of a result that is an array, row after row, or else the result itself.
    pub results: Vec<Variable>,
    /// The length of a row, if the result is an array.
    pub columns: Option<usize>,
    /// The inputs are the arguments in order, and then the imaginary part of each.
    pub nodes: Vec<OpNode>,
    /// The nodes of each result's real and imaginary parts.
    pub parts: Vec<[usize; 2]>,
    pub gap: usize,
    pub reasons: Vec<String>,
    pub strings: IndexSet<String>,
}

impl Compiled {
    pub fn reals(&self) -> Vec<usize> {
        self.parts.iter().map(|&[re, _]| re).collect()
    }
}

struct MathCompiler<'g> {
    graph: &'g OpGraph,
    zero: Real<'g>,
    /// What is being compiled, for warnings.
    place: SourceLine,
    findings: Diagnostics,
    reasons: IndexSet<String>,
    strings: IndexSet<String>,
    steps: usize,
    depth: usize,
    /// The parameters are inputs, so what looks variable may yet turn out constant.
    in_template: bool,
}

/// Compiles a function. `kinds`, if given, replaces the kinds that its arguments seem to have.
pub(super) fn compile(source: &Primitive, kinds: Option<&[ValueKind]>) -> Result<Compiled> {
    let graph = OpGraph::default();
    let mut compiler = MathCompiler::new(&graph, source);
    let outcome = compiler.whole(source, kinds, Sense::Declared);
    if let Some(fault) = compiler.findings.faults.into_iter().next() {
        return Err(fault);
    }
    let (arguments, term) = outcome.map_err(|error| source.place.mark(error))?;
    let (name, extent) = (source.symbol(), term.extent());
    let result = |(position, term): (usize, &MathTerm)| Variable {
        name: extent.map_or_else(|| name.into(), |extent| extent.name(name, position)),
        kind: term.kind,
        unit: term.unit.clone(),
    };
    let results: Vec<_> = term.scalars().iter().enumerate().map(result).collect();
    let shared = Some(&results[0].unit).filter(|&unit| results.iter().all(|r| r.unit == *unit));
    let unit = shared.cloned().unwrap_or_default();
    Ok(Compiled {
        arguments,
        result: Variable { name: name.into(), kind: term.kind, unit },
        results,
        columns: extent.map(|extent| extent.columns),
        nodes: graph.take(),
        parts: term.scalars().iter().map(|term| [term.re.id, term.im.id]).collect(),
        gap: term.gap.id,
        reasons: compiler.reasons.into_iter().collect(),
        strings: compiler.strings,
    })
}

/// Compiles a formula, a function or a template only for what that finds.
pub(super) fn check(source: &Primitive) -> Diagnostics {
    let graph = OpGraph::default();
    let mut compiler = MathCompiler::new(&graph, source);
    if let Err(error) = compiler.whole(source, None, Sense::Open) {
        compiler.findings.fault(source.place.mark(error));
    }
    compiler.findings
}

/// Refuses a graph that would be too large.
pub(super) fn check_size(nodes: usize) -> Result<()> {
    Limit::Expansion.check(nodes.saturating_mul(NODE_COST), "the size of the function")
}

/// The primitive that declares the arguments of `source`. A formula borrows the units of a
/// function among its parameters.
fn declarer(source: &Primitive) -> &Primitive {
    match &source.data {
        PrimitiveData::Transformed { original, .. } => declarer(original),
        PrimitiveData::Instance { template, values } => {
            let function = values.iter().find(|binding| binding.value.item.is_function());
            function.map_or(template, |binding| declarer(&binding.value))
        }
        _ => source,
    }
}

/// MPFO declares no kinds. A symbol that stands as a condition is taken for a truth value, and one
/// that is compared with a string for a string.
fn implied_kinds(body: &MathExpr) -> FxHashMap<&str, ValueKind> {
    let mut kinds = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![body];
    while let Some(expr) = pending.pop() {
        pending
            .extend(expr.children().map(|e| &**e).filter(|&e| seen.insert(std::ptr::from_ref(e))));
        let ExprForm::Apply { operator, operands } = &expr.form else { continue };
        let (kind, operands) = match (operator.symbol(), &operands[..]) {
            (Some(("logic1", _)), operands) | (Some((_, "piece")), [_, operands @ ..]) => {
                (ValueKind::Boolean, operands)
            }
            (Some(("relation1", _)), all)
                if all.iter().any(|e| matches!(e.form, ExprForm::Text(_))) =>
            {
                (ValueKind::String, all)
            }
            _ => continue,
        };
        for operand in operands {
            if let ExprForm::Variable(name) = &operand.form {
                kinds.insert(name.as_str(), kind);
            }
        }
    }
    kinds
}

/// The unit of a declaration, or of one of its elements, if it has one.
fn declared_unit(declaration: &Declaration, at: [u64; 2]) -> Option<&Unit> {
    declaration.unit.as_ref()?.unit(at)
}

impl<'g> MathCompiler<'g> {
    fn new(graph: &'g OpGraph, source: &Primitive) -> Self {
        Self {
            graph,
            zero: graph.number(0.0),
            place: source.place.clone(),
            findings: Diagnostics::default(),
            reasons: IndexSet::new(),
            strings: IndexSet::new(),
            steps: 0,
            depth: 0,
            in_template: matches!(source.data, PrimitiveData::Template(_)),
        }
    }

    /// Applies `source` to inputs. Those that have no declared unit get the sense `undeclared`.
    fn whole(
        &mut self,
        source: &Primitive,
        kinds: Option<&[ValueKind]>,
        undeclared: Sense,
    ) -> Result<(Vec<Variable>, MathTerm<'g>)> {
        let declarer = declarer(source);
        let mut declarations = declarer.arguments();
        let implied = match &declarer.data {
            PrimitiveData::Template(template) => implied_kinds(&template.body),
            PrimitiveData::Table { arguments, .. } => {
                let strings =
                    arguments.iter().filter(|column| column.cells.item == ItemKind::String);
                strings
                    .map(|column| (column.heading.name.symbol.as_str(), ValueKind::String))
                    .collect()
            }
            _ => FxHashMap::default(),
        };
        if let PrimitiveData::Template(template) = &source.data {
            declarations.extend(&template.parameters);
        }
        let extents = declarations.iter().map(|&declaration| ArraySize::declared(declaration));
        let extents = extents.collect::<Result<Vec<_>>>()?;
        let count: usize = extents.iter().map(|extent| extent.map_or(1, ArraySize::len)).sum();
        let (mut variables, mut terms) = (Vec::new(), Vec::new());
        for (declaration, extent) in declarations.into_iter().zip(extents) {
            let symbol = declaration.name.symbol.as_str();
            terms.push(self.tabulate(extent, |compiler, position, at| {
                let index = variables.len();
                let kind = kinds.map(|kinds| kinds[index]).or(implied.get(symbol).copied());
                let kind = kind.unwrap_or(ValueKind::Real);
                let unit = declared_unit(declaration, at);
                let mut term = compiler.plain(kind, compiler.graph.push(Op::Input(index)));
                term.sense = if unit.is_some() { Sense::Declared } else { undeclared };
                term.unit = unit.cloned().unwrap_or_default();
                if kind == ValueKind::Complex {
                    term.im = compiler.graph.push(Op::Input(count + index));
                }
                let name = extent.map_or_else(|| symbol.into(), |all| all.name(symbol, position));
                variables.push(Variable { name, kind, unit: term.unit.clone() });
                Ok(term)
            })?);
        }
        let result = self.call(source, &terms)?;
        Ok((variables, result))
    }

    /// A term with no unit, which is defined everywhere.
    fn plain(&self, kind: ValueKind, re: Real<'g>) -> MathTerm<'g> {
        let (im, gap, unit) = (self.zero, self.zero, Unit::default());
        MathTerm {
            kind,
            re,
            im,
            gap,
            unit,
            sense: Sense::Bare,
            heat: Heat::Plain,
            doubtful: false,
            elements: None,
        }
    }

    fn number(&self, value: f64) -> MathTerm<'g> {
        self.plain(ValueKind::Real, self.graph.number(value))
    }

    fn broken(&self) -> MathTerm<'g> {
        MathTerm { sense: Sense::Broken, ..self.number(f64::NAN) }
    }

    /// The number that stands for a string.
    fn intern(&mut self, text: &str) -> f64 {
        self.strings.insert_full(text.into()).0 as f64
    }

    /// The value of a gap that has this reason.
    fn gap(&mut self, reason: String) -> Real<'g> {
        self.graph.number(self.reasons.insert_full(reason).0 as f64 + 1.0)
    }

    fn warn(&mut self, message: impl Into<String>) {
        self.findings.warnings.insert(self.place.warning(message));
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        check_size(self.steps.max(self.graph.len()))
    }
}

impl<'g> MathTerm<'g> {
    fn is_number(&self) -> bool {
        matches!(self.kind, ValueKind::Real | ValueKind::Complex)
    }

    /// Makes this a result of `other` too: it is undefined where that is, and no better known.
    fn using(mut self, other: &Self) -> Self {
        self.gap = self.gap.or(other.gap);
        self.sense = self.sense.max(other.sense);
        self.doubtful |= other.doubtful;
        self
    }

    /// Another value, with all else the same.
    fn holding(&self, kind: ValueKind, re: Real<'g>) -> Self {
        Self { kind, re, im: re.number(0.0), heat: Heat::Derived, ..self.clone() }
    }

    fn expect(&self, kind: ValueKind, user: &str) -> Result<()> {
        if self.kind != kind && !(kind == ValueKind::Complex && self.is_number()) {
            let needed = if kind == ValueKind::Complex { "a number" } else { kind.describe() };
            bail!(Inconsistent, "{user} needs {needed}, and is given {}", self.kind.describe());
        }
        Ok(())
    }
}
