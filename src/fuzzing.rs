//! The fuzzer's way in. It is built only by `cargo fuzz`, and by the test that mutates files.

use std::path::Path;

use crate::camera::{Api, Axes, Size};
use crate::explain::{Hints, explain};
use crate::formats::cameras::{self, colmap, poses};
use crate::formats::model::{Loader, Purpose};
use crate::formats::raster::Raster;
use crate::formats::{Progress, files, text};

/// Feeds `bytes` to a reader. Any outcome but a panic, a hang or runaway memory will do.
pub fn fuzz(reader: &str, bytes: &[u8]) {
    // In a folder that does not exist, so that no name in the input finds a file beside it.
    let path = Path::new("no such folder").join(format!("input.{reader}"));
    let source = || text::decode(bytes.to_vec());
    match reader {
        "explain" => {
            if let Ok(explanation) =
                explain(&source(), Hints { size: Some(Size::DEFAULT), ..Hints::default() })
            {
                let _ = (explanation.details(), explanation.to_json());
                let _ = explanation.readings.first().map(|reading| reading.convert(Api::Vulkan.convention()));
            }
        }
        "cameras" => drop(cameras::parse(&path, bytes.to_vec())),
        "gzip" => drop(files::unpacked(&path, bytes.to_vec(), files::MIB)),
        "raster" => drop(Raster::decode(bytes)),
        "colmap" => colmap::parse_as_each_file(&path, bytes),
        "poses" => drop(poses::parse(&path, &source(), Axes::Opencv)),
        "mtl" => crate::formats::model::parse_library(&path, &source()),
        _ => drop(
            Loader::new(Purpose::Shading, &Progress::default())
                .parse(&path, bytes.to_vec())
                .map(|scene| scene.bounds()),
        ),
    }
}
