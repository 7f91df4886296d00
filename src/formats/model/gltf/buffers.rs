//! Loads glTF's buffers and buffer views, and checks every offset.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::Path;

use base64::Engine;

use super::meshopt;
use super::schema::{Buffer, Root, follow};
use crate::error::{Result, failed};
use crate::formats::files;
use crate::formats::model::loader::{Loader, MAX_FILE_BYTES};
use crate::words::quoted;

pub enum Uri {
    Embedded(Vec<u8>),
    /// The name with its escapes undone.
    File(String),
}

impl Uri {
    pub fn parse(uri: &str) -> Result<Self> {
        if let Some(data) = uri.strip_prefix("data:") {
            let (_, encoded) =
                data.split_once(";base64,").ok_or_else(|| failed!("the embedded data is not base64"))?;
            let decoded =
                base64::engine::general_purpose::STANDARD_NO_PAD.decode(encoded.trim_end_matches('='));
            return decoded
                .map(Self::Embedded)
                .map_err(|error| failed!("the embedded data is damaged: {error}"));
        }
        let name = uri.strip_prefix("file://").unwrap_or(uri);
        if name.contains("://") {
            return Err(failed!("{} is on a network, and nothing is fetched from one", quoted(uri)));
        }
        Ok(Self::File(percent_encoding::percent_decode_str(name).decode_utf8_lossy().into_owned()))
    }
}

pub struct Buffers<'a> {
    pub root: &'a Root,
    /// A buffer that cannot be had is an error only once something needs it.
    data: Vec<Result<Cow<'a, [u8]>>>,
    /// For each view that is compressed, once it has been asked for.
    unpacked: Vec<OnceCell<Result<Vec<u8>>>>,
}

impl<'a> Buffers<'a> {
    pub fn load(path: &Path, root: &'a Root, binary_chunk: Option<&'a [u8]>, loader: &mut Loader) -> Self {
        let mut budget = MAX_FILE_BYTES;
        let load = |buffer: &Buffer| {
            let Some(uri) = &buffer.uri else {
                return binary_chunk.map(Cow::Borrowed).ok_or_else(|| failed!("a buffer has no data"));
            };
            let bytes = match Uri::parse(uri)? {
                Uri::Embedded(bytes) => bytes,
                Uri::File(name) => read_file(path, &[&name, uri], budget, loader)?,
            };
            budget = budget.saturating_sub(bytes.len() as u64);
            Ok(Cow::Owned(bytes))
        };
        let unpacked = root.buffer_views.iter().map(|_| OnceCell::new()).collect();
        Self { root, data: root.buffers.iter().map(load).collect(), unpacked }
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = follow(&self.root.buffer_views, index, "buffer view")?;
        let Some(packed) = &view.extensions.meshopt else {
            return self.slice(index, view.buffer, view.byte_offset, view.byte_length);
        };
        let unpack = || {
            let bytes = self.slice(index, packed.buffer, packed.byte_offset, packed.byte_length)?;
            meshopt::decode(packed, bytes).map_err(|error| error.at(format_args!("buffer view {index}")))
        };
        self.unpacked[index].get_or_init(unpack).as_deref().map_err(Clone::clone)
    }

    fn slice(&self, view: usize, buffer: usize, start: usize, length: usize) -> Result<&[u8]> {
        let bytes = follow(&self.data, buffer, "buffer")?.as_ref().map_err(Clone::clone)?;
        let end = start.saturating_add(length);
        bytes.get(start..end).ok_or_else(|| {
            failed!("buffer view {view} runs to byte {end}, but its buffer is truncated at {}", bytes.len())
        })
    }
}

fn read_file(model: &Path, spellings: &[&str], limit: u64, loader: &mut Loader) -> Result<Vec<u8>> {
    let file = loader
        .find(model, spellings)
        .ok_or_else(|| failed!("the buffer {} was not found", quoted(spellings[0])))?;
    // Any bytes pass for vertices, so a stranger's model could otherwise show a file that is not its own.
    if !loader.is_within_reach(&file, model) {
        return Err(failed!(
            "the buffer {} lies outside the model's folder, or links to a file that does; \
             if you trust the model, open it with ‹root› set to a folder that holds the buffer",
            quoted(spellings[0])
        ));
    }
    if files::extension(&file) == "gz" {
        files::read(&file, limit)
    } else {
        files::read_as_stored(&file, limit)
    }
}
