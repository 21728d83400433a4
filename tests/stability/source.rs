//! Reads the library's source into modules, and finds what a path in one of them names. The tests
//! of the layers and of the Rust API both work from this. Code for tests alone is left out.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, UseTree};

/// The segments of a path. One that has been resolved starts below `crate`.
pub type Names = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub file: String,
    /// All but the modules inside it.
    pub items: Vec<Item>,
    /// The [`words`] of those items.
    pub words: Vec<String>,
    /// Each name that a `use` brings in, with its path as written. A glob has the name `*`.
    imports: Vec<(String, Names)>,
}

pub struct Source {
    /// The text of each file, by its path under `src/`.
    pub files: BTreeMap<String, String>,
    pub modules: BTreeMap<Names, Module>,
}

impl Source {
    pub fn read(folder: &Path) -> Self {
        let file = |path: std::path::PathBuf| {
            let name = path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
            (name, String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned())
        };
        Self::of(crate::files_under(folder).into_iter().map(file).collect())
    }

    pub fn of(files: BTreeMap<String, String>) -> Self {
        let mut source = Self { files, modules: BTreeMap::new() };
        source.add_file(Names::new(), "lib.rs");
        source
    }

    fn add_file(&mut self, path: Names, file: &str) {
        let text = self.files.get(file).unwrap_or_else(|| panic!("{file} is missing"));
        let parsed = syn::parse_file(text).unwrap_or_else(|cause| panic!("{file}: {cause}"));
        self.add_module(path, file, parsed.items);
    }

    fn add_module(&mut self, path: Names, file: &str, items: Vec<Item>) {
        let mut module = Module { file: file.into(), ..Module::default() };
        for item in items.into_iter().filter(|item| !is_for_tests(item)) {
            if let Item::Use(import) = &item {
                module.imports.extend(imports(&import.tree));
            }
            let Item::Mod(inner) = item else {
                module.words.extend(words(&item));
                module.items.push(item);
                continue;
            };
            let inner_path = child(&path, &inner.ident.to_string());
            let plain = inner_path.join("/") + ".rs";
            match inner.content {
                Some((_, items)) => self.add_module(inner_path, file, items),
                None if self.files.contains_key(&plain) => self.add_file(inner_path, &plain),
                None => self.add_file(inner_path, &plain.replace(".rs", "/mod.rs")),
            }
        }
        self.modules.insert(path, module);
    }

    /// Where the module or item that `path` names in `module` is defined, after following every
    /// import. It is `None` for what is not this crate's.
    pub fn resolve(&self, module: &[String], path: &[String]) -> Option<Names> {
        self.follow(module, path, &mut Vec::new())
    }

    /// `pending` holds the names that are being looked up, since imports can lead in a circle.
    fn follow(
        &self,
        module: &[String],
        path: &[String],
        pending: &mut Vec<Names>,
    ) -> Option<Names> {
        let mut place = module.to_vec();
        for (position, name) in path.iter().enumerate() {
            match name.as_str() {
                // The rest is a variant or a method.
                _ if !self.modules.contains_key(&place) => break,
                "crate" => place.clear(),
                "super" => drop(place.pop()),
                "self" | "*" => {}
                _ => place = self.look_up(&place, name, position + 1 == path.len(), pending)?,
            }
        }
        Some(place)
    }

    fn look_up(
        &self,
        place: &[String],
        name: &str,
        is_last: bool,
        pending: &mut Vec<Names>,
    ) -> Option<Names> {
        let (module, own) = (&self.modules[place], child(place, name));
        // A function may share its name with a module, and only the module can have more after it.
        let is_module = self.modules.contains_key(&own);
        if (is_module && !is_last) || module.defines(name).is_some() {
            return Some(own);
        }
        if pending.contains(&own) {
            return None;
        }
        pending.push(own.clone());
        let called = |wanted| module.imports.iter().filter(move |(name, _)| name == wanted);
        let found = match called(name).next() {
            Some((_, path)) => self.follow(place, path, pending),
            None if is_module => Some(own),
            None => {
                called("*").find_map(|(_, path)| self.follow(place, &child(path, name), pending))
            }
        };
        pending.pop();
        found
    }

    /// The module that a resolved path is, or else the one that holds it.
    pub fn module_of(&self, path: &[String]) -> &Module {
        self.modules.get(path).unwrap_or_else(|| &self.modules[&path[..path.len() - 1]])
    }
}

impl Module {
    pub fn defines(&self, name: &str) -> Option<&Item> {
        self.items.iter().find(|item| name_of(item).is_some_and(|own| own == name))
    }
}

pub fn name_of(item: &Item) -> Option<&syn::Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Macro(item) => item.ident.as_ref(),
        Item::Mod(item) => Some(&item.ident),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Union(item) => Some(&item.ident),
        _ => None,
    }
}

fn is_for_tests(item: &Item) -> bool {
    let attributes = match item {
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => return false,
    };
    attributes.iter().any(|attribute| {
        let text = words(&attribute.meta).concat();
        text == "cfg(test)" || text.starts_with("cfg(all(test,")
    })
}

fn child(path: &[String], name: &str) -> Names {
    [path, &[name.into()]].concat()
}

pub fn names(path: &str) -> Names {
    path.split("::").map(String::from).collect()
}

/// Each name that a `use` brings in, and its path.
pub fn imports(tree: &UseTree) -> Vec<(String, Names)> {
    match tree {
        UseTree::Name(used) => vec![(used.ident.to_string(), vec![used.ident.to_string()])],
        UseTree::Rename(used) => vec![(used.rename.to_string(), vec![used.ident.to_string()])],
        UseTree::Glob(_) => vec![("*".into(), names("*"))],
        UseTree::Group(group) => group.items.iter().flat_map(imports).collect(),
        UseTree::Path(start) => {
            let first = start.ident.to_string();
            let prefixed = |(name, path): (String, Names)| {
                let name = if name == "self" { first.clone() } else { name };
                (name, [vec![first.clone()], path].concat())
            };
            imports(&start.tree).into_iter().map(prefixed).collect()
        }
    }
}

/// The tokens of some code, the insides of macros too. A whole path is one word, and a `use` gives
/// a word for each path in its groups.
pub fn words(code: &impl ToTokens) -> Vec<String> {
    let mut words = Vec::new();
    add_words(code.to_token_stream(), &mut words);
    words
}

fn is_semicolon(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(mark) if mark.as_char() == ';')
}

fn add_words(code: TokenStream, words: &mut Vec<String>) {
    let tokens: Vec<_> = code.into_iter().collect();
    let mut rest = &tokens[..];
    while let [token, after @ ..] = rest {
        rest = after;
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                };
                words.push(open.into());
                add_words(group.stream(), words);
                words.push(close.into());
            }
            TokenTree::Ident(word) if word == "use" => {
                let end = rest.iter().position(is_semicolon).unwrap_or(0);
                if let Ok(tree) = syn::parse2(rest[..end].iter().cloned().collect()) {
                    words.extend(imports(&tree).iter().map(|(_, path)| path.join("::")));
                    rest = &rest[end..];
                }
            }
            TokenTree::Ident(word) => {
                let mut path = word.to_string();
                while let [
                    TokenTree::Punct(a),
                    TokenTree::Punct(b),
                    TokenTree::Ident(next),
                    after @ ..,
                ] = rest
                    && (a.as_char(), a.spacing(), b.as_char()) == (':', Spacing::Joint, ':')
                {
                    path += &format!("::{next}");
                    rest = after;
                }
                words.push(path);
            }
            TokenTree::Punct(_) | TokenTree::Literal(_) => words.push(token.to_string()),
        }
    }
}
