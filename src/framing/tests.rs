//! Tests how settings are resolved into cameras.

use glam::DVec3;

use super::*;
use crate::camera::{Axes, Intrinsics, Pose, Size};
use crate::warnings::Warnings;

const K: Intrinsics = Intrinsics { fx: 500.0, fy: 480.0, cx: 300.5, cy: 250.0, skew: 0.0 };

const RULE: PoseRule = PoseRule::new(Direction::CameraToWorld, Axes::Opencv);

fn resolved(settings: Settings) -> (Vec<CameraSpec>, Vec<String>) {
    let mut warnings = Warnings::default();
    (resolve(&settings, &mut warnings).unwrap().specs.into_vec(), warnings.take())
}

fn stereo_pair() -> LensSource {
    let record = |index: usize, name: &str| {
        let calibration = Calibration::new(K, 0.0, Size::new(640, 480).ok(), None).unwrap();
        Record { index, name: Some(name.into()), ..Record::new(calibration, None) }
    };
    LensSource::File {
        path: "pair.yaml".into(),
        records: vec![record(0, "left"), record(1, "right")],
        rule: RULE,
        usual_lens: None,
    }
}

#[test]
fn lenses_without_poses_are_chosen_among_or_all_kept() {
    let names = |specs: &[CameraSpec]| specs.iter().map(|spec| spec.name.clone()).collect::<Vec<_>>();
    let (first, warnings) = resolved(Settings { lens: stereo_pair(), ..Settings::default() });
    assert!(
        names(&first) == ["left"] && warnings[0].contains("‹only› right takes the second"),
        "{warnings:?}"
    );

    let (all, warnings) =
        resolved(Settings { lens: stereo_pair(), unposed: Unposed::EachAtOrigin, ..Settings::default() });
    assert!(names(&all) == ["left", "right"] && warnings.is_empty());
    assert_eq!(all[1].pose(None).unwrap().direction(DVec3::NEG_Z), DVec3::Z);
}

#[test]
fn a_lost_pose_keeps_its_number_and_every_counts_those_that_are_left() {
    let pose = Some(Pose::at_origin(Axes::Opencv));
    let poses = Vec::from([pose, None, pose, pose, pose].map(|pose| (None, pose))).into();
    let (specs, _) = resolved(Settings {
        pose: PoseSource::Trajectory(poses, RULE),
        every: Some(2),
        ..Settings::default()
    });
    assert_eq!(specs.iter().map(|spec| spec.name.as_str()).collect::<Vec<_>>(), ["0000", "0003"]);
}

#[test]
fn a_setting_that_changes_nothing_is_named_in_a_warning() {
    let (_, warnings) = resolved(Settings {
        pixel_center: Some(0.5),
        pose_overrides: PoseOverrides { axes: Some(Axes::Opengl), ..PoseOverrides::default() },
        ..Settings::default()
    });
    assert_eq!(warnings[0], "‹pixel-center› has no effect without intrinsics");
    assert!(warnings[1].starts_with("‹pose-axes› has no effect") && warnings.len() == 2);
}
