//! CPU time and heap, for one solver on many boards.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt;

use nix::libc;

use crate::model::{Board, Machine, Want};
use crate::solve::check::check;
use crate::solve::{Solver, Task};

thread_local! {
    /// Bytes held now, and at most.
    static HEAP: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn hold(bytes: isize) {
    let (now, peak) = HEAP.get();
    HEAP.set((now + bytes, peak.max(now + bytes)));
}

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        hold(layout.size() as isize);
        // SAFETY: the caller makes the same promises to us.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        hold(size as isize - layout.size() as isize);
        // SAFETY: the block came from `System`, and the caller vouches for the size.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        hold(-(layout.size() as isize));
        // SAFETY: the block came from `System`, through `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The result, and the milliseconds of CPU that this thread spent on it.
pub fn on_cpu<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let now = || {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `time` is valid to write to.
        unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) };
        time.tv_sec as f64 * 1e3 + time.tv_nsec as f64 / 1e6
    };
    let start = now();
    (work(), now() - start)
}

#[derive(Default)]
pub struct Meter {
    millis: Vec<f64>,
    peak_bytes: isize,
    pub value: f64,
    bound: f64,
    proven: usize,
}

impl Meter {
    pub fn over(solver: Solver, boards: &[Board], machine: &Machine, wants: &[Want]) -> Self {
        let mut meter = Self::default();
        for board in boards {
            meter.solve(solver, Task { board, machine, wants });
        }
        meter
    }

    /// Solves one board, checks the plan, and returns its value.
    pub fn solve(&mut self, solver: Solver, task: Task<'_>) -> f64 {
        HEAP.set((0, 0));
        let (plan, millis) = on_cpu(|| solver.solve(task, None));
        self.peak_bytes = self.peak_bytes.max(HEAP.get().1);
        self.millis.push(millis);
        let plan = check(task.board, task.machine, task.wants, plan).expect(&task.board.id);
        self.value += plan.value;
        self.bound += plan.bound().unwrap_or(0.0);
        self.proven += usize::from(plan.is_proven_optimal());
        plan.value
    }

    pub fn percentile(&self, rank: usize) -> f64 {
        let mut sorted = self.millis.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[(sorted.len() * rank).div_ceil(100) - 1]
    }

    pub fn mean(&self) -> f64 {
        self.millis.iter().sum::<f64>() / self.millis.len() as f64
    }
}

impl fmt::Display for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([p50, p99], count) = ([50, 99].map(|rank| self.percentile(rank)), self.millis.len());
        let (mean, heap) = (self.mean(), self.peak_bytes as f64 / 1e6);
        write!(f, "mean {mean:7.3}  p50 {p50:7.3}  p99 {p99:7.2} ms  heap {heap:5.2} MB")?;
        if self.bound > 0.0 {
            let share = 100.0 * self.value / self.bound;
            write!(f, "  proven {:3}/{count}  {share:6.2}% of bound", self.proven)?;
        }
        Ok(())
    }
}
