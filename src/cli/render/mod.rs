//! `nearfar render`.

mod flags;
mod nothing_seen;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde_json::json;

pub use flags::Args;

use super::flags::{Rig, Unposed};
use super::progress::Meter;
use super::{heap, terminal};
use crate::batch::{Job, Output, Photos, Plan};
use crate::camera::{Camera, DepthBuffer, DistortionModel};
use crate::error::{Error, Result, failed};
use crate::formats::cameras::transforms::{self, Saved};
use crate::formats::model::{Loader, Models, Purpose};
use crate::formats::{Progress, Warnings, atomic};
use crate::gpu::{Gpu, Style};
use crate::render::{DEFAULT_BACKGROUND, Frame, Renderer, Request};
use crate::scene::Scene;
use crate::words::{counted, grouped, quoted, rounded};
use flags::Background;

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    let outputs = args.outputs()?;
    let mut rig = args.camera.rig(Unposed::AtOrigin, None)?;
    let models = args.scene.models(&mut rig.sources)?;
    let request = request(args, &outputs, &rig);
    let cameras = rig.setups.iter().map(|setup| (setup.name.clone(), setup.index)).collect();
    let plan = Plan { outputs, cameras, camera_list: args.save_cameras.clone() };

    let own = plan.places(args.shard);
    let missing: Vec<_> = own
        .iter()
        .copied()
        .filter(|&place| !(plan.outputs.is_empty() || args.resume && plan.is_done(place)))
        .collect();
    let photos = find_photos(args, &rig, &missing)?;
    heap::return_large_blocks();
    let (scene, gpu) = load(&models, &request, !missing.is_empty(), &mut rig)?;
    plan.check(rig.sources.iter().chain(photos.iter().flat_map(Photos::paths)))?;
    if args.resume {
        plan.sweep(&own);
    }
    let bounds = scene.bounds();
    let camera_at = |place: usize| rig.setups[place].camera(Some(bounds), request.manner.buffer);
    camera_at(0)?.view.clip_from_eye(request.manner.construction, request.manner.buffer)?;

    if missing.len() > 1 {
        heap::reuse_large_blocks();
    }
    let stop = stop_on_signals()?;
    if let Some(path) = &plan.camera_list {
        atomic::write(path, &camera_list(&plan, &rig, camera_at)?)?;
    }
    let (meter, warnings) = (Meter::new(missing.len(), args.quiet), Mutex::new(Warnings::default()));
    let on_done = |place: usize, frame: &Frame| {
        meter.advance();
        if let (Ok(camera), Ok(mut warnings)) = (camera_at(place), warnings.lock()) {
            let name = if rig.setups.len() > 1 {
                format!("camera {}", quoted(&rig.setups[place].name))
            } else {
                "the camera".into()
            };
            nothing_seen::warn(&name, frame, &camera, bounds, &mut warnings);
        }
    };
    let job = Job {
        plan: &plan,
        request,
        depth_scale: args.depth_scale,
        photos: photos.as_ref().filter(|_| args.background == Some(Background::Photo)),
        stop: &stop,
    };
    let outcome = gpu.map_or(Ok(()), |gpu| {
        job.run(&mut Renderer::new(&gpu, Arc::new(scene)), &missing, camera_at, on_done)
    });
    let drawn = meter.done();
    drop(meter);
    terminal::warn_all(&mut warnings.into_inner().unwrap_or_default());

    let skipped = own.len() - missing.len();
    let stopped = (drawn < missing.len() && stop.load(Relaxed)).then(|| failed!("stopped by a signal"));
    match outcome.err().or(stopped) {
        Some(error) if own.len() > 1 => {
            let (done, total) = (grouped(drawn + skipped), counted(own.len(), "view"));
            Err(Error::new(
                error.cause(),
                format_args!("{error} ({done} of {total} done; --resume draws the rest)"),
            ))
        }
        Some(error) => Err(error),
        None => summarise(args, &plan, (drawn, skipped), start.elapsed().as_secs_f64()),
    }
}

fn request(args: &Args, outputs: &[Output], rig: &Rig) -> Request {
    let background = match args.background {
        None => DEFAULT_BACKGROUND,
        Some(Background::Color(color)) => color,
        Some(Background::Photo) => [0; 4],
    };
    let manner = args.look.manner(args.camera.buffer(rig, DepthBuffer::Float32Reversed));
    Request { channels: Output::channels(outputs), manner, background, samples: args.look.samples }
}

fn find_photos(args: &Args, rig: &Rig, places: &[usize]) -> Result<Option<Photos>> {
    let Some(folder) = &args.images else { return Ok(None) };
    let photos =
        Photos::find(folder, rig.setups.iter().map(|setup| (setup.name.as_str(), setup.image.as_deref())));
    if args.background == Some(Background::Photo) {
        places.iter().try_for_each(|&place| photos.check(place, rig.setups[place].size).map(drop))?;
    }
    Ok(Some(photos))
}

/// Starts the device, if there is anything to draw, while the models load.
fn load(
    models: &Models,
    request: &Request,
    needs_device: bool,
    rig: &mut Rig,
) -> Result<(Scene, Option<Gpu>)> {
    let needs_normals =
        request.channels.normal || (request.channels.color && request.manner.style == Style::Shaded);
    let progress = Progress::default();
    let mut loader = Loader::new(if needs_normals { Purpose::Shading } else { Purpose::Geometry }, &progress);
    let (scene, gpu) = std::thread::scope(|scope| {
        let device = scope.spawn(|| needs_device.then(Gpu::headless).transpose());
        (
            models.load(&mut loader),
            device.join().unwrap_or_else(|_| Err(failed!("the graphics driver crashed"))),
        )
    });
    let (scene, gpu) = (scene?, gpu?);
    terminal::warn_all(&mut loader.warnings);
    rig.sources.append(&mut loader.sources);
    Ok((scene, gpu))
}

/// A second signal ends the process at once. Past a file-size limit, the write fails instead of killing it.
fn stop_on_signals() -> Result<Arc<AtomicBool>> {
    use signal_hook::{consts, flag};
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [consts::SIGINT, consts::SIGTERM] {
        flag::register_conditional_shutdown(signal, 1, stop.clone())?;
        flag::register(signal, stop.clone())?;
    }
    #[cfg(unix)]
    flag::register(consts::SIGXFSZ, Arc::default())?;
    Ok(stop)
}

fn camera_list(plan: &Plan, rig: &Rig, camera_at: impl Fn(usize) -> Result<Camera>) -> Result<Vec<u8>> {
    let is_fisheye = |setup: &crate::framing::Setup| {
        setup.lens.distortion.is_some_and(|lens| matches!(lens.model(), DistortionModel::Fisheye(_)))
    };
    let mut files_at = plan.listed_files();
    let saved = |place: usize| {
        Ok(Saved { name: rig.setups[place].name.clone(), camera: camera_at(place)?, files: files_at(place) })
    };
    transforms::write((0..rig.setups.len()).map(saved), rig.setups.iter().all(is_fisheye))
}

fn summarise(args: &Args, plan: &Plan, (drawn, skipped): (usize, usize), seconds: f64) -> Result<()> {
    if args.json {
        let files = drawn * plan.outputs.len();
        return terminal::print_json(
            &json!({ "cameras": plan.cameras.len(), "rendered": drawn, "skipped": skipped, "files": files, "seconds": seconds }),
        );
    }
    let summary = if plan.outputs.is_empty() {
        format!("Saved {}", counted(plan.cameras.len(), "camera"))
    } else if (plan.cameras.len(), drawn) == (1, 1) {
        format!(
            "Wrote {}",
            plan.files(0).map(|(_, path)| path.display().to_string()).collect::<Vec<_>>().join(", ")
        )
    } else {
        let done_before =
            if skipped > 0 { format!("; {} already done", grouped(skipped)) } else { String::new() };
        format!(
            "Rendered {} in {} s, {} a second{done_before}",
            counted(drawn, "view"),
            rounded(seconds, 3),
            rounded(drawn as f64 / seconds, 3)
        )
    };
    if args.quiet { Ok(()) } else { terminal::print(&crate::words::printable(&summary)) }
}
