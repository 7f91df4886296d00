//! Implements `nearfar project`.

use std::io;

use glam::DVec3;

use super::flags::{CameraFlags, Cameras, ClipFlags, Given, PLACEMENT_FLAGS, SceneFlags, values};
use super::rows::Rows;
use super::terminal;
use crate::camera::{Api, Construction, Convention, DepthBuffer, ProjectedPoint};
use crate::error::Result;
use crate::framing::{CameraSpec, Unposed};
use crate::render;
use crate::scene::Scene;

const COLUMNS: &str = "camera,x,y,z,u,v,depth,ndc_x,ndc_y,ndc_z,clip_w,in_frustum,clipped_by";

#[derive(clap::Args)]
pub struct Args {
    /// A point in the world, in place of the vertices; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    point: Vec<DVec3>,
    /// Whose NDC
    #[arg(long, default_value = "opengl")]
    api: Api,
    /// Which construction gives the matrix
    #[arg(long, default_value = "opengl")]
    projection: Construction,
    /// Add a last column: 1 where the point is in the picture, and no triangle hides it
    #[arg(long)]
    visibility: bool,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    clip: ClipFlags,
}

pub fn run(args: &Args, given: &Given, out: impl io::Write) -> Result<()> {
    let convention = args.clip.convention(args.api)?;
    let Cameras { rig, mut inputs, .. } = args.camera.resolve(given, Unposed::AtOrigin, None)?;
    let buffer = args.camera.buffer(&rig, DepthBuffer::Float32);
    // Points and a posed camera need no scene, so the teapot must not stand in for one.
    let has_scene = args.scene.is_given() || args.point.is_empty() || !rig.specs.get(0).is_posed();
    let scene = terminal::with_warnings(|warnings| {
        let scene = if has_scene { args.scene.load(&mut inputs, warnings) } else { Ok(Scene::default()) };
        // No texture moves a vertex.
        warnings.forget("textures");
        scene
    })?;

    if !args.point.is_empty() {
        given.warn_unused(&PLACEMENT_FLAGS, "on --point, which is in the world");
    }
    given.warn_unused(
        &["depth-buffer"],
        "on ndc_z, and only bounds an `auto` near plane; --reverse-z reverses depth",
    );

    let bounds = scene.bounds();
    let points = if args.point.is_empty() { scene.vertices().collect() } else { args.point.clone() };
    let camera_of = |spec: &CameraSpec| {
        let camera = spec.planes.clear_of(&scene, spec.camera(bounds, buffer)?)?;
        if args.scene.is_given() { Ok(camera) } else { spec.planes.widened(camera, &args.point) }
    };
    // What is wrong with the first camera is told before anything is printed.
    _ = camera_of(&rig.specs.get(0))?.projector(args.projection)?;
    let mut rows = Rows::new(out, COLUMNS.split(',').chain(args.visibility.then_some("visible")))?;
    for spec in rig.specs.iter() {
        let camera = camera_of(&spec)?;
        let project = camera.projector(args.projection)?;
        let given = (spec.planes.near, spec.planes.far);
        let visible =
            if args.visibility { render::visible(&scene, camera, given, &points)? } else { Vec::new() };
        // A panorama has no clip space.
        let convention = Some(convention).filter(|_| !spec.lens.is_equirectangular());
        let digit = |holds: bool| if holds { "1" } else { "0" };
        for (index, &point) in points.iter().enumerate() {
            let projected = project(point);
            // A scan's hole keeps its row, and is nowhere.
            let clipped_by = if point.is_finite() { projected.clipped_by } else { Some("") };
            let words = [
                digit(clipped_by.is_none()),
                clipped_by.unwrap_or_default(),
                digit(visible.get(index) == Some(&true)),
            ];
            rows.write(
                &spec.name,
                &numbers(point, &projected, convention),
                &words[..2 + usize::from(args.visibility)],
            )?;
        }
    }
    rows.finish()
}

fn numbers(point: DVec3, projected: &ProjectedPoint, convention: Option<Convention>) -> [f64; 10] {
    let pixel = projected.pixel.unwrap_or(glam::DVec2::NAN);
    let ndc = convention.map_or(DVec3::NAN, |convention| projected.ndc(convention));
    let w = convention.map_or(f64::NAN, |_| projected.clip.w);
    [point.x, point.y, point.z, pixel.x, pixel.y, projected.depth(), ndc.x, ndc.y, ndc.z, w]
}
