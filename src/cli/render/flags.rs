//! Defines the flags of `nearfar render`.

use std::path::PathBuf;

use crate::batch::{FileType, Job, OutputFile, Overflow, PngDepths, Shard};
use crate::camera::DepthBuffer;
use crate::cli::flags::{CameraFlags, Cameras, Given, LookFlags, SceneFlags, values};
use crate::cli::{heap, terminal};
use crate::error::{Result, invalid};
use crate::formats::environment::STUDIO;
use crate::formats::model::Models;
use crate::framing::Unposed;
use crate::render::{Output, PartsBy, Request};
use crate::scene::color::{self, linear_from_srgb};

#[derive(clap::Args)]
#[command(
    after_help = "With several cameras, a path holds {name}, {index} or a padded {index:06}. Folders are created."
)]
pub struct Args {
    /// Colour: .png or .jpg
    #[arg(short = 'o', long, value_name = "PATH", help_heading = "Outputs")]
    // The line that the window prints has one, and a script may add its own.
    color: Vec<PathBuf>,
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
    /// Which part, from 1, in the order of `nearfar info`: 16-bit .png or .npy
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    parts: Option<PathBuf>,
    /// What a part is
    #[arg(long, value_name = "WHAT", default_value = "object", help_heading = "Outputs")]
    parts_by: PartsBy,
    /// Which triangle of its MODEL, or which point of a cloud, from 0: .npy
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    faces: Option<PathBuf>,
    /// The weights of that triangle's corners: .npy
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    barycentric: Option<PathBuf>,
    /// The point in the world: .npy
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    xyz: Option<PathBuf>,
    /// The cameras, as a transforms.json that --cameras and nerfstudio read
    #[arg(long, value_name = "PATH", help_heading = "Outputs")]
    save_cameras: Option<PathBuf>,
    /// What a 16-bit PNG multiplies distances by
    #[arg(long, value_name = "S", default_value = "1000", value_parser = values::positive, allow_hyphen_values = true, help_heading = "Outputs")]
    depth_scale: f64,
    /// What a PNG does with a distance that it cannot hold
    #[arg(long, value_name = "WHAT", default_value = "error", help_heading = "Outputs")]
    depth_overflow: Overflow,
    /// Draw everything in this colour
    #[arg(long, value_name = "COLOR", value_parser = tint, help_heading = "Outputs")]
    tint: Option<[u8; 4]>,
    /// How much the picture covers its background, from 0 to 1
    #[arg(long, value_name = "A", default_value = "1", value_parser = opacity, allow_hyphen_values = true, help_heading = "Outputs")]
    opacity: f32,
    /// A CSS colour or R,G,B in 0..255, or transparent, photo or environment [default: #1b1f29]
    #[arg(long, value_name = "COLOR|transparent|photo|environment", value_parser = background, help_heading = "Outputs")]
    background: Option<Background>,
    /// The cameras' photographs, for --background photo and --save-cameras; for one camera, its photograph
    #[arg(long, value_name = "DIR", help_heading = "Outputs")]
    images: Option<PathBuf>,
    /// Draw every Nth camera, from the Kth; K counts from 0
    #[arg(long, value_name = "K/N", default_value = "0/1", value_parser = shard, help_heading = "Datasets")]
    shard: Shard,
    /// Draw only the cameras with a file missing, if the files that are there are this job's
    #[arg(long, help_heading = "Datasets")]
    resume: bool,
    /// Replace files that would be refused; never an input
    #[arg(long, help_heading = "Datasets")]
    overwrite: bool,
    /// No progress and no summary
    #[arg(short, long, help_heading = "Datasets")]
    pub quiet: bool,
    /// Print the summary as JSON
    #[arg(long, help_heading = "Datasets")]
    pub json: bool,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    look: LookFlags,
}

#[derive(Clone, Copy, PartialEq)]
enum Background {
    /// sRGB, with straight alpha.
    Color([u8; 4]),
    Photo,
    Environment,
}

fn background(written: &str) -> Result<Background> {
    match written {
        "photo" => Ok(Background::Photo),
        "environment" => Ok(Background::Environment),
        _ => color::parse(written)
            .map(Background::Color)
            .map_err(|error| invalid!("{error}; or give transparent, photo or environment")),
    }
}

fn opacity(written: &str) -> Result<f32> {
    Some(values::number(written)? as f32)
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or_else(|| invalid!("it must be from 0 to 1"))
}

fn tint(written: &str) -> Result<[u8; 4]> {
    Some(color::parse(written)?)
        .filter(|&[.., alpha]| alpha == 255)
        .ok_or_else(|| invalid!("a tint is opaque; --opacity lets the background through"))
}

fn shard(written: &str) -> Result<Shard> {
    let parts =
        written.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    let shard =
        parts.map(|(number, count)| Shard { number, count }).filter(|shard| shard.number < shard.count);
    shard.ok_or_else(|| invalid!("it must be K/N with K from 0 to N - 1, such as 0/4"))
}

impl Args {
    /// Reads the cameras' files, and warns of flags that will have no effect.
    pub fn job(&self, given: &Given) -> Result<Job> {
        let files = self.files()?;
        let Cameras { rig, mut inputs, beside } = self.camera.resolve(given, Unposed::AtOrigin, None)?;
        self.warn_of_unused(&files, given);
        if self.depth.is_some() && rig.specs.lenses().iter().any(|spec| spec.lens.is_equirectangular()) {
            terminal::warn(
                "--depth is along the view axis, so the back half of a panorama is 0; --range has it all",
            );
        }
        let shows_environment = self.background == Some(Background::Environment);
        let environment = self
            .look
            .environment
            .clone()
            .or(shows_environment.then(|| STUDIO.into()))
            .filter(|_| !self.color.is_empty());
        let request = Request {
            outputs: files.iter().map(|file| file.output).collect(),
            options: self
                .look
                .options(self.camera.buffer(&rig, DepthBuffer::Float32Reversed), self.camera.pose.up),
            background: match self.background {
                None | Some(Background::Environment) => Request::DEFAULT_BACKGROUND,
                Some(Background::Color(color)) => color,
                Some(Background::Photo) => [0; 4],
            },
            shows_environment,
            samples: self.look.samples,
            opacity: self.opacity,
            parts_by: self.parts_by,
        };
        Ok(Job {
            models: Models { environment, ..self.scene.models(&mut inputs)? },
            rig,
            inputs,
            request,
            files,
            png_depths: PngDepths { scale: self.depth_scale, overflow: self.depth_overflow },
            tint: self.tint.map(linear_from_srgb),
            free_memory: heap::free_memory(),
            camera_list: self.save_cameras.clone(),
            photos: self.images.clone(),
            exif: beside.exif,
            is_over_photos: self.background == Some(Background::Photo),
            shard: self.shard,
            is_resumed: self.resume,
            overwrites: self.overwrite,
        })
    }

    fn warn_of_unused(&self, files: &[OutputFile], given: &Given) {
        if !files.iter().any(OutputFile::is_scaled) {
            given.warn_unused(&["depth-scale", "depth-overflow"], "unless --depth or --range is a PNG");
        }
        if let [.., unused, last] = &self.color[..] {
            terminal::warn(&format!(
                "--color is given more than once; {} is written, and {} is not",
                last.display(),
                unused.display()
            ));
        }
        if self.color.is_empty() {
            let of_color = [
                "background",
                "samples",
                "tint",
                "opacity",
                "light",
                "depth-buffer",
                "projection",
                "environment",
                "tone-map",
                "exposure",
                "shadows",
            ];
            given.warn_unused(&of_color, "without --color");
        } else if self.look.style != crate::gpu::Style::Shaded {
            let of_lighting = ["light", "shadows", "environment", "tone-map", "exposure"];
            let count = if self.background == Some(Background::Environment) { 2 } else { of_lighting.len() };
            given.warn_unused(&of_lighting[..count], "on a style that is not shaded");
        } else if self.look.environment.is_some() {
            given.warn_unused(&["light"], "with --environment, which always stays put");
        }
        if self.parts.is_none() {
            given.warn_unused(&["parts-by"], "without --parts");
        }
        let shows_photographs = !self.color.is_empty() && self.background == Some(Background::Photo);
        let lists_photographs = self.color.is_empty() && self.save_cameras.is_some();
        if !shows_photographs && !lists_photographs {
            given.warn_unused(&["images"], "without --background photo, or --save-cameras with no --color");
        }
        if files.is_empty() {
            given.warn_unused(&["style", "point-size", "shard", "resume"], "when only the cameras are saved");
        } else if self.color.is_empty() && self.look.style == crate::gpu::Style::Unlit {
            given.warn_unused(&["style"], "as `unlit` without --color");
        }
    }

    fn files(&self) -> Result<Vec<OutputFile>> {
        let mut files = Vec::new();
        for output in Output::ALL {
            let path = match output {
                Output::Color => self.color.last(),
                Output::Depth => self.depth.as_ref(),
                Output::Range => self.range.as_ref(),
                Output::Mask => self.mask.as_ref(),
                Output::Normal => self.normal.as_ref(),
                Output::Ids => self.ids.as_ref(),
                Output::Parts => self.parts.as_ref(),
                Output::Faces => self.faces.as_ref(),
                Output::Barycentric => self.barycentric.as_ref(),
                Output::Xyz => self.xyz.as_ref(),
            };
            if let Some(path) = path {
                let flag = format!("--{}", output.row().name);
                files.push(OutputFile::new(output, path).map_err(|error| error.in_argument(flag))?);
            }
        }
        if files.is_empty() && self.save_cameras.is_none() {
            return Err(invalid!(
                "there is nothing to write; add -o picture.png, or --depth, --range, --mask, or another output of --help"
            ));
        }
        match self.background {
            Some(Background::Color([.., 0..=254]))
                if files.iter().any(|file| file.file_type == FileType::Jpeg) =>
            {
                Err(invalid!("a JPEG cannot be transparent; write a .png, or give --background a colour"))
            }
            Some(Background::Environment) if self.opacity < 1.0 => {
                Err(invalid!("--opacity needs a colour or photo as the --background"))
            }
            Some(Background::Photo) if self.images.is_none() => {
                Err(invalid!("--background photo needs --images, the folder of photographs"))
            }
            _ => Ok(files),
        }
    }
}
