//! Maps the values of flags to the library's enums.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::batch::{Overflow, Target};
use crate::camera::{Api, Axes, Construction, DepthBuffer, DepthRange};
use crate::explain::{Listed, Notation};
use crate::formats::model::BuiltIn;
use crate::framing::{Direction, PoseFrame, QuaternionOrder};
use crate::gpu::{LightsFollow, Style, ToneMap};
use crate::render::PartsBy;

pub fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl ValueEnum for Target {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

/// Each variant, its name, and perhaps its help.
macro_rules! choices {
    ($($choice:ident { $($variant:ident $name:literal $(: $help:literal)?),* $(,)? })*) => {$(
        impl ValueEnum for $choice {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self { $(Self::$variant => PossibleValue::new($name)$(.help($help))?),* })
            }
        }
    )*};
}

choices! {
    LightsFollow { Camera "camera", World "world" }
    ToneMap { Neutral "neutral": "Khronos's PBR Neutral", None "none": "It is clipped" }
    Api { Opengl "opengl", Wgpu "wgpu", Vulkan "vulkan", D3d "d3d", Metal "metal" }
    Axes { Opencv "opencv": "X right, Y down, Z forward", Opengl "opengl": "X right, Y up, Z backward", Pytorch3d "pytorch3d": "X left, Y up, Z forward" }
    BuiltIn { Teapot "teapot", ZFighting "z-fighting" }
    Construction {
        Opengl "opengl": "glFrustum's matrix",
        Simple "simple": "The textbook's: image plane at distance 1, depth 0..1, the aspect divided out afterwards",
    }
    DepthBuffer { Unorm16 "unorm16", Unorm24 "unorm24", Float32 "float32", Float32Reversed "float32-reversed" }
    DepthRange { MinusOneToOne "-1..1", ZeroToOne "0..1" }
    Direction { CameraToWorld "camera-to-world", WorldToCamera "world-to-camera" }
    PoseFrame {
        Camera "camera": "The camera's own; in a rig, the first lens's",
        Body "body": "An IMU's or a robot's, which the calibration has a transform to",
        Rectified "rectified": "A stereo pair's rectified left camera's",
    }
    Listed { Rows "rows", Columns "columns" }
    Notation {
        Text "text": "Rows, as on paper",
        Array "array": "16 numbers, by columns",
        Glam "glam": "Rust",
        Glm "glm": "C++",
        Numpy "numpy": "Python",
        Glsl "glsl": "With functions that read depth back",
        Hlsl "hlsl",
        Wgsl "wgsl",
    }
    Overflow { Error "error": "The job fails", Zero "zero": "It is written as 0, as if nothing were there" }
    PartsBy { Object "object": "OBJ's groups, glTF's nodes and STL's solids", Material "material" }
    QuaternionOrder { Xyzw "xyzw", Wxyz "wxyz" }
    Style { Shaded "shaded", Unlit "unlit", Wireframe "wireframe", Points "points" }
}
