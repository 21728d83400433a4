//! Reads field declarations, which node and element headers share, and the values of fields.
//!
//! The text from `#Fields=` on comes in, and each field's name, type and components go out. A
//! region keeps one entry for each name, which all the headers that declare it share.

use indexmap::{IndexMap, IndexSet};
use nom::Parser;
use nom::bytes::complete::take_till1;
use nom::character::complete::{char, digit1, multispace0};
use rustc_hash::FxHashSet;

use super::cursor::{Cursor, Pair, until};
use super::{ExReader, TextLine};
use crate::array::Values;
use crate::error::{Result, bail, error};
use crate::format::ex::words::ROLES;
use crate::io::number::parse_real;
use crate::limits;
use crate::mesh::{CoordinateSystem, FieldData, FieldKind, ValueType};

/// A region's fields by name, in the order in which they were first declared.
pub(super) type Fields = IndexMap<String, ExField>;

pub(super) struct ExField {
    /// A location's dimension is 0 for as long as nothing has told it.
    pub data: FieldData,
    pub texts: IndexSet<String>,
    pub place: TextLine,
    /// How many entries an indexed field has for each component.
    entries: usize,
}

/// A field's values as they are read. Only one of the lists is used.
#[derive(Default)]
pub(super) struct Numbers {
    reals: Vec<f64>,
    integers: Vec<i64>,
}

impl Numbers {
    pub fn finish(mut self, value_type: ValueType) -> Values {
        self.reals.shrink_to_fit();
        self.integers.shrink_to_fit();
        match value_type {
            ValueType::Real | ValueType::Location { .. } => self.reals.into(),
            ValueType::Integer | ValueType::Text => self.integers.into(),
        }
    }
}

impl ExField {
    pub fn is_general(&self) -> bool {
        matches!(self.data.kind, FieldKind::General)
    }

    /// Reads `count` values.
    #[inline]
    pub fn read(&mut self, cursor: &mut Cursor, count: usize, into: &mut Numbers) -> Result<()> {
        let mut read = || {
            for _ in 0..count {
                match &mut self.data.value_type {
                    ValueType::Real => {
                        limits::push(&mut into.reals, cursor.real("a real number")?)?
                    }
                    ValueType::Integer => {
                        limits::push(&mut into.integers, cursor.integer("an integer")?)?
                    }
                    ValueType::Text => {
                        let text = cursor.string()?;
                        limits::expect_growth(64 + text.len(), 64 * self.texts.len())?;
                        let (position, _) = self.texts.insert_full(text.into_owned());
                        limits::push(&mut into.integers, position as i64)?;
                    }
                    ValueType::Location { dimension } => {
                        read_location(cursor, dimension, &mut into.reals)?;
                    }
                }
            }
            Ok(())
        };
        let result: Result<()> = read();
        result.map_err(|error| error.context(format_args!("field \"{}\"", self.data.name)))
    }

    /// What must be the same wherever the field is declared.
    fn essence(&self) -> String {
        let data = &self.data;
        let kind = match &data.kind {
            FieldKind::General => String::new(),
            FieldKind::Constant(_) => "constant, ".to_owned(),
            FieldKind::Indexed { index, .. } => {
                format!("indexed, Index_field={index}, #Values={}, ", self.entries)
            }
        };
        let focus = data.system.focus().map(|focus| format!(", focus={focus}")).unwrap_or_default();
        let values = match data.value_type {
            ValueType::Real => format!("{}{focus}, real", data.system.name()),
            ValueType::Integer => "integer".to_owned(),
            ValueType::Text => "string".to_owned(),
            ValueType::Location { .. } => "element_xi".to_owned(),
        };
        format!("{kind}{values}, #Components={}", data.components.len())
    }
}

/// Reads `7 0.5 0.5 0`, or version 1's `[path] E 7 3 0.5 0.5 0`.
fn read_location(cursor: &mut Cursor, dimension: &mut usize, into: &mut Vec<f64>) -> Result<()> {
    let is_long = !cursor.sees_number();
    if is_long {
        let is_kind = |token: &[u8]| {
            let token = token.to_ascii_lowercase();
            !token.is_empty()
                && ["element", "face", "line"].iter().any(|w| w.as_bytes().starts_with(&token))
        };
        let mut probe = *cursor;
        if !is_kind(probe.token()) {
            probe.at += probe.token().len();
        }
        if !is_kind(probe.token()) {
            return Err(cursor.expected("a location such as \"E 7 3 0.5 0.5 0\""));
        }
        cursor.at = probe.at + probe.token().len();
    }
    let element = cursor.integer("the identifier of a location's element")?;
    if is_long {
        let stated = cursor.integer("the dimension of a location's element")?;
        match (*dimension, stated) {
            (0, 1..=3) => *dimension = stated as usize,
            (0, _) => bail!(Read, "expected a dimension from 1 to 3, found {stated}"),
            (known, _) if known as i64 != stated => {
                bail!(Read, "expected a location of dimension {known} like the rest, not {stated}")
            }
            _ => {}
        }
    } else if *dimension == 0 {
        bail!(Read, "expected \"host mesh dimension=\" in the declaration of this location");
    }
    limits::grow(into, 1 + *dimension)?;
    into.push(element.max(-1) as f64);
    for _ in 0..*dimension {
        into.push(cursor.real("a location's xi")?);
    }
    Ok(())
}

/// A field as one header declares it.
pub(super) struct Declared<C> {
    /// A position in the region's fields.
    pub field: usize,
    /// A position in the region's time sequences.
    pub times: Option<usize>,
    /// None for constant and indexed fields.
    pub components: Vec<C>,
}

impl ExReader<'_, '_> {
    /// Reads a header from `#Fields=` on. `component` reads what follows a component's name.
    pub(super) fn declarations<C>(
        &mut self,
        mut component: impl FnMut(&mut Self, ValueType) -> Result<C>,
    ) -> Result<Vec<Declared<C>>> {
        let count = self.cursor.count("#Fields=")?;
        self.skip_pairs();
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for number in 1..=count {
            self.cursor.skip_comments();
            let start = self.cursor.at;
            let what = format!("field {number} of {count}, as in \"{number}) name, field, ...\"");
            self.cursor.parse(&what, (digit1, multispace0, char(')')))?;
            let name = self.cursor.parse("a field's name and a comma", field_name)?;
            let declared = self
                .declaration(name, start, &mut component)
                .map_err(|error| error.context(format_args!("field \"{name}\"")))?;
            if !seen.insert(declared.field) {
                self.cursor.at = start;
                bail!(Read, "expected distinct names, found two fields called \"{name}\"");
            }
            all.push(declared);
        }
        self.shared_values(all.iter().map(|declared| declared.field))?;
        Ok(all)
    }

    fn declaration<C>(
        &mut self,
        name: &str,
        start: usize,
        component: &mut impl FnMut(&mut Self, ValueType) -> Result<C>,
    ) -> Result<Declared<C>> {
        let mut field = self.description(name, start)?;
        let count = self.cursor.count("#Components=")?;
        let is_location = matches!(field.data.value_type, ValueType::Location { .. });
        if count == 0 || (is_location && (count > 1 || !field.is_general())) {
            bail!(Read, "expected at least one component, and just one plain one for a location");
        }
        let mut times = None;
        for pair in self.cursor.pairs() {
            self.field_pair(pair, &mut field, &mut times)?;
        }
        let mut components = Vec::new();
        for number in 1..=count {
            let what = format!("the name of component {number} of {count}, and a full stop");
            let (name, _) = self.cursor.parse(&what, (until('.'), char('.')))?;
            let (before, fields) = (self.cursor.at, self.regions[self.region].fields.len());
            field.data.components.push(name.to_owned());
            if field.is_general() {
                let read = component(self, field.data.value_type);
                components.push(read.map_err(|e| e.context(format_args!("component \"{name}\"")))?);
            }
            limits::expect_growth(1024 + 16 * (self.cursor.at - before), 512 * (fields + number))?;
        }
        let end = std::mem::replace(&mut self.cursor.at, start);
        let field = self.merge_field(field)?;
        self.cursor.at = end;
        Ok(Declared { field, times, components })
    }

    /// Reads from a field's role to its value type.
    fn description(&mut self, name: &str, start: usize) -> Result<ExField> {
        let place = self.place(start);
        let cursor = &mut self.cursor;
        let role = ROLES.iter().find(|(word, _)| cursor.accept(&format!("{word},")));
        let Some(&(_, role)) = role else {
            return Err(cursor.expected("\"coordinate,\", \"anatomical,\" or \"field,\""));
        };
        let mut data = FieldData { name: name.to_owned(), role, ..FieldData::default() };
        let mut entries = 1;
        if cursor.accept("constant,") {
            data.kind = FieldKind::Constant(Default::default());
        } else if cursor.accept("indexed,") {
            cursor.expect("Index_field=")?;
            let index = cursor.parse("the index field's name and a comma", field_name)?;
            entries = cursor.count("#Values=")?;
            cursor.expect(",")?;
            data.kind = FieldKind::Indexed { index: index.to_owned(), table: Default::default() };
        }
        let system_name = (until(','), char(',')).map_opt(|(words, _): (&str, _)| {
            let words = words.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
            CoordinateSystem::from_name(&words, 1.0)
        });
        cursor.ahead();
        let system = cursor.attempt(system_name);
        data.system = system.unwrap_or_default();
        if cursor.accept("focus=") {
            let number = until(',').map_opt(|text| parse_real(text.as_bytes()));
            let focus = cursor.parse("the focus, a real number", number)?;
            cursor.expect(",")?;
            data.system =
                CoordinateSystem::from_name(data.system.name(), focus).unwrap_or_default();
        }
        let types = [
            ("real,", ValueType::Real),
            ("integer,", ValueType::Integer),
            ("string,", ValueType::Text),
            ("element_xi,", ValueType::Location { dimension: 0 }),
        ];
        match types.into_iter().find(|(word, _)| cursor.accept(word)) {
            Some((_, value_type)) => data.value_type = value_type,
            None if cursor.sees("#Components") => {}
            None => {
                let or = if system.is_none() { "a coordinate system, or " } else { "" };
                let what = format!("{or}\"real\", \"integer\", \"string\" or \"element_xi\"");
                return Err(cursor.expected(&what));
            }
        }
        Ok(ExField { data, texts: IndexSet::new(), place, entries })
    }

    fn field_pair(
        &mut self,
        pair: Pair,
        field: &mut ExField,
        times: &mut Option<usize>,
    ) -> Result<()> {
        let (key, value) = pair;
        let is_general = field.is_general();
        match (key, &mut field.data.value_type) {
            ("host mesh dimension" | "mesh dimension", ValueType::Location { dimension }) => {
                *dimension = mesh_dimension(&value)?;
            }
            ("host mesh", ValueType::Location { dimension }) => {
                let digit = value.strip_prefix("mesh").and_then(|rest| rest.strip_suffix('d'));
                if let (0, Some(Ok(named))) = (*dimension, digit.map(mesh_dimension)) {
                    *dimension = named;
                }
            }
            ("time sequence", ValueType::Real | ValueType::Integer) if is_general => {
                *times = Some(*self.time_names.get(&*value).ok_or_else(|| {
                    error!(Read, "expected a time sequence of this region, found \"{value}\"")
                })?);
            }
            ("time sequence", _) => bail!(Read, "only real and integer fields can vary with time"),
            _ => self.skip_pair(key),
        }
        Ok(())
    }

    /// Adds a field to the region, or checks it against the one of that name.
    fn merge_field(&mut self, field: ExField) -> Result<usize> {
        let fields = &mut self.regions[self.region].fields;
        let Some((position, _, known)) = fields.get_full_mut(&field.data.name) else {
            return Ok(fields.insert_full(field.data.name.clone(), field).0);
        };
        let (mut before, mut now) = (known.essence(), field.essence());
        if let (ValueType::Location { dimension: known }, ValueType::Location { dimension }) =
            (&mut known.data.value_type, field.data.value_type)
        {
            if *known == 0 {
                *known = dimension;
            } else if dimension > 0 {
                before += &format!(", host mesh dimension={known}");
                now += &format!(", host mesh dimension={dimension}");
            }
        }
        if before != now {
            let place = self.files.describe(known.place);
            bail!(Inconsistent, "expected \"{before}\" as at {place}, found \"{now}\"");
        }
        if (known.data.role, &known.data.components) != (field.data.role, &field.data.components) {
            self.warn(format!(
                "field \"{}\" is declared again with another type or other component names; the \
                 first are kept",
                field.data.name
            ));
        }
        Ok(position)
    }

    /// Reads the block that holds the values of a header's constant and indexed fields.
    fn shared_values(&mut self, declared: impl Iterator<Item = usize>) -> Result<()> {
        let fields = &mut self.regions[self.region].fields;
        let mut is_open = false;
        for position in declared {
            let field = &mut fields[position];
            if field.is_general() {
                continue;
            }
            if !std::mem::replace(&mut is_open, true) {
                self.cursor.skip_comments();
                self.cursor.expect("Values:")?;
            }
            let mut numbers = Numbers::default();
            let count = limits::product([field.entries, field.data.components.len()])?;
            field.read(&mut self.cursor, count, &mut numbers)?;
            let values = numbers.finish(field.data.value_type).into();
            match &mut field.data.kind {
                FieldKind::Indexed { table, .. } => *table = values,
                kind => *kind = FieldKind::Constant(values.into()),
            }
        }
        Ok(())
    }
}

fn field_name(input: &str) -> nom::IResult<&str, &str> {
    let name = take_till1(|c| c == ',' || c == '\n').map(str::trim_ascii);
    nom::sequence::terminated(name, char(',')).parse(input)
}

pub(super) fn mesh_dimension(text: &str) -> Result<usize> {
    let dimension = text.parse().ok().filter(|dimension| (1..=3).contains(dimension));
    dimension.ok_or_else(|| error!(Read, "expected a dimension from 1 to 3, found \"{text}\""))
}
