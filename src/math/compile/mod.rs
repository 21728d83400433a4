//! Turns formulas and functions into graphs, and checks their symbols, operands and units.

mod complex;
mod expression;
mod functions;
mod operators;
mod units;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Expr, Form, Place};
use super::graph::{Graph, Node, Op, Real};
use super::primitive::{Data, Declaration, Item, Primitive};
use super::{Findings, Unit, ValueKind, Variable};
use crate::error::{Result, bail};
use crate::limits::Limit;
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
struct Term<'g> {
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
}

/// A function, as a graph.
#[derive(Debug)]
pub(super) struct Compiled {
    pub arguments: Vec<Variable>,
    pub result: Variable,
    /// The inputs are the arguments in order, and then the imaginary part of each.
    pub nodes: Vec<Node>,
    pub re: usize,
    pub im: usize,
    pub gap: usize,
    pub reasons: Vec<String>,
    pub strings: IndexSet<String>,
}

struct Compiler<'g> {
    graph: &'g Graph,
    zero: Real<'g>,
    /// What is being compiled, for warnings.
    place: Place,
    findings: Findings,
    reasons: IndexSet<String>,
    strings: IndexSet<String>,
    steps: usize,
    depth: usize,
    /// The parameters are inputs, so what looks variable may yet turn out constant.
    in_template: bool,
}

/// Compiles a function. `kinds`, if given, replaces the kinds that its arguments seem to have.
pub(super) fn compile(source: &Primitive, kinds: Option<&[ValueKind]>) -> Result<Compiled> {
    let graph = Graph::default();
    let mut compiler = Compiler::new(&graph, source);
    let outcome = compiler.whole(source, kinds, Sense::Declared);
    if let Some(fault) = compiler.findings.faults.into_iter().next() {
        return Err(fault);
    }
    let (arguments, term) = outcome.map_err(|error| source.place.mark(error))?;
    Ok(Compiled {
        arguments,
        result: Variable { name: source.symbol().into(), kind: term.kind, unit: term.unit },
        nodes: graph.take(),
        re: term.re.id,
        im: term.im.id,
        gap: term.gap.id,
        reasons: compiler.reasons.into_iter().collect(),
        strings: compiler.strings,
    })
}

/// Compiles a formula, a function or a template only for what that finds.
pub(super) fn check(source: &Primitive) -> Findings {
    let graph = Graph::default();
    let mut compiler = Compiler::new(&graph, source);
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
        Data::Transformed { original, .. } => declarer(original),
        Data::Instance { template, values } => {
            let function = values.iter().find(|binding| binding.value.item.is_function());
            function.map_or(template, |binding| declarer(&binding.value))
        }
        _ => source,
    }
}

/// MPFO declares no kinds. A symbol that stands as a condition is taken for a truth value, and one
/// that is compared with a string for a string.
fn implied_kinds(body: &Expr) -> FxHashMap<&str, ValueKind> {
    let mut kinds = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![body];
    while let Some(expr) = pending.pop() {
        pending
            .extend(expr.children().map(|e| &**e).filter(|&e| seen.insert(std::ptr::from_ref(e))));
        let Form::Apply { operator, operands } = &expr.form else { continue };
        let (kind, operands) = match (operator.symbol(), &operands[..]) {
            (Some(("logic1", _)), operands) | (Some((_, "piece")), [_, operands @ ..]) => {
                (ValueKind::Boolean, operands)
            }
            (Some(("relation1", _)), all)
                if all.iter().any(|e| matches!(e.form, Form::Text(_))) =>
            {
                (ValueKind::String, all)
            }
            _ => continue,
        };
        for operand in operands {
            if let Form::Variable(name) = &operand.form {
                kinds.insert(name.as_str(), kind);
            }
        }
    }
    kinds
}

/// The unit of a declaration, if it has one.
fn declared_unit(declaration: &Declaration) -> Result<Option<&Unit>> {
    let Some(unit) = &declaration.unit else { return Ok(None) };
    refuse_arrays(unit, &declaration.name.symbol).map_err(|e| declaration.name.place.mark(e))?;
    Ok(unit.unit([0; 2]))
}

fn refuse_arrays(primitive: &Primitive, symbol: &str) -> Result<()> {
    if primitive.shape().is_some() {
        bail!(
            Unsupported,
            "\"{symbol}\" is a vector or a matrix, and only scalars can be evaluated"
        );
    }
    Ok(())
}

impl<'g> Compiler<'g> {
    fn new(graph: &'g Graph, source: &Primitive) -> Self {
        Self {
            graph,
            zero: graph.number(0.0),
            place: source.place.clone(),
            findings: Findings::default(),
            reasons: IndexSet::new(),
            strings: IndexSet::new(),
            steps: 0,
            depth: 0,
            in_template: matches!(source.data, Data::Template(_)),
        }
    }

    /// Applies `source` to inputs. Those that have no declared unit get the sense `undeclared`.
    fn whole(
        &mut self,
        source: &Primitive,
        kinds: Option<&[ValueKind]>,
        undeclared: Sense,
    ) -> Result<(Vec<Variable>, Term<'g>)> {
        let declarer = declarer(source);
        let mut declarations = declarer.arguments();
        let implied = match &declarer.data {
            Data::Template(template) => implied_kinds(&template.body),
            Data::Table { arguments, .. } => {
                let strings = arguments.iter().filter(|column| column.cells.item == Item::String);
                strings
                    .map(|column| (column.heading.name.symbol.as_str(), ValueKind::String))
                    .collect()
            }
            _ => FxHashMap::default(),
        };
        if let Data::Template(template) = &source.data {
            declarations.extend(&template.parameters);
        }
        let (mut variables, mut terms) = (Vec::new(), Vec::new());
        for (index, declaration) in declarations.iter().enumerate() {
            let name = declaration.name.symbol.clone();
            let kind = kinds.map(|kinds| kinds[index]).or(implied.get(name.as_str()).copied());
            let kind = kind.unwrap_or(ValueKind::Real);
            let unit = declared_unit(declaration)?;
            let mut term = self.plain(kind, self.graph.push(Op::Input(index)));
            term.sense = if unit.is_some() { Sense::Declared } else { undeclared };
            term.unit = unit.cloned().unwrap_or_default();
            if kind == ValueKind::Complex {
                term.im = self.graph.push(Op::Input(declarations.len() + index));
            }
            variables.push(Variable { name, kind, unit: term.unit.clone() });
            terms.push(term);
        }
        let result = self.call(source, &terms)?;
        Ok((variables, result))
    }

    /// A term with no unit, which is defined everywhere.
    fn plain(&self, kind: ValueKind, re: Real<'g>) -> Term<'g> {
        let (im, gap, unit) = (self.zero, self.zero, Unit::default());
        Term { kind, re, im, gap, unit, sense: Sense::Bare, heat: Heat::Plain, doubtful: false }
    }

    fn number(&self, value: f64) -> Term<'g> {
        self.plain(ValueKind::Real, self.graph.number(value))
    }

    fn broken(&self) -> Term<'g> {
        Term { sense: Sense::Broken, ..self.number(f64::NAN) }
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

impl<'g> Term<'g> {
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
