//! An open field in another unit: its parameters are scaled if that is enough, and otherwise its
//! values are converted as they are evaluated.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluate::{Evaluate, Polynomial};
use super::{FieldInfo, OpenField};
use crate::basis::Shape;
use crate::error::Result;
use crate::limits;
use crate::math::Conversion;
use crate::mesh::{CompiledField, CoordinateSystem};

impl OpenField {
    /// The same field in another unit. It stays compiled if all its parameters just scale.
    pub(crate) fn converted(&self, conversion: Conversion) -> Result<Self> {
        if conversion.is_identity() {
            return Ok(self.clone());
        }
        let (own, original) = (self.info(), self.clone());
        let system = match own.system {
            CoordinateSystem::Prolate { focus } => {
                CoordinateSystem::Prolate { focus: conversion.apply(focus) }
            }
            CoordinateSystem::Oblate { focus } => {
                CoordinateSystem::Oblate { focus: conversion.apply(focus) }
            }
            other => other,
        };
        let info = FieldInfo {
            name: own.name.clone(),
            system,
            domain: own.domain.clone(),
            explain: Box::new(move |element| (original.info().explain)(element)),
            ..*own
        };
        let lengths: Vec<_> = (0..own.components).filter(|&at| system.is_length(at)).collect();
        let structure = self.0.structure.clone();
        match self.as_compiled() {
            Some(compiled) if lengths.is_empty() => {
                Self::compiled(info, compiled.clone(), structure)
            }
            Some(compiled) if lengths.len() == own.components && conversion.offset() == 0.0 => {
                Self::compiled(info, scaled(compiled.clone(), conversion)?, structure)
            }
            None if self.sound().is_compiled() => {
                Ok(self.sound().converted(conversion)?.with_faults(info))
            }
            _ => {
                let converted = Converted { field: self.clone(), conversion, components: lengths };
                Ok(Self::general(info, Box::new(converted)))
            }
        }
    }
}

fn scaled(mut field: CompiledField, conversion: Conversion) -> Result<CompiledField> {
    let mut done = FxHashMap::default();
    for part in field.blocks.iter_mut().flat_map(|block| &mut block.parts) {
        let values = &mut part.gather.values;
        let scaled = match done.entry(Arc::as_ptr(values)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Arc::new(limits::collect(
                values.iter().map(|&value| conversion.apply(value)),
            )?)),
        };
        *values = Arc::clone(scaled);
    }
    Ok(field)
}

/// Converts some components of a field after they are evaluated.
struct Converted {
    field: OpenField,
    conversion: Conversion,
    components: Vec<usize>,
}

impl Converted {
    fn convert(&self, values: &mut [f64], derivatives: Option<&mut [f64]>) {
        let (width, scale) = (self.field.components(), self.conversion.scale());
        for row in values.chunks_exact_mut(width) {
            self.components.iter().for_each(|&at| row[at] = self.conversion.apply(row[at]));
        }
        for row in derivatives.unwrap_or_default().chunks_exact_mut(width) {
            self.components.iter().for_each(|&at| row[at] *= scale);
        }
    }
}

impl Evaluate for Converted {
    fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        mut derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let done = self.field.evaluate(elements, xi, values, derivatives.as_deref_mut());
        done.map(|()| self.convert(values, derivatives))
    }

    fn tabulate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        mut derivatives: Option<&mut [f64]>,
    ) -> Option<Result<()>> {
        let done = self.field.tabulate(elements, xi, values, derivatives.as_deref_mut());
        Some(done.map(|()| self.convert(values, derivatives)))
    }

    fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
        self.field.polynomial(element, shape)
    }
}
