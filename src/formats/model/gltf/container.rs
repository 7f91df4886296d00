//! Extracts glTF's JSON, from a text file or from a GLB.

use crate::error::{Result, failed};
use crate::formats::text;

/// The JSON, and a GLB's binary chunk.
pub fn split_container(bytes: &[u8]) -> Result<(String, Option<&[u8]>)> {
    const HEADER_BYTES: usize = 12;
    if !bytes.starts_with(b"glTF") {
        return Ok((text::decode(bytes.to_vec()), None));
    }
    if word_at(bytes, 4) == Some(1) {
        return Err(failed!("this is glTF 1, and only glTF 2 is read; gltf-pipeline converts it"));
    }
    let claimed = word_at(bytes, 8).unwrap_or(HEADER_BYTES);
    let Some(mut rest) = bytes.get(HEADER_BYTES..claimed) else {
        return Err(failed!(
            "byte {}: the file is truncated; its header claims {claimed} bytes",
            bytes.len()
        ));
    };
    let mut chunk = |kind: &[u8]| {
        let length = word_at(rest, 0).filter(|_| rest.get(4..8) == Some(kind))?;
        Some(&rest.split_off(..8 + length)?[8..])
    };
    let json = chunk(b"JSON").ok_or_else(|| failed!("this is not valid GLB: it has no whole JSON chunk"))?;
    Ok((text::decode(json.to_vec()).trim_end_matches('\0').to_owned(), chunk(b"BIN\0")))
}

fn word_at(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}
