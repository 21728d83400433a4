//! Walks an expression: symbols, constants, pieces, and sums over a range.
//!
//! An expression and the symbols in force come in, and its term goes out. A shared part is compiled
//! once in each scope, and a sum over a range is written out term by term.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{MathCompiler, MathTerm, Sense};
use crate::error::{ErrorKind, Result, bail, error};
use crate::limits::Limit;
use crate::math::ValueKind;
use crate::math::expr::{ExprForm, MathExpr, holds_units, real_constant};
use crate::math::primitive::Binding;

/// The symbols in force, and what has been compiled under them.
pub(super) struct SymbolScope<'a, 'g> {
    function: &'a str,
    /// The values of the parameters. Those that are functions can be applied.
    bindings: &'a [Binding],
    symbols: FxHashMap<&'a str, MathTerm<'g>>,
    done: FxHashMap<*const MathExpr, MathTerm<'g>>,
}

impl<'a, 'g> SymbolScope<'a, 'g> {
    pub fn new(function: &'a str, bindings: &'a [Binding]) -> Self {
        Self { function, bindings, symbols: FxHashMap::default(), done: FxHashMap::default() }
    }

    pub fn bind(&mut self, symbol: &'a str, term: MathTerm<'g>) {
        self.symbols.insert(symbol, term);
    }
}

/// The expressions whose values an expression is made from.
fn inputs(expr: &MathExpr) -> Result<Vec<&MathExpr>> {
    let ExprForm::Apply { operator, operands } = &expr.form else { return Ok(Vec::new()) };
    let name = operator.symbol().map_or("", |symbol| symbol.1);
    let operands = match (name, &operands[..]) {
        ("prefix", _) => &[][..],
        ("min" | "max", [one]) if let Some(("set" | "list", members)) = one.application() => {
            members
        }
        ("sum" | "product", [range, body])
            if let (Some(("integer_interval", ends @ [_, _])), ExprForm::Lambda { .. }) =
                (range.application(), &body.form) =>
        {
            ends
        }
        ("sum" | "product", _) => {
            bail!(Unsupported, "{name} needs an integer_interval and a lambda")
        }
        ("piecewise", _) => return pieces(operands),
        _ => operands,
    };
    Ok(operands.iter().map(|operand| &**operand).collect())
}

/// Each value and its condition, and last the value of any `otherwise`.
fn pieces(operands: &[Arc<MathExpr>]) -> Result<Vec<&MathExpr>> {
    let (mut parts, mut otherwise) = (Vec::new(), None);
    for operand in operands {
        let problem = match operand.application() {
            Some(("piece", [value, condition])) => {
                parts.extend([&**value, condition]);
                continue;
            }
            Some(("otherwise", [value])) if otherwise.replace(&**value).is_none() => continue,
            Some(("piece", _)) => "piece takes 2 operands, a value and a condition",
            Some(("otherwise", _)) => "there can be one otherwise, with 1 operand",
            _ => "piecewise can hold only piece and otherwise",
        };
        return Err(operand.place.mark(error!(Inconsistent, "{problem}")));
    }
    parts.extend(otherwise);
    Ok(parts)
}

impl<'g> MathCompiler<'g> {
    /// A fault is noted and gives a broken term, so that the others are found too. Only going past
    /// a limit ends the walk.
    pub(super) fn expression<'a>(
        &mut self,
        expr: &'a MathExpr,
        scope: &mut SymbolScope<'a, 'g>,
    ) -> Result<MathTerm<'g>> {
        self.spend(1)?;
        if let Some(term) = scope.done.get(&std::ptr::from_ref(expr)) {
            return Ok(term.clone());
        }
        Limit::Nesting.check(self.depth, "the nesting of functions and their expressions")?;
        self.depth += 1;
        let term = self.fresh(expr, scope);
        self.depth -= 1;
        self.remember(expr, term, scope)
    }

    fn remember(
        &mut self,
        expr: &MathExpr,
        term: Result<MathTerm<'g>>,
        scope: &mut SymbolScope<'_, 'g>,
    ) -> Result<MathTerm<'g>> {
        let term = match term.map_err(|error| expr.place.mark(error)) {
            Ok(term) => term,
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => {
                self.findings.fault(error);
                self.broken()
            }
        };
        scope.done.insert(expr, term.clone());
        Ok(term)
    }

    fn fresh<'a>(
        &mut self,
        expr: &'a MathExpr,
        scope: &mut SymbolScope<'a, 'g>,
    ) -> Result<MathTerm<'g>> {
        let mut terms = Vec::new();
        for input in inputs(expr)? {
            terms.push(self.expression(input, scope)?);
        }
        match expr.application() {
            Some((name @ ("sum" | "product"), [_, body])) => {
                self.sum_or_product(name, &terms, body, scope)
            }
            _ => self.combine(expr, &terms, scope),
        }
    }

    fn combine(
        &mut self,
        expr: &MathExpr,
        terms: &[MathTerm<'g>],
        scope: &SymbolScope<'_, 'g>,
    ) -> Result<MathTerm<'g>> {
        if terms.iter().any(|term| term.sense == Sense::Broken) {
            return Ok(self.broken());
        }
        self.place = expr.place.clone();
        let unit =
            || Ok(MathTerm { unit: expr.unit()?, sense: Sense::Declared, ..self.number(1.0) });
        match &expr.form {
            ExprForm::Number(literal) => Ok(self.number(literal.value)),
            ExprForm::Text(text) => {
                let number = self.intern(text);
                Ok(MathTerm { kind: ValueKind::String, ..self.number(number) })
            }
            ExprForm::Variable(name) => {
                scope.symbols.get(name.as_str()).cloned().ok_or_else(|| {
                    error!(Inconsistent, "\"{name}\" is neither an argument nor a parameter")
                })
            }
            ExprForm::Symbol { dictionary, .. } if holds_units(dictionary) => unit(),
            ExprForm::Symbol { dictionary, name } => self.constant(dictionary, name),
            ExprForm::Lambda { .. } => {
                bail!(Unsupported, "a lambda can stand only in a sum or a product")
            }
            ExprForm::Apply { operator, operands } => match operator.symbol() {
                None => self.apply_parameter(operator, terms, scope),
                Some((_, "prefix")) => unit(),
                Some((_, "rational")) => Ok(self.number(expr.real()?)),
                Some((_, "piecewise")) => self.choose(terms, scope.function),
                Some((dictionary, name)) => {
                    let same = |p: &[Arc<MathExpr>]| matches!((&p[0].form, &p[1].form), (ExprForm::Variable(a), ExprForm::Variable(b)) if a == b);
                    if matches!(name, "lt" | "gt" | "neq") && operands.windows(2).any(same) {
                        self.warn(format!(
                            "{name} compares a value with itself, and can never hold"
                        ));
                    }
                    self.operate_on_any(dictionary, name, terms)
                }
            },
        }
    }

    /// A parameter whose value is a function may be given operands of its own.
    fn apply_parameter(
        &mut self,
        operator: &MathExpr,
        terms: &[MathTerm<'g>],
        scope: &SymbolScope<'_, 'g>,
    ) -> Result<MathTerm<'g>> {
        let ExprForm::Variable(name) = &operator.form else {
            bail!(Inconsistent, "apply must begin with a csymbol or a parameter");
        };
        self.spend(scope.bindings.len())?;
        let value = scope.bindings.iter().find(|b| b.name.symbol == *name).map(|b| &b.value);
        match (value, scope.symbols.get(name.as_str())) {
            (Some(function), _) if function.item.is_function() => {
                let (takes, given) = (function.arguments().len(), terms.len());
                if takes != given {
                    bail!(Inconsistent, "\"{name}\" takes {takes} arguments, and is given {given}");
                }
                self.call(function, terms)
            }
            (None, Some(open)) if self.in_template && open.sense == Sense::Open => Ok(open.clone()),
            _ => bail!(Inconsistent, "\"{name}\" is applied to operands, and is not a function"),
        }
    }

    fn constant(&self, dictionary: &str, name: &str) -> Result<MathTerm<'g>> {
        Ok(match (dictionary, name) {
            ("nums1", "i") => MathTerm {
                kind: ValueKind::Complex,
                im: self.graph.number(1.0),
                ..self.number(0.0)
            },
            ("nums1", _) if let Some(value) = real_constant(name) => self.number(value),
            ("logic1", "true" | "false") => {
                MathTerm { kind: ValueKind::Boolean, ..self.number(f64::from(name == "true")) }
            }
            _ => bail!(Inconsistent, "\"{name}\" of {dictionary} is not a known constant"),
        })
    }

    /// `terms` is as [`pieces`] gives them. The first piece whose condition holds is taken.
    pub(super) fn piecewise(
        &mut self,
        terms: &[MathTerm<'g>],
        function: &str,
    ) -> Result<MathTerm<'g>> {
        let values: Vec<_> = terms.iter().step_by(2).cloned().collect();
        let values = self.unify(&values, "choose between")?;
        let Some(mut result) = values.last().cloned() else {
            bail!(Inconsistent, "piecewise has no pieces");
        };
        if terms.len().is_multiple_of(2) {
            result.gap = self.gap(format!("no piece of \"{function}\" applies"));
        }
        for (value, condition) in values.iter().zip(terms.iter().skip(1).step_by(2)).rev() {
            condition.expect(ValueKind::Boolean, "the condition of a piece")?;
            let gap = condition.gap.or(condition.re.select(value.gap, result.gap));
            result.re = condition.re.select(value.re, result.re);
            if result.kind == ValueKind::Complex {
                result.im = condition.re.select(value.im, result.im);
            }
            result = MathTerm { gap, ..result.using(value) };
        }
        Ok(result)
    }

    /// Writes out a sum or a product, term by term.
    fn sum_or_product<'a>(
        &mut self,
        name: &str,
        ends: &[MathTerm<'g>],
        lambda: &'a MathExpr,
        scope: &SymbolScope<'a, 'g>,
    ) -> Result<MathTerm<'g>> {
        let ExprForm::Lambda { variable, body } = &lambda.form else {
            bail!(Internal, "no lambda")
        };
        if ends.iter().any(|end| end.sense == Sense::Broken) {
            return Ok(self.broken());
        }
        let mut range = [0; 2];
        for (slot, end) in range.iter_mut().zip(ends) {
            end.expect(ValueKind::Real, "integer_interval")?;
            *slot = match self.pure(end, "integer_interval")?.re.exact() {
                Some(end) if end.fract() == 0.0 => end as i64,
                Some(end) => bail!(Inconsistent, "integer_interval cannot end at {end}"),
                None if self.in_template => {
                    return Ok(MathTerm { sense: Sense::Open, ..end.clone() });
                }
                None => bail!(Unsupported, "the range of a {name} must be constant"),
            };
        }
        let (operator, empty) = if name == "sum" { ("plus", 0.0) } else { ("times", 1.0) };
        let mut inner = SymbolScope {
            symbols: scope.symbols.clone(),
            ..SymbolScope::new(scope.function, scope.bindings)
        };
        let count = range[1].saturating_sub(range[0]).max(0) as usize;
        self.spend(count.saturating_add(inner.symbols.len()))?;
        let mut total: Option<MathTerm> = None;
        for index in range[0]..=range[1] {
            inner.done.clear();
            inner.bind(variable, self.number(index as f64));
            let term = self.expression(body, &mut inner)?;
            total = Some(match total {
                _ if term.sense == Sense::Broken => return Ok(term),
                Some(total) => self.operate_on_any("arith1", operator, &[total, term])?,
                None => term,
            });
        }
        Ok(total.unwrap_or_else(|| self.number(empty)))
    }
}
