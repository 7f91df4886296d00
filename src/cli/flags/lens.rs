//! Defines the lens flags.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::given::Given;
use super::values::{self, List};
use crate::camera::{Api, DistortionModel, Intrinsics};
use crate::error::{Result, invalid};
use crate::formats::Inputs;
use crate::formats::cameras::{self, Beside, printed};
use crate::framing::{LensSource, MatrixLens, Settings};
use crate::warnings::Warnings;

#[derive(clap::Args)]
#[command(next_help_heading = "Lens", group = clap::ArgGroup::new("lens"))]
pub struct LensFlags {
    /// Vertical angle [default: 60]
    #[arg(long, group = "lens", value_name = "DEG", value_parser = values::number, allow_hyphen_values = true)]
    fovy: Option<f64>,
    /// Horizontal angle
    #[arg(long, group = "lens", value_name = "DEG", value_parser = values::number, allow_hyphen_values = true)]
    fovx: Option<f64>,
    /// glFrustum's sides; needs a number for --near
    #[arg(long, group = "lens", value_name = "L,R,B,T", value_parser = values::array::<4>, allow_hyphen_values = true)]
    frustum: Option<[f64; 4]>,
    /// Orthographic, showing this much of the scene from bottom to top
    #[arg(long, group = "lens", value_name = "HEIGHT", value_parser = values::number, allow_hyphen_values = true)]
    ortho: Option<f64>,
    /// glOrtho's sides
    #[arg(long, group = "lens", value_name = "L,R,B,T", value_parser = values::array::<4>, allow_hyphen_values = true)]
    ortho_box: Option<[f64; 4]>,
    /// In millimetres, on --sensor
    #[arg(long, group = "lens", value_name = "MM", value_parser = values::positive, allow_hyphen_values = true)]
    focal_length: Option<f64>,
    /// The sensor's size along the picture's longer side
    #[arg(long, value_name = "MM", default_value = "36", value_parser = values::positive, allow_hyphen_values = true)]
    sensor: f64,
    /// Degrees from the view axis to each side, as in OpenXR: left and down are usually negative
    #[arg(long, group = "lens", value_name = "L,R,D,U", value_parser = values::array::<4>, allow_hyphen_values = true)]
    angles: Option<[f64; 4]>,
    /// A display's lower-left, lower-right and upper-left corners, as seen from --eye
    #[arg(long, group = "lens", value_name = "X,Y,Z,X,Y,Z,X,Y,Z", value_parser = values::array::<9>, allow_hyphen_values = true)]
    screen: Option<[f64; 9]>,
    /// Move the picture so many pixels right and down
    #[arg(long, value_name = "X,Y", value_parser = values::array::<2>, allow_hyphen_values = true)]
    jitter: Option<[f64; 2]>,
    /// The whole sphere, with the view axis in the middle
    #[arg(long, group = "lens", conflicts_with_all = ["distortion", "wide"])]
    equirectangular: bool,
    /// OpenCV's K, in pixels; needs --size
    #[arg(long, group = "lens", value_name = "FX,FY,CX,CY[,SKEW]", value_parser = intrinsics, allow_hyphen_values = true)]
    intrinsics: Option<Intrinsics>,
    /// Whatever `nearfar explain` reads
    #[arg(long, group = "lens", value_name = "TEXT|FILE", allow_hyphen_values = true)]
    matrix: Option<OsString>,
    /// The API that --matrix was made for
    #[arg(long, value_name = "API", requires = "matrix")]
    from: Option<Api>,
    /// A calibration, a reconstruction or a scan, as a file or a folder: lenses, and perhaps poses
    #[arg(long, group = "lens", value_name = "PATH")]
    pub cameras: Option<PathBuf>,
    /// Which of that file's lenses; in a rig, poses are the first one's
    #[arg(long = "lens", value_name = "NAME", allow_hyphen_values = true)]
    lens_name: Option<String>,
    /// What the intrinsics call the centre of the top-left pixel [default: 0, or the file's rule]
    #[arg(long, value_name = "0|0.5", value_parser = pixel_centre)]
    pixel_center: Option<f64>,
    /// OpenCV's distortion coefficients: 4, 5, 8, 12 or 14
    #[arg(long, value_name = "K1,K2,P1,P2[,…]", value_parser = values::list, allow_hyphen_values = true, conflicts_with_all = ["fisheye", "double_sphere", "eucm", "thin_prism_fisheye", "cameras"])]
    distortion: Option<List>,
    /// OpenCV's fisheye coefficients
    #[arg(long, group = "wide", value_name = "K1,K2,K3,K4", value_parser = values::array::<4>, allow_hyphen_values = true, conflicts_with = "cameras")]
    fisheye: Option<[f64; 4]>,
    /// The double sphere model
    #[arg(long, group = "wide", value_name = "XI,ALPHA", value_parser = values::array::<2>, allow_hyphen_values = true, conflicts_with = "cameras")]
    double_sphere: Option<[f64; 2]>,
    /// The enhanced unified model
    #[arg(long, group = "wide", value_name = "ALPHA,BETA", value_parser = values::array::<2>, allow_hyphen_values = true, conflicts_with = "cameras")]
    eucm: Option<[f64; 2]>,
    /// Mei's model, which Kalibr calls omni; it takes --distortion too
    #[arg(long, group = "wide", value_name = "XI", value_parser = values::number, allow_hyphen_values = true, conflicts_with = "cameras")]
    mei: Option<f64>,
    /// The 8 or 12 coefficients of COLMAP's two thin-prism fisheyes
    #[arg(long, group = "wide", value_name = "K1,K2,…", value_parser = values::list, allow_hyphen_values = true, conflicts_with = "cameras")]
    thin_prism_fisheye: Option<List>,
    /// Multiply the focal lengths
    #[arg(long, value_name = "F", value_parser = values::positive, allow_hyphen_values = true)]
    focal_scale: Option<f64>,
    /// The rectified picture of a stereo pair, or of ROS's P and R; for other lenses, no distortion
    #[arg(long)]
    rectified: bool,
}

fn intrinsics(written: &str) -> Result<Intrinsics> {
    match *values::list(written)?.0 {
        [fx, fy, cx, cy] => Ok(Intrinsics { fx, fy, cx, cy, skew: 0.0 }),
        [fx, fy, cx, cy, skew] => Ok(Intrinsics { fx, fy, cx, cy, skew }),
        ref other => Err(invalid!("it takes 4 or 5 numbers, not {}", other.len())),
    }
}

fn pixel_centre(written: &str) -> Result<f64> {
    Some(values::number(written)?)
        .filter(|centre| [0.0, 0.5].contains(centre))
        .ok_or_else(|| invalid!("it must be 0 or 0.5"))
}

impl LensFlags {
    /// Reads any file. With the settings comes what lies beside it.
    pub fn settings(
        &self,
        given: &Given,
        inputs: &mut Inputs,
        warnings: &mut Warnings,
    ) -> Result<(Settings, Beside)> {
        let mut beside = Beside::default();
        let lens = if let Some(path) = &self.cameras {
            let file = cameras::read(path)?;
            let (lens, notes) = file.into_lens_source(path);
            beside = notes.beside;
            inputs.append(notes.inputs);
            warnings.append(notes.warnings);
            lens
        } else if let Some(written) = &self.matrix {
            if Path::new(written).is_file() {
                inputs.own.push(written.into());
            }
            printed::lens(&values::matrix_text(written)?, self.from, warnings)?
        } else {
            self.typed_lens().unwrap_or_default()
        };
        match lens {
            LensSource::Matrix { lens: MatrixLens::Projection(_), .. } => {}
            LensSource::File { .. } => given.warn_unused(&["from"], "without --matrix"),
            _ => given.warn_unused(&["from"], "without a 4×4 projection for --matrix"),
        }
        if self.focal_length.is_none() {
            given.warn_unused(&["sensor"], "without --focal-length");
        }
        let listed = |list: &Option<List>| list.as_ref().map(|List(numbers)| numbers.clone());
        let numbers: [_; DistortionModel::SETTINGS.len()] = [
            listed(&self.distortion),
            self.fisheye.map(Vec::from),
            self.double_sphere.map(Vec::from),
            self.eucm.map(Vec::from),
            self.mei.map(|xi| vec![xi]),
            listed(&self.thin_prism_fisheye),
        ];
        let distortion = DistortionModel::SETTINGS
            .into_iter()
            .zip(numbers)
            .filter_map(|(name, own)| Some((name, own?)))
            .collect();
        Ok((
            Settings {
                lens,
                lens_name: self.lens_name.clone(),
                distortion,
                focal_scale: self.focal_scale,
                jitter: self.jitter.map(Into::into),
                rectified: self.rectified,
                pixel_center: self.pixel_center,
                ..Settings::default()
            },
            beside,
        ))
    }

    pub fn is_given(&self) -> bool {
        self.cameras.is_some() || self.matrix.is_some() || self.typed_lens().is_some()
    }

    fn typed_lens(&self) -> Option<LensSource> {
        let given = [
            self.fovy.map(f64::to_radians).map(LensSource::Fovy),
            self.fovx.map(f64::to_radians).map(LensSource::Fovx),
            self.equirectangular.then_some(LensSource::Equirectangular),
            self.ortho.map(LensSource::Orthographic),
            self.ortho_box.map(|sides| LensSource::OrthoBox(sides.into())),
            self.focal_length.map(|length| LensSource::FocalLength(length, self.sensor)),
            self.angles.map(|angles| LensSource::Angles(angles.map(f64::to_radians).into())),
            self.screen
                .map(|corners| LensSource::Screen([0, 3, 6].map(|at| DVec3::from_slice(&corners[at..])))),
            self.frustum.map(|sides| LensSource::Frustum(sides.into())),
            self.intrinsics.map(LensSource::Intrinsics),
        ];
        given.into_iter().flatten().next()
    }
}
