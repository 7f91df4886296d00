//! The one table of outputs. `frame.rs` derives each.

use crate::gpu::Attachment;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Color,
    Depth,
    Range,
    Mask,
    Normal,
    Ids,
}

/// What one pixel of an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// Four bytes of sRGB, with straight alpha.
    Srgb,
    /// An f32, in the scene's units.
    Distance,
    /// A byte: 0 or 255.
    Flag,
    /// Three f32, of length 1.
    Direction,
    /// A u32, from 1.
    Label,
}

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only files need more than the attachment"))]
pub struct Row {
    pub name: &'static str,
    pub derived_from: Attachment,
    pub element: Element,
    /// The first is taken where a path has none.
    pub extensions: &'static [&'static str],
}

impl Output {
    pub const ALL: [Self; 6] = [Self::Color, Self::Depth, Self::Range, Self::Mask, Self::Normal, Self::Ids];

    #[rustfmt::skip]
    pub fn row(self) -> Row {
        let row = |name, derived_from, element, extensions| Row { name, derived_from, element, extensions };
        match self {
            Self::Color  => row("color",  Attachment::Color,   Element::Srgb,      &["png", "jpg", "jpeg"][..]),
            Self::Depth  => row("depth",  Attachment::Depth,   Element::Distance,  &["npy", "exr", "png"]),
            Self::Range  => row("range",  Attachment::Depth,   Element::Distance,  &["npy", "exr", "png"]),
            Self::Mask   => row("mask",   Attachment::Depth,   Element::Flag,      &["png"]),
            Self::Normal => row("normal", Attachment::Normals, Element::Direction, &["npy", "exr", "png"]),
            Self::Ids    => row("ids",    Attachment::Ids,     Element::Label,     &["png", "npy"]),
        }
    }
}

/// A set of them.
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
