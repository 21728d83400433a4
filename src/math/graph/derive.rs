//! Adds exact partial derivatives to a graph.
//!
//! A graph comes in, and goes out with further nodes for the derivative of each result by each
//! input. Each operation has its rule, and the chain rule joins them in the order of the list.

use std::f64::consts::{LN_2, LN_10};

use super::{Binary, Op, OpGraph, OpNode, Real, Unary};

/// The nodes, extended, and the derivatives `[input][result]`.
///
/// Derivatives are carried forwards, so a piece that is not chosen cannot spoil one with a NaN.
pub(crate) fn differentiate(
    nodes: &[OpNode],
    results: &[usize],
    inputs: usize,
) -> (Vec<OpNode>, Vec<usize>) {
    let graph = OpGraph(nodes.to_vec().into());
    let real = |id| Real { graph: &graph, id };
    let zero = graph.number(0.0);
    let last = results.iter().copied().max().unwrap_or(0);
    let partial = |input| {
        // `None` is zero.
        let mut slopes: Vec<Option<Real>> = Vec::with_capacity(last + 1);
        for (id, node) in nodes[..=last].iter().enumerate() {
            let choose = |test: Real, a: usize, b: usize| {
                let (a, b) = (slopes[a], slopes[b]);
                a.or(b).map(|_| real(test.id).select(a.unwrap_or(zero), b.unwrap_or(zero)))
            };
            let slope = match node.op {
                Op::Input(own) => (own == input).then(|| graph.number(1.0)),
                Op::Constant(..) | Op::Convert(..) | Op::Row(..) | Op::Cell(..) => None,
                Op::Unary(op, a) => slopes[a].and_then(|dx| unary(op, real(a), real(id), dx)),
                Op::Select([test, a, b]) => choose(real(test), a, b),
                Op::Binary(Binary::Min, [a, b]) => {
                    choose(real(a).with(Binary::Less, real(b)), a, b)
                }
                Op::Binary(Binary::Max, [a, b]) => {
                    choose(real(b).with(Binary::Less, real(a)), a, b)
                }
                Op::Binary(op, [a, b]) => {
                    binary(op, real(a), real(b), real(id), slopes[a], slopes[b])
                }
            };
            slopes.push(slope);
        }
        results.iter().map(move |&result| slopes[result].unwrap_or(zero).id)
    };
    let partials = (0..inputs).flat_map(partial).collect();
    (graph.take(), partials)
}

/// The slope of `y = op(x)`.
fn unary<'g>(op: Unary, x: Real<'g>, y: Real<'g>, dx: Real<'g>) -> Option<Real<'g>> {
    use Unary::*;
    let one_minus_square = || x.negation() * (x + 1.0);
    Some(match op {
        Sign | Floor | Ceil | Trunc | Round => return None,
        Neg => -dx,
        Abs => dx * x.map(Sign),
        Sqrt => dx / (y * 2.0),
        Cbrt => dx / (y * y * 3.0),
        Exp => dx * y,
        Ln => dx / x,
        Log2 => dx / (x * LN_2),
        Log10 => dx / (x * LN_10),
        Sin => dx * x.map(Cos),
        Cos => -dx * x.map(Sin),
        Tan => dx * (y * y + 1.0),
        Asin => dx / one_minus_square().map(Sqrt),
        Acos => -dx / one_minus_square().map(Sqrt),
        Atan => dx / (x * x + 1.0),
        Sinh => dx * x.map(Cosh),
        Cosh => dx * x.map(Sinh),
        Tanh => dx / x.map(Cosh).with(Binary::Pow, x.number(2.0)),
        Asinh => dx / x.with(Binary::Hypot, x.number(1.0)),
        Acosh => dx / (-one_minus_square()).map(Sqrt),
        Atanh => dx / one_minus_square(),
    })
}

/// The slope of `z = op(x, y)`.
fn binary<'g>(
    op: Binary,
    x: Real<'g>,
    y: Real<'g>,
    z: Real<'g>,
    dx: Option<Real<'g>>,
    dy: Option<Real<'g>>,
) -> Option<Real<'g>> {
    use Binary::*;
    let (left, right) = match op {
        Add => (dx, dy),
        Sub => (dx, dy.map(|dy| -dy)),
        Mul => (dx.map(|dx| dx * y), dy.map(|dy| x * dy)),
        Div => (dx.map(|dx| dx / y), dy.map(|dy| -(z * dy) / y)),
        // The selections keep the slopes of x^0 and 0^y at zero.
        Pow => (
            dx.map(|dx| y.select(dx * y * x.with(Pow, y - 1.0), y)),
            dy.map(|dy| z.select(dy * z * x.map(Unary::Ln), z)),
        ),
        Atan2 => (dx.map(|dx| dx * y / (x * x + y * y)), dy.map(|dy| -dy * x / (x * x + y * y))),
        Hypot => (dx.map(|dx| z.select(dx * x / z, z)), dy.map(|dy| z.select(dy * y / z, z))),
        Min | Max | Gcd | Less | AtMost | Equal => (None, None),
    };
    left.into_iter().chain(right).reduce(|a, b| a + b)
}
