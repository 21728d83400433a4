//! Module `FIELDML_API`: the classic calls, with the reference library's conventions.

use super::declarations::{Function, Header, Type};
use super::source::{Source, by_value};

pub fn module(header: &Header) -> String {
    let mut source = Source::generated_from("fieldml_api.h and FieldmlIoApi.h");
    source.open("module FIELDML_API");
    source.line("use, intrinsic :: iso_c_binding");
    source.line("implicit none");
    source.constants(header);
    // A string that has to be freed is of no use in Fortran, and each such call has a `Copy` twin.
    let functions = header.functions.iter().filter(|function| function.result.pointers == 0);
    let (with_buffers, plain): (Vec<_>, Vec<_>) =
        functions.partition(|function| function.parameters.iter().any(|(_, t)| t.is("void", 1)));
    source.line("");
    source.open("interface");
    for function in plain {
        source.line("");
        interface(&mut source, function);
    }
    source.line("");
    source.close("end interface");
    for function in &with_buffers {
        let names = buffer_forms(function).map(|(ending, _)| format!("{}_{ending}", function.name));
        let specifics = names.collect::<Vec<_>>().join(", ");
        source.line("");
        source.line("! The buffer is an address, a string or an array of characters.");
        source.open(format!("interface {}", function.name));
        interface(&mut source, function);
        source.line(format!("module procedure {specifics}"));
        source.close("end interface");
        source.line(format!("private :: {specifics}"));
    }
    source.contains();
    for function in with_buffers {
        buffer_forms(function).for_each(|form| buffer_wrapper(&mut source, function, form));
    }
    source.line("");
    source.close("end module");
    source.text
}

/// The forms that a `void *` buffer takes: an ending for the name, and a declaration. A generic
/// name is resolved by rank, so even an address needs a wrapper if a string goes with it.
fn buffer_forms(function: &Function) -> impl Iterator<Item = (&'static str, &'static str)> {
    let has_strings = function.parameters.iter().any(|(_, meaning)| meaning.is("char", 1));
    let forms = [
        ("string", "character(len=*, kind=c_char), intent(in), target"),
        ("array", "character(kind=c_char), dimension(*), intent(in), target"),
    ];
    forms.into_iter().chain(has_strings.then_some(("address", "type(c_ptr), value")))
}

pub(super) fn declaration(name: &str, meaning: &Type) -> String {
    if meaning.is("char", 1) {
        format!("character(kind=c_char) :: {name}(*)")
    } else {
        by_value(name, meaning)
    }
}

fn interface(source: &mut Source, function: &Function) {
    assert!(!function.result.is("void", 0), "Fortran clients use the result of {}", function.name);
    source.interface(function, &function.name, Some(&function.name), declaration);
}

fn buffer_wrapper(source: &mut Source, function: &Function, (ending, buffer): (&str, &str)) {
    let (mut names, mut arguments, mut declarations) = (Vec::new(), Vec::new(), Vec::new());
    for (name, meaning) in &function.parameters {
        names.push(name.as_str());
        let (declared, argument) = if meaning.is("void", 1) {
            let address = if ending == "address" { name.clone() } else { format!("c_loc({name})") };
            (format!("{buffer} :: {name}"), address)
        } else if meaning.is("char", 1) {
            let string = format!("character(len=*, kind=c_char), intent(in) :: {name}");
            (string, format!("transfer(trim({name})//c_null_char, [c_null_char])"))
        } else {
            (by_value(name, meaning), name.clone())
        };
        declarations.push(declared);
        arguments.push(argument);
    }
    source.line("");
    source.open(format!("function {}_{ending}({}) result(made)", function.name, names.join(", ")));
    declarations.into_iter().for_each(|declaration| source.line(declaration));
    source.line("integer(c_int) :: made");
    source.line(format!("made = {}({})", function.name, arguments.join(", ")));
    source.close("end function");
}
