//! Decodes `EXT_meshopt_compression` and its successor, `KHR_meshopt_compression`.

use bytemuck::{cast_slice, cast_slice_mut};

use super::schema::Meshopt;
use crate::error::{Result, failed};
use crate::words::quoted;

/// The codec spends at least two bits on each 1,024 bytes of a run that never changes.
const GREATEST_RATIO: usize = 4096;

/// The decoders abort on a stride that the specification forbids, so each is checked first.
pub fn decode(view: &Meshopt, packed: &[u8]) -> Result<Vec<u8>> {
    let (count, stride) = (view.count, view.byte_stride);
    if count.saturating_mul(stride) / GREATEST_RATIO > packed.len() || count / GREATEST_RATIO > packed.len() {
        return Err(failed!("it claims {count} values, more than {} packed bytes can hold", packed.len()));
    }
    let indices = match (view.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => return decode_attributes(view, packed),
        ("TRIANGLES", 2 | 4) if count % 3 == 0 => meshopt::decode_index_buffer::<u32>(packed, count),
        ("INDICES", 2 | 4) => meshopt::decode_index_sequence::<u32>(packed, count),
        (mode, _) => {
            return Err(failed!("meshopt has no mode {} for {count} values of {stride} bytes", quoted(mode)));
        }
    };
    let indices = indices.map_err(|_| failed!("its meshopt data is damaged"))?;
    Ok(indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect())
}

#[allow(unsafe_code, reason = "the safe wrapper needs the stride when it is compiled")]
fn decode_attributes(view: &Meshopt, packed: &[u8]) -> Result<Vec<u8>> {
    let (count, stride) = (view.count, view.byte_stride);
    let mut words = vec![0_u32; count * stride / 4];
    // SAFETY: `words` holds `count * stride` bytes, and the decoder reads no further than `packed` goes.
    let status = unsafe {
        meshopt::ffi::meshopt_decodeVertexBuffer(
            words.as_mut_ptr().cast(),
            count,
            stride,
            packed.as_ptr(),
            packed.len(),
        )
    };
    if status != 0 {
        return Err(failed!("its meshopt data is damaged"));
    }
    match (view.filter.as_str(), stride) {
        ("" | "NONE", _) => {}
        ("OCTAHEDRAL", 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(&mut words)),
        ("OCTAHEDRAL", 8) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(&mut words)),
        ("QUATERNION", 8) => meshopt::decode_filter_quat(cast_slice_mut(&mut words)),
        ("EXPONENTIAL", _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(&mut words)),
        ("COLOR", 4) => meshopt::decode_filter_color::<i8>(cast_slice_mut(&mut words)),
        ("COLOR", 8) => meshopt::decode_filter_color::<i16>(cast_slice_mut(&mut words)),
        (filter, _) => {
            return Err(failed!("meshopt has no filter {} for values of {stride} bytes", quoted(filter)));
        }
    }
    Ok(cast_slice(&words).to_vec())
}
