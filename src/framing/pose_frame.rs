//! Decides whether poses are those of a camera, a body or a rectified camera, and finds the transform from that frame
//! to a lens.

use glam::DMat4;

use super::pose_rule::PoseFrame;
use super::record::Record;
use super::settings::{PoseSource, Settings};
use crate::error::{Result, invalid};
use crate::warnings::Warnings;

/// Returns the frames besides the camera's that poses for these lenses could be in.
pub fn others(records: &[Record]) -> Vec<PoseFrame> {
    let first = records.first();
    let has_body = first
        .and_then(|first| first.from_body.as_deref())
        .is_some_and(|from_body| *from_body != DMat4::IDENTITY);
    let tracks_rectified = first.is_some_and(|first| first.tracks_rectified);
    [has_body.then_some(PoseFrame::Body), tracks_rectified.then_some(PoseFrame::Rectified)]
        .into_iter()
        .flatten()
        .collect()
}

/// `records` are all of a camera file's, and there are none for any other lens.
pub fn choose(records: &[Record], settings: &Settings, warnings: &mut Warnings) -> Result<PoseFrame> {
    let has_body = records.iter().any(|record| record.from_body.is_some());
    let is_posed =
        matches!(settings.pose, PoseSource::Exact(_) | PoseSource::Matrix(..) | PoseSource::Trajectory(..));
    match (settings.pose_overrides.frame, &settings.pose) {
        (Some(_), _) if !is_posed => warnings.no_effect(&["pose-frame"], "without ‹poses› or a pose matrix"),
        (Some(PoseFrame::Body), _) if !has_body => {
            return Err(invalid!("‹pose-frame› body needs a calibration with a transform to a body, such as T_cam_imu or T_BS"));
        }
        (Some(PoseFrame::Rectified), _) if records.is_empty() => return Err(invalid!("‹pose-frame› rectified needs a stereo pair's calibration")),
        (Some(frame), _) => return Ok(frame),
        (None, PoseSource::Trajectory(_, rule)) if rule.is_of_body && has_body => return Ok(PoseFrame::Body),
        (None, PoseSource::Trajectory(_, rule)) if rule.is_of_body => warnings.tell(
            "the header of ‹poses› says that they are a body's, but the lens has no transform to one, so they are taken for \
             the camera's; if that is right, add ‹pose-frame› camera"
                .into(),
        ),
        (None, PoseSource::Trajectory(..)) if !settings.assumes_camera_frame => ask(&others(records))?,
        (None, _) => {}
    }
    Ok(PoseFrame::Camera)
}

fn ask(others: &[PoseFrame]) -> Result<()> {
    let (whose, advice) = match others {
        [] => return Ok(()),
        [PoseFrame::Body] => (
            "the calibration has a transform to a body, so they may be the body's",
            "body for an IMU's or an inertial tracker's",
        ),
        [_] => ("ORB-SLAM's stereo runs track the rectified left camera", "rectified for those"),
        _ => (
            "ORB-SLAM's inertial runs track the body, and its stereo runs the rectified left camera",
            "body or rectified for those",
        ),
    };
    Err(invalid!(
        "it is not clear which frame ‹poses› describes: {whose}. Add ‹pose-frame› {advice}, or ‹pose-frame› camera"
    ))
}

/// Returns the matrix from `frame` to the frame of the rig's `first` lens, or of a lens that stands alone.
pub fn first_lens_from(frame: PoseFrame, record: &Record, first: &Record) -> Result<DMat4> {
    let is_placed = record.from_first_lens.is_some() || record.index == first.index;
    let reference = if is_placed { first } else { record };
    match frame {
        PoseFrame::Camera => Ok(DMat4::IDENTITY),
        PoseFrame::Body => {
            let from_body = record
                .from_body
                .as_deref()
                .ok_or_else(|| invalid!("‹pose-frame› body: this lens has no transform to the body"))?;
            Ok(record
                .from_first_lens
                .as_deref()
                .map_or(*from_body, |from_first| from_first.inverse() * *from_body))
        }
        PoseFrame::Rectified => match reference.calibration.rectified()? {
            Some(left) if left.from_posed.w_axis == glam::DVec4::W => Ok(left.from_posed.inverse()),
            // Lenses that have no distortion and stand side by side are rectified already.
            None if is_placed && first.calibration.distortion.is_none() => Ok(DMat4::IDENTITY),
            _ => Err(invalid!(
                "‹pose-frame› rectified needs a stereo pair with its extrinsics, or a left camera with ROS's R and P"
            )),
        },
    }
}
