//! Turns the source into a line for each promise of the Rust API: each function, method, constant,
//! type, field, variant and implemented trait that `lib.rs` exports, wherever it is defined.
//!
//! A line leaves out what callers cannot see, such as a parameter's name or a type's module, so
//! that it changes only when their code could break.

use std::collections::{BTreeMap, BTreeSet};

use quote::ToTokens;
use syn::{Attribute, Fields, FnArg, Generics, ImplItem, Item, Visibility};

use crate::source::{Names, Source, imports, name_of, names, words};

/// What stands in a line for a type or trait of the crate that is not exported.
const PRIVATE: &str = "{private}";

/// The other crates that are exported whole, because public functions take their types.
const FOREIGN: [&str; 1] = ["ndarray"];

pub fn signatures(source: &Source) -> BTreeSet<String> {
    let exports = exports(source);
    let mut lines = Vec::new();
    for (path, name) in &exports {
        let (own_name, module) = path.split_last().unwrap();
        if module.is_empty() && FOREIGN.contains(&name.as_str()) {
            lines.push(format!("crate {name}"));
            continue;
        }
        let item = source.modules[module].defines(own_name);
        let item = item.unwrap_or_else(|| panic!("this test cannot list the module {name}"));
        lines.extend(Scope { source, exports: &exports, module, owner: name.clone() }.item(item));
    }
    for (path, module) in &source.modules {
        for item in &module.items {
            let mut scope = Scope { source, exports: &exports, module: path, owner: String::new() };
            match item {
                Item::Impl(block) => {
                    scope.owner = scope.text(&block.self_ty);
                    lines.extend(scope.implementation(block));
                }
                Item::Macro(item) if has(&item.attrs, "macro_export") => {
                    lines.extend(item.ident.iter().map(|name| format!("macro {name}")));
                }
                _ => {}
            }
        }
    }
    lines.into_iter().collect()
}

/// The public name of each exported item, by the path of its definition.
fn exports(source: &Source) -> BTreeMap<Names, String> {
    let mut exports = BTreeMap::new();
    for item in syn::parse_file(&source.files["lib.rs"]).unwrap().items {
        if let Item::Use(import) = &item {
            for (name, path) in imports(&import.tree).into_iter().filter(|_| is_public(&import.vis))
            {
                let is_foreign = FOREIGN.contains(&name.as_str());
                let defined = source.resolve(&[], &path).or(is_foreign.then_some(path));
                exports.insert(defined.unwrap_or_else(|| panic!("{name} is not ours")), name);
            }
        } else if let Some(name) = name_of(&item).filter(|name| *name != "command")
            && words(&item).windows(2).any(|pair| pair[0] == "pub" && pair[1] != "(")
        {
            exports.insert(vec![name.to_string()], name.to_string());
        }
    }
    exports
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(name))
}

/// Where some code stands, which decides what its names mean.
struct Scope<'a> {
    source: &'a Source,
    exports: &'a BTreeMap<Names, String>,
    module: &'a [String],
    /// The item's public name, or the type that an `impl` is for.
    owner: String,
}

impl Scope<'_> {
    /// Code on one line, with each path cut to the name that a caller knows.
    fn text(&self, code: &impl ToTokens) -> String {
        let mut text = String::new();
        for word in words(code) {
            let path = names(&word);
            let defined = self.source.resolve(self.module, &path);
            let is_type = path[path.len() - 1].starts_with(char::is_uppercase);
            let word = match defined.filter(|_| is_type) {
                Some(defined) => self.exports.get(&defined).map_or(PRIVATE, String::as_str),
                None if word == "Self" => &self.owner,
                None => &path[path.len() - 1],
            };
            let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
            let follows_name = text.ends_with(is_in_name) && word.starts_with(is_in_name);
            let follows_mark = text.ends_with([',', ':', ';', '+', '=']) || text.ends_with("->");
            if follows_name || follows_mark || ["+", "=", "-"].contains(&word) {
                text.push(' ');
            }
            text += word;
        }
        text.replace(", )", ")").replace(", >", ">").trim_end_matches(',').into()
    }

    fn bounds(&self, generics: &Generics) -> String {
        generics.where_clause.iter().map(|clause| format!(" {}", self.text(clause))).collect()
    }

    /// The features that an item needs.
    fn conditions(&self, attributes: &[Attribute]) -> String {
        let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        conditions.map(|attribute| format!(" if {}", self.text(&attribute.meta))).collect()
    }

    fn function(&self, name: &str, signature: &syn::Signature) -> String {
        let parameter = |input: &FnArg| match input {
            FnArg::Receiver(receiver) => format!("self: {}", self.text(&receiver.ty)),
            FnArg::Typed(typed) => self.text(&typed.ty),
        };
        let parameters = signature.inputs.iter().map(parameter).collect::<Vec<_>>().join(", ");
        let safety = if signature.unsafety.is_some() { "unsafe " } else { "" };
        let (generics, bounds) = (self.text(&signature.generics), self.bounds(&signature.generics));
        format!(
            "{name}: {safety}fn{generics}({parameters}){}{bounds}",
            self.text(&signature.output)
        )
    }

    /// A `const fn` has a second line, since a function may become one but not cease to be.
    fn function_lines(&self, name: &str, signature: &syn::Signature, needs: &str) -> Vec<String> {
        let constant = signature.constness.map(|_| format!("{name}: is const"));
        [self.function(name, signature) + needs].into_iter().chain(constant).collect()
    }

    fn item(&self, item: &Item) -> Vec<String> {
        let name = &self.owner;
        match item {
            Item::Fn(item) => self.function_lines(name, &item.sig, &self.conditions(&item.attrs)),
            Item::Const(item) => vec![format!("{name}: const {}", self.text(&item.ty))],
            Item::Type(item) => {
                vec![format!("{name}: type{} = {}", self.text(&item.generics), self.text(&item.ty))]
            }
            Item::Struct(item) => self.structure(item),
            Item::Enum(item) => self.enumeration(item),
            _ => panic!("this test cannot list an item of the kind of {name}"),
        }
    }

    /// The line of a type itself, and one for each trait that it derives.
    fn heading(&self, kind: &str, generics: &Generics, attributes: &[Attribute]) -> Vec<String> {
        let (name, needs) = (&self.owner, self.conditions(attributes));
        let mut lines =
            vec![format!("{name}: {kind}{}{}{needs}", self.text(generics), self.bounds(generics))];
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("derive")) {
            let traits = self.text(&attribute.meta.require_list().unwrap().tokens);
            lines.extend(traits.split(", ").map(|derived| format!("{name}: impl {derived}")));
        }
        lines
    }

    fn structure(&self, item: &syn::ItemStruct) -> Vec<String> {
        let (name, mut lines) = (&self.owner, self.heading("struct", &item.generics, &item.attrs));
        let mut public = Vec::new();
        for (field, member) in item.fields.iter().zip(item.fields.members()) {
            if is_public(&field.vis) {
                let member = member.to_token_stream().to_string();
                lines.push(format!("{name}.{member}: {}", self.text(&field.ty)));
                public.push(member);
            }
        }
        // Callers can write such a value out in full, so one more field would break them.
        if public.len() == item.fields.len() && !has(&item.attrs, "non_exhaustive") {
            lines.push(format!("{name}: has only {}", public.join(", ")));
        }
        lines
    }

    fn enumeration(&self, item: &syn::ItemEnum) -> Vec<String> {
        let (name, mut lines) = (&self.owner, self.heading("enum", &item.generics, &item.attrs));
        let can_be_cast = item.variants.iter().all(|variant| variant.fields == Fields::Unit);
        let mut number = 0;
        for variant in &item.variants {
            let field = |field: &syn::Field| match &field.ident {
                Some(name) => format!("{name}: {}", self.text(&field.ty)),
                None => self.text(&field.ty),
            };
            let mut fields: Vec<_> = variant.fields.iter().map(field).collect();
            fields.extend(has(&variant.attrs, "non_exhaustive").then(|| "..".into()));
            if let Some((_, value)) = &variant.discriminant {
                number = words(value).concat().parse().expect("a discriminant is a plain number");
            }
            let form = match variant.fields {
                Fields::Unit if can_be_cast => format!(" = {number}"),
                Fields::Unit => String::new(),
                _ => format!("({})", fields.join(", ")),
            };
            lines.push(format!("{name}::{}: variant{form}", variant.ident));
            number += 1i64;
        }
        // Callers can match such a value in full, so one more variant would break them.
        if !has(&item.attrs, "non_exhaustive") {
            let variants: Vec<_> = item.variants.iter().map(|v| v.ident.to_string()).collect();
            lines.push(format!("{name}: has only {}", variants.join(", ")));
        }
        lines
    }

    fn implementation(&self, block: &syn::ItemImpl) -> Vec<String> {
        let (owner, needs) = (&self.owner, self.conditions(&block.attrs));
        let mut lines = Vec::new();
        if let Some((_, implemented, _)) = &block.trait_ {
            let (generics, bounds) = (self.text(&block.generics), self.bounds(&block.generics));
            let mut line = format!("{owner}: impl{generics} {}{bounds}", self.text(implemented));
            for item in &block.items {
                if let ImplItem::Type(item) = item {
                    line += &format!(", {} = {}", item.ident, self.text(&item.ty));
                }
            }
            lines.extend((!line.contains(PRIVATE)).then(|| line + &needs));
        } else if !owner.contains(PRIVATE) {
            for item in &block.items {
                match item {
                    ImplItem::Fn(item) if is_public(&item.vis) => {
                        let needs = needs.clone() + &self.conditions(&item.attrs);
                        let name = format!("{owner}::{}", item.sig.ident);
                        lines.extend(self.function_lines(&name, &item.sig, &needs));
                    }
                    ImplItem::Const(item) if is_public(&item.vis) => {
                        lines.push(format!(
                            "{owner}::{}: const {}",
                            item.ident,
                            self.text(&item.ty)
                        ));
                    }
                    ImplItem::Macro(_) => {
                        panic!("this test cannot list what a macro adds to {owner}")
                    }
                    _ => {}
                }
            }
        }
        lines
    }
}

#[test]
fn what_is_exported_is_listed_and_nothing_else() {
    let files = [
        ("lib.rs", "mod a; mod b; pub use a::{Kind, Inner as Point}; pub fn top(count: u8) {}"),
        (
            "a.rs",
            "#[derive(Clone)] pub struct Inner { pub x: f64, hidden: u8 }
             pub enum Kind { First, Second }
             pub(crate) trait Ours {}
             impl Ours for Kind {}",
        ),
        (
            "b.rs",
            "use crate::a::Inner;
             pub struct Point;
             impl Point { pub fn of_another_type() {} }
             impl Inner {
                 pub fn moved(mut self, by: &[f64]) -> Option<Self> { None }
                 pub(crate) fn internal() {}
             }
             impl std::str::FromStr for crate::a::Kind { type Err = (); }",
        ),
    ];
    let source = Source::of(files.map(|(file, code)| (file.into(), code.into())).into());
    let expected = [
        "Kind: enum",
        "Kind: has only First, Second",
        "Kind: impl FromStr, Err = ()",
        "Kind::First: variant = 0",
        "Kind::Second: variant = 1",
        "Point.x: f64",
        "Point: impl Clone",
        "Point: struct",
        "Point::moved: fn(self: Point, &[f64]) -> Option<Point>",
        "top: fn(u8)",
    ];
    assert_eq!(Vec::from_iter(signatures(&source)), expected);
}
