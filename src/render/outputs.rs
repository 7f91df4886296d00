//! Lists the outputs that a frame can have. `resolve.rs` computes all of them except colour.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    Color,
    Depth,
    Range,
    Mask,
    Normal,
    Ids,
    Parts,
    Faces,
    Barycentric,
    Xyz,
}

/// Describes what one pixel of an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// The pixel is four bytes of sRGB, with straight alpha.
    Srgb,
    /// The pixel is an f32, in the scene's units.
    Distance,
    /// The pixel is a byte, which is 0 or 255.
    Flag,
    /// The pixel is a unit vector of three f32.
    Direction,
    /// The pixel is a u32 that counts from 1.
    Label,
    /// The pixel is an i32 that counts from 0.
    Index,
    /// The pixel is three f32 that add up to 1.
    Weights,
    /// The pixel is three f64, in world space.
    Position,
}

impl Element {
    pub fn bytes(self) -> u64 {
        match self {
            Self::Flag => 1,
            Self::Srgb | Self::Distance | Self::Label | Self::Index => 4,
            Self::Direction | Self::Weights => 12,
            Self::Position => 24,
        }
    }
}

pub struct Row {
    pub name: &'static str,
    pub element: Element,
    /// These are the allowed file extensions. The first is the default for a path that has none.
    pub extensions: &'static [&'static str],
}

impl Output {
    #[rustfmt::skip]
    pub const ALL: [Self; 10] = [
        Self::Color, Self::Depth, Self::Range, Self::Mask, Self::Normal,
        Self::Ids, Self::Parts, Self::Faces, Self::Barycentric, Self::Xyz,
    ];

    #[rustfmt::skip]
    pub fn row(self) -> Row {
        let row = |name, element, extensions| Row { name, element, extensions };
        match self {
            Self::Color       => row("color",       Element::Srgb,      &["png", "jpg", "jpeg"][..]),
            Self::Depth       => row("depth",       Element::Distance,  &["npy", "exr", "png"]),
            Self::Range       => row("range",       Element::Distance,  &["npy", "exr", "png"]),
            Self::Mask        => row("mask",        Element::Flag,      &["png"]),
            Self::Normal      => row("normal",      Element::Direction, &["npy", "exr", "png"]),
            Self::Ids         => row("ids",         Element::Label,     &["png", "npy"]),
            Self::Parts       => row("parts",       Element::Label,     &["png", "npy"]),
            Self::Faces       => row("faces",       Element::Index,     &["npy"]),
            Self::Barycentric => row("barycentric", Element::Weights,   &["npy"]),
            Self::Xyz         => row("xyz",         Element::Position,  &["npy"]),
        }
    }
}

/// Holds a set of outputs, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs(u32);

impl Outputs {
    pub const fn only(output: Output) -> Self {
        Self(1 << output as u32)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn has(self, output: Output) -> bool {
        self.0 & Self::only(output).0 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Output> {
        Output::ALL.into_iter().filter(move |&output| self.has(output))
    }
}

impl FromIterator<Output> for Outputs {
    fn from_iter<I: IntoIterator<Item = Output>>(outputs: I) -> Self {
        outputs.into_iter().map(Self::only).fold(Self::default(), Self::union)
    }
}
