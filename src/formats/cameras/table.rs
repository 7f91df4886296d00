//! Lists the camera formats, each with its detection, its reader and its pose convention.

use std::path::Path;

use serde_json::Value;

use super::tree::Items;
use super::{
    Notes, arkit, bop, calibration, camera_path, kitti, llff, metashape, mvsnet, open3d, reality_capture,
    splatting, transforms,
};
use crate::camera::Axes::{Opencv, Opengl};
use crate::error::Result;
use crate::formats::model::gltf;
use crate::formats::photos::Exif::{self, Applied, Ignored};
use crate::framing::Direction::{CameraToWorld, WorldToCamera};
use crate::framing::{PoseRule, QuaternionOrder, Record};

/// A camera whose pose was lost is `None`.
pub type Listed = Vec<Option<Record>>;

#[derive(Clone, Copy)]
pub struct Format {
    pub name: &'static str,
    pub rule: PoseRule,
    /// What the programs that write it do with a photograph's EXIF orientation.
    pub exif: Exif,
    /// The lens that is meant where none is named, if that is not the first.
    pub usual_lens: Option<&'static str>,
}

/// What tells a format, and what reads it.
#[derive(Clone, Copy)]
pub enum Reader {
    Bytes(fn(&Path, &[u8]) -> bool, fn(&[u8], &mut Notes) -> Result<Listed>),
    Text(fn(&str) -> bool, fn(&str, &mut Notes) -> Result<Listed>),
    /// JSON, YAML or XML, of one document.
    Tree(fn(&Value) -> bool, fn(&Value, &mut Notes) -> Result<Listed>),
    /// A document with a list under this key, which may be too long to hold as a tree.
    List(&'static str, fn(&Value, Items, &mut Notes) -> Result<Listed>),
}

/// What stands for a folder.
#[derive(Clone, Copy)]
pub enum InFolder {
    Nothing,
    File(&'static str),
    /// One file for each camera, with this extension and these words in it.
    Each(&'static str, &'static str),
}

use InFolder::{Each, File, Nothing};
use Reader::{Bytes, List, Text, Tree};

const fn format(name: &'static str, rule: PoseRule, exif: Exif) -> Format {
    Format { name, rule, exif, usual_lens: None }
}

const VISION_POSE: PoseRule = PoseRule::new(CameraToWorld, Opencv);
const VISION_VIEW: PoseRule = PoseRule::new(WorldToCamera, Opencv);
const GRAPHICS_POSE: PoseRule = PoseRule::new(CameraToWorld, Opengl);
const CALIBRATION: PoseRule = PoseRule { gives_way: true, ..VISION_VIEW };

/// It is several files, and is detected from their names too.
pub const COLMAP: Format =
    format("colmap", PoseRule { quaternion: Some(QuaternionOrder::Wxyz), ..VISION_VIEW }, Ignored);
/// What no row takes is searched for calibrations, and then tried as a bare matrix.
pub const OPENCV: Format = format("opencv", CALIBRATION, Applied);
pub const MATRIX: Format = format("matrix", VISION_VIEW, Applied);
pub const GLTF: Format = format("gltf", GRAPHICS_POSE, Applied);

#[rustfmt::skip]
pub const FORMATS: [(Format, Reader, InFolder); 13] = [
    (GLTF, Bytes(gltf::cameras::recognises, |bytes, _| Ok(gltf::cameras::read(bytes)?.into_iter().map(Some).collect())), Nothing),
    (format("llff", PoseRule { eye_from_camera: llff::EYE_FROM_CAMERA, ..GRAPHICS_POSE }, Ignored), Bytes(|_, bytes| llff::recognises(bytes), llff::read), File("poses_bounds.npy")),
    (format("metashape", VISION_POSE, Ignored), Text(metashape::recognises, metashape::read), File("cameras.xml")),
    (format("realitycapture", PoseRule { position_is_eye: true, ..VISION_VIEW }, Ignored), Text(reality_capture::recognises, reality_capture::read), Each("xmp", reality_capture::MARK)),
    (Format { usual_lens: Some("P2"), ..format("kitti", CALIBRATION, Applied) }, Text(kitti::recognises, kitti::read), File("calib.txt")),
    (format("mvsnet", VISION_VIEW, Applied), Text(mvsnet::recognises, mvsnet::read), Each("txt", "\nintrinsic")),
    (format("ros", CALIBRATION, Applied), Text(calibration::ini::recognises, calibration::read_ini), Nothing),
    (format("transforms", GRAPHICS_POSE, Ignored), List("frames", transforms::read), Nothing),
    (format("open3d", VISION_VIEW, Applied), Tree(open3d::recognises, open3d::read), Nothing),
    (format("arkit", GRAPHICS_POSE, Ignored), Tree(arkit::recognises, arkit::read), Each("json", arkit::POSE_KEY)),
    (format("splatting", VISION_POSE, Ignored), Tree(splatting::recognises, splatting::read), File("cameras.json")),
    (format("camera-path", GRAPHICS_POSE, Ignored), Tree(camera_path::recognises, camera_path::read), Nothing),
    (format("bop", VISION_VIEW, Applied), Tree(bop::recognises, bop::read), File("scene_camera.json")),
];
