//! The rules that hold between the parts of a primitive.
//!
//! A primitive whose parts are sound comes in, and every rule that it breaks goes out. These are
//! the rules that the shape of the XML cannot express, and they do not depend on the format.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::compile;
use super::primitive::{Binding, Declaration, ItemKind, Name, Primitive, PrimitiveData};
use crate::error::{Diagnostic, Error, ErrorKind, error};

/// Faults and warnings, each once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    pub faults: Vec<Error>,
    pub warnings: IndexSet<Diagnostic>,
    seen: FxHashSet<Diagnostic>,
    /// Set once a function has gone past a limit. Those built on it would each cost as much again.
    exhausted: bool,
}

impl Diagnostics {
    pub fn fault(&mut self, error: Error) {
        if self.seen.insert(error.diagnostic().clone()) {
            self.faults.push(error);
        }
    }
}

fn size(primitive: &Primitive) -> String {
    match (primitive.shape(), primitive.layout.rank()) {
        (Some([rows, columns]), 2) => format!("{rows} by {columns} elements"),
        (Some([1, _]), _) | (None, _) => "1 element".into(),
        (Some([rows, _]), _) => format!("{rows} elements"),
    }
}

fn symbols<'a>(declarations: impl IntoIterator<Item = &'a Declaration>) -> Vec<&'a str> {
    declarations.into_iter().map(|declaration| declaration.name.symbol.as_str()).collect()
}

struct Rules<'a> {
    primitive: &'a Primitive,
    faults: Vec<Error>,
}

impl Primitive {
    /// Every broken rule of this primitive's own. Its parts are taken to be sound.
    pub fn faults(&self) -> Vec<Error> {
        let mut rules = Rules { primitive: self, faults: Vec::new() };
        rules.apply();
        rules.faults
    }

    /// Goes through the mathematics of a formula, a function or a template: its symbols, operands
    /// and units.
    pub fn check_mathematics(&self, findings: &mut Diagnostics) {
        if !self.item.is_function()
            && !matches!(self.data, PrimitiveData::Template(_) | PrimitiveData::Instance { .. })
        {
            return;
        }
        if findings.exhausted && self.parts().iter().any(|part| part.item.is_function()) {
            return;
        }
        let found = compile::check(self);
        findings.exhausted |= found.faults.iter().any(|fault| fault.kind() == ErrorKind::Limit);
        findings.warnings.extend(found.warnings);
        for fault in found.faults {
            // What is valid, though it cannot be evaluated here, is no fault of the document.
            if fault.kind() == ErrorKind::Unsupported {
                findings.warnings.insert(fault.into());
            } else {
                findings.fault(fault);
            }
        }
    }
}

impl Rules<'_> {
    fn fail(&mut self, name: Option<&Name>, message: String) {
        let place = name.map_or(&self.primitive.place, |name| &name.place);
        self.faults.push(place.mark(error!(Inconsistent, "{message}")));
    }

    fn apply(&mut self) {
        let primitive = self.primitive;
        match &primitive.data {
            PrimitiveData::Tolerance(sides) => {
                for (_, amount) in sides {
                    match amount.magnitude([0; 2]).and_then(|amount| amount.real()) {
                        Ok(amount) if amount >= 0.0 => {}
                        Ok(amount) => self.fail(
                            None,
                            format!("a tolerance must be zero or positive, and {amount} is not"),
                        ),
                        Err(error) => self.faults.push(primitive.place.mark(error)),
                    }
                }
            }
            PrimitiveData::Interval(_) => {
                self.faults
                    .extend(primitive.magnitude([0; 2]).err().map(|e| primitive.place.mark(e)));
            }
            PrimitiveData::Measure { number, tolerance, unit } => {
                for (part, what) in [(tolerance, "tolerances"), (unit, "units")] {
                    part.iter()
                        .for_each(|part| self.same_size(None, "numbers", number, what, part));
                }
            }
            PrimitiveData::Template(template) => {
                let declared = template.arguments.iter().chain(&template.parameters);
                self.unique(declared.map(|declaration| &declaration.name), "is declared");
            }
            PrimitiveData::Instance { template, values } => {
                if let PrimitiveData::Template(inner) = &template.data {
                    self.parameters(&inner.parameters, values);
                }
            }
            PrimitiveData::Table { value, arguments } => {
                self.unique(arguments.iter().map(|column| &column.heading.name), "is declared");
                for column in arguments {
                    let name = &column.heading.name;
                    let what = format!("cells of \"{}\"", name.symbol);
                    self.same_size(Some(name), "values", &value.cells, &what, &column.cells);
                }
                for column in arguments.iter().chain([value]) {
                    let name = &column.heading.name;
                    let problem =
                        match (column.cells.item == ItemKind::String, &column.heading.unit) {
                            (true, Some(_)) => "holds strings, which have no unit",
                            (false, None) => "holds numbers, and lacks their unit",
                            _ => continue,
                        };
                    self.fail(Some(name), format!("the column \"{}\" {problem}", name.symbol));
                }
            }
            PrimitiveData::Transformed { original, arguments, value, .. } => {
                let known = symbols(original.arguments());
                self.bound(arguments, &known, "argument", "is transformed");
                let transformations =
                    arguments.iter().map(|b| (Some(&b.name), &b.value, known.len()));
                for (name, given, count) in
                    transformations.chain(value.iter().map(|v| (None, v, 1)))
                {
                    let (symbol, takes) = (given.symbol(), given.arguments().len());
                    if takes != count {
                        let message = format!(
                            "the transformation \"{symbol}\" takes {takes} arguments, and must take {count}"
                        );
                        self.fail(name, message);
                    }
                }
            }
            _ => {}
        }
    }

    fn same_size(
        &mut self,
        name: Option<&Name>,
        these: &str,
        a: &Primitive,
        those: &str,
        b: &Primitive,
    ) {
        if b.shape().is_some() && a.shape() != b.shape() {
            let (a, b) = (size(a), size(b));
            self.fail(
                name,
                format!("unequal lengths: the {these} have {a}, and the {those} have {b}"),
            );
        }
    }

    fn unique<'n>(&mut self, names: impl Iterator<Item = &'n Name>, verb: &str) {
        let mut seen = FxHashSet::default();
        for name in names.filter(|name| !seen.insert(&name.symbol)) {
            self.fail(Some(name), format!("duplicate symbol: \"{}\" {verb} twice", name.symbol));
        }
    }

    fn bound(&mut self, bindings: &[Binding], known: &[&str], what: &str, verb: &str) {
        self.unique(bindings.iter().map(|binding| &binding.name), verb);
        let known: FxHashSet<_> = known.iter().collect();
        for Binding { name, .. } in bindings {
            if !known.contains(&name.symbol.as_str()) {
                let message = format!("\"{}\" {verb}, but there is no such {what}", name.symbol);
                self.fail(Some(name), message);
            }
        }
    }

    fn parameters(&mut self, parameters: &[Declaration], values: &[Binding]) {
        self.bound(values, &symbols(parameters), "parameter", "is given a value");
        let given: rustc_hash::FxHashMap<_, _> =
            values.iter().map(|b| (&b.name.symbol, b)).collect();
        let own = symbols(self.primitive.arguments());
        for Declaration { name: Name { symbol, .. }, unit } in parameters {
            let Some(Binding { name, value }) = given.get(symbol) else {
                self.fail(None, format!("the value of the parameter \"{symbol}\" is missing"));
                continue;
            };
            if let Some(unit) = unit {
                self.same_size(
                    Some(name),
                    &format!("values of \"{symbol}\""),
                    value,
                    "units",
                    unit,
                );
            }
            let theirs = symbols(value.arguments());
            if value.item.is_function() && theirs != own {
                let (theirs, own) = (theirs.join(", "), own.join(", "));
                let message = format!(
                    "the function given for \"{symbol}\" has the arguments ({theirs}), and must have those of the formula, ({own})"
                );
                self.fail(Some(name), message);
            }
        }
    }
}
