//! Builds the `nearfar render` command that draws what the window shows.

use std::ffi::OsStr;
use std::path::Path;

use glam::DMat4;

use crate::camera::{Axes, Camera, Kind, Pose, to_rows};
use crate::cli::flags::name_of;
use crate::formats::model::{BuiltIn, Models};
use crate::gpu::DrawOptions;
use crate::lab::State;
use crate::words::{Exact, comma_separated, rounded};

pub fn reproducing(models: &Models, state: &State, picture: &Path) -> String {
    let view = state.camera.view;
    let mut words = vec!["nearfar render".to_owned()];
    words.extend(scene(models));
    words.push(format!("--size {}", view.size));
    let eye_from_world = view.pose.eye_from_world();
    if view.frustum.is_oblique()
        || Pose::from_world_to_camera(eye_from_world, Axes::Opengl).is_err()
        || view.pose.scale() != 1.0
    {
        // No other flag can tilt a plane, or mirror or scale a pose.
        let [view, projection] = [eye_from_world, view.frustum.opengl_matrix()]
            .map(|own| comma_separated(to_rows(own).as_flattened()));
        words.push(format!("--matrix 'view: {view}; projection: {projection}' --from opengl"));
    } else {
        words.extend([lens(&state.camera), pose(state)]);
    }
    let settings = state.camera.distortion.into_iter().flat_map(|distortion| distortion.model().settings());
    words.extend(settings.map(|(name, numbers)| format!("--{name} {}", comma_separated(&numbers))));
    if !view.frustum.is_oblique() {
        words.push(format!("--near {} --far {}", Exact(view.frustum.near()), Exact(view.frustum.far())));
    }
    if state.up != glam::DVec3::Y && !words.iter().any(|own| own.starts_with("--eye")) {
        words.push(format!("--up {}", comma_separated(&state.up.to_array())));
    }
    words.extend(look(state.draw_options(), state.samples));
    words.extend(state.shows_sky().then(|| "--background environment".into()));
    words.push(format!("-o {}", shell_word(picture.as_os_str())));
    words.join(" ")
}

fn look(options: DrawOptions, samples: u32) -> Vec<String> {
    let usual = DrawOptions::default();
    let mut words = vec![format!("--depth-buffer {}", options.buffer.name())];
    if options.style != usual.style {
        words.push(format!("--style {}", name_of(&options.style)));
    }
    if options.point_size != usual.point_size {
        words.push(format!("--point-size {}", options.point_size));
    }
    if options.construction != usual.construction {
        words.push(format!("--projection {}", name_of(&options.construction)));
    }
    if options.light != usual.light {
        words.push("--light world".into());
    }
    words.extend(options.tone_map.map(|chosen| format!("--tone-map {}", name_of(&chosen))));
    if options.exposure != usual.exposure {
        words.push(format!("--exposure {}", options.exposure));
    }
    if options.has_shadows {
        words.push("--shadows".into());
    }
    if samples == 1 {
        words.push("--samples 1".into());
    }
    words
}

fn scene(models: &Models) -> Vec<String> {
    let as_argument = |path: &Path| {
        if path.as_os_str().as_encoded_bytes().starts_with(b"-") {
            Path::new(".").join(path)
        } else {
            path.into()
        }
    };
    let mut words: Vec<_> =
        models.paths.iter().map(|path| shell_word(as_argument(path).as_os_str())).collect();
    words.extend(
        models
            .root
            .iter()
            .filter(|_| !models.paths.is_empty())
            .map(|root| format!("--root {}", shell_word(as_argument(root).as_os_str()))),
    );
    if words.is_empty() && models.built_in != BuiltIn::default() {
        words.push(format!("--scene {}", name_of(&models.built_in)));
    }
    words.extend(
        models
            .environment
            .iter()
            .map(|path| format!("--environment {}", shell_word(as_argument(path).as_os_str()))),
    );
    if models.poses.iter().any(|&placement| placement != DMat4::IDENTITY) {
        words.extend(models.poses.iter().map(|&placement| {
            format!("--model-matrix {}", comma_separated(to_rows(placement)[..3].as_flattened()))
        }));
    }
    words
}

/// The plainest flag that says it.
fn lens(camera: &Camera) -> String {
    let (frustum, size) = (camera.view.frustum, camera.view.size);
    let image_plane = frustum.image_plane();
    let is_upright = image_plane.sides().half().min_element() > 0.0;
    let is_plain =
        is_upright && image_plane.is_centred() && (image_plane.aspect() / size.aspect() - 1.0).abs() < 1e-12;
    match image_plane.kind() {
        _ if camera.lens().is_equirectangular() => "--equirectangular".into(),
        Kind::Perspective if is_plain => format!("--fovy {}", rounded(image_plane.fovy().to_degrees(), 13)),
        Kind::Orthographic if is_plain => format!("--ortho {}", Exact(2.0 * image_plane.sides().top)),
        Kind::Perspective if is_upright && (camera.distortion.is_some() || image_plane.shear() != 0.0) => {
            let k = image_plane.intrinsics(size);
            format!("--intrinsics {}", comma_separated(&[k.fx, k.fy, k.cx, k.cy, k.skew]))
        }
        Kind::Perspective => format!("--frustum {}", comma_separated(&frustum.near_sides().to_array())),
        Kind::Orthographic => as_matrix(frustum.opengl_matrix()),
    }
}

fn as_matrix(opengl: DMat4) -> String {
    format!("--matrix {} --from opengl", comma_separated(to_rows(opengl).as_flattened()))
}

fn pose(state: &State) -> String {
    let (pose, target) = (state.camera.view.pose, state.controls.target());
    let is_level = Pose::look_at(pose.eye(), target, state.up)
        .is_ok_and(|level| level.world_from_eye().abs_diff_eq(pose.world_from_eye(), 1e-8));
    if is_level {
        let [eye, target, up] = [pose.eye(), target, state.up].map(|vector| {
            // A billionth of the distance moves no pixel.
            let decimals = (9.0 - state.controls.distance.log10()).clamp(9.0, 30.0) as usize;
            comma_separated(
                &vector.to_array().map(|value| format!("{value:.decimals$}").parse().unwrap_or(value)),
            )
        });
        format!("--eye {eye} --target {target} --up {up}")
    } else {
        format!(
            "--camera-to-world {} --pose-axes opengl",
            comma_separated(to_rows(pose.world_from_eye())[..3].as_flattened())
        )
    }
}

/// One word for the shell, with nothing in it that a terminal would obey.
fn shell_word(text: &OsStr) -> String {
    if cfg!(windows) {
        return format!("\"{}\"", text.display());
    }
    let plain = text
        .to_str()
        .filter(|&text| crate::words::printable(text) == text)
        .and_then(|text| shlex::try_quote(text).ok());
    plain.map_or_else(|| format!("$'{}'", text.as_encoded_bytes().escape_ascii()), Into::into)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_each_name_back_as_it_was() {
        for name in ["my chair.obj", "it's $(x) `y`;*.obj", "bell\x07\x1b[2J'\n.obj"] {
            let word = shell_word(name.as_ref());
            assert!(!word.contains(char::is_control));
            let echoed = std::process::Command::new("bash")
                .args(["-c", &format!("printf %s {word}")])
                .output()
                .unwrap();
            assert_eq!(String::from_utf8(echoed.stdout).unwrap(), name);
        }
    }
}
