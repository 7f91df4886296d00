//! What a new scene, new vertices and a new pose cost in a process that has drawn already.

use std::time::Instant;

use nearfar::{Camera, Error, Mesh, Outputs, Scene};

const REPEATS: usize = 41;

/// The median, in milliseconds. `work` is given the number of the repeat.
fn time(mut work: impl FnMut(usize) -> Result<(), Error>) -> Result<f64, Error> {
    let mut times = Vec::new();
    for repeat in 0..REPEATS {
        let start = Instant::now();
        work(repeat)?;
        times.push(start.elapsed().as_secs_f64() * 1000.0);
    }
    times.sort_by(f64::total_cmp);
    Ok(times[REPEATS / 2])
}

fn main() -> Result<(), Error> {
    let mut scene = Scene::teapot()?;
    let teapot = scene.objects()[0].mesh();
    let (vertices, faces) = (teapot.vertices(), teapot.faces());
    let stretched = |repeat: usize| -> Vec<_> {
        vertices.iter().map(|&[x, y, z]| [x, y * (1.0 + 0.001 * repeat as f64), z]).collect()
    };
    let camera = Camera::perspective(256, 256, 60.0)?.fixed_for(&scene)?;

    println!("| Outputs | First picture | The same again | A new scene | New vertices | A new pose |");
    println!("|---|---|---|---|---|---|");
    for (name, outputs) in [("Depth", Outputs::DEPTH), ("Colour and depth", Outputs::COLOR | Outputs::DEPTH)]
    {
        let draw = |scene: &Scene| scene.render(&camera, outputs).map(drop);
        let new_scene = |repeat: usize| -> Result<Scene, Error> {
            let mut scene = Scene::new();
            scene.add(&Mesh::new(&stretched(repeat), &faces)?)?;
            Ok(scene)
        };
        scene = new_scene(0)?;
        let start = Instant::now();
        draw(&scene)?;
        let first = start.elapsed().as_secs_f64() * 1000.0;
        let again = time(|_| draw(&scene))?;
        let another = time(|repeat| draw(&new_scene(repeat)?))?;
        let reshaped = time(|repeat| {
            scene.object_mut(1)?.set_vertices(&stretched(repeat))?;
            draw(&scene)
        })?;
        let turned = time(|repeat| {
            let (sin, cos) = (0.01 * repeat as f64).sin_cos();
            let rows =
                [[cos, 0.0, sin, 0.0], [0.0, 1.0, 0.0, 0.0], [-sin, 0.0, cos, 0.0], [0.0, 0.0, 0.0, 1.0]];
            scene.object_mut(1)?.set_pose(rows)?;
            draw(&scene)
        })?;
        let ratio = another / again;
        println!(
            "| {name} | {first:.0} ms | {again:.2} ms | {another:.2} ms, {ratio:.1} times that | {reshaped:.2} ms | {turned:.2} ms |"
        );
    }
    Ok(())
}
