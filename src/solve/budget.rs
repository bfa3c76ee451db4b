//! How long a solver may go on.

use std::cell::Cell;
use std::time::Instant;

/// Where a solver must stop, and hand over the best that it has.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// At this time, if there is one.
    Deadline(Option<Instant>),
    /// After this much effort, which is the same point on every computer and under any load.
    Steps(u64),
}

impl From<Option<Instant>> for Limit {
    fn from(deadline: Option<Instant>) -> Self {
        Self::Deadline(deadline)
    }
}

impl Limit {
    /// Half of what is left of it.
    pub fn half(self) -> Self {
        let halfway = |end: Instant| end - end.saturating_duration_since(Instant::now()) / 2;
        match self {
            Self::Deadline(end) => Self::Deadline(end.map(halfway)),
            Self::Steps(steps) => Self::Steps(steps / 2),
        }
    }

    pub fn has_passed(self) -> bool {
        matches!(self, Self::Deadline(Some(end)) if Instant::now() >= end)
    }
}

/// The time and effort left to a solver.
///
/// Effort is counted in inner-loop steps of a few nanoseconds each, so that a search without a
/// deadline still ends, and ends at the same point on every computer.
pub struct Budget {
    deadline: Option<Instant>,
    spent: Cell<u64>,
    allowed: Cell<u64>,
}

impl Budget {
    /// A few seconds' worth. Real boards and orders take a thousandth of it.
    const ONE_BOARD: u64 = 600_000_000;
    /// Steps between two readings of the clock: some microseconds, beside which a reading is cheap.
    const BETWEEN_CLOCKS: u64 = 4096;

    pub const fn until(deadline: Option<Instant>) -> Self {
        Self { deadline, spent: Cell::new(0), allowed: Cell::new(Self::ONE_BOARD) }
    }

    pub const fn within(limit: Limit) -> Self {
        match limit {
            Limit::Deadline(deadline) => Self::until(deadline),
            Limit::Steps(steps) => Self::of(steps),
        }
    }

    /// For a small step that must finish, even past the deadline.
    pub const fn unlimited() -> Self {
        Self::of(u64::MAX)
    }

    pub const fn of(steps: u64) -> Self {
        Self { deadline: None, spent: Cell::new(0), allowed: Cell::new(steps) }
    }

    pub fn spend(&self, steps: usize) {
        self.spent.set(self.spent.get() + steps as u64);
    }

    pub fn spent(&self) -> usize {
        self.spent.get() as usize
    }

    /// Spends `steps`, and gives `None` if the work must stop. It reads the clock only now and
    /// then.
    pub fn charge(&self, steps: usize) -> Option<()> {
        let before = self.spent.get();
        self.spend(steps);
        let is_time_to_look =
            before / Self::BETWEEN_CLOCKS != self.spent.get() / Self::BETWEEN_CLOCKS;
        (!is_time_to_look || !self.is_spent()).then_some(())
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > self.allowed.get()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Runs `work`, which finds the budget spent after `steps` more at the latest.
    pub fn capped<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let allowed = self.allowed.get();
        self.allowed.set(allowed.min(self.spent.get().saturating_add(steps)));
        let result = work();
        self.allowed.set(allowed);
        result
    }
}
