//! Evaluates a graph over columns, one operation at a time on blocks that stay in the cache.

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use super::{Node, Op};

/// Points to a block. Fewer are taken when the registers would hold more than `SCRATCH` values.
const BLOCK: usize = 256;
const SCRATCH: usize = 1 << 18;

#[derive(Clone, Copy, Debug)]
enum Source {
    Input(usize),
    Register(usize),
}

#[derive(Debug)]
struct Step {
    op: Op,
    operands: Vec<Source>,
    /// Never one of the operands.
    register: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    constants: Vec<(usize, f64)>,
    steps: Vec<Step>,
    registers: usize,
    gap: Option<Source>,
    outputs: Vec<Source>,
}

impl Program {
    /// Keeps what `outputs` and `gap` need. The function is undefined where `gap` is not zero.
    pub fn new(nodes: &[Node], outputs: &[usize], gap: usize) -> Self {
        let gap = (nodes[gap].constant != Some(0.0)).then_some(gap);
        let mut last_use = vec![None; nodes.len()];
        outputs.iter().chain(&gap).for_each(|&id| last_use[id] = Some(usize::MAX));
        for (id, node) in nodes.iter().enumerate().rev() {
            if last_use[id].is_some() && node.constant.is_none() {
                for &operand in node.op.operands() {
                    last_use[operand].get_or_insert(id);
                }
            }
        }
        let mut program = Self::default();
        let mut sources = vec![Source::Input(0); nodes.len()];
        let mut constants = FxHashMap::default();
        let mut free = Vec::new();
        for (id, node) in nodes.iter().enumerate() {
            if last_use[id].is_none() {
                continue;
            }
            sources[id] = if let Op::Input(input) = node.op {
                Source::Input(input)
            } else if let Some(value) = node.constant {
                Source::Register(*constants.entry(value.to_bits()).or_insert_with(|| {
                    let register = program.add_register();
                    program.constants.push((register, value));
                    register
                }))
            } else {
                let register = free.pop().unwrap_or_else(|| program.add_register());
                let operands = node.op.operands().iter().map(|&a| sources[a]).collect();
                program.steps.push(Step { op: node.op.clone(), operands, register });
                for &operand in node.op.operands() {
                    if let (Source::Register(done), None) =
                        (sources[operand], nodes[operand].constant)
                        && last_use[operand].take_if(|last| *last == id).is_some()
                    {
                        free.push(done);
                    }
                }
                Source::Register(register)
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
            run_block(&self.steps, &columns, scratch, block, width);
            let read = |source| match source {
                Source::Input(input) => columns[input],
                Source::Register(register) => &scratch[register * block..][..width],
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

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2+fma"))]
fn run_block(steps: &[Step], inputs: &[&[f64]], scratch: &mut [f64], block: usize, width: usize) {
    for step in steps {
        let (before, rest) = scratch.split_at_mut(step.register * block);
        let (out, after) = rest.split_at_mut(block);
        let out = &mut out[..width];
        let operand = |k: usize| match step.operands[k] {
            Source::Input(input) => inputs[input],
            Source::Register(r) if r < step.register => &before[r * block..][..width],
            Source::Register(r) => &after[(r - step.register - 1) * block..][..width],
        };
        match &step.op {
            Op::Unary(op, _) => op.fill(out, operand(0)),
            Op::Binary(op, _) => op.fill(out, operand(0), operand(1)),
            Op::Select(_) => {
                let choices = operand(1).iter().zip(operand(2));
                for ((out, &test), (&yes, &no)) in out.iter_mut().zip(operand(0)).zip(choices) {
                    *out = if test != 0.0 { yes } else { no };
                }
            }
            op => {
                for (i, out) in out.iter_mut().enumerate() {
                    *out = op.value(|k| operand(k)[i]);
                }
            }
        }
    }
}
