//! Decompresses gzip, within size limits.

use std::io::{ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;

use crate::error::{Result, failed};

const MIB: u64 = 1 << 20;
/// Past the first `ALWAYS_ALLOWED` bytes, data may be this many times its packed size. Models and
/// cameras come to under 30, and a file made to fill memory to about 1,000.
const GREATEST_RATIO: u64 = 100;
const ALWAYS_ALLOWED: u64 = 256 * MIB;

pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b\x08")
}

/// `limit` is on the unpacked size.
pub fn unpack(packed: &[u8], limit: u64) -> Result<Vec<u8>> {
    let mut decoder = MultiGzDecoder::new(packed);
    let mut unpacked = Vec::new();
    loop {
        let added = decoder.by_ref().take(MIB).read_to_end(&mut unpacked).map_err(|error| {
            if error.kind() == ErrorKind::UnexpectedEof {
                failed!("the gzip file is truncated")
            } else {
                failed!("the gzip file is damaged: {error}")
            }
        })?;
        let (size, used) = (unpacked.len() as u64, (packed.len() - decoder.get_ref().len()) as u64);
        if size > limit {
            return Err(failed!("unpacked, the file is over the limit of {} MiB", limit.div_ceil(MIB)));
        }
        if size > ALWAYS_ALLOWED + GREATEST_RATIO * used {
            return Err(failed!(
                "unpacked, the file is over the limit of {} MiB plus {GREATEST_RATIO} times its packed size; \
                 if it is sound, unpack it with gunzip",
                ALWAYS_ALLOWED / MIB
            ));
        }
        if added == 0 {
            return Ok(unpacked);
        }
    }
}

/// The first `length` bytes, or as many as `packed_head` holds.
pub fn unpack_head(packed_head: &[u8], length: u64) -> Vec<u8> {
    let mut head = Vec::new();
    // The data is cut short, so an error is expected.
    let _ = MultiGzDecoder::new(packed_head).take(length).read_to_end(&mut head);
    head
}
