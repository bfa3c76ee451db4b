//! The time that a Modbus request and its reply take on a simulated link.

use std::time::Duration;

/// A start bit, eight data bits, and parity or a second stop bit, and a stop bit.
const BITS_A_BYTE: u64 = 11;
/// The bytes of an RTU request and its reply other than registers, for a read and for a write.
const READ_FRAMING: u64 = 13;
const WRITE_FRAMING: u64 = 17;
/// Each of the two frames ends in 3.5 bytes of silence.
const SILENCE: u64 = 7;

/// A link that carries one request at a time. The default is instant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wire {
    /// What every request takes, whatever its length.
    pub request: Duration,
    /// The rate of its bytes, if they take time too.
    pub baud: Option<u32>,
}

impl Wire {
    pub fn time(self, registers: u16, is_write: bool) -> Duration {
        let framing = if is_write { WRITE_FRAMING } else { READ_FRAMING };
        let bits = BITS_A_BYTE * (framing + SILENCE + 2 * u64::from(registers));
        self.request + self.baud.map_or(Duration::ZERO, |baud| Duration::from_secs(bits) / baud)
    }
}
