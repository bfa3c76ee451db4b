//! The CRC-32 that scanner frames, board tags and remembered order files share.

/// The common one, as in zip and Ethernet.
pub fn crc32(bytes: &[u8]) -> u32 {
    const { &crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC) }.checksum(bytes)
}
