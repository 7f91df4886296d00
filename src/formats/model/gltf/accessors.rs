//! glTF's binary data, with every offset checked.

use std::borrow::Cow;
use std::cell::Cell;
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
    /// A sparse accessor's zeros take no room in the file, so only this stands between them and memory.
    unstored_left: Cell<usize>,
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
        Self { root, data: root.buffers.iter().map(load).collect(), unstored_left: Cell::new(1 << 22) }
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

    pub fn count(&self, index: Index<Accessor>) -> Result<usize> {
        Ok(follow(self.root, index, "accessor")?.count.0 as usize)
    }

    /// The chosen elements, each padded to four components with (0, 0, 0, 1) and then converted.
    /// Without an accessor there are none.
    pub fn read<T: Clone>(
        &self,
        index: Option<Index<Accessor>>,
        chosen: &Chosen,
        convert: impl Fn(DVec4) -> T,
    ) -> Result<Vec<T>> {
        let Some(index) = index else { return Ok(Vec::new()) };
        let accessor = follow(self.root, index, "accessor")?;
        self.read_accessor(accessor, chosen, convert)
            .map_err(|error| error.at(format_args!("accessor {}", index.value())))
    }

    fn read_accessor<T: Clone>(
        &self,
        accessor: &Accessor,
        chosen: &Chosen,
        convert: impl Fn(DVec4) -> T,
    ) -> Result<Vec<T>> {
        let (Checked::Valid(component), Checked::Valid(shape)) = (accessor.component_type, accessor.type_)
        else {
            return Err(failed!("its type is unknown"));
        };
        let (count, wanted) = (accessor.count.0 as usize, chosen.some.as_ref().map_or(chosen.of, Vec::len));
        if count != chosen.of {
            return Err(failed!("it has {count} values for {} vertices", chosen.of));
        }
        let layout = Layout {
            component: component.0,
            components: shape.multiplicity(),
            normalized: accessor.normalized,
        };
        let mut values: Vec<T> = match accessor.buffer_view {
            Some(view) => {
                let element =
                    self.elements(view, accessor.byte_offset.map_or(0, |offset| offset.0), count, layout)?;
                (0..wanted)
                    .map(|place| {
                        convert(element(chosen.some.as_ref().map_or(place, |some| some[place] as usize)))
                    })
                    .collect()
            }
            None => {
                let left = self.unstored_left.get().checked_sub(wanted).filter(|_| accessor.sparse.is_some());
                self.unstored_left
                    .set(left.ok_or_else(|| failed!("it claims {count} values, but has no data"))?);
                vec![convert(DVec4::W); wanted]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let Checked::Valid(component) = sparse.indices.component_type else {
                return Err(failed!("its type is unknown"));
            };
            let (index_layout, changes) = (
                Layout { component: component.0, components: 1, normalized: false },
                sparse.count.0 as usize,
            );
            let element_of = self.elements(
                sparse.indices.buffer_view,
                sparse.indices.byte_offset.0,
                changes,
                index_layout,
            )?;
            let value_of =
                self.elements(sparse.values.buffer_view, sparse.values.byte_offset.0, changes, layout)?;
            for change in 0..changes {
                let element = Some(element_of(change).x as usize).filter(|&element| element < count);
                if let Some(place) =
                    chosen.place_of(element.ok_or_else(|| failed!("a sparse index is out of range"))?)
                {
                    values[place] = convert(value_of(change));
                }
            }
        }
        Ok(values)
    }

    /// A function from a number below `count` to that element.
    fn elements(
        &self,
        view: Index<buffer::View>,
        offset: u64,
        count: usize,
        layout: Layout,
    ) -> Result<impl Fn(usize) -> DVec4> {
        let (bytes, stride) = self.view(view)?;
        let (offset, size) = (offset as usize, layout.component.size() * layout.components);
        let stride = stride.unwrap_or(size);
        if stride < size {
            return Err(failed!("its stride of {stride} bytes is less than the {size} of one value"));
        }
        let end = count.saturating_sub(1).saturating_mul(stride).saturating_add(offset).saturating_add(size);
        if count > 0 && end > bytes.len() {
            return Err(failed!(
                "its {count} values run to byte {end}, but its buffer view has only {}",
                bytes.len()
            ));
        }
        Ok(move |element: usize| layout.decode(&bytes[offset + element * stride..][..size]))
    }
}

/// Which of an accessor's elements to read. Many primitives may each use a few of one long list.
pub struct Chosen {
    of: usize,
    /// In order; `None` for all.
    some: Option<Vec<u32>>,
}

impl Chosen {
    pub fn all(of: usize) -> Self {
        Self { of, some: None }
    }

    /// Those that `corners` use, which are renumbered to match. Each must be below `of`.
    pub fn used_by(corners: &mut [u32], of: usize) -> Self {
        if corners.len() >= of {
            return Self::all(of);
        }
        let mut some = corners.to_vec();
        some.sort_unstable();
        some.dedup();
        corners.iter_mut().for_each(|corner| *corner = some.partition_point(|used| used < corner) as u32);
        Self { of, some: Some(some) }
    }

    fn place_of(&self, element: usize) -> Option<usize> {
        self.some.as_ref().map_or(Some(element), |some| some.binary_search(&(element as u32)).ok())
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
