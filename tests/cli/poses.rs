//! Tables of poses, as pandas and spreadsheets save them.

use crate::support::{Folder, assert_close, numbers};

/// Each pose's name, and its first three rows.
fn poses(folder: &Folder, file: &str) -> Vec<(String, Vec<f64>)> {
    let cameras = folder.json(&format!("info {file}"))["cameras"].take();
    let pose = |camera: &serde_json::Value| {
        (camera["name"].as_str().unwrap().to_owned(), numbers(&camera["camera_to_world"])[..12].to_vec())
    };
    cameras.as_array().unwrap().iter().map(pose).collect()
}

fn unturned([x, y, z]: [f64; 3]) -> [f64; 12] {
    [1.0, 0.0, 0.0, x, 0.0, 1.0, 0.0, y, 0.0, 0.0, 1.0, z]
}

#[test]
fn each_reported_table_gives_its_pose() {
    let folder = Folder::with(&["reported"]);
    for (file, eye) in [
        ("poses-w-first.csv", [0.0, 1.5, -9.0]),
        ("poses-quoted.csv", [0.25, 1.5, -9.0]),
        ("poses-numbered-header.csv", [0.0, 1.5, -9.0]),
        ("poses-index-column.csv", [0.0, 1.5, -9.0]),
        ("poses-remarks.csv", [0.0, 1.5, -9.0]),
        ("euroc-poses.csv", [1.0, 2.0, 3.0]),
        ("redwood.log", [1.0, 2.0, 3.0]),
    ] {
        let [(_, pose)] = &poses(&folder, file)[..] else { panic!("{file}") };
        assert_close(pose, &unturned(eye), 1e-12, file);
        assert_eq!(folder.warnings(&format!("info {file}")), "");
    }
    let open3d = poses(&folder, "open3d-tum.txt");
    assert!(open3d.len() == 2 && open3d[0].1 == open3d[1].1 && open3d[0].1[3] == 0.692_841);
}

#[test]
fn a_header_says_which_column_is_which() {
    let folder = Folder::new();
    // At (1, 2, 3), and turned about Z by the angle whose half has cosine 0.8.
    let expected = [0.28, -0.96, 0.0, 1.0, 0.96, 0.28, 0.0, 2.0, 0.0, 0.0, 1.0, 3.0];
    for table in [
        "# timestamp qw qx qy qz tx ty tz\n7 0.8 0 0 0.6 1 2 3\n",
        "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], v_RS_R_x [m s^-1]\n7,1,2,3,0.8,0,0,0.6,5\n",
        "sep=;\nRun 2 of 5;;;;;;;\n;;;;;;;\nTime;Z;Y;X;Q0;Q1;Q2;Q3\n7;3;2;1;0,8;0;0;0,6\n;;;;;;;\n",
        "%time,field.header.seq,field.pose.position.x,field.pose.position.y,field.pose.position.z,field.pose.orientation.x,\
         field.pose.orientation.y,field.pose.orientation.z,field.pose.orientation.w\n7,0,1,2,3,0,0,0.6,0.8\n",
        "image\tnote\ttx\tty\ttz\tqx\tqy\tqz\tqw\n7.jpg\t\t1\t2\t3\t0\t0\t0.6\t0.8\n",
        "t,note,x,y,z,qx,qy,qz,qw\n7,\"blurred, see\nthe log\",1,2,3,0,0,0.6,0.8\n",
        "t,r11,r12,r13,r21,r22,r23,r31,r32,r33,tx,ty,tz\n7,0.28,-0.96,0,0.96,0.28,0,0,0,1,1,2,3\n",
        ",0,1,2,3,4,5,6,7\n0,7,1,2,3,0,0,0.6,0.8\n",
        "image,cx,cy,velocity_x,velocity_y,velocity_z,tx,ty,tz,qx,qy,qz,qw\n7.png,320,240,9,9,9,1,2,3,0,0,0.6,0.8\n",
        "timestamp_ns,qw,qx,qy,qz,tx_m,ty_m,tz_m\n7,0.8,0,0,0.6,1,2,3\n",
        "frame,Position (X),Position (Y),Position (Z),Rotation (W),Rotation (X),Rotation (Y),Rotation (Z)\n7,1,2,3,0.8,0,0,0.6\n",
        "id,pose_x,pose_y,pose_z,pose_qw,pose_qx,pose_qy,pose_qz\n7,1,2,3,0.8,0,0,0.6\n",
        "# time x y z qw qx qy qz (camera to world)\n7 1 2 3 0.8 0 0 0.6\n",
        "# time position(x y z) quaternion(w x y z)\n7 1 2 3 0.8 0 0 0.6\n",
        "# time north east down qw qx qy qz\n7 1 2 3 0.8 0 0 0.6\n",
        "# t x y z w x y z\n7 1 2 3 0.8 0 0 0.6\n",
        "% time x y z qx qy qz qw\n7 1 2 3 0 0 0.6 0.8\n",
        "Columns: time x y z qw qx qy qz\n7 1 2 3 0.8 0 0 0.6\n",
    ] {
        folder.write("a.csv", table);
        let [(name, pose)] = &poses(&folder, "a.csv")[..] else { panic!("{table}") };
        assert_eq!(name, "7", "{table}");
        assert_close(pose, &expected, 1e-12, table);
    }
    folder.write("a.csv", "id,t,x,y,z,roll,pitch,yaw\n0,7,1,2,3,0,0,1\n");
    folder.assert_refuses("project --poses a.csv", 1, "\"roll\"");
    folder.write("a.csv", "7,\"1,250\",2.5,3,0,0,0,1\n");
    folder.assert_refuses("project --poses a.csv", 1, "no separator for thousands");
    folder.write("a.csv", "a,b,c,d,e,f,g,h\n7,1,2,3,0,0,0,1\n");
    folder.assert_warns("info a.csv", "is not understood");
}

#[test]
fn a_lost_row_keeps_its_number() {
    let folder = Folder::with(&["reported"]);
    let table = folder.read("poses-lost-row.csv");
    for lost in [",,,,,,,,,,,", &["#N/A"; 12].join(","), "1,0,0,,0,1,0,1,0,0,1,-9", &["NA"; 12].join(",")] {
        folder.write("a.csv", table.replace(",,,,,,,,,,,", lost));
        let found = poses(&folder, "a.csv");
        assert_eq!(
            found,
            [
                ("0000".into(), unturned([0.0, 1.0, -9.0]).into()),
                ("0002".into(), unturned([2.0, 1.0, -9.0]).into())
            ],
            "{lost}"
        );
        folder.assert_warns("info a.csv", "skipped 1 pose");
    }
    for first in
        ["image,x,y,z,qx,qy,qz,qw\na.png,,,,,,,\nb.png,1,2,3,0,0,0,1", "1 0 0 0 0 0 0 0\n2 1 2 3 0 0 0 1"]
    {
        folder.write("first.csv", first);
        folder.assert_warns("render --poses first.csv --size 8x8 --mask out/{index}.png", "skipped 1 pose");
        assert_eq!(folder.files("out").into_keys().collect::<Vec<_>>(), [std::path::Path::new("1.png")]);
    }
    folder.write("a.csv", table + "1,0,0,oops,0,1,0,1,0,0,1,-9\n");
    folder.assert_refuses("info a.csv", 1, "a.csv:4: \"oops\" is not a number");
}
