//! A thread's floating-point environment: its traps, rounding, flushing to zero and sticky flags.
//!
//! The processor's registers come in as a value, and such a value goes back out to them. Writing
//! one is slow, so only those that differ are written. This is the only part that knows processors.

pub(super) use registers::Environment;

#[cfg(target_arch = "x86_64")]
mod registers {
    use std::arch::asm;

    /// The six exceptions, as flags, and as masks in the x87 control word.
    const EXCEPTIONS: u16 = 0x3f;

    /// Rust leaves the x87 unit alone, but HDF5 and the C library do not.
    #[derive(Clone, Copy)]
    pub struct Environment {
        mxcsr: u32,
        x87_control: u16,
        x87_flags: u16,
    }

    impl Environment {
        #[inline]
        pub fn current() -> Self {
            let (mut mxcsr, mut x87_control) = (0u32, 0u16);
            let status: u16;
            // SAFETY: these only store into the two locals, and none raises a pending exception.
            unsafe {
                asm!(
                    "stmxcsr [{}]",
                    "fnstcw [{}]",
                    "fnstsw ax",
                    in(reg) &raw mut mxcsr,
                    in(reg) &raw mut x87_control,
                    out("ax") status,
                    options(nostack, preserves_flags),
                );
            }
            Self { mxcsr, x87_control, x87_flags: status & EXCEPTIONS }
        }

        /// No traps, rounding to nearest, and gradual underflow. The flags stay.
        #[inline]
        pub fn with_default_modes(self) -> Self {
            let mxcsr = 0x1f80 | (self.mxcsr & u32::from(EXCEPTIONS));
            Self { mxcsr, x87_control: 0x037f, ..self }
        }

        /// `self` must be the current environment.
        #[inline]
        pub fn change_to(self, new: Self) {
            if new.mxcsr != self.mxcsr {
                // SAFETY: the value is the register's own, or has the modes that Rust expects.
                unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const new.mxcsr, options(nostack)) };
            }
            if (new.x87_control, new.x87_flags) == (self.x87_control, self.x87_flags) {
                return;
            }
            let is_trap_pending = self.x87_flags & !self.x87_control != 0;
            if new.x87_flags == self.x87_flags && !is_trap_pending {
                // SAFETY: as above, and there is no pending exception for the instruction to raise.
                unsafe { asm!("fldcw [{}]", in(reg) &raw const new.x87_control, options(nostack)) };
            } else {
                new.load_x87();
            }
        }

        /// The flags can only be written along with all the rest.
        #[cold]
        fn load_x87(self) {
            /// The bits of the status word that say where the top of the stack is.
            const TOP: u32 = 0x3800;
            let mut words = [0u32; 7];
            // SAFETY: the state takes 28 bytes. Storing it masks every exception, so loading it
            // raises none, and the stack of registers stays as it is.
            unsafe {
                asm!("fnstenv [{}]", in(reg) words.as_mut_ptr(), options(nostack));
                words[0] = self.x87_control.into();
                words[1] = (words[1] & TOP) | u32::from(self.x87_flags);
                asm!("fldenv [{}]", in(reg) words.as_ptr(), options(nostack));
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    #[derive(Clone, Copy)]
    pub struct Environment {
        fpcr: u64,
        fpsr: u64,
    }

    impl Environment {
        #[inline]
        pub fn current() -> Self {
            let (fpcr, fpsr): (u64, u64);
            // SAFETY: any program may read these two registers.
            unsafe {
                asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) fpcr, out(reg) fpsr, options(nostack));
            }
            Self { fpcr, fpsr }
        }

        /// No traps, rounding to nearest, and gradual underflow. The flags stay.
        #[inline]
        pub fn with_default_modes(self) -> Self {
            Self { fpcr: 0, ..self }
        }

        /// `self` must be the current environment.
        #[inline]
        pub fn change_to(self, new: Self) {
            if new.fpcr != self.fpcr {
                // SAFETY: the value is the register's own, or has the modes that Rust expects.
                unsafe { asm!("msr fpcr, {}", in(reg) new.fpcr, options(nostack)) };
            }
            if new.fpsr != self.fpsr {
                // SAFETY: the value is the register's own, and setting a flag raises no trap.
                unsafe { asm!("msr fpsr, {}", in(reg) new.fpsr, options(nostack)) };
            }
        }
    }
}

/// On other processors the library computes in the host's environment, as the manual says.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    #[derive(Clone, Copy)]
    pub struct Environment;

    impl Environment {
        pub fn current() -> Self {
            Self
        }

        pub fn with_default_modes(self) -> Self {
            self
        }

        pub fn change_to(self, _: Self) {}
    }
}
