//! Vectors of reals, and the choice at run time of the instructions that work on them.
//!
//! A kernel is written once, as a `Task` over any `Vector`. `dispatch` runs the copy that was
//! compiled for the best instructions that the processor has, so one build is fast on every
//! machine.

/// The most lanes that any vector has.
pub(super) const MAX_LANES: usize = 8;

/// Code that uses these must be inlined into [`Task::run`], closures included, to be fast.
pub(super) trait Vector: Copy {
    const LANES: usize;

    fn splat(value: f64) -> Self;
    fn from_slice(values: &[f64]) -> Self;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    fn mul(self, other: Self) -> Self;
    /// `self * by + plus`, fused where the processor can.
    fn mul_add(self, by: Self, plus: Self) -> Self;
    /// Transposes the square that the first `LANES` vectors form.
    fn transpose(rows: &mut [Self; MAX_LANES]);

    /// Stores past the cache, where the processor can.
    ///
    /// # Safety
    /// `target` has `LANES` values and is aligned to their size. [`fence`] must be called before
    /// they are accessed in any other way.
    #[inline(always)]
    unsafe fn stream(self, target: &mut [f64]) {
        target.copy_from_slice(self.lanes());
    }
}

/// Work that is compiled once for each [`InstructionSet`].
pub(super) trait Task {
    type Output;

    /// `Quad` has four lanes, and `Wide` as many as the processor has.
    fn run<Quad: Vector, Wide: Vector>(self) -> Self::Output;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Scalar,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    /// The best comes first.
    const ALL: &[Self] = &[
        #[cfg(target_arch = "x86_64")]
        Self::Avx512,
        #[cfg(target_arch = "x86_64")]
        Self::Avx2,
        #[cfg(target_arch = "aarch64")]
        Self::Neon,
        Self::Scalar,
    ];

    #[inline]
    fn is_available(self) -> bool {
        match self {
            Self::Scalar => true,
            #[cfg(target_arch = "aarch64")]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512vl")
                    && Self::Avx2.is_available()
            }
        }
    }

    /// Always one that is available.
    #[inline]
    fn current() -> Self {
        #[cfg(test)]
        if let Some(level) = FORCED.get() {
            return level;
        }
        Self::ALL.iter().copied().find(|level| level.is_available()).unwrap_or(Self::Scalar)
    }
}

#[cfg(test)]
thread_local!(static FORCED: std::cell::Cell<Option<InstructionSet>> = const { std::cell::Cell::new(None) });

/// Calls `test` with this thread's kernels held to each level that the processor has, by name.
#[cfg(test)]
pub(crate) fn for_each_level(mut test: impl FnMut(&str)) {
    for &level in InstructionSet::ALL.iter().filter(|level| level.is_available()) {
        FORCED.set(Some(level));
        test(&format!("{level:?}"));
    }
    FORCED.set(None);
}

#[inline]
pub(super) fn dispatch<T: Task>(task: T) -> T::Output {
    match InstructionSet::current() {
        InstructionSet::Scalar => portable::<T, false>(task),
        #[cfg(target_arch = "aarch64")]
        InstructionSet::Neon => portable::<T, true>(task),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the current level is one that the processor has.
        InstructionSet::Avx2 => unsafe { x86::avx2(task) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        InstructionSet::Avx512 => unsafe { x86::avx512(task) },
    }
}

#[inline(never)]
fn portable<T: Task, const FUSED: bool>(task: T) -> T::Output {
    task.run::<Portable<FUSED>, Portable<FUSED>>()
}

/// Completes this thread's [`Vector::stream`]s.
pub(super) fn fence() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction.
    unsafe {
        std::arch::x86_64::_mm_sfence();
    }
}

/// Plain arithmetic, which the compiler turns into the target's baseline vectors: SSE2 or NEON.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Portable<const FUSED: bool>([f64; 4]);

impl<const FUSED: bool> Vector for Portable<FUSED> {
    const LANES: usize = 4;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 4])
    }

    #[inline(always)]
    fn from_slice(values: &[f64]) -> Self {
        Self([values[0], values[1], values[2], values[3]])
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        &self.0
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self([a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]])
    }

    #[inline(always)]
    fn mul_add(self, by: Self, plus: Self) -> Self {
        let lane = |i: usize| {
            if FUSED {
                self.0[i].mul_add(by.0[i], plus.0[i])
            } else {
                self.0[i] * by.0[i] + plus.0[i]
            }
        };
        Self([lane(0), lane(1), lane(2), lane(3)])
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let [a, b, c, d, ..] = *rows;
        for (i, row) in rows[..4].iter_mut().enumerate() {
            *row = Self([a.0[i], b.0[i], c.0[i], d.0[i]]);
        }
    }
}

/// The vector types are private to this module, so that only `avx2` and `avx512` can name them.
/// Their methods therefore run only on processors that have their instructions.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{MAX_LANES, Task, Vector};

    #[target_feature(enable = "avx2,fma")]
    pub fn avx2<T: Task>(task: T) -> T::Output {
        task.run::<Four, Four>()
    }

    #[target_feature(enable = "avx2,fma,avx512f,avx512vl")]
    pub fn avx512<T: Task>(task: T) -> T::Output {
        task.run::<Four, Eight>()
    }

    macro_rules! vector {
        ($name:ident($register:ty; $lanes:literal), $splat:ident, $load:ident, $mul:ident,
         $mul_add:ident, $stream:ident, |$rows:ident| $transpose:block) => {
            #[derive(Clone, Copy)]
            #[repr(transparent)]
            struct $name($register);

            impl Vector for $name {
                const LANES: usize = $lanes;

                #[inline(always)]
                fn splat(value: f64) -> Self {
                    // SAFETY: the processor has the instruction; see the module.
                    Self(unsafe { $splat(value) })
                }

                #[inline(always)]
                fn from_slice(values: &[f64]) -> Self {
                    // SAFETY: as in `splat`, and the slice has been cut to the length read.
                    Self(unsafe { $load(values[..$lanes].as_ptr()) })
                }

                #[inline(always)]
                fn lanes(&self) -> &[f64] {
                    // SAFETY: the register is this many reals, and is aligned more strictly.
                    unsafe { &*std::ptr::from_ref(self).cast::<[f64; $lanes]>() }
                }

                #[inline(always)]
                fn lanes_mut(&mut self) -> &mut [f64] {
                    // SAFETY: as in `lanes`, and any bits are valid in both.
                    unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; $lanes]>() }
                }

                #[inline(always)]
                fn mul(self, other: Self) -> Self {
                    // SAFETY: as in `splat`.
                    Self(unsafe { $mul(self.0, other.0) })
                }

                #[inline(always)]
                fn mul_add(self, by: Self, plus: Self) -> Self {
                    // SAFETY: as in `splat`.
                    Self(unsafe { $mul_add(self.0, by.0, plus.0) })
                }

                #[inline(always)]
                fn transpose($rows: &mut [Self; MAX_LANES]) {
                    // SAFETY: as in `splat`.
                    unsafe { $transpose }
                }

                #[inline(always)]
                unsafe fn stream(self, target: &mut [f64]) {
                    // SAFETY: as in `splat`, and the caller vouches for the target.
                    unsafe { $stream(target.as_mut_ptr(), self.0) }
                }
            }
        };
    }

    /// Replaces each pair of rows with what the two shuffles make of them.
    macro_rules! exchange {
        ($rows:ident, $low:expr, $high:expr, $(($i:literal, $j:literal)),+) => {$(
            let (a, b) = ($rows[$i].0, $rows[$j].0);
            ($rows[$i].0, $rows[$j].0) = ($low(a, b), $high(a, b));
        )+};
    }

    vector!(Four(__m256d; 4), _mm256_set1_pd, _mm256_loadu_pd, _mm256_mul_pd, _mm256_fmadd_pd,
    _mm256_stream_pd, |rows| {
        exchange!(rows, _mm256_unpacklo_pd, _mm256_unpackhi_pd, (0, 1), (2, 3));
        exchange!(rows, _mm256_permute2f128_pd::<0x20>, _mm256_permute2f128_pd::<0x31>,
            (0, 2), (1, 3));
    });

    vector!(Eight(__m512d; 8), _mm512_set1_pd, _mm512_loadu_pd, _mm512_mul_pd, _mm512_fmadd_pd,
    _mm512_stream_pd, |rows| {
        exchange!(rows, _mm512_unpacklo_pd, _mm512_unpackhi_pd, (0, 1), (2, 3), (4, 5), (6, 7));
        exchange!(rows, _mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>,
            (0, 2), (1, 3), (4, 6), (5, 7));
        exchange!(rows, _mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>,
            (0, 4), (1, 5), (2, 6), (3, 7));
    });
}
