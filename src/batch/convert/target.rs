//! Lists the formats that cameras can be converted to, and what each can store.

use crate::camera::DistortionModel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Colmap,
    ColmapBinary,
    Nerfstudio,
    Gltf,
    Opencv,
    Tum,
    Blender,
}

/// None has skew: OpenCV's K has a place for it, but `projectPoints` does not read that.
#[derive(Clone, Copy)]
pub struct Holds {
    pub principal_point: bool,
    /// How many of OpenCV's coefficients. With any, it has OpenCV's fisheye too.
    pub coefficients: usize,
    pub r8: bool,
    /// This says which other kinds of fisheye it has.
    pub fisheye: fn(&DistortionModel) -> bool,
    pub orthographic: bool,
    pub panorama: bool,
    pub points: bool,
}

impl Target {
    pub const ALL: [Self; 7] = [
        Self::Colmap,
        Self::ColmapBinary,
        Self::Nerfstudio,
        Self::Gltf,
        Self::Opencv,
        Self::Tum,
        Self::Blender,
    ];

    pub fn name(self) -> &'static str {
        ["colmap", "colmap-binary", "nerfstudio", "gltf", "opencv", "tum", "blender"][self as usize]
    }

    pub fn is_colmap(self) -> bool {
        matches!(self, Self::Colmap | Self::ColmapBinary)
    }

    /// `None` if it holds no lens at all.
    pub fn holds(self) -> Option<Holds> {
        let pinhole = Holds {
            principal_point: true,
            coefficients: 0,
            r8: false,
            fisheye: |_| false,
            orthographic: false,
            panorama: false,
            points: true,
        };
        Some(match self {
            Self::Colmap | Self::ColmapBinary => Holds {
                coefficients: 8,
                fisheye: |model| {
                    matches!(
                        model,
                        DistortionModel::Eucm(_)
                            | DistortionModel::ThinPrismFisheye(_)
                            | DistortionModel::RadTanThinPrismFisheye(_)
                    )
                },
                panorama: true,
                ..pinhole
            },
            Self::Nerfstudio => {
                Holds { coefficients: 5, r8: true, orthographic: true, panorama: true, ..pinhole }
            }
            Self::Gltf => Holds { principal_point: false, orthographic: true, ..pinhole },
            Self::Opencv => Holds {
                coefficients: 14,
                fisheye: |model| matches!(model, DistortionModel::Mei([.., 0.0])),
                points: false,
                ..pinhole
            },
            Self::Blender => Holds { orthographic: true, ..pinhole },
            Self::Tum => return None,
        })
    }
}
