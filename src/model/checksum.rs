//! Checksums whose values other programs or later releases rely on.

use super::Length;

/// The common CRC-32, as in zip and Ethernet. Scanner frames, board tags and remembered order
/// files share it.
pub fn crc32(bytes: &[u8]) -> u32 {
    const { &crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISO_HDLC) }.checksum(bytes)
}

/// A CRC-64/XZ over a sequence of numbers and texts.
///
/// Its value is stored in ledgers. So the bytes are laid down here, and not by `std::hash`, which
/// may change with the compiler: a number is eight bytes, low first, and a text is its length and
/// then its UTF-8.
pub struct Digest(crc::Digest<'static, u64>);

impl Digest {
    pub fn new() -> Self {
        static CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_XZ);
        Self(CRC.digest())
    }

    pub fn number(&mut self, number: i64) {
        self.0.update(&number.to_le_bytes());
    }

    /// How many items follow, so that neighbouring lists cannot run into each other.
    pub fn count(&mut self, count: usize) {
        self.number(count as i64);
    }

    pub fn lengths(&mut self, lengths: impl IntoIterator<Item = Length>) {
        let mut count = 0;
        for length in lengths {
            self.number(length.as_nanometres());
            count += 1;
        }
        self.count(count);
    }

    pub fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.update(text.as_bytes());
    }

    pub fn finish(self) -> u64 {
        self.0.finalize()
    }
}
