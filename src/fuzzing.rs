//! Provides the fuzzer's entry point. It is built only by `cargo fuzz`, and by the test that mutates files.

use std::path::Path;

use crate::camera::{Api, Size};
use crate::explain::{Hints, explain};
use crate::formats::cameras::{self, colmap, poses};
use crate::formats::model::{self, Loader};
use crate::formats::raster::Raster;
use crate::formats::{files, text};
use crate::scene::{Needs, Object, Scene};
use crate::warnings::Warnings;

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
                let _ = (explanation.to_text(), explanation.to_json());
                let _ = explanation
                    .clip_space(None)
                    .map(|from| explanation.convert(from, Api::Vulkan.convention()));
            }
        }
        "cameras" => drop(cameras::parse(&path, bytes.to_vec())),
        "gzip" => drop(files::unpacked(&path, bytes.to_vec(), files::MIB)),
        "raster" => drop(Raster::decode(bytes)),
        "environment" => drop(crate::formats::environment::decode(bytes)),
        "colmap" => colmap::parse_as_each_file(&path, bytes),
        "poses" => drop(poses::parse(&path, &source())),
        "mtl" => model::parse_library(&path, &source()),
        _ => {
            let Ok(mesh) = model::parse(&path, bytes.to_vec(), &mut Loader::default()) else { return };
            mesh.for_each_face(|_, part| assert!(part < mesh.part_names.len()));
            if let Ok(object) = Object::new(1, mesh.into(), glam::DMat4::from_rotation_x(1.0)) {
                Scene::from(vec![object]).prepare(Needs::ALL, &mut Warnings::default());
            }
        }
    }
}
