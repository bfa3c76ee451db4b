//! A Modbus server for the two functions that the daemon uses, over TCP or RTU, and the time that
//! their requests take on a simulated wire.

use std::io::{self, BufReader, Read, Write};
use std::time::Duration;

const READ: u8 = 3;
const WRITE: u8 = 16;
const NO_SUCH_FUNCTION: u8 = 1;
pub const NO_SUCH_ADDRESS: u8 = 2;
pub const BAD_VALUE: u8 = 3;
pub const BUSY: u8 = 6;
pub const NO_ANSWER_TO_GATEWAY: u8 = 11;
/// A start bit, eight data bits, and parity or a second stop bit, and a stop bit.
const BITS_A_BYTE: u64 = 11;
/// The bytes of an RTU request and its reply other than registers, for a read and for a write.
const READ_FRAMING: u64 = 13;
const WRITE_FRAMING: u64 = 17;
/// Each of the two frames ends in 3.5 bytes of silence.
const SILENCE: u64 = 7;

/// Given a unit id, an address, a count and any words to write, gives the words read or an
/// exception code. `None` is no answer.
pub type Device<'a> = &'a dyn Fn(u8, u16, u16, Option<&[u16]>) -> Option<Result<Vec<u16>, u8>>;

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

pub fn serve_tcp(stream: impl Read + Write, device: Device<'_>) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let header = take(&mut stream, 7)?;
        let request = take(&mut stream, usize::from(word(&header, 4)).saturating_sub(1))?;
        if let Some(reply) = answer(header[6], &request, device) {
            let length = (reply.len() as u16 + 1).to_be_bytes();
            stream.get_mut().write_all(&[&header[..4], &length, &header[6..], &reply].concat())?;
        }
    }
}

/// A frame with a wrong checksum is dropped, with whatever came in behind it.
pub fn serve_rtu(port: impl Read + Write, device: Device<'_>) -> io::Result<()> {
    let mut port = BufReader::new(port);
    loop {
        let mut frame = take(&mut port, 8)?;
        if frame[1] == WRITE {
            frame.extend(take(&mut port, usize::from(frame[6]) + 1)?);
        }
        if crc(frame.iter().copied()) != 0 {
            port = BufReader::new(port.into_inner());
        } else if let Some(mut reply) = answer(frame[0], &frame[1..frame.len() - 2], device) {
            reply.insert(0, frame[0]);
            reply.extend(crc(reply.iter().copied()).to_le_bytes());
            port.get_mut().write_all(&reply)?;
        }
    }
}

fn answer(unit_id: u8, request: &[u8], device: Device<'_>) -> Option<Vec<u8>> {
    let function = *request.first()?;
    let count = if request.len() >= 5 { word(request, 3) } else { 0 };
    let reply = match function {
        READ if (1..=125).contains(&count) => {
            device(unit_id, word(request, 1), count, None)?.map(|words| {
                let bytes = words.into_iter().flat_map(u16::to_be_bytes);
                [READ, 2 * count as u8].into_iter().chain(bytes).collect()
            })
        }
        WRITE if (1..=123).contains(&count) && request.len() == 6 + 2 * usize::from(count) => {
            let words: Vec<u16> =
                (6..request.len()).step_by(2).map(|at| word(request, at)).collect();
            device(unit_id, word(request, 1), count, Some(&words))?.map(|_| request[..5].to_vec())
        }
        READ | WRITE => Err(BAD_VALUE),
        _ => Err(NO_SUCH_FUNCTION),
    };
    Some(reply.unwrap_or_else(|code| vec![function | 0x80, code]))
}

/// CRC-16/MODBUS.
pub fn crc(bytes: impl IntoIterator<Item = u8>) -> u16 {
    let shift = |sum: u16, _| if sum & 1 == 1 { sum >> 1 ^ 0xA001 } else { sum >> 1 };
    bytes.into_iter().fold(0xFFFF, |sum, byte| (0..8).fold(sum ^ u16::from(byte), shift))
}

fn take(stream: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}
