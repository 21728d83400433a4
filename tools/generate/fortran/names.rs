//! Lets the classic calls take Fortran's own strings in module `fieldml_ext`.
//!
//! A classic call comes in, and a generic name goes out that has the plain interface and wrappers.
//! `FIELDML_API` cannot have those, since its users need not link any Fortran library. The generic
//! includes the interface of the same name, so a program may use both modules.

use super::classic::declaration;
use super::declarations::Function;
use super::source::Source;

/// The parameters that end with a NUL. Text that is followed by its length does not.
fn strings(function: &Function) -> Vec<&str> {
    let all = &function.parameters;
    let is_counted = |at: usize| all.get(at + 1).is_some_and(|(name, _)| name == "length");
    (all.iter().enumerate())
        .filter(|&(at, (_, meaning))| meaning.is("char", 1) && meaning.is_const && !is_counted(at))
        .map(|(_, (name, _))| name.as_str())
        .collect()
}

/// A call with a buffer has wrappers in `FIELDML_API` already.
pub fn takes_names(function: &Function) -> bool {
    function.result.pointers == 0
        && !strings(function).is_empty()
        && !function.parameters.iter().any(|(_, meaning)| meaning.is("void", 1))
}

/// A generic name is resolved by rank, so each mix of strings and arrays of characters has a wrapper.
pub fn extend(declarations: &mut Source, procedures: &mut Source, function: &Function) {
    let (name, strings) = (&function.name, strings(function));
    let mut specifics = Vec::new();
    for mix in 1..1 << strings.len() {
        let scalars = strings.iter().enumerate().filter(|(bit, _)| mix >> bit & 1 == 1);
        let scalars: Vec<_> = scalars.map(|(_, &string)| string).collect();
        let specific = format!("{name}_{mix}");
        wrapper(procedures, function, &specific, &scalars);
        specifics.push(specific);
    }
    declarations.line("");
    declarations.open(format!("interface {name}"));
    declarations.line(format!("procedure {name}, {}", specifics.join(", ")));
    declarations.close("end interface");
    declarations.line(format!("private :: {}", specifics.join(", ")));
}

fn wrapper(source: &mut Source, function: &Function, specific: &str, scalars: &[&str]) {
    let dummies: Vec<_> = function.parameters.iter().map(|(name, _)| name.as_str()).collect();
    source.line("");
    source.open(format!("function {specific}({}) result(c_result)", dummies.join(", ")));
    let mut arguments = Vec::new();
    for (name, meaning) in &function.parameters {
        if scalars.contains(&name.as_str()) {
            source.line(format!("character(*), intent(in) :: {name}"));
            arguments.push(format!("fml_terminated({name})"));
        } else {
            source.line(declaration(name, meaning));
            arguments.push(name.clone());
        }
    }
    source.line("integer(c_int) :: c_result");
    source.line(format!("c_result = {}({})", function.name, arguments.join(", ")));
    source.close("end function");
}
