//! What can be written, and in which kinds of file.

use std::path::Path;

use super::template::Template;
use crate::error::{Result, invalid};
use crate::formats::{atomic, files};
use crate::render::Channels;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Color,
    Depth,
    Range,
    Mask,
    Normal,
    Ids,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    Png,
    Jpeg,
    Npy,
    Exr,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub channel: Channel,
    pub file_type: FileType,
    pub template: Template,
}

impl Channel {
    pub fn flag(self) -> &'static str {
        ["‹color›", "‹depth›", "‹range›", "‹mask›", "‹normal›", "‹ids›"][self as usize]
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Color => &["png", "jpg", "jpeg"],
            Self::Depth | Self::Range | Self::Normal => &["npy", "exr", "png"],
            Self::Mask => &["png"],
            Self::Ids => &["png", "npy"],
        }
    }
}

impl Output {
    pub fn new(channel: Channel, path: &Path) -> Result<Self> {
        let own = files::extension(path);
        // A pipe or a device may have no extension, and then takes the channel's first.
        let extension =
            if own.is_empty() && atomic::is_stream(path) { channel.extensions()[0] } else { &own };
        let file_type = match extension {
            other if !channel.extensions().contains(&other) => {
                return Err(invalid!(
                    "{} must end in .{}",
                    path.display(),
                    channel.extensions().join(" or .")
                ));
            }
            "png" => FileType::Png,
            "npy" => FileType::Npy,
            "exr" => FileType::Exr,
            _ => FileType::Jpeg,
        };
        Ok(Self { channel, file_type, template: Template(path.into()) })
    }

    pub fn keeps_alpha(&self) -> bool {
        self.file_type != FileType::Jpeg
    }

    pub fn channels(outputs: &[Self]) -> Channels {
        let has = |channel| outputs.iter().any(|output| output.channel == channel);
        Channels {
            color: has(Channel::Color),
            depth: has(Channel::Depth),
            range: has(Channel::Range),
            mask: has(Channel::Mask),
            normal: has(Channel::Normal),
            ids: has(Channel::Ids),
        }
    }
}
