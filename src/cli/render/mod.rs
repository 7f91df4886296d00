//! `nearfar render`.

mod flags;
mod signals;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde_json::json;

pub use flags::Args;

use super::flags::{Given, Rig, Unposed};
use super::progress::Meter;
use super::{doubts, heap, terminal};
use crate::batch::{self, CameraList, Job, Output, Photos, Plan};
use crate::camera::DepthBuffer;
use crate::error::{Error, Result, failed};
use crate::formats::model::{Loader, Models, Purpose};
use crate::formats::{Progress, atomic};
use crate::framing::CameraSpec;
use crate::gpu::{Gpu, Style};
use crate::render::{DEFAULT_BACKGROUND, Frame, Renderer, Request};
use crate::scene::{Scene, Topology};
use crate::warnings::Warnings;
use crate::words::{counted, grouped, printable, quoted, rounded};
use flags::Background;

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let start = Instant::now();
    let outputs = args.outputs()?;
    let mut rig = args.camera.rig(given, Unposed::AtOrigin, None)?;
    args.warn_of_unused(&outputs, given);
    let models = args.scene.models(&mut rig.inputs)?;
    let request = request(args, &outputs, &rig);
    let cameras = rig.specs.iter().map(|spec| (spec.name.clone(), spec.index)).collect();
    let plan = Plan { outputs, cameras, camera_list: args.save_cameras.clone() };

    let own = plan.places(args.shard);
    let (finished, missing): (Vec<_>, Vec<_>) =
        own.iter().partition(|&&place| plan.outputs.is_empty() || args.resume && plan.is_done(place));
    let photos = find_photos(args, &mut rig, &missing)?;
    heap::return_large_blocks();
    let (scene, gpu) = load(&models, &request, !plan.outputs.is_empty(), &mut rig)?;
    let named_outputs = plan.check(&rig.inputs)?;
    let bounds = scene.bounds();
    let camera_at = |place: usize| rig.specs[place].camera(Some(bounds), request.options.buffer);
    camera_at(0)?.view.clip_from_eye(request.options.construction, request.options.buffer)?;
    if gpu.is_some() {
        doubts::warn_of_auto_near(&rig.specs, &scene, bounds, request.options.buffer);
        if request.options.style != Style::Points && scene.count(Topology::Points) == 0 {
            given.warn_unused(&["point-size"], "where there are no points; --style points makes some");
        }
    }

    if missing.len() > 1 {
        heap::reuse_large_blocks();
    }
    let (meter, warnings) = (Meter::new(missing.len(), args.quiet), Mutex::new(Warnings::default()));
    let (drawn, total, skipped) = (meter.counter(), own.len(), finished.len());
    let stop = signals::stop_flag(move || {
        with_count(failed!("stopped by a signal"), skipped + drawn(), total).to_string()
    })?;
    let job = Job {
        plan: &plan,
        request,
        depth_scale: args.depth_scale,
        photos: photos.as_ref().filter(|_| args.background == Some(Background::Photo)),
        named_outputs,
        has_thin_marks: request.options.style == Style::Wireframe || scene.count(Topology::Lines) > 0,
        stop: &stop,
    };
    let list = plan.camera_list.as_deref().map(|path| CameraList {
        path,
        plan: &plan,
        specs: &rig.specs,
        photos: photos.as_ref(),
        depth_scale: args.depth_scale,
        keeps_fitted_planes: args.scene.is_given(),
    });
    let mut renderer = gpu.map(|gpu| Renderer::new(&gpu, scene.clone()));
    if let Some(renderer) = &mut renderer {
        job.compare(
            renderer,
            &batch::places_to_compare(&plan, &job.named_outputs, args.resume),
            args.resume,
            camera_at,
        )?;
        if let Some(list) = list.as_ref().filter(|_| args.resume) {
            list.check_unchanged(&finished, camera_at).map_err(batch::cannot_resume)?;
        }
    }
    if args.resume {
        plan.sweep(&own);
    }
    if let Some(list) = &list {
        let mut warnings = Warnings::default();
        atomic::write(list.path, &list.encode(camera_at, &mut warnings)?)?;
        terminal::warn_all(&mut warnings);
    }

    let on_done = |place: usize, frame: &Frame| {
        meter.advance();
        if let (Ok(camera), Ok(mut warnings)) = (camera_at(place), warnings.lock()) {
            let name = (rig.specs.len() > 1).then(|| rig.specs[place].name.as_str());
            warn_of_gaps(
                name,
                frame,
                || doubts::cause_of_empty_picture(&scene, bounds, &camera),
                &mut warnings,
            );
        }
    };
    let outcome =
        renderer.map_or(Ok(()), |mut renderer| job.run(&mut renderer, &missing, camera_at, on_done));
    let drawn = meter.done();
    drop(meter);
    terminal::warn_all(&mut warnings.into_inner().unwrap_or_default());

    let stopped = (drawn < missing.len() && stop.load(Relaxed)).then(|| failed!("stopped by a signal"));
    match outcome.err().or(stopped) {
        Some(error) => Err(with_count(error, drawn + skipped, total)),
        None => summarise(args, &plan, (drawn, skipped), start.elapsed().as_secs_f64()),
    }
}

fn with_count(error: Error, done: usize, total: usize) -> Error {
    if total == 1 {
        return error;
    }
    let (done, total) = (grouped(done), counted(total, "view"));
    Error::new(error.kind(), format_args!("{error} ({done} of {total} done; --resume draws the rest)"))
}

/// `name` is `None` for the only camera. `cause` says why a picture is empty.
fn warn_of_gaps(name: Option<&str>, frame: &Frame, cause: impl Fn() -> String, warnings: &mut Warnings) {
    if frame.pixels_without_rays > 0 {
        let pixels = counted(frame.pixels_without_rays, "pixel");
        warnings.add("lenses that fold", || {
            format!("{pixels} lie beyond where the distortion model folds back, and are left empty")
        });
    }
    if !frame.shows_something {
        let camera = name.map_or("the camera".into(), |name| format!("camera {}", quoted(name)));
        warnings.add("cameras that see nothing", || format!("{camera} sees nothing: {}", cause()));
    }
}

fn request(args: &Args, outputs: &[Output], rig: &Rig) -> Request {
    let background = match args.background {
        None => DEFAULT_BACKGROUND,
        Some(Background::Color(color)) => color,
        Some(Background::Photo) => [0; 4],
    };
    let options = args.look.options(args.camera.buffer(rig, DepthBuffer::Float32Reversed));
    Request { channels: Output::channels(outputs), options, background, samples: args.look.samples }
}

/// They are inputs, and so are those of the cameras that were left out.
fn find_photos(args: &Args, rig: &mut Rig, places: &[usize]) -> Result<Option<Photos>> {
    let Some(folder) = &args.images else { return Ok(None) };
    let of = |specs: &[CameraSpec]| {
        Photos::find(folder, rig.exif, specs.iter().map(|spec| (spec.name.as_str(), spec.image.as_deref())))
    };
    let (photos, left_out) = (of(&rig.specs), of(&rig.left_out));
    rig.inputs.own.extend(photos.paths().chain(left_out.paths()).cloned());
    if args.background == Some(Background::Photo) {
        let mut warnings = Warnings::default();
        for &place in places {
            if let Some(remark) = photos.check(place, rig.specs[place].size)?.remark {
                warnings.add("photographs with an EXIF orientation", || remark);
            }
        }
        terminal::warn_all(&mut warnings);
    }
    Ok(Some(photos))
}

/// Starts the device, if there is anything to draw, while the models load.
fn load(
    models: &Models,
    request: &Request,
    needs_device: bool,
    rig: &mut Rig,
) -> Result<(Arc<Scene>, Option<Gpu>)> {
    let needs_normals =
        request.channels.normal || (request.channels.color && request.options.style == Style::Shaded);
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
    rig.inputs.append(loader.inputs);
    Ok((Arc::new(scene), gpu))
}

fn summarise(args: &Args, plan: &Plan, (drawn, skipped): (usize, usize), seconds: f64) -> Result<()> {
    let first_files = plan.files(0).map(|(_, path)| path);
    let is_piped =
        first_files.chain(plan.camera_list.clone()).any(|path| terminal::is_standard_output(&path));
    // The summary must not land in the middle of a picture.
    let print = |text: &str| {
        if !is_piped {
            return terminal::print(text);
        }
        text.lines().for_each(terminal::note);
        Ok(())
    };
    if args.json {
        let files = drawn * plan.outputs.len();
        let summary = json!({ "cameras": plan.cameras.len(), "rendered": drawn, "skipped": skipped, "files": files, "seconds": seconds });
        return print(&format!("{summary:#}"));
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
    if args.quiet { Ok(()) } else { print(&printable(&summary)) }
}
