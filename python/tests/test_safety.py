import ast
import json
import pickle
import shutil

import nearfar
import numpy as np
import pytest
from support import ROOT, SIZE, K, rays

MISREAD = ROOT / "tests/fixtures/misread"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_source_of_cameras_is_never_replaced_and_another_model_only_on_request(tmp_path, monkeypatch):
    shutil.copytree(MISREAD, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    cameras = [camera.with_planes(1, 9) for camera in nearfar.read_cameras("colmap-rig")]
    monkeypatch.chdir(ROOT)
    before = contents(tmp_path)
    for copies in cameras, pickle.loads(pickle.dumps(cameras)):
        for format, path in ("colmap", "colmap-rig"), ("tum", "colmap-rig/images.txt"):
            with pytest.raises(ValueError, match="is an input"):
                nearfar.write_cameras(copies[:2], tmp_path / path, format, overwrite=True)
    with pytest.raises(ValueError, match="`overwrite`"):
        nearfar.write_cameras(cameras[:2], tmp_path / "colmap-rig-edited", "colmap")
    assert contents(tmp_path) == before
    nearfar.write_cameras(cameras[:2], tmp_path / "colmap-rig-edited", "colmap", overwrite=True)
    assert len(nearfar.read_cameras(tmp_path / "colmap-rig-edited")) == 2


def test_written_cameras_keep_pointing_at_their_files(tmp_path):
    for name in "one", "two":
        shutil.copytree(MISREAD / "nerfstudio-npy", tmp_path / name)
        (tmp_path / name / "a.png").write_text("a photograph")
    cameras = nearfar.read_cameras(tmp_path / "two") + nearfar.read_cameras(tmp_path / "one")
    with pytest.warns(UserWarning, match="more than one camera"):
        nearfar.write_cameras(cameras, tmp_path / "new/t.json", "nerfstudio")
    frames = json.loads((tmp_path / "new/t.json").read_text())["frames"]
    assert [(frame["file_path"], frame["depth_file_path"]) for frame in frames] == [
        ("../two/a.png", "../two/d.npy"),
        ("../one/a.png", "../one/d.npy"),
    ]


def test_a_rig_is_kept_until_one_of_its_cameras_moves(tmp_path):
    cameras = nearfar.read_cameras(MISREAD / "colmap-rig")
    assert nearfar.write_cameras(cameras, tmp_path / "same", "colmap").to_dict()["lost"] == []
    assert (tmp_path / "same/frames.txt").exists()
    cameras[1] = cameras[1].looking_at((1, 2, 3), (0, 0, 0))
    assert nearfar.write_cameras(cameras, tmp_path / "moved", "colmap").to_dict()["lost"] == [
        "rigs",
        "frames",
    ]


def test_range_is_unprojected_along_the_ray():
    pixels = np.stack(np.meshgrid(np.arange(SIZE[0]), np.arange(SIZE[1])), axis=-1)
    unit_rays = rays() / np.linalg.norm(rays(), axis=-1, keepdims=True)
    np.testing.assert_allclose(nearfar.Camera(K, SIZE).unproject(pixels, range=3), 3 * unit_rays, atol=1e-12)
    panorama = nearfar.Camera.equirectangular((360, 180)).with_pose(camera_to_world=np.eye(4))
    behind_on_the_right = panorama.unproject((314.5, 89.5), range=np.sqrt(2))
    np.testing.assert_allclose(behind_on_the_right, (1, 0, -1), atol=1e-12)
    with pytest.raises(ValueError, match="one of `depth` and `range`"):
        panorama.unproject((0, 0), 1, range=1)


def test_a_double_sided_material_is_seen_from_behind():
    scene, camera = nearfar.Scene(MISREAD / "double-sided.gltf"), nearfar.Camera.perspective((9, 9))
    frame = scene.render(camera.looking_at((0, 0, -3), (0, 0, 0)), "depth", cull_back_faces=True)
    assert frame.depth[4, 4] == 3


def test_a_buffer_outside_the_models_folder_needs_root(tmp_path):
    gltf = json.loads((MISREAD / "double-sided.gltf").read_text())
    gltf["buffers"][0]["uri"] = "../a.bin"
    (tmp_path / "model").mkdir()
    (tmp_path / "model/a.gltf").write_text(json.dumps(gltf))
    np.eye(3, dtype="<f4").tofile(tmp_path / "a.bin")
    with pytest.raises(nearfar.Error, match="`root`"):
        nearfar.Mesh.open(tmp_path / "model/a.gltf")
    np.testing.assert_array_equal(
        nearfar.Mesh.open(tmp_path / "model/a.gltf", root=tmp_path).vertices, np.eye(3)
    )


def test_the_package_writes_no_file_of_its_own():
    writing = {
        "open",
        "write_text",
        "write_bytes",
        "save",
        "savez",
        "savetxt",
        "tofile",
        "unlink",
        "copyfile",
    }
    for path in (ROOT / "python/nearfar").rglob("*.py"):
        calls = [node.func for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call)]
        names = {
            ast.unparse(call)
            for call in calls
            if not ast.unparse(call).endswith(("Mesh.open", "Environment.open"))
        }
        assert not {name for name in names if name.rpartition(".")[2] in writing}, path
