//! Vectors and matrices, which are compiled element by element, and the operators of `linalg1` and
//! `linalg2`.
//!
//! Operands that may be arrays come in, and a scalar term for each element of the result goes out.
//! So the graph needs no arrays.

use std::rc::Rc;

use super::{MathCompiler, MathTerm, Sense};
use crate::error::{Error, ErrorKind, Result, bail, error};
use crate::math::ValueKind;
use crate::math::primitive::{Declaration, Primitive};

/// A larger array is valid, and stays as it is stored, but no function can be compiled from it.
const MAX_ELEMENTS: u64 = 1 << 16;

/// The size of an array. A vector has one column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ArraySize {
    rows: usize,
    pub columns: usize,
    is_matrix: bool,
}

pub(super) struct Elements<'g> {
    extent: ArraySize,
    /// Row after row. There is at least one, and none is an array.
    terms: Vec<MathTerm<'g>>,
}

impl ArraySize {
    fn vector(rows: usize) -> Self {
        Self { rows, columns: 1, is_matrix: false }
    }

    fn matrix(rows: usize, columns: usize) -> Self {
        Self { rows, columns, is_matrix: true }
    }

    /// None for a scalar. `symbol` is what it is the value or the unit of.
    pub fn of(primitive: &Primitive, symbol: &str) -> Result<Option<Self>> {
        let Some([rows, columns]) = primitive.shape() else { return Ok(None) };
        if !(1..=MAX_ELEMENTS).contains(&rows.saturating_mul(columns)) {
            bail!(
                Unsupported,
                "\"{symbol}\" has {rows} by {columns} elements, and a function can be evaluated with up to {MAX_ELEMENTS}"
            );
        }
        let (rows, columns) = (rows as usize, columns as usize);
        Ok(Some(Self { rows, columns, is_matrix: primitive.layout.rank() == 2 }))
    }

    pub fn declared(Declaration { name, unit }: &Declaration) -> Result<Option<Self>> {
        let extent = unit.as_ref().map_or(Ok(None), |unit| Self::of(unit, &name.symbol));
        extent.map_err(|error| name.place.mark(error))
    }

    pub fn len(self) -> usize {
        self.rows * self.columns
    }

    /// The name of an element: `v[1]`, or `M[1,2]`.
    pub fn name(self, symbol: &str, position: usize) -> String {
        let (row, column) = (position / self.columns + 1, position % self.columns + 1);
        if self.is_matrix {
            format!("{symbol}[{row},{column}]")
        } else {
            format!("{symbol}[{row}]")
        }
    }

    pub fn describe(extent: Option<Self>) -> String {
        match extent {
            None => "a scalar".into(),
            Some(Self { rows, is_matrix: false, .. }) => format!("a vector of {rows}"),
            Some(Self { rows, columns, .. }) => format!("a {rows} by {columns} matrix"),
        }
    }
}

impl MathTerm<'_> {
    pub(super) fn extent(&self) -> Option<ArraySize> {
        self.elements.as_ref().map(|elements| elements.extent)
    }

    /// The elements of an array, or a scalar by itself.
    pub(super) fn scalars(&self) -> &[Self] {
        self.elements.as_ref().map_or(std::slice::from_ref(self), |elements| &elements.terms)
    }

    /// An element of an array. A scalar stands for all.
    fn at(&self, position: usize) -> Self {
        self.elements.as_ref().map_or(self, |elements| &elements.terms[position]).clone()
    }
}

fn misfit(name: &str, terms: &[MathTerm<'_>]) -> Error {
    let found: Vec<_> = terms.iter().map(|term| ArraySize::describe(term.extent())).collect();
    error!(Inconsistent, "{name} cannot be applied to {}", found.join(" and "))
}

impl<'g> MathCompiler<'g> {
    /// An array of what `make` gives for each position, and for its row and column. Without an
    /// extent it is the one scalar. An array is undefined wherever one of its elements is.
    pub(super) fn tabulate(
        &mut self,
        extent: Option<ArraySize>,
        mut make: impl FnMut(&mut Self, usize, [u64; 2]) -> Result<MathTerm<'g>>,
    ) -> Result<MathTerm<'g>> {
        let Some(extent) = extent else { return make(self, 0, [0; 2]) };
        self.spend(extent.rows.saturating_mul(extent.columns))?;
        let (mut whole, mut terms) = (self.plain(ValueKind::Array, self.zero), Vec::new());
        for position in 0..extent.len() {
            let at = [position / extent.columns, position % extent.columns].map(|at| at as u64);
            let term = make(self, position, at)?;
            whole = whole.using(&term);
            terms.push(term);
        }
        Ok(MathTerm { elements: Some(Rc::new(Elements { extent, terms })), ..whole })
    }

    /// Whether what looks like a scalar may be an array once a template's parameters have values.
    /// One unit can serve for all of a parameter's elements.
    pub(super) fn may_be_array(&self, term: &MathTerm<'g>) -> bool {
        term.elements.is_none() && (self.in_template || term.sense == Sense::Open)
    }

    fn open(&self) -> MathTerm<'g> {
        MathTerm { sense: Sense::Open, ..self.number(f64::NAN) }
    }

    /// The extent that the operands share.
    fn common(&self, name: &str, terms: &[MathTerm<'g>]) -> Result<Option<ArraySize>> {
        let extent = terms.iter().find_map(MathTerm::extent);
        let fits = terms.iter().all(|term| term.extent() == extent || self.may_be_array(term));
        if fits { Ok(extent) } else { Err(misfit(name, terms)) }
    }

    /// `piecewise`, of scalars or of arrays.
    pub(super) fn choose(
        &mut self,
        terms: &[MathTerm<'g>],
        function: &str,
    ) -> Result<MathTerm<'g>> {
        let values: Vec<_> = terms.iter().step_by(2).cloned().collect();
        let extent = self.common("piecewise", &values)?;
        self.tabulate(extent, |compiler, position, _| {
            let part = |(at, term): (usize, &MathTerm<'g>)| match at % 2 {
                0 => term.at(position),
                _ => term.clone(),
            };
            compiler.piecewise(&terms.iter().enumerate().map(part).collect::<Vec<_>>(), function)
        })
    }

    /// As `operate`, for operands that may be arrays.
    pub(super) fn operate_on_any(
        &mut self,
        dictionary: &str,
        name: &str,
        terms: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        match (name, terms) {
            _ if dictionary.starts_with("linalg") => self.linear_algebra(name, terms),
            _ if terms.iter().all(|term| term.elements.is_none()) => {
                self.operate(dictionary, name, terms)
            }
            ("times", [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |product, factor| self.times(product, factor))
            }
            ("divide", [array, by]) if by.elements.is_none() => {
                self.each(dictionary, name, terms, array.extent())
            }
            ("plus" | "minus" | "unary_minus" | "conjugate" | "real" | "imaginary", _) => {
                self.each(dictionary, name, terms, self.common(name, terms)?)
            }
            _ => Err(misfit(name, terms).with_kind(ErrorKind::Unsupported)),
        }
    }

    fn each(
        &mut self,
        dictionary: &str,
        name: &str,
        terms: &[MathTerm<'g>],
        extent: Option<ArraySize>,
    ) -> Result<MathTerm<'g>> {
        self.tabulate(extent, |compiler, position, _| {
            compiler.spend(terms.len())?;
            let operands: Vec<_> = terms.iter().map(|term| term.at(position)).collect();
            compiler.operate(dictionary, name, &operands)
        })
    }

    /// A scalar scales an array, and a matrix multiplies a matrix or a vector.
    fn times(&mut self, a: MathTerm<'g>, b: &MathTerm<'g>) -> Result<MathTerm<'g>> {
        match (a.extent(), b.extent()) {
            (Some(left), Some(right)) if left.is_matrix && left.columns == right.rows => self
                .tabulate(Some(ArraySize { rows: left.rows, ..right }), |compiler, at, _| {
                    let (row, column) = (at / right.columns, at % right.columns);
                    let pair = |k| [a.at(row * left.columns + k), b.at(k * right.columns + column)];
                    compiler.add_products("plus", (0..left.columns).map(pair))
                }),
            (Some(_), Some(_)) => Err(misfit("times", &[a, b.clone()])),
            (Some(extent), None) | (None, Some(extent))
                if extent.is_matrix && (self.may_be_array(&a) || self.may_be_array(b)) =>
            {
                Ok(self.open())
            }
            (left, right) => self.each("arith1", "times", &[a, b.clone()], left.or(right)),
        }
    }

    /// `operator` is `plus` or `minus`.
    fn add_products(
        &mut self,
        operator: &str,
        pairs: impl ExactSizeIterator<Item = [MathTerm<'g>; 2]>,
    ) -> Result<MathTerm<'g>> {
        self.spend(pairs.len())?;
        let products = pairs.map(|pair| self.operate("arith1", "times", &pair));
        let products = products.collect::<Result<Vec<_>>>()?;
        self.operate("arith1", operator, &products)
    }

    fn linear_algebra(&mut self, name: &str, terms: &[MathTerm<'g>]) -> Result<MathTerm<'g>> {
        let extents: Vec<_> = terms.iter().map(MathTerm::extent).collect();
        let length = |at: usize| extents[at].filter(|all| !all.is_matrix).map(|all| all.rows);
        let is_unknown =
            |arrays: &[MathTerm<'g>]| arrays.iter().any(|term| self.may_be_array(term));
        match (name, terms) {
            ("vector" | "matrixrow", [_, ..]) if extents.iter().all(Option::is_none) => self
                .tabulate(Some(ArraySize::vector(terms.len())), |_, at, _| Ok(terms[at].clone())),
            ("matrix", [_, ..])
                if let Some(columns) = length(0)
                    && extents.iter().all(|&extent| extent == extents[0]) =>
            {
                let extent = ArraySize::matrix(terms.len(), columns);
                self.tabulate(Some(extent), |_, at, _| Ok(terms[at / columns].at(at % columns)))
            }
            ("vector_selector", [_, array]) | ("matrix_selector", [_, _, array])
                if self.may_be_array(array) =>
            {
                Ok(self.open())
            }
            ("vector_selector", [index, vector]) if length(1).is_some() => {
                self.select(name, index, vector.scalars())
            }
            ("matrix_selector", [row, column, matrix])
                if let Some(ArraySize { columns, is_matrix: true, .. }) = extents[2] =>
            {
                let rows = matrix.scalars().chunks(columns);
                let picked = rows.map(|row| self.select(name, column, row));
                let picked = picked.collect::<Result<Vec<_>>>()?;
                self.select(name, row, &picked)
            }
            ("transpose", [_]) | ("scalarproduct" | "vectorproduct" | "outerproduct", [_, _])
                if is_unknown(terms) =>
            {
                Ok(self.open())
            }
            ("transpose", [matrix])
                if let Some(ArraySize { rows, columns, is_matrix: true }) = extents[0] =>
            {
                let extent = Some(ArraySize::matrix(columns, rows));
                self.tabulate(extent, |_, at, _| Ok(matrix.at(at % rows * columns + at / rows)))
            }
            ("scalarproduct", [a, b])
                if let Some(len) = length(0)
                    && length(1) == Some(len) =>
            {
                self.add_products("plus", (0..len).map(|k| [a.at(k), b.at(k)]))
            }
            ("vectorproduct", [a, b]) if [0, 1].map(length) == [Some(3); 2] => {
                self.tabulate(extents[0], |compiler, at, _| {
                    let (j, k) = ((at + 1) % 3, (at + 2) % 3);
                    let pairs = [[a.at(j), b.at(k)], [a.at(k), b.at(j)]];
                    compiler.add_products("minus", pairs.into_iter())
                })
            }
            ("outerproduct", [a, b]) if let [Some(rows), Some(columns)] = [0, 1].map(length) => {
                self.tabulate(Some(ArraySize::matrix(rows, columns)), |compiler, at, _| {
                    compiler.operate("arith1", "times", &[a.at(at / columns), b.at(at % columns)])
                })
            }
            (
                "vector" | "matrixrow" | "matrix" | "vector_selector" | "matrix_selector"
                | "transpose" | "scalarproduct" | "vectorproduct" | "outerproduct",
                _,
            ) => Err(misfit(name, terms)),
            _ => bail!(Unsupported, "the operator \"{name}\" cannot be evaluated"),
        }
    }

    /// The element at an index that counts from 1. With any other index the result is undefined.
    fn select(
        &mut self,
        name: &str,
        index: &MathTerm<'g>,
        from: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        index.expect(ValueKind::Real, name)?;
        self.spend(from.len())?;
        let index = self.pure(index, name)?;
        if let Some(number) = index.re.exact() {
            let found = (1..).zip(from).find(|&(at, _)| f64::from(at) == number);
            let Some((_, element)) = found else {
                bail!(Inconsistent, "{name} is given the index {number}, of {}", from.len());
            };
            return Ok(MathTerm { gap: element.gap.or(index.gap), ..element.clone() });
        }
        if self.in_template || index.sense == Sense::Open {
            return Ok(self.open());
        }
        let mut pieces = Vec::new();
        for (at, element) in (1..).zip(from) {
            let operands = [index.clone(), self.number(f64::from(at))];
            pieces.extend([element.clone(), self.operate("relation1", "eq", &operands)?]);
        }
        self.piecewise(&pieces, name)
    }
}
