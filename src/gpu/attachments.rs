//! What the passes write, by name.

use wgpu::{CompareFunction, TextureFormat};

use crate::camera::DepthBuffer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attachment {
    Color,
    /// Colour that the shader has encoded itself.
    EncodedColor,
    NearestLayer,
    NextLayer,
    Coincident,
}

impl Attachment {
    pub fn format(self) -> TextureFormat {
        match self {
            Self::Color => TextureFormat::Rgba8UnormSrgb,
            Self::EncodedColor => TextureFormat::Rgba8Unorm,
            Self::NearestLayer | Self::NextLayer => TextureFormat::Rgba32Float,
            Self::Coincident => TextureFormat::R8Unorm,
        }
    }

    pub fn bytes_per_pixel(self) -> u32 {
        self.format().block_copy_size(None).unwrap_or(0)
    }
}

/// One view's attachments, read back, from the top row down. What was not drawn is empty, and where there
/// is no surface, all but colour hold 0.
#[derive(Default)]
pub struct Pixels {
    /// sRGB, with premultiplied alpha.
    pub color: Vec<[u8; 4]>,
    /// True depth, stored depth, the tolerance of true depth, and 1.
    pub nearest_layer: Vec<[f32; 4]>,
    pub next_layer: Vec<[f32; 4]>,
    /// How many surfaces lie in the nearest one's plane.
    pub coincident: Vec<u8>,
}

impl Pixels {
    /// Makes room for `count` pixels of `attachment`, and gives their bytes.
    pub(super) fn allocate(&mut self, attachment: Attachment, count: usize) -> &mut [u8] {
        fn zeroed<T: bytemuck::Pod>(pixels: &mut Vec<T>, count: usize) -> &mut [u8] {
            *pixels = bytemuck::zeroed_vec(count);
            bytemuck::cast_slice_mut(pixels)
        }
        match attachment {
            Attachment::Color | Attachment::EncodedColor => zeroed(&mut self.color, count),
            Attachment::NearestLayer => zeroed(&mut self.nearest_layer, count),
            Attachment::NextLayer => zeroed(&mut self.next_layer, count),
            Attachment::Coincident => zeroed(&mut self.coincident, count),
        }
    }
}

/// How a pass combines a fragment with what its attachment holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blending {
    Never,
    WhereTranslucent,
    Always,
    /// Where translucent, with alpha that is not premultiplied, and still writing depth.
    Straight,
    /// A translucent surface writes depth at its share of the pixels.
    Dithered,
    /// Counts the fragments.
    Add,
}

/// These three change together or not at all.
pub struct DepthTest {
    pub format: TextureFormat,
    pub cleared: f32,
    pub compare: CompareFunction,
}

impl DepthTest {
    pub fn of(buffer: DepthBuffer) -> Self {
        let standard = |format| Self { format, cleared: 1.0, compare: CompareFunction::Less };
        match buffer {
            DepthBuffer::Unorm16 => standard(TextureFormat::Depth16Unorm),
            // The fragment stage rounds to 24 bits, and a float holds every such value exactly.
            DepthBuffer::Unorm24 | DepthBuffer::Float32 => standard(TextureFormat::Depth32Float),
            DepthBuffer::Float32Reversed => {
                Self { format: TextureFormat::Depth32Float, cleared: 0.0, compare: CompareFunction::Greater }
            }
        }
    }
}
