//! Matrices as debuggers and vision libraries print them, and depth buffers as tools save them.

use crate::support::{Folder, assert_close, numbers};

fn codes(report: &serde_json::Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}

/// The last three are as gdb and lldb printed GLM's matrix.
#[test]
fn a_debuggers_own_numbers_are_passed_over() {
    let folder = Folder::with(&["reported", "printed"]);
    let (typed, printed) =
        ("60° vertical, 16:9, near 0.1, far 100.", "50° vertical, 3:2, near 0.5, far 200.");
    for (file, camera) in [
        ("visual-studio", typed),
        ("gdb", typed),
        ("renderdoc-offsets", typed),
        ("gdb_pretty", printed),
        ("gdb_repeats", printed),
        ("lldb", printed),
    ] {
        let report = folder.json(&format!("explain {file}.txt"));
        assert!(
            report["summary"].as_str().unwrap().ends_with(camera) && codes(&report).is_empty(),
            "{file} {report}"
        );
    }
}

#[test]
fn a_k_is_read_in_each_of_its_forms() {
    let folder = Folder::with(&["reported"]);
    let reading =
        |file: &str| folder.json(&format!("explain {file}.txt --size 256x256"))["readings"][0].take();
    folder.write("pandas.txt", ",0,1,2\n0,500.0,0.0,320.0\n1,0.0,500.0,240.0\n2,0.0,0.0,1.0\n");
    folder.write("memory.txt", "0x4020 <K>:\t500\t0\n0x4030 <K+16>:\t320\t0\n0x4040 <K+32>:\t500\t240\n0x4050 <K+48>:\t0\t0\n0x4060 <K+64>:\t1\n");
    assert_eq!(codes(&folder.json("explain 0.002,0,-0.64,0,0.002,-0.48,0,0,1")), ["not-a-projection"]);
    for file in ["k-pytorch3d", "k-padded", "p-3x4", "pandas", "memory"] {
        assert_close(&numbers(&reading(file)["intrinsics"]), &[500.0, 500.0, 320.0, 240.0, 0.0], 1e-9, file);
    }
    assert_close(
        &numbers(&reading("k-negative")["intrinsics"]),
        &[320.0, 320.0, 127.5, 127.5, 0.0],
        1e-9,
        "fractions",
    );
    assert_close(&numbers(&reading("p-3x4")["pose"]["eye"]), &[2.0, 0.0, 0.0], 1e-12, "eye");
    // P times (0, 0.1, 0.2, 1) is (740, 530, 2), and so is any multiple of P, give or take the factor.
    folder.write("negated.txt", "32 0 -50 -64; 24 -50 0 -48; 0.1 0 0 -0.2");
    for source in ["--matrix p-3x4.txt", "--cameras p-3x4.txt", "--matrix negated.txt"] {
        assert_close(
            &folder.pixels(&format!("{source} --size 640x480 --point 0,0.1,0.2"))[0],
            &[370.0, 265.0],
            1e-9,
            source,
        );
    }
}

#[test]
fn a_leftover_one_and_a_model_matrix_are_suspected() {
    let folder = Folder::with(&["reported"]);
    let report = folder.json("explain corner-one.txt");
    assert_eq!(codes(&report), ["leftover-one"]);
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("near is 0.1 and far 100."));
    assert_eq!(codes(&folder.json("explain model-matrix.txt")), ["may-be-model-matrix"]);
    // Near 0.1 and far 100 again, in a sound product whose eye is at z = 1.
    assert!(
        codes(&folder.json("explain 1.340317,0,0,0,0,2.144507,0,0,0,0,-1.002002,0.8018018,0,0,-1,1"))
            .is_empty()
    );
}

#[test]
fn a_models_scale_leaves_the_planes_and_w_as_they_were() {
    let folder = Folder::with(&["reported"]);
    let report = folder.run("explain scaled-mvp.txt").split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        report.contains("near 0.1, far 100.") && report.contains("may be in the model's units"),
        "{report}"
    );
    // The origin's clip coordinates are the matrix's last column.
    let row = folder.run("project --matrix scaled-mvp.txt --from opengl --point 0,0,0");
    let cells: Vec<f64> =
        row.lines().nth(1).unwrap().split(',').map(|cell| cell.parse().unwrap_or(0.0)).collect();
    let w = 153.602_823;
    assert_close(&cells[7..11], &[58.532_554 / w, 30.668_549 / w, 153.710_136 / w, w], 1e-4, "NDC and w");

    folder.run("render --matrix scaled-mvp.txt --save-cameras t.json");
    assert!(folder.run("project --cameras t.json --point 0,0,0").contains(",153.6028"));
}

#[test]
fn gaussian_splattings_matrices_are_read_with_y_down() {
    let folder = Folder::with(&["reported"]);
    for (file, point, row) in [
        ("splatting-product.txt", "0.3,0.8,0", 358.67),
        ("splatting-projection.txt --tvec 0,0,0", "0,0,1", 200.0),
    ] {
        assert_close(
            &folder.pixels(&format!("--matrix {file} --size 640x480 --point {point}"))[0][1..],
            &[row],
            0.01,
            file,
        );
        let report = folder.run(&format!("explain {} --size 640x480", file.split(' ').next().unwrap()));
        assert!(
            report.lines().next().unwrap().contains("Gaussian splatting") && !report.contains("wrong sign"),
            "{report}"
        );
    }
    let as_direct3d =
        folder.pixels("--matrix splatting-product.txt --from d3d --size 640x480 --point 0.3,0.8,0");
    assert_close(&as_direct3d[0][1..], &[120.33], 0.01, "Direct3D");
}

#[test]
fn a_depth_buffer_is_decoded_from_its_own_channel() {
    let folder = Folder::with(&["reported"]);
    let decode = |file: &str| format!("zbuffer --decode {file} --near 0.1 --far 100 -o d.npy");
    for file in ["layered.exr", "float-depth.tiff"] {
        assert_eq!(folder.warnings(&decode(file)), "");
        // 0.1 × 100 / (100 - 0.9 × 99.9)
        assert!(
            folder.npy::<f32>("d.npy").1.iter().all(|distance| (distance - 0.991_08).abs() < 1e-5),
            "{file}"
        );
    }
    folder.assert_refuses(&decode("packed.png"), 1, "packed across them");
}
