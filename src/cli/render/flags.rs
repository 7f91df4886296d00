//! The flags of `nearfar render`.

use std::path::PathBuf;

use crate::batch::{Channel, FileType, Output, Shard};
use crate::cli::flags::{CameraFlags, Given, LookFlags, SceneFlags, values};
use crate::error::{Result, invalid};

#[derive(clap::Args)]
#[command(
    after_help = "With several cameras, a path holds {name}, {index} or a padded {index:06}. Folders are created."
)]
pub struct Args {
    /// Colour: .png or .jpg
    #[arg(short = 'o', long, value_name = "PATH", help_heading = "Outputs")]
    color: Option<PathBuf>,
    /// Distance along the view axis: .npy, .exr or 16-bit .png
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    depth: Option<PathBuf>,
    /// Distance along each pixel's ray: .npy, .exr or 16-bit .png
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    range: Option<PathBuf>,
    /// 255 on a surface: .png
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    mask: Option<PathBuf>,
    /// Unit normals in OpenCV's camera axes: .npy, .exr or .png
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    normal: Option<PathBuf>,
    /// Which MODEL, from 1: 16-bit .png or .npy
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    ids: Option<PathBuf>,
    /// The cameras, as a transforms.json that --cameras and nerfstudio read
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    pub save_cameras: Option<PathBuf>,
    /// What a 16-bit PNG multiplies distances by
    #[arg(long, value_name = "S", default_value = "1000", value_parser = values::positive, allow_hyphen_values = true, help_heading = "Outputs")]
    pub depth_scale: f64,
    /// A CSS colour or R,G,B in 0..255, or transparent, or photo [default: #1b1f29]
    #[arg(long, value_name = "COLOR|transparent|photo", value_parser = background, help_heading = "Outputs")]
    pub background: Option<Background>,
    /// The cameras' photographs, for --background photo and --save-cameras; for one camera, its photograph
    #[arg(long, value_name = "DIR", help_heading = "Outputs")]
    pub images: Option<PathBuf>,
    /// Draw every Nth camera, from the Kth; K counts from 0
    #[arg(long, value_name = "K/N", default_value = "0/1", value_parser = shard, help_heading = "Datasets")]
    pub shard: Shard,
    /// Draw only the cameras with a file missing, if the files that are there are this job's
    #[arg(long, help_heading = "Datasets")]
    pub resume: bool,
    /// No progress and no summary
    #[arg(short, long, help_heading = "Datasets")]
    pub quiet: bool,
    /// Print the summary as JSON
    #[arg(long, help_heading = "Datasets")]
    pub json: bool,
    #[command(flatten)]
    pub scene: SceneFlags,
    #[command(flatten)]
    pub camera: CameraFlags,
    #[command(flatten)]
    pub look: LookFlags,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Background {
    /// sRGB, with straight alpha.
    Color([u8; 4]),
    Photo,
}

fn background(written: &str) -> Result<Background> {
    if written == "photo" {
        return Ok(Background::Photo);
    }
    let css = if written.contains(',') && !written.contains('(') {
        format!("rgb({written})")
    } else {
        written.into()
    };
    let color = csscolorparser::parse(&css)
        .map_err(|_| invalid!("a colour is a name, #rrggbb or R,G,B; or give transparent or photo"))?;
    Ok(Background::Color(color.to_rgba8()))
}

fn shard(written: &str) -> Result<Shard> {
    let parts =
        written.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    let shard =
        parts.map(|(number, count)| Shard { number, count }).filter(|shard| shard.number < shard.count);
    shard.ok_or_else(|| invalid!("it must be K/N with K from 0 to N - 1, such as 0/4"))
}

impl Args {
    pub fn warn_of_unused(&self, outputs: &[Output], given: &Given) {
        let holds_distances = |output: &Output| matches!(output.channel, Channel::Depth | Channel::Range);
        if !outputs.iter().any(|output| holds_distances(output) && output.file_type == FileType::Png) {
            given.warn_unused(&["depth-scale"], "unless --depth or --range is a PNG");
        }
        if self.color.is_none() {
            given.warn_unused(&["background", "samples"], "without --color");
        }
        let shows_photographs = self.color.is_some() && self.background == Some(Background::Photo);
        let lists_photographs = self.color.is_none() && self.save_cameras.is_some();
        if !shows_photographs && !lists_photographs {
            given.warn_unused(&["images"], "without --background photo, or --save-cameras with no --color");
        }
        if outputs.is_empty() {
            given.warn_unused(
                &["style", "point-size", "projection", "shard", "resume"],
                "when only the cameras are saved",
            );
        } else if self.color.is_none() && self.look.style == crate::gpu::Style::Unlit {
            given.warn_unused(&["style"], "as `unlit` without --color");
        }
    }

    pub fn outputs(&self) -> Result<Vec<Output>> {
        use Channel::{Color, Depth, Ids, Mask, Normal, Range};
        let given = [
            (Color, &self.color),
            (Depth, &self.depth),
            (Range, &self.range),
            (Mask, &self.mask),
            (Normal, &self.normal),
            (Ids, &self.ids),
        ];
        let output = |(channel, path): (Channel, &Option<PathBuf>)| {
            Some(Output::new(channel, path.as_ref()?).map_err(|error| error.in_argument(channel.flag())))
        };
        let outputs = given.into_iter().filter_map(output).collect::<Result<Vec<_>>>()?;
        if outputs.is_empty() && self.save_cameras.is_none() {
            return Err(invalid!(
                "there is nothing to write; add -o picture.png, or --depth, --range, --mask, --normal or --ids"
            ));
        }
        match self.background {
            Some(Background::Color([.., 0..=254])) if !outputs.iter().all(Output::keeps_alpha) => {
                Err(invalid!("a JPEG cannot be transparent; write a .png, or give --background a colour"))
            }
            Some(Background::Photo) if self.images.is_none() => {
                Err(invalid!("--background photo needs --images, the folder of photographs"))
            }
            _ => Ok(outputs),
        }
    }
}
