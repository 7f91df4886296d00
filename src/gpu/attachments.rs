//! Defines the attachments that passes draw into, with their formats, blending and depth test.

use wgpu::{CompareFunction, TextureFormat};

use crate::camera::DepthBuffer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attachment {
    Color,
    /// This holds colour that the shader has already gamma-encoded.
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

/// Holds one view's attachments after read-back, from the top row down. An attachment that was not drawn is empty.
/// Where there is no surface, every attachment except colour holds 0.
#[derive(Default)]
pub struct Pixels {
    /// Colour is sRGB, with premultiplied alpha.
    pub color: Vec<[u8; 4]>,
    /// Each pixel holds the true depth, the stored depth, the tolerance of the true depth, and 1.
    pub nearest_layer: Vec<[f32; 4]>,
    pub next_layer: Vec<[f32; 4]>,
    /// Each pixel counts the surfaces that are coplanar with the nearest one.
    pub coincident: Vec<u8>,
}

impl Pixels {
    /// Allocates `count` pixels for `attachment`, and returns them as bytes.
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

/// Selects how a pass blends a fragment into its attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blending {
    Never,
    WhereTranslucent,
    Always,
    /// Translucent surfaces are blended with straight alpha, and still write depth.
    Straight,
    /// A translucent surface writes depth at a fraction of the pixels that equals its alpha.
    Dithered,
    /// Additive blending counts the fragments.
    Add,
}

/// Holds the depth buffer's format, comparison and clear value, which must always change together.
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
