//! glTF's binary data, with every offset checked.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use glam::DVec4;
use gltf::json::accessor::ComponentType;
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Root, buffer};

use super::follow;
use crate::error::{Result, failed};
use crate::formats::files;
use crate::formats::model::{Loader, MAX_FILE_BYTES};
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
    root: &'a Root,
    /// A buffer that cannot be had is an error only once something needs it.
    data: Vec<Result<Cow<'a, [u8]>>>,
}

impl<'a> Buffers<'a> {
    pub fn load(path: &Path, root: &'a Root, binary_chunk: Option<&'a [u8]>, loader: &mut Loader) -> Self {
        let mut budget = MAX_FILE_BYTES;
        let load = |buffer: &buffer::Buffer| match &buffer.uri {
            None => binary_chunk.map(Cow::Borrowed).ok_or_else(|| failed!("a buffer has no data")),
            Some(uri) => match Uri::parse(uri)? {
                Uri::Embedded(bytes) => Ok(Cow::Owned(bytes)),
                Uri::File(name) => {
                    let file = loader
                        .find(path, &[&name, uri])
                        .ok_or_else(|| failed!("the buffer {} was not found", quoted(&name)))?;
                    let bytes = files::read(&file, budget)?;
                    budget = budget.saturating_sub(bytes.len() as u64);
                    Ok(Cow::Owned(bytes))
                }
            },
        };
        Self { root, data: root.buffers.iter().map(load).collect() }
    }

    /// The bytes of a view, and its stride if it has one.
    pub fn view(&self, index: Index<buffer::View>) -> Result<(&[u8], Option<usize>)> {
        let view = follow(self.root, index, "buffer view")?;
        follow(self.root, view.buffer, "buffer")?;
        let buffer = self.data[view.buffer.value()].as_ref().map_err(Clone::clone)?;
        let start = view.byte_offset.map_or(0, |offset| offset.0 as usize);
        let end = start.saturating_add(view.byte_length.0 as usize);
        let bytes = buffer.get(start..end).ok_or_else(|| {
            failed!(
                "buffer view {} runs to byte {end}, but its buffer is truncated at {}",
                index.value(),
                buffer.len()
            )
        })?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride != 0)))
    }

    /// An optional attribute, which must have a value for each of `count` vertices.
    pub fn read_attribute<T: Clone>(
        &self,
        index: Option<Index<Accessor>>,
        count: usize,
        convert: impl Fn(DVec4) -> T,
    ) -> Result<Vec<T>> {
        let Some(index) = index else { return Ok(Vec::new()) };
        let values = self.read(index, convert)?;
        if values.len() != count {
            return Err(failed!(
                "accessor {} has {} values for {count} vertices",
                index.value(),
                values.len()
            ));
        }
        Ok(values)
    }

    /// Each element, padded to four components with (0, 0, 0, 1) and then converted.
    pub fn read<T: Clone>(&self, index: Index<Accessor>, convert: impl Fn(DVec4) -> T) -> Result<Vec<T>> {
        let accessor = follow(self.root, index, "accessor")?;
        self.read_accessor(accessor, convert)
            .map_err(|error| error.at(format_args!("accessor {}", index.value())))
    }

    fn read_accessor<T: Clone>(&self, accessor: &Accessor, convert: impl Fn(DVec4) -> T) -> Result<Vec<T>> {
        // Zeros take no room in the file, so only a limit stands between their count and memory.
        const MAX_UNSTORED: u64 = 1 << 22;
        let (Checked::Valid(component), Checked::Valid(shape)) = (accessor.component_type, accessor.type_)
        else {
            return Err(failed!("its type is unknown"));
        };
        let layout = Layout {
            component: component.0,
            components: shape.multiplicity(),
            normalized: accessor.normalized,
        };
        let mut values: Vec<T> = match accessor.buffer_view {
            Some(view) => {
                let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
                self.elements(view, offset, accessor.count.0, layout)?.map(&convert).collect()
            }
            None if accessor.sparse.is_some() && accessor.count.0 <= MAX_UNSTORED => {
                vec![convert(DVec4::W); accessor.count.0 as usize]
            }
            None => return Err(failed!("it claims {} values, but has no data", accessor.count.0)),
        };
        if let Some(sparse) = &accessor.sparse {
            let Checked::Valid(component) = sparse.indices.component_type else {
                return Err(failed!("its type is unknown"));
            };
            let index_layout = Layout { component: component.0, components: 1, normalized: false };
            let places = self.elements(
                sparse.indices.buffer_view,
                sparse.indices.byte_offset.0,
                sparse.count.0,
                index_layout,
            )?;
            let changes = self.elements(
                sparse.values.buffer_view,
                sparse.values.byte_offset.0,
                sparse.count.0,
                layout,
            )?;
            for (place, change) in places.zip(changes) {
                *values
                    .get_mut(place.x as usize)
                    .ok_or_else(|| failed!("a sparse index is out of range"))? = convert(change);
            }
        }
        Ok(values)
    }

    fn elements(
        &self,
        view: Index<buffer::View>,
        offset: u64,
        count: u64,
        layout: Layout,
    ) -> Result<impl Iterator<Item = DVec4>> {
        let (bytes, stride) = self.view(view)?;
        let size = layout.component.size() * layout.components;
        let stride = stride.unwrap_or(size);
        if stride < size {
            return Err(failed!("its stride of {stride} bytes is less than the {size} of one value"));
        }
        let (offset, count) = (offset as usize, count as usize);
        let end = count.saturating_sub(1).saturating_mul(stride).saturating_add(offset).saturating_add(size);
        if count > 0 && end > bytes.len() {
            return Err(failed!(
                "its {count} values run to byte {end}, but its buffer view has only {}",
                bytes.len()
            ));
        }
        Ok((0..count).map(move |element| layout.decode(&bytes[offset + element * stride..][..size])))
    }
}

#[derive(Clone, Copy)]
struct Layout {
    component: ComponentType,
    components: usize,
    normalized: bool,
}

impl Layout {
    fn decode(self, element: &[u8]) -> DVec4 {
        let mut values = DVec4::W;
        for (axis, bytes) in element.chunks_exact(self.component.size()).take(4).enumerate() {
            let (value, full): (f64, f64) = match (self.component, bytes) {
                (ComponentType::I8, &[a]) => ((a as i8).into(), 127.0),
                (ComponentType::I16, &[a, b]) => (i16::from_le_bytes([a, b]).into(), 32_767.0),
                (ComponentType::U16, &[a, b]) => (u16::from_le_bytes([a, b]).into(), 65_535.0),
                (ComponentType::U32, &[a, b, c, d]) => {
                    (u32::from_le_bytes([a, b, c, d]).into(), u32::MAX.into())
                }
                (ComponentType::F32, &[a, b, c, d]) => (f32::from_le_bytes([a, b, c, d]).into(), 1.0),
                _ => (bytes[0].into(), 255.0),
            };
            values[axis] = if self.normalized && full > 1.0 { (value / full).max(-1.0) } else { value };
        }
        values
    }
}
