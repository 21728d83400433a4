//! The source keeps the shape that docs/architecture.md gives it. Each check takes the source and
//! returns its faults, and is also run on small samples that break its rule.

use std::collections::{BTreeMap, BTreeSet};

use crate::project;
use crate::source::{Names, Source, names};

/// From the bottom up. A folder may use its own row and those before it.
const LAYERS: [&[&str]; 12] = [
    &["error", "limits", "io", "mpi", "process"],
    &["basis", "math", "array"],
    &["model"],
    &["mesh"],
    &["graph"],
    &["convert"],
    &["field"],
    &["format"],
    &["parallel"],
    &["api"],
    &["command"],
    &["capi", "bin"],
];

/// The parts of `format/` that every format may use.
const SHARED_BY_FORMATS: [&str; 3] = ["cells", "options", "xml"];
/// The parts of `format/` that choose among formats, and so may use them all. Any other is a format.
const CHOOSING_A_FORMAT: [&str; 3] = ["open", "options", "save"];

/// Folders whose files import one another in one direction only.
const WITHOUT_CIRCLES: [&str; 7] = [
    "convert/raise/",
    "format/cells/",
    "format/vtu/",
    "format/xdmf/write/",
    "parallel/",
    "format/xdmf/read/",
    "format/fieldml/",
];

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|names| names.contains(&name))
}

fn layer_of(path: &[String]) -> Option<usize> {
    layer(path.first()?)
}

/// A path by which one module names something of the crate.
struct Mention<'a> {
    module: &'a Names,
    file: &'a str,
    text: String,
    /// The path from the crate's root, if it starts with `crate` or `super`.
    written: Option<Names>,
    /// Where the thing is defined, which re-exports can hide.
    defined: Option<Names>,
}

impl Mention<'_> {
    fn targets(&self) -> impl Iterator<Item = &Names> {
        self.written.iter().chain(&self.defined)
    }
}

fn from_root(module: &[String], path: &[String]) -> Option<Names> {
    match path[0].as_str() {
        "crate" => Some(path[1..].to_vec()),
        "self" => from_root(module, path.get(1..).filter(|rest| !rest.is_empty())?),
        "super" => {
            let steps = path.iter().take_while(|name| *name == "super").count();
            Some([&module[..module.len() - steps], &path[steps..]].concat())
        }
        _ => None,
    }
}

/// The mentions in every module but the root.
fn mentions(source: &Source) -> Vec<Mention<'_>> {
    let mut mentions = Vec::new();
    for (path, module) in source.modules.iter().filter(|(path, _)| !path.is_empty()) {
        // `pub(in crate::format)` uses nothing.
        let is_visibility = |at: usize| module.words[..at].ends_with(&["(".into(), "in".into()]);
        let paths = module
            .words
            .iter()
            .enumerate()
            .filter(|(at, word)| word.contains("::") && !is_visibility(*at));
        for text in paths.map(|(_, word)| word).collect::<BTreeSet<_>>() {
            mentions.push(Mention {
                module: path,
                file: &module.file,
                text: text.clone(),
                written: from_root(path, &names(text)),
                defined: source.resolve(path, &names(text)),
            });
        }
    }
    mentions
}

fn mentions_where(source: &Source, is_fault: impl Fn(&Mention) -> bool) -> Vec<String> {
    let faults = mentions(source).into_iter().filter(is_fault);
    faults.map(|mention| format!("{}: {}", mention.file, mention.text)).collect()
}

/// The files in which `is_fault` holds for a module's path and some run of five of its words.
fn files_where(source: &Source, is_fault: impl Fn(&[String], [&str; 5]) -> bool) -> Vec<String> {
    let mut files = Vec::new();
    for (path, module) in &source.modules {
        let words = &module.words;
        let word = |at: usize| words.get(at).map_or("", String::as_str);
        if (0..words.len()).any(|at| is_fault(path, std::array::from_fn(|step| word(at + step)))) {
            files.push(module.file.clone());
        }
    }
    files
}

fn folders_without_a_layer(source: &Source) -> Vec<String> {
    let tops = source.files.keys().filter_map(|file| file.split(['/', '.']).next());
    let unknown = tops.filter(|top| !["lib", ""].contains(top) && layer(top).is_none());
    unknown.map(String::from).collect::<BTreeSet<_>>().into_iter().collect()
}

fn upward_imports(source: &Source) -> Vec<String> {
    mentions_where(source, |mention| {
        mention.targets().any(|target| layer_of(target) > layer_of(mention.module))
    })
}

fn imports_through_the_root(source: &Source) -> Vec<String> {
    mentions_where(source, |mention| {
        mention.written.as_ref().is_some_and(|path| layer_of(path).is_none())
    })
}

fn imports_between_formats(source: &Source) -> Vec<String> {
    fn part(path: &[String]) -> Option<&str> {
        path.get(1).filter(|_| path[0] == "format").map(String::as_str)
    }
    mentions_where(source, |mention| {
        let Some(own) = part(mention.module).filter(|own| !CHOOSING_A_FORMAT.contains(own)) else {
            return false;
        };
        let modules = mention.targets().filter(|path| path.len() > 1);
        modules
            .filter(|path| source.modules.contains_key(&path[..2]))
            .filter_map(|path| part(path))
            .any(|other| other != own && !SHARED_BY_FORMATS.contains(&other))
    })
}

/// A slot of any type lets a low layer keep what belongs to a high one.
fn uses_of_any(source: &Source) -> Vec<String> {
    files_where(source, |_, run| matches!(run, ["dyn", "Any", ..]) || run[0].ends_with("any::Any"))
}

/// Only the function that a user calls knows the order of its arguments.
fn numbered_arguments(source: &Source) -> Vec<String> {
    files_where(source, |module, run| {
        let is_numbered = match run {
            ["!", "(", "Argument", "(", _] | [".", "positions", "(", "&", "["] => true,
            ["Argument", "(", position, ..] => position.parse::<u8>().is_ok(),
            [kind, "(", position, ..] => kind.ends_with("ErrorKind::Argument") && position != "_",
            _ => false,
        };
        is_numbered && module != ["error"] && layer_of(module) < layer("api")
    })
}

/// Each import between two files under `folder` from which a chain of others leads back.
fn import_circles(source: &Source, folder: &str) -> Vec<String> {
    assert!(source.files.keys().any(|file| file.starts_with(folder)), "there is no {folder}");
    let mut imports = BTreeMap::new();
    for mention in mentions(source) {
        let Some(defined) = &mention.defined else { continue };
        let (from, to) = (mention.file, source.module_of(defined).file.as_str());
        if from != to && from.starts_with(folder) && to.starts_with(folder) {
            imports.insert((from, to), mention.text);
        }
    }
    let leads_to = |start: &str, goal: &str| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(file) = pending.pop() {
            let used = imports.keys().filter(|(from, _)| *from == file).map(|(_, to)| *to);
            pending.extend(used.filter(|to| seen.insert(*to)));
        }
        seen.contains(goal)
    };
    let in_circles = imports.iter().filter(|((from, to), _)| leads_to(to, from));
    in_circles.map(|((from, to), text)| format!("{from} uses {to}: {text}")).collect()
}

/// One test runs all the checks, because parsing the source takes seconds.
#[test]
fn the_library_keeps_its_shape() {
    let source = Source::read(&project("src"));
    let mut faults = vec![
        ("folders without a layer", folders_without_a_layer(&source)),
        ("imports from a higher layer", upward_imports(&source)),
        ("imports through lib.rs", imports_through_the_root(&source)),
        ("imports between formats", imports_between_formats(&source)),
        ("uses of dyn Any", uses_of_any(&source)),
        ("numbered arguments below api/", numbered_arguments(&source)),
    ];
    faults
        .extend(WITHOUT_CIRCLES.map(|folder| ("import circles", import_circles(&source, folder))));
    faults.retain(|(_, found)| !found.is_empty());
    assert!(faults.is_empty(), "{faults:#?}");
}

/// A small crate, in which `file` has the text `code`.
fn sample(file: &str, code: &str) -> Source {
    let files = [
        ("lib.rs", "mod api; mod field; mod format; mod model; pub use api::Model;"),
        ("api.rs", "pub struct Model;"),
        ("field.rs", "pub struct OpenField; pub use crate::model::Store;"),
        ("format/mod.rs", "mod ex; mod open; mod vtu; mod xml; pub use vtu::Grid;"),
        ("format/ex/mod.rs", "mod a; mod b; use a::A; use b::B; struct Reader;"),
        ("format/ex/a.rs", "pub struct A(super::b::B);"),
        ("format/ex/b.rs", "pub struct B;"),
        ("format/open.rs", "use super::{ex, vtu};"),
        ("format/vtu.rs", "pub struct Grid;"),
        ("format/xml.rs", "pub struct Tree;"),
        ("model.rs", "pub struct Store;"),
        (file, code),
    ];
    Source::of(BTreeMap::from_iter(files.map(|(file, code)| (file.into(), code.into()))))
}

/// With `file` as each of the `bad` texts the check finds a fault, and with the `good` ones none.
#[track_caller]
fn expect_verdicts(
    check: impl Fn(&Source) -> Vec<String>,
    file: &str,
    bad: &[&str],
    good: &[&str],
) {
    for code in bad {
        assert!(!check(&sample(file, code)).is_empty(), "this passed: {code}");
    }
    for code in good {
        assert_eq!(check(&sample(file, code)), [""; 0], "{code}");
    }
}

#[test]
fn a_folder_without_a_layer_is_found() {
    expect_verdicts(folders_without_a_layer, "extras/mod.rs", &[""], &[]);
    expect_verdicts(folders_without_a_layer, "extras.rs", &[""], &[]);
    expect_verdicts(folders_without_a_layer, "mesh/mod.rs", &[], &[""]);
}

#[test]
fn an_upward_import_is_found() {
    let bad = [
        "use crate::field::OpenField;",
        "use crate::{error::Error, field::{self}};",
        "use super::field::*;",
        "use crate::field::Store;",
        "use crate as root; fn f(_: root::field::OpenField) {}",
        "mod inner { use super::super::field::OpenField; }",
        "fn f() { use crate::{\n field::OpenField as F }; }",
        "fn f() { println!(\"{}\", crate::field::count()); }",
        "#[cfg(test)] mod tests {} use crate::api::Model;",
    ];
    let good = [
        "use crate::{error::Error, basis::Shape};",
        "#[cfg(test)] mod tests { use crate::field::OpenField; }",
        "/// See [`crate::field::OpenField`].\nstruct Store;",
    ];
    expect_verdicts(upward_imports, "model.rs", &bad, &good);
}

#[test]
fn an_import_through_lib_rs_is_found() {
    let bad =
        ["use crate::Model;", "use crate::{api, Model};", "use super::Model;", "use crate::*;"];
    expect_verdicts(imports_through_the_root, "field.rs", &bad, &["use super::model::Store;"]);
}

#[test]
fn a_format_that_uses_another_is_found() {
    let bad = [
        "use crate::format::{vtu::Grid, xml};",
        "use super::super::vtu;",
        "use crate::format::Grid;",
        "use crate::format; fn f(_: format::vtu::Grid) {}",
        "use crate::format::open;",
    ];
    let good = ["use crate::format::{ex::a::A, xml::Tree};"];
    expect_verdicts(imports_between_formats, "format/ex/b.rs", &bad, &good);
    expect_verdicts(imports_between_formats, "format/xml.rs", &["use super::vtu::Grid;"], &[]);
}

#[test]
fn dyn_any_is_found() {
    let bad = [
        "struct Store(Box<dyn Any + Send>);",
        "struct Store(Box<dyn std::any::Any>);",
        "use std::any::{Any as Slot, TypeId};",
    ];
    expect_verdicts(uses_of_any, "model.rs", &bad, &["enum Count { Any, One }"]);
}

#[test]
fn a_numbered_argument_is_found_below_the_boundary() {
    let bad = [
        "fn f() { bail!(Argument(2), \"no\") }",
        "fn f(at: u8) { error!(Argument(at), \"no\") }",
        "fn f(at: u8) { Error::new(ErrorKind::Argument(at), \"no\") }",
        "fn f() { g().positions(&[(\"xi\", 3)]) }",
    ];
    let good = [
        "fn f() { bail!(Bad(\"time\"), \"no\") }",
        "fn f() { matches!(kind, ErrorKind::Argument(_)); Expr::Argument(id) }",
    ];
    expect_verdicts(numbered_arguments, "field.rs", &bad, &good);
    expect_verdicts(numbered_arguments, "api.rs", &[], &bad);
}

#[test]
fn an_import_circle_is_found() {
    let bad = [
        "pub struct B(super::a::A);",
        "pub struct B(super::A);",
        "pub struct B(super::Reader);",
        "use super::*; pub struct B;",
    ];
    let good = ["pub(in crate::format::ex) struct B(crate::format::xml::Tree);"];
    expect_verdicts(|source| import_circles(source, "format/ex/"), "format/ex/b.rs", &bad, &good);
}
