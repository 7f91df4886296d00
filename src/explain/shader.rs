//! Shader code that reads a depth buffer back, for one camera in one convention.

use glam::DVec2;

use crate::camera::{Api, Convention, Frustum, Handedness, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Glsl,
    Hlsl,
    Wgsl,
}

impl Language {
    fn vector(self, length: usize) -> String {
        match self {
            Self::Glsl => format!("vec{length}"),
            Self::Hlsl => format!("float{length}"),
            Self::Wgsl => format!("vec{length}f"),
        }
    }

    /// Of one number, or of a vector of `length`.
    fn type_of(self, length: usize) -> String {
        match (self, length) {
            (Self::Wgsl, 1) => "f32".into(),
            (_, 1) => "float".into(),
            _ => self.vector(length),
        }
    }

    fn heading(self, name: &str, parameters: &[(&str, usize)], result: usize) -> String {
        let declared = |&(name, length): &(&str, usize)| match self {
            Self::Wgsl => format!("{name}: {}", self.type_of(length)),
            _ => format!("{} {name}", self.type_of(length)),
        };
        let parameters = parameters.iter().map(declared).collect::<Vec<_>>().join(", ");
        match self {
            Self::Wgsl => format!("fn {name}({parameters}) -> {} {{", self.type_of(result)),
            _ => format!("{} {name}({parameters}) {{", self.type_of(result)),
        }
    }

    fn local(self, length: usize) -> String {
        if self == Self::Wgsl { "let".into() } else { self.type_of(length) }
    }
}

pub fn literal(value: f64) -> String {
    format!("{:?}", value as f32 + 0.0)
}

pub fn read_back(language: Language, frustum: &Frustum, convention: Convention, api: Api) -> String {
    [distance_function(language, frustum, convention), eye_function(language, frustum, convention, api)]
        .join("\n\n")
}

/// Written as a blend of its two ends, so that nothing cancels.
fn distance_function(language: Language, frustum: &Frustum, convention: Convention) -> String {
    let mut ends = [frustum.near(), frustum.far()];
    if convention.reversed {
        ends.reverse();
    }
    let blend =
        |[zero, one]: [f64; 2]| format!("(1.0 - stored) * {} + stored * {}", literal(zero), literal(one));
    let distance = match frustum.kind() {
        Kind::Perspective => format!("1.0 / ({})", blend(ends.map(f64::recip))),
        Kind::Orthographic => blend(ends),
    };
    let heading = language.heading("distance_from_depth", &[("stored", 1)], 1);
    format!(
        "// From the depth buffer's 0..1 to distance along the view axis.\n{heading}\n    return {distance};\n}}"
    )
}

fn eye_function(language: Language, frustum: &Frustum, convention: Convention, api: Api) -> String {
    // OpenGL's and Vulkan's pixels count from where clip space's Y is -1, and the others' from +1.
    let first_row = if matches!(api, Api::Opengl | Api::Vulkan) != convention.y_down { -1.0 } else { 1.0 };
    let at = |x: f64, y: f64| frustum.image_plane().point_at(DVec2::new(x, y), 1.0).truncate();
    let corner = at(-1.0, first_row);
    let (across, down) = (at(1.0, first_row) - corner, at(-1.0, -first_row) - corner);
    let pair = |value: DVec2| format!("{}({}, {})", language.vector(2), literal(value.x), literal(value.y));

    let position = match language {
        Language::Glsl => "gl_FragCoord.xy",
        _ if api == Api::Opengl => "as OpenGL counts it",
        Language::Hlsl => "SV_Position.xy",
        Language::Wgsl => "@builtin(position).xy",
    };
    let origin = if api == Api::Opengl { "bottom left" } else { "top left" };
    let xy = if frustum.kind() == Kind::Perspective { "side * depth" } else { "side" };
    let z = if convention.handedness == Handedness::Right { "-depth" } else { "depth" };
    [
        format!("// To eye space. `pixel` is {position}, from the {origin}, and `size` is the viewport's."),
        language.heading("eye_from_pixel", &[("pixel", 2), ("size", 2), ("stored", 1)], 3),
        format!("    {} uv = pixel / size;", language.local(2)),
        format!(
            "    {} side = {} + uv.x * {} + uv.y * {};",
            language.local(2),
            pair(corner),
            pair(across),
            pair(down)
        ),
        format!("    {} depth = distance_from_depth(stored);", language.local(1)),
        format!("    return {}({xy}, {z});\n}}", language.vector(3)),
    ]
    .join("\n")
}
