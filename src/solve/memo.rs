//! A hash map for the solvers' inner loops.
//!
//! The standard hasher is built to resist chosen keys. These are a few whole numbers that the
//! solvers make themselves, so one multiplication for each will do.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A hash map for results that a solver has already worked out.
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
