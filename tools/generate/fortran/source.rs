//! Lays out Fortran source, and gives the Fortran for C's types and declarations.

use super::declarations::{CALLBACK, Function, Header, Type};

const WIDTH: usize = 100;

#[derive(Default)]
pub struct Source {
    pub text: String,
    depth: usize,
}

impl Source {
    pub fn generated_from(headers: &str) -> Self {
        let mut source = Self::default();
        source.line(format!("! Generated from {headers}, which document the calls."));
        source.line("! To regenerate it, run `cargo run --example generate`.");
        source
    }

    /// A long statement is continued after a comma.
    pub fn line(&mut self, statement: impl AsRef<str>) {
        let mut line = "  ".repeat(self.depth);
        for part in statement.as_ref().split_inclusive(", ") {
            if line.len() + part.len() >= WIDTH && line.ends_with(", ") {
                self.text += &format!("{line}&\n");
                line = "  ".repeat(self.depth + 2);
            }
            line += part;
        }
        self.text += line.trim_end();
        self.text.push('\n');
    }

    /// Adds text as it is.
    pub fn verbatim(&mut self, text: &str) {
        for line in text.lines() {
            self.text += format!("{}{line}", "  ".repeat(self.depth)).trim_end();
            self.text.push('\n');
        }
    }

    pub fn open(&mut self, statement: impl AsRef<str>) {
        self.line(statement);
        self.depth += 1;
    }

    pub fn close(&mut self, statement: impl AsRef<str>) {
        self.depth -= 1;
        self.line(statement);
    }

    pub fn contains(&mut self) {
        self.line("");
        self.close("contains");
        self.depth += 1;
    }

    pub fn constants(&mut self, header: &Header) {
        self.line("");
        for (name, value) in &header.constants {
            let value = value.trim_matches(['(', ')']);
            self.line(if value.starts_with('"') {
                format!("character(*), parameter :: {name} = {value}")
            } else if value.contains('.') {
                format!("real(c_double), parameter :: {name} = {value}_c_double")
            } else {
                format!("integer(c_int), parameter :: {name} = {value}")
            });
        }
    }

    /// An interface body for a C function, called `name` in Fortran. `declare` gives each dummy
    /// argument's declaration, and `label` the name to link to.
    pub fn interface(
        &mut self,
        function: &Function,
        name: &str,
        label: Option<&str>,
        declare: impl Fn(&str, &Type) -> String,
    ) {
        let names: Vec<_> = function.parameters.iter().map(|(name, _)| name.as_str()).collect();
        let kind = procedure_kind(function);
        let label = label.map_or(String::new(), |label| format!(", name=\"{label}\""));
        self.open(format!("{kind} {name}({}) &", names.join(", ")));
        self.verbatim(&format!("  bind(c{label})"));
        self.line("import");
        for (name, meaning) in &function.parameters {
            self.line(declare(name, meaning));
        }
        if kind == "function" {
            self.line(format!("{} :: {name}", value_type(&function.result)));
        }
        self.close(format!("end {kind}"));
    }
}

pub fn procedure_kind(function: &Function) -> &'static str {
    if function.result.is("void", 0) { "subroutine" } else { "function" }
}

/// The type of a value, which for any pointer is an address.
pub fn value_type(meaning: &Type) -> &'static str {
    if meaning.pointers > 0 { "type(c_ptr)" } else { element_type(meaning) }
}

pub fn element_type(meaning: &Type) -> &'static str {
    match meaning.base.as_str() {
        "int" | "int32_t" | "unsigned int" | "uint32_t" => "integer(c_int)",
        "int64_t" | "uint64_t" => "integer(c_int64_t)",
        "size_t" | "uintptr_t" => "integer(c_size_t)",
        "double" => "real(c_double)",
        "float" => "real(c_float)",
        "bool" => "logical(c_bool)",
        "char" => "character(kind=c_char)",
        CALLBACK => "type(c_funptr)",
        other => panic!("the Fortran generator has no type for `{other}`"),
    }
}

pub fn by_value(name: &str, meaning: &Type) -> String {
    format!("{}, value :: {name}", value_type(meaning))
}
