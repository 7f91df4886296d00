//! Whole frames of matrices, as they were reported, and oblique near planes.

use glam::{DMat4, DVec2, DVec3, DVec4};
use serde_json::{Value, json};

use crate::support::{Folder, assert_close, numbers};

fn each<'a>(report: &'a Value, list: &str, field: &str) -> Vec<&'a str> {
    report[list].as_array().unwrap().iter().map(|one| one[field].as_str().unwrap()).collect()
}

#[test]
fn each_reported_frame_gets_its_verdict_and_its_findings() {
    let folder = Folder::with(&["frames"]);
    let (seen, lost, open) = (json!(true), json!(false), Value::Null);
    for (line, visible, codes, words) in [
        ("ortho-2d.txt", &open, "", "No fault found"),
        ("inverse-beside.txt", &seen, "", "It is inverse("),
        ("bevy-inverse.txt", &seen, "", "It is inverse("),
        ("godot-transform.txt", &seen, "", "The camera's pose"),
        ("affine-by-columns.txt", &seen, "", "(1, 2, -8)"),
        ("two-eyes.txt", &open, "", "off-centre"),
        ("constant-buffer.txt", &seen, "", "No fault found"),
        ("cascades.txt", &open, "", "cascadeViewProj[3] Orthographic"),
        ("stale-product.txt", &open, "stale-product", "eye at (3, 2, 5)"),
        ("mirrored.txt", &seen, "mirrored", "winding flips"),
        ("shadow-spot.txt", &open, "texture-space", "45° vertical, 1:1, near 1, far 50"),
        ("shadow-sun.txt", &open, "texture-space", "20 high"),
        ("jitter-wrong-column.txt", &open, "offset-in-wrong-column", "eye's offset"),
        ("oblique-wrong-side.txt --from opengl", &open, "oblique-wrong-side", "Negate the plane"),
        ("scaled-model.txt --size 1280x720", &open, "", "model"),
        ("flat-model.txt --size 1280x720", &open, "", "model"),
        ("lookat-along-up.txt", &lost, "look-along-up", "collapses"),
        ("row-vector-order.txt --point 0,0,0", &lost, "", "must say model * view * projection"),
        ("unreal.txt", &seen, "", "(0, -170, 500)"),
    ] {
        let (report, text) =
            (folder.json(&format!("explain {line}")), folder.run(&format!("explain {line}")));
        assert_eq!(&report["verdict"]["visible"], visible, "{line}\n{text}");
        assert_eq!(each(&report, "findings", "code").join(" "), codes, "{line}\n{text}");
        assert!(Vec::from_iter(text.split_whitespace()).join(" ").contains(words), "{line}\n{text}");
    }
    let buffer = folder.json("explain constant-buffer.txt");
    assert_eq!(each(&buffer, "matrices", "name").len(), 5);
    assert!(
        buffer["relations"].as_array().unwrap().iter().all(|relation| relation["holds"] == true),
        "{buffer}"
    );
}

#[test]
fn a_2d_matrix_keeps_its_origin_at_the_top_left_when_it_is_converted_or_drawn() {
    let folder = Folder::with(&["frames"]);
    let rows = numbers(&folder.json("explain ortho-2d.txt --from opengl --to wgpu")["matrix"]);
    assert_close(
        &rows,
        &[0.001563, 0.0, 0.0, -1.0, 0.0, -0.002778, 0.0, 1.0, 0.0, 0.0, -0.5, 0.5, 0.0, 0.0, 0.0, 1.0],
        1e-12,
        "wgpu's",
    );
    let pixel =
        folder.pixels("--matrix ortho-2d.txt --from opengl --eye 0,0,0 --size 1280x720 --point 100,50,0")[0];
    assert!(DVec2::from(pixel).abs_diff_eq(DVec2::new(99.5, 49.5), 0.05), "{pixel:?}");
}

#[test]
fn the_reported_oblique_plane_leaves_the_teapot_whole() {
    let folder = Folder::with(&["frames"]);
    let mask = |flags: &str| {
        folder.run(&format!("render --matrix oblique.txt --size 320x180 --mask m.png -o c.png --background transparent --samples 1 {flags}"));
        let colored = folder.image("c.png").into_rgba8().pixels().filter(|pixel| pixel[3] > 0).count();
        let mask = folder.image("m.png").into_luma8();
        (mask.pixels().filter(|pixel| pixel[0] > 0).count(), colored)
    };
    let (oblique, whole) = (mask(""), mask("--near 0.1 --far 100"));
    assert!(
        whole.0 > 2000 && oblique.0.abs_diff(whole.0) <= 2 && oblique.1.abs_diff(whole.1) <= 2,
        "{oblique:?} {whole:?}"
    );
}

#[test]
fn an_oblique_plane_clips_every_output_where_the_matrix_says() {
    let folder = Folder::new();
    // The plane keeps x < -z - 3, which is a wall's left part. This is Lengyel's construction.
    let (mut matrix, plane) = (
        glam::dcamera::rh::proj::opengl::perspective(1.2, 1.5, 0.1, 100.0).transpose(),
        DVec4::new(-1.0, 0.0, -1.0, -3.0),
    );
    matrix.z_axis = plane * 2.0 / plane.dot(matrix.transpose().inverse() * DVec4::new(-1.0, 0.0, 1.0, 1.0))
        - matrix.w_axis;
    folder.write("p.txt", format!("view: {}\nproj: {}", DMat4::IDENTITY, matrix.transpose()));
    let walls = [(4, 1), (9, 5)].map(|(z, first)| {
        format!(
            "v -30 -30 -{z}\nv 30 -30 -{z}\nv 30 30 -{z}\nv -30 30 -{z}\nf {first} {} {} {}\n",
            first + 1,
            first + 2,
            first + 3
        )
    });
    folder.write("walls.obj", walls.concat());
    let job = "walls.obj --matrix p.txt --from opengl --size 90x60";
    for traversal in ["cpu", "gpu"] {
        let line = format!("render {job} --depth d.npy -o c.png --background transparent --samples 1");
        assert!(folder.command(&line).env("NEARFAR_RAYS", traversal).status().unwrap().success());
        let (depths, picture) = (folder.npy::<f32>("d.npy").1, folder.image("c.png").into_rgba8());
        for (index, (&depth, color)) in depths.iter().zip(picture.pixels()).enumerate() {
            let slope = ((index % 90) as f64 + 0.5 - 45.0) / 30.0 * 0.6_f64.tan();
            let expected = [4.0, 9.0].into_iter().find(|&z| slope * z < z - 3.0).unwrap_or(0.0);
            assert_eq!(
                (f64::from(depth), color[3] > 0),
                (expected, expected > 0.0),
                "{traversal}, pixel {index}"
            );
        }
    }
    let [kept, cut] = [DVec3::new(0.9, 0.0, -4.0), DVec3::new(1.1, 0.0, -4.0)]
        .map(|point| format!("{job} --point {},0,{}", point.x, point.z));
    assert_eq!([&folder.projected(&kept)["clipped_by"], &folder.projected(&cut)["clipped_by"]], ["", "near"]);
    folder.assert_refuses(&format!("zbuffer {job}"), 2, "oblique");
}
