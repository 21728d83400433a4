//! Applies formulas, symbolic functions, tables and transformed functions to their arguments.
//!
//! A primitive and a term for each argument come in, and the term of its value goes out. The
//! callee's body is compiled in place, so the graph has no calls.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::expression::SymbolScope;
use super::{ArraySize, Heat, MathCompiler, MathTerm, Sense, declared_unit};
use crate::error::{Error, Result, bail, error};
use crate::math::ValueKind;
use crate::math::graph::{Binary, Op, RangeTable};
use crate::math::primitive::{
    ArrayEntries, Binding, Declaration, FunctionTemplate, ItemKind, Magnitude, Primitive,
    PrimitiveArray, PrimitiveData, PrimitiveRef, TableColumn,
};

/// Adds the rows of a vector that are written down one by one.
fn listed_rows(vector: &Primitive, rows: &mut BTreeSet<u64>) {
    match &vector.data {
        PrimitiveData::Array(PrimitiveArray { cells: ArrayEntries::Dense(cells), .. }) => {
            rows.extend(0..cells.len() as u64)
        }
        PrimitiveData::Array(PrimitiveArray {
            cells: ArrayEntries::Sparse { entries, .. },
            ..
        }) => {
            rows.extend(entries.keys().map(|at| at[0]));
        }
        PrimitiveData::Measure { .. } => {
            vector.parts().iter().for_each(|part| listed_rows(part, rows))
        }
        _ => {}
    }
}

impl<'g> MathCompiler<'g> {
    /// For a template, the parameters follow the arguments.
    pub(super) fn call(
        &mut self,
        source: &Primitive,
        arguments: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        self.spend(1 + arguments.len())?;
        if arguments.iter().any(|argument| argument.sense == Sense::Broken) {
            return Ok(self.broken());
        }
        self.depth += 1;
        let result = match &source.data {
            PrimitiveData::Template(template) => self.template(template, arguments, &[]),
            PrimitiveData::Instance { template, values } => {
                self.instance(template, values, arguments)
            }
            PrimitiveData::Table { value, arguments: keys } => self.table(value, keys, arguments),
            PrimitiveData::Transformed { original, arguments: changes, value, .. } => {
                self.transformed(original, changes, value.as_ref(), arguments)
            }
            _ => bail!(Internal, "a {:?} is no function", source.item),
        };
        self.depth -= 1;
        result.map_err(|error| source.place.mark(error))
    }

    /// Puts a term into the unit that a declaration has, if it has one.
    fn declare(
        &mut self,
        term: &MathTerm<'g>,
        declaration: &Declaration,
        role: &str,
    ) -> Result<MathTerm<'g>> {
        let context = |e: Error| e.context(format!("the {role} \"{}\"", declaration.name.symbol));
        let (wanted, found) = (ArraySize::declared(declaration)?, term.extent());
        if term.sense == Sense::Broken {
            return Ok(term.clone());
        }
        if wanted.is_some() && wanted != found && (found.is_some() || !self.may_be_array(term)) {
            let (wanted, found) = (ArraySize::describe(wanted), ArraySize::describe(found));
            return Err(context(error!(Inconsistent, "expected {wanted}, and found {found}")));
        }
        if wanted.is_some() && found.is_none() {
            return Ok(MathTerm { sense: Sense::Open, ..term.clone() });
        }
        self.tabulate(found, |compiler, position, at| {
            let term = &term.scalars()[position];
            let Some(unit) = declared_unit(declaration, at) else {
                return compiler.settle(term.clone());
            };
            compiler.place = declaration.name.place.clone();
            Ok(MathTerm { heat: Heat::Plain, ..compiler.coerce(term, unit).map_err(context)? })
        })
    }

    fn template(
        &mut self,
        template: &FunctionTemplate,
        values: &[MathTerm<'g>],
        bindings: &[Binding],
    ) -> Result<MathTerm<'g>> {
        let mut scope = SymbolScope::new(&template.result.name.symbol, bindings);
        for (declaration, value) in
            template.arguments.iter().chain(&template.parameters).zip(values)
        {
            scope.bind(&declaration.name.symbol, self.declare(value, declaration, "argument")?);
        }
        let value = self.expression(&template.body, &mut scope)?;
        self.declare(&value, &template.result, "value of").map_err(|e| template.body.place.mark(e))
    }

    fn instance(
        &mut self,
        template: &Primitive,
        values: &[Binding],
        arguments: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        let PrimitiveData::Template(template) = &template.data else {
            bail!(Internal, "no template")
        };
        let by_symbol: rustc_hash::FxHashMap<_, _> =
            values.iter().map(|b| (&b.name.symbol, b)).collect();
        let mut terms = arguments.to_vec();
        for parameter in &template.parameters {
            let Some(binding) = by_symbol.get(&parameter.name.symbol) else {
                bail!(Internal, "a parameter has no value");
            };
            let term = if binding.value.item.is_function() {
                self.call(&binding.value, arguments)
            } else {
                self.parameter(parameter, binding)
            };
            terms.push(term.map_err(|error| binding.name.place.mark(error))?);
        }
        self.template(template, &terms, values)
    }

    fn parameter(
        &mut self,
        declaration: &Declaration,
        Binding { name, value }: &Binding,
    ) -> Result<MathTerm<'g>> {
        self.tabulate(ArraySize::of(value, &name.symbol)?, |compiler, _, at| {
            let Magnitude { nominal, range, .. } = value.magnitude(at)?;
            if matches!(value.element(at).data, PrimitiveData::Interval(_)) {
                compiler.place = name.place.clone();
                let symbol = &name.symbol;
                compiler
                    .warn(format!("\"{symbol}\" is an interval; its middle is its nominal value"));
            }
            let constant = compiler.graph.push(Op::Constant(nominal.re, range));
            let mut term = compiler.plain(ValueKind::Real, constant);
            if nominal.im != 0.0 {
                (term.kind, term.im) = (ValueKind::Complex, compiler.graph.number(nominal.im));
            }
            let unit = declared_unit(declaration, at).or(value.unit(at));
            Ok(MathTerm { sense: Sense::Declared, unit: unit.cloned().unwrap_or_default(), ..term })
        })
    }

    fn cells(&mut self, column: &TableColumn, rows: &BTreeSet<u64>) -> Result<Vec<Magnitude>> {
        self.spend(rows.len() / 16)?;
        let cell = |&row: &u64| match &column.cells.element([row, 0]).data {
            PrimitiveData::String(text) => Ok(Magnitude::exact(self.intern(text).into())),
            _ => column.cells.magnitude([row, 0]),
        };
        rows.iter().map(cell).collect()
    }

    fn table(
        &mut self,
        value: &TableColumn,
        keys: &[TableColumn],
        arguments: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        // Rows that no sparse column lists are all alike, so only the first of them can ever match.
        let mut rows = BTreeSet::new();
        keys.iter().chain([value]).for_each(|column| listed_rows(&column.cells, &mut rows));
        let count = value.cells.shape().map_or(0, |shape| shape[0]);
        rows.extend((0..count).find(|row| !rows.contains(row)));

        let kind = |column: &TableColumn| match column.cells.item {
            ItemKind::String => ValueKind::String,
            _ => ValueKind::Real,
        };
        let (mut columns, mut operands, mut gap) = (Vec::new(), Vec::new(), self.zero);
        for (key, argument) in keys.iter().zip(arguments) {
            if argument.sense != Sense::Open || argument.extent().is_some() {
                argument
                    .expect(kind(key), &format!("the column \"{}\"", key.heading.name.symbol))?;
            }
            let cells = self.cells(key, &rows)?;
            if cells.iter().any(|cell| cell.nominal.im != 0.0) {
                bail!(Unsupported, "a table cannot be looked up by complex numbers");
            }
            columns.push(cells);
            operands.push(self.declare(argument, &key.heading, "argument")?.re.id);
            gap = gap.or(argument.gap);
        }
        let row = self.graph.push(Op::Row(Arc::new(RangeTable::new(columns)), operands));
        let cells = self.cells(value, &rows)?;
        let mut term = self.plain(kind(value), self.graph.push(Op::Cell(cells[..].into(), row.id)));
        if cells.iter().any(|cell| cell.nominal.im != 0.0) {
            let imaginary = cells.iter().map(|cell| Magnitude::exact(cell.nominal.im.into()));
            (term.kind, term.im) =
                (ValueKind::Complex, self.graph.push(Op::Cell(imaginary.collect(), row.id)));
        }
        let reason =
            self.gap(format!("no row of the table \"{}\" matches", value.heading.name.symbol));
        let missing = row.with(Binary::Equal, self.graph.number(rows.len() as f64));
        term.gap = gap.or(missing.select(reason, self.zero));
        term.unit = declared_unit(&value.heading, [0; 2]).cloned().unwrap_or_default();
        Ok(MathTerm { sense: Sense::Declared, ..term })
    }

    fn transformed(
        &mut self,
        original: &Primitive,
        changes: &[Binding],
        value: Option<&PrimitiveRef>,
        arguments: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        let declarations = original.arguments();
        self.spend(declarations.len() * changes.len())?;
        let mut given = Vec::new();
        for (argument, declaration) in arguments.iter().zip(&declarations) {
            given.push(self.declare(argument, declaration, "argument")?);
        }
        let position = |symbol: &str| declarations.iter().position(|d| d.name.symbol == symbol);
        let mut changed = given.clone();
        for Binding { name, value } in changes {
            let Some(at) = position(&name.symbol) else { bail!(Internal, "no such argument") };
            // Arguments go by name where the names are the same, and otherwise by position.
            let named = value
                .arguments()
                .into_iter()
                .map(|d| Some(given[position(&d.name.symbol)?].clone()));
            let term =
                self.call(value, named.collect::<Option<Vec<_>>>().as_ref().unwrap_or(&given))?;
            let term = self.declare(&term, declarations[at], "transformation of");
            changed[at] = term.map_err(|error| name.place.mark(error))?;
        }
        let result = self.call(original, &changed)?;
        let Some(value) = value else { return Ok(result) };
        let changed = self.call(value, std::slice::from_ref(&result))?;
        if value.item.is_function() {
            return Ok(changed);
        }
        self.tabulate(changed.extent(), |compiler, position, _| {
            let like = result.scalars().get(position).unwrap_or(&result.scalars()[0]);
            compiler.tidy(&changed.scalars()[position], &like.unit)
        })
    }
}
