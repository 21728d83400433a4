//! Finds the row of a table function.
//!
//! The table's argument columns come in once. Arguments then give the first row that matches, and
//! ranges of arguments give the rows that they could reach, which bounds need.

use crate::math::primitive::Magnitude;

/// The argument columns of a table. A cell matches every value in its range.
#[derive(Debug)]
pub(crate) struct RangeTable {
    columns: Vec<Vec<Magnitude>>,
    /// Both ends of the first column's ranges rise, so it can be searched by halving.
    sorted: bool,
}

impl Magnitude {
    fn holds(&self, value: f64) -> bool {
        let [low, high] = self.range;
        (low < value || low == value && !self.open[0])
            && (value < high || value == high && !self.open[1])
    }
}

impl RangeTable {
    /// There must be at least one column, and all of one length.
    pub fn new(columns: Vec<Vec<Magnitude>>) -> Self {
        let sorted =
            columns[0].is_sorted_by(|a, b| a.range[0] <= b.range[0] && a.range[1] <= b.range[1]);
        Self { columns, sorted }
    }

    pub fn rows(&self) -> usize {
        self.columns[0].len()
    }

    /// The first row that matches, or the number of rows.
    pub(super) fn find(&self, argument: impl Fn(usize) -> f64) -> usize {
        let (first, value) = (&self.columns[0], argument(0));
        let mut candidates = if self.sorted {
            first.partition_point(|cell| cell.range[1] < value)
                ..first.partition_point(|cell| cell.range[0] <= value)
        } else {
            0..self.rows()
        };
        let matches =
            |row: &usize| self.columns.iter().enumerate().all(|(k, c)| c[*row].holds(argument(k)));
        candidates.find(matches).unwrap_or(self.rows())
    }

    /// The first and last rows that arguments within these ranges could find.
    pub(super) fn reach(&self, argument: impl Fn(usize) -> [f64; 2]) -> [usize; 2] {
        let mut reach: Option<[usize; 2]> = None;
        for row in 0..self.rows() {
            let mut cells = self.columns.iter().enumerate().map(|(k, c)| (&c[row], argument(k)));
            let touches = |(cell, [low, high]): (&Magnitude, [f64; 2])| {
                cell.holds(low) || cell.holds(high) || low < cell.range[1] && cell.range[0] < high
            };
            if cells.clone().all(touches) {
                reach.get_or_insert([row; 2])[1] = row;
                if cells.all(|(cell, [low, high])| cell.holds(low) && cell.holds(high)) {
                    break;
                }
            }
        }
        reach.unwrap_or([self.rows(); 2])
    }
}
