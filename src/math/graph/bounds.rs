//! Encloses the values that tolerances allow, by interval arithmetic.
//!
//! The basic operations are correctly rounded, and so monotonic: their values at the ends of a
//! range bound every value computed within it. The others are widened by a few units in the last
//! place. Values outside an operation's domain are left out.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Binary, Op, OpNode, Unary};

type Range = [f64; 2];
const EVERYTHING: Range = [f64::NEG_INFINITY, f64::INFINITY];

/// How many nodes may be evaluated to narrow the bounds.
const EFFORT: usize = 1 << 16;

/// Bounds for the node `result`, given the nominal value of every node.
pub(crate) fn enclose(nodes: &[OpNode], nominal: &[f64], result: usize) -> Range {
    let nodes = &nodes[..=result];
    // A parameter that occurs twice makes plain interval arithmetic too wide, so the ranges are cut
    // into parts and every combination is tried.
    let cut = |node: &OpNode| {
        node.uncertain && matches!(node.op, Op::Constant(_, [a, b]) if (b - a).is_finite())
    };
    let parameters = nodes.iter().filter(|node| cut(node)).count() as u32;
    let affordable =
        |parts: &usize| parts.checked_pow(parameters).is_some_and(|n| n <= EFFORT / nodes.len());
    let parts = (1..=32).rev().find(affordable).unwrap_or(1);
    let mut all = [nominal[result]; 2];
    let mut ranges: Vec<Range> = Vec::with_capacity(nodes.len());
    for mut combination in 0..parts.pow(parameters) {
        ranges.clear();
        for (node, &value) in nodes.iter().zip(nominal) {
            ranges.push(match node.op {
                _ if !node.uncertain => [value; 2],
                Op::Constant(_, [low, high]) if cut(node) => {
                    let part = combination % parts;
                    combination /= parts;
                    let at = |k| {
                        if k == parts { high } else { low + (high - low) * k as f64 / parts as f64 }
                    };
                    [at(part), at(part + 1)]
                }
                ref op => range(op, |k| ranges[op.operands()[k]]),
            });
        }
        all = hull(all.into_iter().chain(ranges[result]));
    }
    all
}

/// The smallest range that holds the values. It is NaN when they all are.
fn hull(values: impl IntoIterator<Item = f64>) -> Range {
    values.into_iter().fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)])
}

fn widen([low, high]: Range) -> Range {
    [low.next_down().next_down(), high.next_up().next_up()]
}

fn holds_zero([low, high]: Range) -> bool {
    low <= 0.0 && 0.0 <= high
}

fn absolute(x: Range) -> Range {
    hull(x.map(f64::abs).into_iter().chain(holds_zero(x).then_some(0.0)))
}

fn range(op: &Op, operand: impl Fn(usize) -> Range) -> Range {
    let count = op.operands().len();
    match op {
        Op::Constant(_, range) => *range,
        Op::Cell(cells, _) => {
            let [first, last] = operand(0).map(|row| row as usize);
            hull(cells.iter().take(last + 1).skip(first).flat_map(|cell| cell.range))
        }
        Op::Select(_) => match operand(0) {
            [0.0, 0.0] => operand(2),
            test if !holds_zero(test) => operand(1),
            _ => hull(operand(1).into_iter().chain(operand(2))),
        },
        _ if (0..count).map(&operand).all(|[low, high]| low == high || low.is_nan()) => {
            [op.value(|k| operand(k)[0]); 2]
        }
        Op::Input(_) => EVERYTHING,
        Op::Row(table, _) => table.reach(operand).map(|row| row as f64),
        Op::Convert(conversion, _) => {
            let ends = operand(0).map(|x| [conversion.apply(x), conversion.apply_to_decimal(x)]);
            hull(ends.into_iter().flatten())
        }
        Op::Unary(op, _) => unary(*op, operand(0)),
        Op::Binary(Binary::Mul, [a, b]) if a == b => absolute(operand(0)).map(|x| x * x),
        Op::Binary(op, _) => binary(*op, operand(0), operand(1)),
    }
}

/// Whether the range may hold `phase` plus a whole number of periods.
fn passes([low, high]: Range, phase: f64, period: f64) -> bool {
    let slack = 4.0 * f64::EPSILON * (1.0 + low.abs().max(high.abs()));
    ((low - phase) / period - slack).ceil() <= ((high - phase) / period + slack).floor()
}

fn unary(op: Unary, x: Range) -> Range {
    use Unary::*;
    let ends = |x: Range| hull(x.map(|x| op.apply(x)));
    let within = |low: f64, high: f64| ends(x.map(|x| x.clamp(low, high)));
    match op {
        Neg | Sign | Floor | Ceil | Trunc | Round => ends(x),
        Abs => absolute(x),
        Sqrt => within(0.0, f64::INFINITY),
        Ln | Log2 | Log10 => widen(within(0.0, f64::INFINITY)),
        Asin | Acos | Atanh => widen(within(-1.0, 1.0)),
        Acosh => widen(within(1.0, f64::INFINITY)),
        Cosh => widen(ends(absolute(x))),
        Exp => widen(ends(x)).map(|y| y.max(0.0)),
        Tan if passes(x, FRAC_PI_2, PI) => EVERYTHING,
        Cbrt | Tan | Atan | Sinh | Tanh | Asinh => widen(ends(x)),
        Sin | Cos => {
            let peak = if op == Sin { FRAC_PI_2 } else { 0.0 };
            let [low, high] = widen(ends(x));
            [
                if passes(x, peak + PI, TAU) { -1.0 } else { low.max(-1.0) },
                if passes(x, peak, TAU) { 1.0 } else { high.min(1.0) },
            ]
        }
    }
}

fn binary(op: Binary, x: Range, y: Range) -> Range {
    use Binary::*;
    let corners = |x: Range, y: Range| hull(x.into_iter().flat_map(|x| y.map(|y| op.apply(x, y))));
    match op {
        Mul if x == [0.0; 2] || y == [0.0; 2] => [0.0; 2],
        Div if holds_zero(y) => EVERYTHING,
        Add | Sub | Mul | Div | Min | Max | Less | AtMost => corners(x, y),
        Equal => [0.0, f64::from(x[0] <= y[1] && y[0] <= x[1])],
        Hypot => widen(corners(absolute(x), absolute(y))),
        Gcd => [0.0, absolute(x)[1].max(absolute(y)[1])],
        Atan2 if holds_zero(x) && y[0] <= 0.0 => [-PI, PI],
        Atan2 => widen(corners(x, y)),
        Pow if x[0] >= 0.0 => widen(corners(absolute(x), y)),
        Pow if y[0] == y[1] && y[0] % 2.0 == 0.0 => widen(corners(absolute(x), y)),
        Pow if y[0] == y[1] && y[0].fract() == 0.0 => {
            if y[0] < 0.0 && holds_zero(x) {
                EVERYTHING
            } else {
                widen(corners(x, y))
            }
        }
        // A negative base has a value only where the exponent is whole.
        Pow if y[0].ceil() > y[1] => widen(corners(x.map(|x| x.max(0.0)), y)),
        Pow => {
            let [_, most] = widen(corners(absolute(x), y));
            [-most, most]
        }
    }
}
