//! Depth from twelve places round a model, back in memory: `cargo run --release --example depth_maps [MODEL]`.

use nearfar::{Camera, Outputs, Scene};

fn main() -> Result<(), nearfar::Error> {
    let scene = std::env::args_os().nth(1).map_or_else(Scene::teapot, Scene::open)?;
    let lens = Camera::calibrated(640, 480, [570.0, 560.0, 325.2, 236.7], &[])?;

    for (index, frame) in scene.render_each(lens.orbit(12), Outputs::DEPTH).enumerate() {
        let frame = frame?;
        let depths = || frame.depth().iter().copied().filter(|&depth| depth > 0.0);
        let nearest = depths().fold(f32::INFINITY, f32::min);
        println!("view {index}: {} pixels, the nearest {nearest:.3} away", depths().count());
    }
    Ok(())
}
