//! Reads the part of C that cbindgen writes.

use std::collections::HashMap;

#[derive(Default)]
pub struct Header {
    /// Macros and enum members, with their values as written.
    pub constants: Vec<(String, String)>,
    pub functions: Vec<Function>,
    /// The types of pointers to functions.
    pub callbacks: Vec<Function>,
    pub aliases: HashMap<String, Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    /// A type of C itself, or `CALLBACK`.
    pub base: String,
    pub is_const: bool,
    pub pointers: usize,
}

pub const CALLBACK: &str = "(*)";

impl Type {
    pub fn is(&self, base: &str, pointers: usize) -> bool {
        self.base == base && self.pointers == pointers
    }
}

pub struct Function {
    pub name: String,
    pub doc: Vec<String>,
    pub result: Type,
    pub parameters: Vec<(String, Type)>,
}

impl Header {
    pub fn parse(&mut self, mut text: &str) {
        let (mut doc, mut statement) = (Vec::new(), String::new());
        while let Some(first) = text.chars().next() {
            let (line, after_line) = text.split_once('\n').unwrap_or((text, ""));
            text = if let Some(comment) = text.strip_prefix("/*") {
                let (comment, rest) = comment.split_once("*/").unwrap();
                let lines = comment.lines().map(|line| line.trim().trim_start_matches('*').trim());
                doc = lines.map(String::from).collect();
                rest
            } else if let Some(words) = line.strip_prefix("///") {
                doc.push(words.trim().into());
                after_line
            } else if line.starts_with("//") {
                after_line
            } else if line.starts_with("#ifdef __cplusplus") {
                text.split_once("#endif").unwrap().1
            } else if first == '#' {
                if let Some((name, value)) =
                    line.strip_prefix("#define ").and_then(|rest| rest.trim().split_once(' '))
                {
                    self.constants.push((name.into(), value.trim().into()));
                }
                doc.clear();
                after_line
            } else if first == ';' {
                let words: Vec<_> = statement.split_whitespace().collect();
                self.declare(&words.join(" "), std::mem::take(&mut doc));
                statement.clear();
                &text[1..]
            } else {
                statement.push(first);
                &text[first.len_utf8()..]
            };
        }
    }

    fn declare(&mut self, statement: &str, doc: Vec<String>) {
        let definition = statement.strip_prefix("typedef ");
        let text = definition.unwrap_or(statement);
        if let Some((_, body)) = text.strip_prefix("enum ").and_then(|text| text.split_once('{')) {
            let (members, name) = body.split_once('}').unwrap();
            let mut next = 0;
            for member in members.split(',').filter(|member| !member.trim().is_empty()) {
                let (member, value) = member.split_once('=').unwrap_or((member, ""));
                let value = if value.is_empty() { next } else { value.trim().parse().unwrap() };
                self.constants.push((member.trim().into(), value.to_string()));
                next = value + 1i64;
            }
            self.aliases.insert(name.trim().into(), self.variable("int _").1);
        } else if definition.is_none() {
            let function = self.function(text, doc);
            self.functions.push(function);
        } else if text.contains("(*") {
            let callback = self.function(&text.replacen("(*", " ", 1).replacen(')', "", 1), doc);
            self.aliases.insert(callback.name.clone(), self.variable(text).1);
            self.callbacks.push(callback);
        } else {
            let (name, meaning) = self.variable(text);
            self.aliases.insert(name, meaning);
        }
    }

    fn function(&self, text: &str, doc: Vec<String>) -> Function {
        let (head, list) = text
            .strip_suffix(')')
            .and_then(|text| text.split_once('('))
            .unwrap_or_else(|| panic!("the Fortran generator cannot read `{text}`"));
        let (name, result) = self.variable(head);
        let mut depth = 0;
        let between_parameters = |c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        };
        let parameters = list.split(between_parameters).filter(|text| *text != "void");
        let parameters = parameters.map(|text| self.variable(text)).collect();
        let doc = doc.into_iter().filter(|line| !line.is_empty()).collect();
        Function { name, doc, result, parameters }
    }

    fn variable(&self, text: &str) -> (String, Type) {
        if let Some((_, rest)) = text.split_once("(*") {
            let name = rest.split_once(')').unwrap().0.into();
            return (name, Type { base: CALLBACK.into(), is_const: false, pointers: 0 });
        }
        let mut words: Vec<_> = text.split([' ', '*']).filter(|word| !word.is_empty()).collect();
        let name = words.pop().unwrap().into();
        let is_const = words.contains(&"const");
        words.retain(|word| !["const", "enum"].contains(word));
        let (base, pointers) = (words.join(" "), text.matches('*').count());
        let meaning = match self.aliases.get(&base) {
            Some(alias) => Type { is_const, pointers: pointers + alias.pointers, ..alias.clone() },
            None => Type { base, is_const, pointers },
        };
        (name, meaning)
    }
}
