//! Module `fieldml_ext`: our own calls, wrapped so that they take Fortran's strings and arrays.
//! docs/fortran.md gives the rules.

use super::declarations::{CALLBACK, Function, Header, Type};
use super::names;
use super::source::{Source, by_value, element_type, procedure_kind, value_type};

/// The call by which the wrappers tell the library how long their arrays are. The library knows how
/// long they must be, so it does the checking, and ranks that work together all hear of a fault.
const STATES_LENGTHS: &str = "Fieldml_SetArrayLengths";

pub fn module(header: &Header, classic: &Header) -> String {
    let mut source = Source::generated_from("fieldml_ext.h and the headers that it includes");
    source.open("module fieldml_ext");
    source.line("use, intrinsic :: iso_c_binding");
    source.line("use FIELDML_API");
    source.line("implicit none");
    source.constants(header);
    for callback in &header.callbacks {
        source.line("");
        source.open("abstract interface");
        source.interface(callback, &callback.name, None, callback_declaration);
        source.close("end interface");
    }
    let mut procedures = Source::default();
    for function in classic.functions.iter().filter(|function| names::takes_names(function)) {
        names::extend(&mut source, &mut procedures, function);
    }
    for function in header.functions.iter().filter(|function| function.name != STATES_LENGTHS) {
        procedures.line("");
        Wrapper::of(function).write(&mut procedures, function);
    }
    // An unused private procedure would draw a warning.
    source.line("");
    for helper in include_str!("helpers.f90").split("\n\n") {
        let name = helper[helper.find("fml_").unwrap()..].split_once('(').unwrap().0;
        if procedures.text.contains(&format!("{name}(")) {
            source.line(format!("private :: {name}"));
            procedures.line("");
            procedures.verbatim(helper);
        }
    }
    source.contains();
    source.verbatim(&procedures.text);
    source.line("");
    source.close("end module");
    source.text
}

fn callback_declaration(name: &str, meaning: &Type) -> String {
    if meaning.pointers != 1 || meaning.base == "void" {
        return by_value(name, meaning);
    }
    let intent = if meaning.is_const { "in" } else { "inout" };
    format!("{}, intent({intent}) :: {name}(*)", element_type(meaning))
}

/// The parameters that the documentation marks, in a line such as "Optional in Fortran: `a`, `b`."
fn optional_parameters(function: &Function) -> Vec<&str> {
    let lists = function.doc.iter().filter_map(|line| line.strip_prefix("Optional in Fortran:"));
    let names: Vec<_> = lists
        .flat_map(|list| list.split(','))
        .map(|name| name.trim_matches([' ', '`', '.']))
        .collect();
    for marked in &names {
        let can_be_absent = function.parameters.iter().any(|(name, meaning)| {
            let is_pointer = meaning.pointers > 0 || meaning.base == CALLBACK;
            name == marked && is_pointer && !is_string_output(meaning)
        });
        assert!(can_be_absent, "{} has no pointer `{marked}` that can be optional", function.name);
    }
    names
}

fn is_string_output(meaning: &Type) -> bool {
    meaning.is("char", 1) && !meaning.is_const
}

fn is_array(meaning: &Type) -> bool {
    meaning.pointers > usize::from(["char", "void"].contains(&meaning.base.as_str()))
}

fn expect_size_rule(function: &Function, name: &str) {
    let is_stated = function.doc.iter().any(|line| line.contains(&format!("`{name}[")));
    assert!(is_stated, "{} must state the size of `{name}`, as in `{name}[count]`", function.name);
}

/// Locals start with `c_` and helpers with `fml_`, since a C parameter may be called anything,
/// even `size` or `len`.
#[derive(Default)]
struct Wrapper {
    dummies: Vec<String>,
    declarations: Vec<String>,
    locals: Vec<String>,
    before: Vec<String>,
    arguments: Vec<String>,
    after: Vec<String>,
    /// The statements that note the lengths of arrays.
    lengths: Vec<String>,
}

impl Wrapper {
    fn of(function: &Function) -> Self {
        let mut wrapper = Self::default();
        let optional = optional_parameters(function);
        let mut parameters = function.parameters.iter();
        while let Some((name, meaning)) = parameters.next() {
            wrapper.dummies.push(name.clone());
            if is_string_output(meaning) {
                let has_length = parameters.next().is_some_and(|(_, next)| next.is("int", 0));
                assert!(has_length, "in {}, an int length must follow `{name}`", function.name);
                wrapper.string_output(name);
            } else {
                let is_optional = optional.contains(&name.as_str());
                wrapper.input(name, meaning, is_optional);
                if is_array(meaning) {
                    expect_size_rule(function, name);
                    wrapper.note_length(name, is_optional);
                }
            }
        }
        wrapper.state_lengths();
        wrapper
    }

    /// For the array that has just become an argument.
    fn note_length(&mut self, name: &str, is_optional: bool) {
        let condition = if is_optional { format!("if (present({name})) ") } else { String::new() };
        let position = self.arguments.len();
        self.lengths.push(format!("{condition}c_lengths({position}) = fml_length({name})"));
    }

    fn state_lengths(&mut self) {
        if !self.lengths.is_empty() {
            self.locals.push(format!("integer(c_int64_t) :: c_lengths({})", self.arguments.len()));
            self.before.push("c_lengths = -1".into());
            self.before.append(&mut self.lengths);
            self.before.push("call fml_state_lengths(c_lengths)".into());
        }
    }

    fn string_output(&mut self, name: &str) {
        self.declarations.push(format!("character(*), intent(out) :: {name}"));
        self.locals.push(format!("character(kind=c_char), allocatable, target :: c_{name}(:)"));
        self.before.push(format!("call fml_make_room({name}, c_{name})"));
        self.arguments.extend([format!("c_loc(c_{name})"), format!("fml_size(c_{name})")]);
        self.after.push(format!("{name} = fml_text(c_loc(c_{name}))"));
    }

    fn input(&mut self, name: &str, meaning: &Type, is_optional: bool) {
        let text = format!("character(kind=c_char), allocatable, target :: c_{name}_text(:)");
        let (mut holder, mut null) = ("type(c_ptr)", "c_null_ptr");
        let (declaration, assignment) = match (meaning.base.as_str(), meaning.pointers) {
            ("char", 1) => {
                self.locals.push(text);
                let call = format!("call fml_pass_string({name}, c_{name}_text, c_{name})");
                ("character(*), intent(in)".into(), call)
            }
            ("char", 2) => {
                let list = format!("type(c_ptr), allocatable, target :: c_{name}_list(:)");
                self.locals.extend([text, list]);
                let arguments = format!("{name}, c_{name}_text, c_{name}_list, c_{name}");
                let call = format!("call fml_pass_strings({arguments})");
                ("character(*), dimension(:), intent(in)".into(), call)
            }
            ("void", 1) | (CALLBACK, 0) => {
                if meaning.base == CALLBACK {
                    (holder, null) = ("type(c_funptr)", "c_null_funptr");
                }
                (format!("{holder}, intent(in)"), format!("c_{name} = {name}"))
            }
            (_, 0) => {
                self.declarations.push(format!("{}, intent(in) :: {name}", value_type(meaning)));
                return self.arguments.push(name.into());
            }
            (_, pointers) => {
                let element = if pointers == 1 { element_type(meaning) } else { holder };
                let intent = if meaning.is_const && pointers == 1 { "in" } else { "inout" };
                let shape = "dimension(..), contiguous, target";
                (
                    format!("{element}, {shape}, intent({intent})"),
                    format!("c_{name} = c_loc({name})"),
                )
            }
        };
        self.locals.push(format!("{holder} :: c_{name}"));
        self.arguments.push(format!("c_{name}"));
        if is_optional {
            self.declarations.push(format!("{declaration}, optional :: {name}"));
            self.before.push(format!("c_{name} = {null}"));
            self.before.push(format!("if (present({name})) {assignment}"));
        } else {
            self.declarations.push(format!("{declaration} :: {name}"));
            self.before.push(assignment);
        }
    }

    fn write(mut self, source: &mut Source, function: &Function) {
        let kind = procedure_kind(function);
        let call = format!("c_call({})", self.arguments.join(", "));
        let mut heading = format!("{kind} {}({})", function.name, self.dummies.join(", "));
        let call = if kind == "subroutine" {
            format!("call {call}")
        } else if function.result.is("char", 1) {
            heading += " result(c_result)";
            self.declarations.push("character(:), allocatable :: c_result".into());
            let helper = if function.result.is_const { "fml_text" } else { "fml_take_text" };
            format!("c_result = {helper}({call})")
        } else {
            heading += " result(c_result)";
            self.declarations.push(format!("{} :: c_result", value_type(&function.result)));
            format!("c_result = {call}")
        };
        function.doc.iter().for_each(|line| source.verbatim(&format!("! {line}")));
        source.open(heading);
        self.declarations.iter().chain(&self.locals).for_each(|line| source.line(line));
        source.open("interface");
        source.interface(function, "c_call", Some(&function.name), by_value);
        source.close("end interface");
        self.before.iter().chain([&call]).chain(&self.after).for_each(|line| source.line(line));
        source.close(format!("end {kind}"));
    }
}
