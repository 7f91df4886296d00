//! Measures a scene's z-fighting with each depth buffer, and reports what would fix it.

use pollster::block_on;

use serde_json::{Value, json};

use super::flags::Args;
use crate::batch::{OutputFile, Overflow, PngDepths, encode};
use crate::camera::{Camera, DepthBuffer, Frustum};
use crate::cli::flags::Cameras;
use crate::cli::terminal;
use crate::error::Result;
use crate::formats::model::Loader;
use crate::formats::output::{Gate, Naming};
use crate::framing::depth_span;
use crate::gpu::Gpu;
use crate::render::{Advice, DepthConflict, Output, Outputs, Renderer, Request, ZFighting};
use crate::scene::{Bounds, Detail, Needs, Scene};
use crate::words::{counted, grouped, rounded};

pub struct FightReport {
    pub frustum: Frustum,
    /// For each of [`DepthBuffer::ALL`], under the planes as they were given.
    pub fighting: [usize; 4],
    buffer: DepthBuffer,
    fights: ZFighting,
    advice: Advice,
}

impl FightReport {
    /// Writes the picture too, if one was asked for.
    pub fn new(args: &Args, cameras: &mut Cameras, buffer: DepthBuffer) -> Result<Self> {
        let picture = args.output.as_deref().map(|path| Ok((path, OutputFile::new(Output::Color, path)?)));
        let picture = picture.transpose().map_err(|error: crate::Error| error.in_argument("-o"))?;
        let mut loader = Loader::default();
        let scene = args.scene.models(&mut cameras.inputs)?.load(&mut loader)?;
        cameras.inputs.append(loader.inputs);
        let gate = Gate::new(std::mem::take(&mut cameras.inputs), args.overwrite);
        picture.iter().try_for_each(|(path, _)| gate.check_free(path, Naming::Typed))?;
        let camera = cameras.first().camera_in(&scene, buffer)?;
        scene.prepare(Needs { chunks: Some(Detail::Bare), colors: false, bvh: false }, &mut loader.warnings);
        terminal::warn_all(&mut loader.warnings);

        let mut renderer = Renderer::new(Gpu::headless)?;
        let device = renderer.device()?;
        let draws = scene.draws(Detail::Bare);
        let fights = block_on(device.z_fighting(&draws, &camera, buffer))?;
        let mut fighting = [fights.count(DepthConflict::Fighting); 4];
        for other in DepthBuffer::ALL.into_iter().filter(|&other| other != buffer) {
            fighting[other as usize] =
                block_on(device.z_fighting(&draws, &camera, other))?.count(DepthConflict::Fighting);
        }
        let span = depth_span(&camera.lens(), &camera.view.pose, scene.bounds().unwrap_or(Bounds::EMPTY));
        let advice = block_on(device.advise(&draws, &camera, buffer, span))?;
        if let Some((path, file)) = &picture {
            gate.write_typed(path, marked_picture(file, &mut renderer, (&scene, &camera), &fights)?)?;
        }
        Ok(Self { frustum: camera.view.frustum, fighting, buffer, fights, advice })
    }

    pub fn add_to(&self, report: &mut Value) {
        for (place, count) in self.fighting.into_iter().enumerate() {
            report["buffers"][place]["fighting_pixels"] = count.into();
        }
        report["fighting_pixels"] = self.fights.count(DepthConflict::Fighting).into();
        report["coincident_pixels"] = self.fights.count(DepthConflict::Coincident).into();
        report["covered_pixels"] = self.fights.covered().into();
        report["near"] = self.advice.near.into();
        report["far"] = self.advice.far.into();
        report["advised_depth_buffer"] = json!(self.advice.buffer);
    }

    /// Another buffer comes before other planes, which hold only while the camera stays where it is.
    pub fn sentences(&self) -> Vec<String> {
        let (fighting, coincident) =
            (self.fighting[self.buffer as usize], self.fights.count(DepthConflict::Coincident));
        let covered = counted(self.fights.covered(), "covered pixel");
        let mut sentences = vec![format!("{} of {covered} z-fight.", grouped(fighting))];
        if coincident > 0 {
            let pixels = counted(coincident, "pixel");
            sentences.push(format!(
                "In {pixels}, surfaces coincide. No buffer or plane will part them: move or remove one."
            ));
        }
        let best = DepthBuffer::ALL.into_iter().rev().min_by_key(|&buffer| self.fighting[buffer as usize]);
        let best = best.filter(|&best| self.fighting[best as usize] < fighting);
        if let Some(best) = best {
            let outcome = match self.fighting[best as usize] {
                0 => "cures it".into(),
                left => format!("leaves {}", grouped(left)),
            };
            sentences.push(format!(
                "--depth-buffer {} {outcome} with these planes, so the camera is free to move.",
                best.name()
            ));
        }
        let Advice { near, far, buffer, fighting_pixels } = self.advice;
        let other_buffer =
            if buffer == self.buffer { String::new() } else { format!(" --depth-buffer {}", buffer.name()) };
        let (near, far, left) = (rounded(near, 4), rounded(far, 4), grouped(fighting_pixels));
        sentences.push(format!(
            "With --near {near} --far {far}{other_buffer}, {left} do, and nothing is clipped from this place."
        ));
        sentences
    }
}

/// The scene is in grey, so that the marks stand out whatever its colours.
fn marked_picture(
    file: &OutputFile,
    renderer: &mut Renderer,
    (scene, camera): (&Scene, &Camera),
    fights: &ZFighting,
) -> Result<Vec<u8>> {
    let mut frame = renderer.submit(scene, camera, &Request::new(Outputs::only(Output::Color)))?.finish()?;
    for (pixel, contest) in frame.color.iter_mut().zip(&fights.pixels) {
        let grey = pixel[..3].iter().map(|channel| channel / 4).sum();
        let [red, green, blue] = contest.mark().unwrap_or([grey; 3]);
        *pixel = [red, green, blue, 255];
    }
    let unused = PngDepths { scale: 1.0, overflow: Overflow::Error };
    encode::encode(&frame, file, unused, false, None)
}
