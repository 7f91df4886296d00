//! Implements `nearfar zbuffer --decode`.

use std::path::Path;

use serde_json::json;

use super::flags::Args;
use crate::batch::{OutputFile, Overflow, PngDepths, encode};
use crate::camera::{DepthBuffer, DepthCurve};
use crate::cli::flags::Cameras;
use crate::cli::terminal;
use crate::error::{Result, failed, invalid};
use crate::formats::output::{Gate, Naming};
use crate::formats::{raster, text};
use crate::render::Output;
use crate::words::rounded;

pub fn run(args: &Args, source: &Path, cameras: Cameras, buffer: DepthBuffer) -> Result<()> {
    let curve = cameras.known_curve(&cameras.first(), buffer, "--decode")?;
    match (text::number(&source.to_string_lossy()), &args.output) {
        (Some(stored), _) if !(0.0..=1.0).contains(&stored) => {
            Err(invalid!("--decode {stored}: stored depth lies in 0..1"))
        }
        (Some(_), Some(_)) => Err(invalid!("-o is for decoding an image; a value is printed")),
        (Some(stored), None) if args.json => {
            terminal::print_json(&json!({ "distance": curve.distance(stored) }))
        }
        (Some(stored), None) => terminal::print(&rounded(curve.distance(stored), 12)),
        (None, Some(path)) => {
            decode_image(source, path, &curve, args.depth_scale, &Gate::new(cameras.inputs, args.overwrite))
        }
        (None, None) => Err(invalid!("decoding an image needs -o, for the distances")),
    }
}

fn decode_image(source: &Path, path: &Path, curve: &DepthCurve, depth_scale: f64, gate: &Gate) -> Result<()> {
    let output = OutputFile::new(Output::Depth, path).map_err(|error| error.in_argument("-o"))?;
    gate.check_free(path, Naming::Typed)?;
    let (size, stored) = raster::read_stored_depth(source)?;
    if let Some(index) = stored.iter().position(|value| !(0.0..=1.0).contains(value)) {
        let (x, y) = (index % size.width() as usize, index / size.width() as usize);
        return Err(failed!(
            "pixel ({x}, {y}) holds {}, but stored depth lies in 0..1; it may be distance already",
            stored[index]
        )
        .in_file(source));
    }
    let distances: Vec<f32> = stored
        .iter()
        .map(|&value| if value == curve.cleared() { 0.0 } else { curve.distance(value) as f32 })
        .collect();
    let depths = PngDepths { scale: depth_scale, overflow: Overflow::Error };
    let bytes = encode::distances(size, &distances, output.file_type, depths, None);
    gate.write_typed(path, bytes.map_err(|error| error.in_file(path))?)
}
