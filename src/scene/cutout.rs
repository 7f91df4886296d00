//! Applies the alpha test where a ray hits a surface, at the texture's full resolution.

use std::fmt;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::group::Group;
use super::texture::{Alpha, Image, TexelMask};

pub enum Cutout {
    /// Only the texture decides. `is_blended` is true if the holes are the fully transparent texels of a blended
    /// texture.
    Mask { mask: Arc<TexelMask>, is_blended: bool },
    /// The alphas of the material, the vertices and the texture are multiplied, and compared with the cutoff.
    Product { cutoff: f32, image: Option<Arc<Image>> },
}

impl Cutout {
    /// Returns a group's alpha test, or `None` if the group has no holes.
    pub fn of(group: &Group) -> Option<Self> {
        let material = &group.material;
        let mask = material.texel_mask().filter(|_| !group.uvs.is_empty());
        let cutoff = match material.alpha() {
            Alpha::Opaque => return None,
            Alpha::Blend => return Some(Self::Mask { mask: mask?, is_blended: true }),
            Alpha::Cutout(cutoff) => cutoff,
        };
        if material.color.w >= cutoff && group.colors.iter().all(|color| color[3] == 255) {
            return Some(Self::Mask { mask: mask?, is_blended: false });
        }
        let texture = material.texture.as_ref().filter(|_| !group.uvs.is_empty());
        Some(Self::Product { cutoff, image: texture.and_then(|texture| texture.image()) })
    }

    /// Returns whether a primitive passes the alpha test at the point with these barycentric `weights`.
    pub fn is_solid(&self, group: &Group, primitive: usize, weights: DVec3, hits_clear_texels: bool) -> bool {
        let corners =
            group.wedges_of(primitive).map(|wedge| wedge as usize).into_iter().zip(weights.to_array());
        let texel = |size: [u32; 2]| {
            let uv: DVec2 = corners.clone().map(|(wedge, weight)| weight * group.uvs[wedge].as_dvec2()).sum();
            group.material.sampler.texel_at(uv, size)
        };
        match self {
            Self::Mask { mask, is_blended } => {
                (*is_blended && hits_clear_texels) || mask.has(texel(mask.size))
            }
            Self::Product { cutoff, image } => {
                let mut alpha = f64::from(group.material.color.w);
                if !group.colors.is_empty() {
                    let shares =
                        corners.clone().map(|(wedge, weight)| weight * f64::from(group.colors[wedge][3]));
                    alpha *= shares.sum::<f64>() / 255.0;
                }
                if let Some(image) = image {
                    alpha *= f64::from(image.pixels[texel([image.width, image.height])][3]) / 255.0;
                }
                alpha as f32 >= *cutoff
            }
        }
    }
}

impl fmt::Debug for Cutout {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Cutout")
    }
}
