//! Tools for the solvers' inner loops: assertions that cost nothing when shipped, a quick hash map,
//! and vector instructions.
//!
//! The shipped build checks all arithmetic for overflow. That slows an inner loop and stops it from
//! being vectorised, so a few use wrapping arithmetic, each with the reason why it cannot wrap.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// An assertion that would slow an inner loop. It runs in debug builds, and in the unit tests even
/// under `--release`. The benchmarks include this module with `cfg(test)` too, under a crate name of
/// their own, and must not pay for it.
macro_rules! costly_assert {
    ($($arguments:tt)*) => {
        if cfg!(debug_assertions) || (cfg!(test) && env!("CARGO_CRATE_NAME") == "roughmill") {
            assert!($($arguments)*);
        }
    };
}
pub(super) use costly_assert;

/// A hash map for results that a solver has already worked out.
///
/// The standard hasher is built to resist chosen keys. These are a few whole numbers that the
/// solvers make themselves, so one multiplication for each will do.
pub type Memo<K, V> = HashMap<K, V, BuildHasherDefault<FibonacciHasher>>;

/// Fibonacci hashing: each word is multiplied by 2⁶⁴ over the golden ratio.
#[derive(Default)]
pub struct FibonacciHasher(u64);

impl Hasher for FibonacciHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// Runs a loop with the widest vector instructions that this processor has.
///
/// `work` must be marked `#[inline(always)]`, like all that it calls, so that it is compiled once
/// for each instruction set. It works in whole numbers, so each gives the same answer.
pub fn with_widest_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512bw")]
        fn avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx512bw") {
            // SAFETY: the processor has these instructions.
            return unsafe { avx512(work) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has these instructions.
            return unsafe { avx2(work) };
        }
    }
    work()
}
