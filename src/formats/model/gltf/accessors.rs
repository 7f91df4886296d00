//! Reads glTF's accessors, which are typed arrays.

use glam::{DMat4, DVec4};

use super::buffers::Buffers;
use super::schema::{Accessor, Sparse, follow};
use crate::error::{Result, failed};

/// An accessor with no buffer view takes no room in the file, so only this stands between it and memory.
const MOST_UNSTORED_VALUES: usize = 1 << 22;

impl Buffers<'_> {
    /// The number of elements, once it is known that the file has them.
    pub fn count(&self, index: usize) -> Result<usize> {
        let accessor = follow(&self.root.accessors, index, "accessor")?;
        let check = || match accessor.buffer_view {
            Some(view) => {
                self.elements(view, accessor.byte_offset, accessor.count, Layout::of(accessor)?).map(drop)
            }
            None if accessor.sparse.is_some() && accessor.count <= MOST_UNSTORED_VALUES => Ok(()),
            None => Err(failed!("it claims {} values, but has no data", accessor.count)),
        };
        check().map_err(|error| error.at(format_args!("accessor {index}")))?;
        Ok(accessor.count)
    }

    /// The chosen elements, each padded to four components with (0, 0, 0, 1) and then converted.
    pub fn read<T: Clone>(
        &self,
        index: usize,
        chosen: &Chosen,
        convert: impl Fn(DVec4) -> T,
    ) -> Result<Vec<T>> {
        let accessor = follow(&self.root.accessors, index, "accessor")?;
        let convert = |layout: Layout, element: &[u8]| convert(layout.decode(element));
        self.read_with(accessor, chosen, convert).map_err(|error| error.at(format_args!("accessor {index}")))
    }

    pub fn read_matrices(&self, index: usize) -> Result<Vec<DMat4>> {
        let (chosen, accessor) = (Chosen::all(self.count(index)?), &self.root.accessors[index]);
        if accessor.shape != "MAT4" {
            return Err(failed!("accessor {index} does not hold matrices"));
        }
        self.read_with(accessor, &chosen, |layout, element| {
            let column = |at: usize| layout.decode(&element[at * element.len() / 4..]);
            DMat4::from_cols(column(0), column(1), column(2), column(3))
        })
    }

    fn read_with<T: Clone>(
        &self,
        accessor: &Accessor,
        chosen: &Chosen,
        convert: impl Fn(Layout, &[u8]) -> T,
    ) -> Result<Vec<T>> {
        let (layout, count) = (Layout::of(accessor)?, accessor.count);
        if count != chosen.of {
            return Err(failed!("it has {count} values for {} vertices", chosen.of));
        }
        let wanted = chosen.some.as_ref().map_or(count, Vec::len);
        let mut values: Vec<T> = match accessor.buffer_view {
            Some(view) => {
                let element = self.elements(view, accessor.byte_offset, count, layout)?;
                let source_of =
                    |place: usize| chosen.some.as_ref().map_or(place, |some| some[place] as usize);
                (0..wanted).map(|place| convert(layout, element(source_of(place)))).collect()
            }
            None => vec![convert(layout, &vec![0; layout.bytes()]); wanted],
        };
        if let Some(Sparse { count: changes, indices, values: changed }) = &accessor.sparse {
            let index_layout = Layout::new(indices.component_type, 1, None)?;
            let index_at = self.elements(indices.buffer_view, indices.byte_offset, *changes, index_layout)?;
            let value_at = self.elements(changed.buffer_view, changed.byte_offset, *changes, layout)?;
            for change in 0..*changes {
                let element = index_layout.decode(index_at(change)).x as usize;
                if element >= count {
                    return Err(failed!("a sparse index is out of range"));
                }
                if let Some(place) = chosen.place_of(element) {
                    values[place] = convert(layout, value_at(change));
                }
            }
        }
        Ok(values)
    }

    /// A function from a number below `count` to the bytes of that element.
    fn elements<'b>(
        &'b self,
        view: usize,
        offset: usize,
        count: usize,
        layout: Layout,
    ) -> Result<impl Fn(usize) -> &'b [u8]> {
        let (bytes, size) = (self.view(view)?, layout.bytes());
        let stride = match self.root.buffer_views[view].byte_stride {
            0 => size,
            given => given,
        };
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
        Ok(move |element: usize| &bytes[offset + element * stride..][..size])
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

    /// `None` if they are all chosen.
    pub fn into_list(self) -> Option<Vec<u32>> {
        self.some
    }

    fn place_of(&self, element: usize) -> Option<usize> {
        self.some.as_ref().map_or(Some(element), |some| some.binary_search(&(element as u32)).ok())
    }
}

// OpenGL's numbers for the types of component.
const I8: u32 = 5120;
const U8: u32 = 5121;
const I16: u32 = 5122;
const U16: u32 = 5123;
const U32: u32 = 5125;
const F32: u32 = 5126;

/// The integer that stands for 1, if the accessor is normalised.
pub fn full_scale(accessor: &Accessor) -> Option<f64> {
    match accessor.component_type {
        _ if !accessor.normalized => None,
        I8 => Some(i8::MAX.into()),
        U8 => Some(u8::MAX.into()),
        I16 => Some(i16::MAX.into()),
        U16 => Some(u16::MAX.into()),
        U32 => Some(u32::MAX.into()),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Layout {
    component_type: u32,
    component_bytes: usize,
    components: usize,
    full_scale: Option<f64>,
}

impl Layout {
    fn new(component_type: u32, components: usize, full_scale: Option<f64>) -> Result<Self> {
        let component_bytes = match component_type {
            I8 | U8 => 1,
            I16 | U16 => 2,
            U32 | F32 => 4,
            _ => return Err(failed!("its type is unknown")),
        };
        Ok(Self { component_type, component_bytes, components, full_scale })
    }

    fn of(accessor: &Accessor) -> Result<Self> {
        let components = match accessor.shape.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            _ => return Err(failed!("its type is unknown")),
        };
        Self::new(accessor.component_type, components, full_scale(accessor))
    }

    fn bytes(self) -> usize {
        self.component_bytes * self.components
    }

    /// The first four components.
    fn decode(self, element: &[u8]) -> DVec4 {
        let mut values = DVec4::W;
        for (axis, bytes) in element.chunks_exact(self.component_bytes).take(4).enumerate() {
            let value: f64 = match (self.component_type, bytes) {
                (I8, &[a]) => (a as i8).into(),
                (I16, &[a, b]) => i16::from_le_bytes([a, b]).into(),
                (U16, &[a, b]) => u16::from_le_bytes([a, b]).into(),
                (U32, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
                (F32, &[a, b, c, d]) => f32::from_le_bytes([a, b, c, d]).into(),
                _ => bytes[0].into(),
            };
            values[axis] = self.full_scale.map_or(value, |full| (value / full).max(-1.0));
        }
        values
    }
}
