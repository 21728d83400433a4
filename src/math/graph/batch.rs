//! Evaluates a graph over columns, one operation at a time on blocks that stay in the cache.
//!
//! The graph is first made into a program, which keeps only what the outputs need and merges steps
//! where that rounds the same. A column for each input comes in, and one for each output goes out.

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use super::operation::RealColumn;
use super::{Binary, Op, OpNode};
use crate::io::memory::prefetch;

/// Points to a block. Fewer are taken when the registers would hold more than `SCRATCH` values.
const BLOCK: usize = 256;
const SCRATCH: usize = 1 << 18;

#[derive(Clone, Copy, Debug)]
enum OperandSource {
    Input(usize),
    Register(usize),
}

#[derive(Debug)]
struct Instruction {
    op: Op,
    operands: Vec<OperandSource>,
    /// The values of the first two operands where they are constant, which saves reading them.
    constants: [Option<f64>; 2],
    /// A scale and a shift after each operation, which cost less here than as steps of their own.
    finishes: [[f64; 2]; 2],
    /// Then an operation with a third operand, which is flagged if that comes first.
    second: Option<(Binary, bool)>,
    /// What a choice asks of its first two operands, if it makes the comparison itself.
    comparison: Option<Binary>,
    /// Never one of the operands.
    register: usize,
}

/// The scale and shift that change no value, not even -0.
const UNCHANGED: [f64; 2] = [1.0, -0.0];

impl Instruction {
    /// Takes on `next`, an operation on this step's result and a constant, if it rounds the same.
    fn absorb(&mut self, next: &Op, constants: [Option<f64>; 2]) -> bool {
        let (Op::Unary(..) | Op::Binary(..), Op::Binary(next, _)) = (&self.op, next) else {
            return false;
        };
        let finish = &mut self.finishes[usize::from(self.second.is_some())];
        let [scale, shift] = *finish;
        *finish = match (next, constants) {
            _ if shift.to_bits() != UNCHANGED[1].to_bits() => return false,
            (Binary::Mul, [Some(c), _] | [_, Some(c)]) if scale == 1.0 => [c, shift],
            (Binary::Add, [Some(c), _] | [_, Some(c)]) => [scale, c],
            (Binary::Sub, [_, Some(c)]) => [scale, -c],
            (Binary::Sub, [Some(c), _]) => [-scale, c],
            _ => return false,
        };
        true
    }

    /// Takes on `next`, an operation on this step's result and any other, if both are arithmetic.
    /// That saves writing the result and reading it back.
    fn fuse(&mut self, next: Binary, other: OperandSource, is_first: bool) -> bool {
        let is_arithmetic =
            |op| matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div);
        let fits = matches!(self.op, Op::Binary(own, _) if is_arithmetic(own))
            && is_arithmetic(next)
            && self.second.is_none();
        if fits {
            self.second = Some((next, is_first));
            self.operands.push(other);
        }
        fits
    }
}

/// The nodes that a node's step reads. A choice makes its own comparison, if it has one, which is
/// quicker than writing the outcome and reading it back.
fn reads(nodes: &[OpNode], node: &OpNode) -> (Vec<usize>, Option<Binary>) {
    if let Op::Select([test, yes, no]) = node.op
        && let Op::Binary(op @ (Binary::Less | Binary::AtMost), [a, b]) = nodes[test].op
        && nodes[test].constant.is_none()
    {
        return (vec![a, b, yes, no], Some(op));
    }
    (node.op.operands().to_vec(), None)
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    constants: Vec<(usize, f64)>,
    steps: Vec<Instruction>,
    registers: usize,
    gap: Option<OperandSource>,
    outputs: Vec<OperandSource>,
}

impl Program {
    /// Keeps what `outputs` and `gap` need. The function is undefined where `gap` is not zero.
    pub fn new(nodes: &[OpNode], outputs: &[usize], gap: usize) -> Self {
        let gap = (nodes[gap].constant != Some(0.0)).then_some(gap);
        let mut last_use = vec![None; nodes.len()];
        outputs.iter().chain(&gap).for_each(|&id| last_use[id] = Some(usize::MAX));
        for (id, node) in nodes.iter().enumerate().rev() {
            if last_use[id].is_some() && node.constant.is_none() {
                for operand in reads(nodes, node).0 {
                    last_use[operand].get_or_insert(id);
                }
            }
        }
        let mut program = Self::default();
        let mut sources = vec![OperandSource::Input(0); nodes.len()];
        let mut constants = FxHashMap::default();
        let mut free = Vec::new();
        // The node that the last step computes.
        let mut latest = None;
        for (id, node) in nodes.iter().enumerate() {
            if last_use[id].is_none() {
                continue;
            }
            sources[id] = if let Op::Input(input) = node.op {
                OperandSource::Input(input)
            } else if let Some(value) = node.constant {
                OperandSource::Register(*constants.entry(value.to_bits()).or_insert_with(|| {
                    let register = program.add_register();
                    program.constants.push((register, value));
                    register
                }))
            } else {
                let (read, comparison) = reads(nodes, node);
                let constants = [0, 1].map(|k| nodes[*read.get(k)?].constant);
                let previous =
                    latest.replace(id).filter(|&previous| last_use[previous] == Some(id));
                let merged = previous.zip(program.steps.last_mut()).and_then(|(previous, step)| {
                    let is_merged = step.absorb(&node.op, constants)
                        || match node.op {
                            Op::Binary(op, [a, b]) if a != b => {
                                let other = if a == previous { b } else { a };
                                step.fuse(op, sources[other], other == a)
                            }
                            _ => false,
                        };
                    is_merged.then_some((previous, step.register))
                });
                let register = match merged {
                    Some((previous, register)) => {
                        last_use[previous] = None;
                        register
                    }
                    None => {
                        let register = free.pop().unwrap_or_else(|| program.add_register());
                        let operands = read.iter().map(|&a| sources[a]).collect();
                        let (op, finishes, second) = (node.op.clone(), [UNCHANGED; 2], None);
                        program.steps.push(Instruction {
                            op,
                            operands,
                            constants,
                            finishes,
                            second,
                            comparison,
                            register,
                        });
                        register
                    }
                };
                for operand in read {
                    if let (OperandSource::Register(done), None) =
                        (sources[operand], nodes[operand].constant)
                        && last_use[operand].take_if(|last| *last == id).is_some()
                    {
                        free.push(done);
                    }
                }
                OperandSource::Register(register)
            };
        }
        program.gap = gap.map(|id| sources[id]);
        program.outputs = outputs.iter().map(|&id| sources[id]).collect();
        program
    }

    fn add_register(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    /// Fills the outputs, which have one length. An input has that length, or one value for all.
    /// Points where the function is undefined get NaN, and the first of them is returned.
    pub fn run(&self, inputs: &[&[f64]], outputs: &mut [&mut [f64]]) -> Option<usize> {
        let count = outputs[0].len();
        // Whole cache lines, so that no vector straddles two.
        let block =
            (SCRATCH / self.registers.max(1)).min(count).clamp(1, BLOCK).next_multiple_of(8);
        let mut memory = vec![0.0; self.registers * block + 8];
        let skip = memory.as_ptr().align_offset(64).min(8);
        let scratch = &mut memory[skip..];
        for &(register, value) in &self.constants {
            scratch[register * block..][..block].fill(value);
        }
        let repeated: Vec<_> = inputs
            .iter()
            .map(|input| (input.len() != count).then(|| vec![input[0]; block]))
            .collect();
        let mut columns = inputs.to_vec();
        let mut undefined = None;
        for start in (0..count).step_by(block) {
            let width = block.min(count - start);
            for ((column, input), repeated) in columns.iter_mut().zip(inputs).zip(&repeated) {
                *column = &repeated.as_deref().unwrap_or_else(|| &input[start..])[..width];
            }
            let next = start + width..count.min(start + width + block);
            let ahead: Vec<_> =
                (inputs.iter().copied().chain(outputs.iter().map(|output| &**output)))
                    .filter_map(|column| column.get(next.clone()))
                    .collect();
            run_block(&self.steps, &columns, &ahead, scratch, block, width);
            let read = |source| match source {
                OperandSource::Input(input) => columns[input],
                OperandSource::Register(register) => &scratch[register * block..][..width],
            };
            for (output, &source) in outputs.iter_mut().zip(&self.outputs) {
                output[start..][..width].copy_from_slice(read(source));
            }
            let gaps = self.gap.map_or(&[][..], read);
            if gaps.iter().fold(false, |any, &gap| any | (gap != 0.0)) {
                for point in (start..start + width).filter(|point| gaps[point - start] != 0.0) {
                    undefined.get_or_insert(point);
                    outputs.iter_mut().for_each(|output| output[point] = f64::NAN);
                }
            }
        }
        undefined
    }
}

/// The registers on either side of the one that is being written, and the inputs.
struct Operands<'a> {
    before: &'a [f64],
    after: &'a [f64],
    inputs: &'a [&'a [f64]],
    step: &'a Instruction,
    block: usize,
}

impl<'a> Operands<'a> {
    #[inline(always)]
    fn get(&self, k: usize) -> &'a [f64] {
        match self.step.operands[k] {
            OperandSource::Input(input) => self.inputs[input],
            OperandSource::Register(r) if r < self.step.register => &self.before[r * self.block..],
            OperandSource::Register(r) => &self.after[(r - self.step.register - 1) * self.block..],
        }
    }
}

/// Both operations are chosen outside the loop, so that each loop can be vectorised.
#[inline(always)]
fn fill_fused(
    first: Binary,
    [[scale, shift], [last_scale, last_shift]]: [[f64; 2]; 2],
    second: (Binary, bool),
    out: &mut [f64],
    [a, b, c]: [&[f64]; 3],
) {
    let (a, b, c) = (&a[..out.len()], &b[..out.len()], &c[..out.len()]);
    macro_rules! run {
        ($first:tt, |$v:ident, $c:ident| $second:expr) => {
            for i in 0..out.len() {
                let ($v, $c) = ((a[i] $first b[i]) * scale + shift, c[i]);
                out[i] = $second * last_scale + last_shift;
            }
        };
    }
    macro_rules! after {
        ($first:tt) => {
            match second {
                (Binary::Add, _) => run!($first, |v, c| v + c),
                (Binary::Mul, _) => run!($first, |v, c| v * c),
                (Binary::Sub, false) => run!($first, |v, c| v - c),
                (Binary::Sub, true) => run!($first, |v, c| c - v),
                (_, false) => run!($first, |v, c| v / c),
                (_, true) => run!($first, |v, c| c / v),
            }
        };
    }
    match first {
        Binary::Add => after!(+),
        Binary::Sub => after!(-),
        Binary::Mul => after!(*),
        _ => after!(/),
    }
}

#[inline(always)]
fn fill_chosen(out: &mut [f64], test: impl Fn(usize) -> bool, [yes, no]: [&[f64]; 2]) {
    let (yes, no) = (&yes[..out.len()], &no[..out.len()]);
    for i in 0..out.len() {
        // An `if` here compiles to a choice of addresses and a slow gather.
        let mask = u64::from(test(i)).wrapping_neg();
        out[i] = f64::from_bits(no[i].to_bits() ^ (yes[i].to_bits() ^ no[i].to_bits()) & mask);
    }
}

#[inline(always)]
fn fill_compared(
    test: Binary,
    out: &mut [f64],
    a: impl RealColumn,
    b: impl RealColumn,
    choices: [&[f64]; 2],
) {
    let (a, b) = (a.cut(out.len()), b.cut(out.len()));
    match test {
        Binary::Less => fill_chosen(out, |i| a.at(i) < b.at(i), choices),
        _ => fill_chosen(out, |i| a.at(i) <= b.at(i), choices),
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2+fma"))]
fn run_block(
    steps: &[Instruction],
    inputs: &[&[f64]],
    ahead: &[&[f64]],
    scratch: &mut [f64],
    block: usize,
    width: usize,
) {
    let share = block.div_ceil(steps.len().max(1)).next_multiple_of(8);
    for (index, step) in steps.iter().enumerate() {
        // What the next block will use arrives while this one is computed.
        for column in ahead {
            let rest = column.get(index * share..).unwrap_or_default();
            rest[..share.min(rest.len())].chunks(8).for_each(|line| prefetch(line, 0));
        }
        let (before, rest) = scratch.split_at_mut(step.register * block);
        let (out, after) = rest.split_at_mut(block);
        let out = &mut out[..width];
        let operands = Operands { before, after, inputs, step, block };
        let [finish, _] = step.finishes;
        match (&step.op, step.constants) {
            (&Op::Binary(op, _), _) if let Some(second) = step.second => {
                let columns = [operands.get(0), operands.get(1), operands.get(2)];
                fill_fused(op, step.finishes, second, out, columns);
            }
            (Op::Unary(op, _), _) => op.fill(out, finish, operands.get(0)),
            (Op::Binary(op, _), [Some(x), _]) => op.fill(out, finish, x, operands.get(1)),
            (Op::Binary(op, _), [_, Some(y)]) => op.fill(out, finish, operands.get(0), y),
            (Op::Binary(op, _), _) => op.fill(out, finish, operands.get(0), operands.get(1)),
            (Op::Select(_), constants) if let Some(test) = step.comparison => {
                let choices = [operands.get(2), operands.get(3)];
                match constants {
                    [Some(a), _] => fill_compared(test, out, a, operands.get(1), choices),
                    [_, Some(b)] => fill_compared(test, out, operands.get(0), b, choices),
                    _ => fill_compared(test, out, operands.get(0), operands.get(1), choices),
                }
            }
            (Op::Select(_), _) => {
                let tests = &operands.get(0)[..width];
                fill_chosen(out, |i| tests[i] != 0.0, [operands.get(1), operands.get(2)]);
            }
            (op, _) => {
                for (i, out) in out.iter_mut().enumerate() {
                    *out = op.value(|k| operands.get(k)[i]);
                }
            }
        }
    }
}
