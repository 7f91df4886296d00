import gc
import io
import re
import weakref

import nearfar
import numpy as np
import pytest
from PIL import Image
from support import MIDDLE, ROOT, SIZE, SQUARE, SQUARE_FACES, command, pose, python, ray_cast, rays

OUTPUTS = "color", "depth", "range", "mask", "normal", "ids", "parts", "faces", "barycentric", "xyz"


def test_depth_is_exact_after_new_vertices_and_a_new_pose(camera, ball):
    scene = nearfar.Scene()
    body = scene.add(nearfar.Mesh(ball.vertices, ball.faces))
    random = np.random.default_rng(1)
    for step in range(3):
        vertices = ball.vertices * random.uniform(0.9, 1.1, (len(ball.vertices), 1))
        placed = pose((1, 2, 3), step, (0.3 * step, -0.2, 4))
        body.vertices, body.pose = vertices, placed
        truth = ray_cast(vertices @ placed[:3, :3].T + placed[:3, 3], ball.faces)
        assert np.count_nonzero(truth) > 800
        np.testing.assert_allclose(scene.render(camera).depth, truth, rtol=1.2e-7)
        assert np.array_equal(body.vertices, vertices) and np.array_equal(body.pose, placed)


def test_every_array_is_the_commands(camera, shelf):
    frame = nearfar.Scene(shelf).render(camera, *OUTPUTS)
    files = {name: f"{name}.{'png' if name in ('color', 'mask') else 'npy'}" for name in OUTPUTS}
    flags = " ".join(f"--{name} {file}" for name, file in files.items())
    lens = "--size 80x60 --intrinsics 71,69,41.3,28.6 --rvec 0,0,0 --tvec 0,0,0"
    command(f"render shelf.obj {lens} --background transparent {flags}", shelf.parent)
    for name, file in files.items():
        written = (np.load if file.endswith("npy") else Image.open)(shelf.parent / file)
        np.testing.assert_array_equal(
            getattr(frame, name), np.asarray(written, bool if name == "mask" else None)
        )
    types = [str(getattr(frame, name).dtype) for name in OUTPUTS]
    assert " ".join(types) == "uint8 float32 float32 bool float32 uint32 uint32 int32 float32 float64"
    assert set(np.unique(frame.parts)) == {0, 1, 2} and nearfar.Mesh.open(shelf).parts == ["left", "right"]


def test_ids_are_never_used_again_and_objects_can_be_hidden_and_coloured(camera, square):
    scene = nearfar.Scene(square)
    scene.remove(scene.objects[0])
    with pytest.raises(ValueError, match="not finite"):
        scene.add(square, np.full((4, 4), np.nan))
    back, front = scene.add(square, color="red"), scene.add(square, pose((0, 0, 1), 0, (0, 0, -1)))
    front.color = (0.0, 0.2, 1.0)

    def seen():
        frame = scene.render(camera, "ids", "color", style="unlit", background=(10, 20, 30))
        assert frame.color[0, 0].tolist() == [10, 20, 30, 255]
        return frame.ids[MIDDLE], frame.color[MIDDLE].tolist()

    assert seen() == (3, [0, 51, 255, 255]) and front.color == (0, 51, 255, 255)
    front.visible = False
    assert seen() == (2, [255, 0, 0, 255]) and scene.objects == [back, front] and not front.visible
    with pytest.raises(ValueError, match="another scene"):
        nearfar.Scene(square, square).remove(back)


def test_render_each_draws_the_scene_as_it_was_and_fails_only_at_the_bad_camera(camera, square):
    scene = nearfar.Scene(square)
    moved = [camera.looking_at((0, 0, z), (0, 0, 4)) for z in (0, 1, 2)]
    frames = scene.render_each(iter([*moved, "no camera"]), "depth")
    scene.objects[0].vertices = SQUARE + 5
    assert [next(frames).depth[MIDDLE] for _ in moved] == [4, 3, 2]
    with pytest.raises(TypeError, match="not str"):
        next(frames)
    assert list(scene.render_each([])) == []


@pytest.mark.parametrize("subdivisions", [0, 3])
def test_back_faces_are_culled_however_the_mesh_is_mirrored(camera, ball, subdivisions):
    # A fine mesh takes another path on a software device.
    for _ in range(subdivisions):
        ball = ball.subdivide()

    def depth(faces, mirror, **look):
        scene = nearfar.Scene()
        scene.add(
            nearfar.Mesh(ball.vertices, faces), pose((0, 0, 1), 0, (0, 0, 4)) @ np.diag([mirror, 1, 1, 1])
        )
        frame = scene.render(camera, **look)
        assert (frame.color[..., 3][frame.depth > 0] > 0).all()
        return round(float(frame.depth[MIDDLE]))

    inside_out = ball.faces[:, ::-1]
    for mirror in 1, -1:
        assert depth(ball.faces, mirror, cull_back_faces=True) == depth(inside_out, mirror) == 3
        assert depth(inside_out, mirror, cull_back_faces=True) == 5


def linear_light(lights, camera):
    scene = nearfar.Scene(nearfar.Mesh(SQUARE * [3, 3, 1], SQUARE_FACES, colors="white"))
    scene.lights = lights
    encoded = scene.render(camera, "color").color[..., :3] / 255
    return np.where(encoded < 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def test_lights_stand_in_the_world_in_gltfs_units(camera):
    ambient = linear_light([nearfar.AmbientLight(color=(1, 0.5, 0), intensity=0.4)], camera)
    np.testing.assert_allclose(ambient[MIDDLE], [0.4, 0.2, 0], atol=0.004)

    # Lambert's law, less the 4% that is mirrored and that mostly misses the eye.
    slanted = nearfar.DirectionalLight((np.sqrt(3), 0, 1), intensity=np.pi)
    for view in camera, camera.looking_at((0, 1, 1), (0, 0, 4), up=(1, 0, 0)):
        assert linear_light([slanted], view)[MIDDLE][0] == pytest.approx(0.5 * 0.96 * 0.96, abs=0.02)

    offsets = 4 * rays() - (1, 0, 2)
    distances = np.linalg.norm(offsets, axis=-1)
    lamp = linear_light([nearfar.PointLight((1, 0, 2), intensity=6)], camera)[..., 0]
    np.testing.assert_allclose(lamp, 6 / np.pi * 0.92 * 2 / distances**3, rtol=0.12)

    cone = {"inner_cone_angle": 0.3, "outer_cone_angle": 0.5}
    spot = linear_light([nearfar.SpotLight((1, 0, 2), (0, 0, 1), intensity=6, **cone)], camera)[..., 0]
    fading = ((2 / distances - np.cos(0.5)) / (np.cos(0.3) - np.cos(0.5))).clip(0, 1) ** 2
    np.testing.assert_allclose(spot, lamp * fading, atol=0.01)


def test_a_frame_shows_itself_and_says_how_to_get_what_it_lacks(camera, square):
    scene = nearfar.Scene(square)
    for output in OUTPUTS:
        shown = np.asarray(Image.open(io.BytesIO(scene.render(camera, output, samples=1)._repr_png_())))
        assert np.array_equal(shown[..., 3] > 0, ray_cast(SQUARE, SQUARE_FACES) > 0), output
    frame = scene.render(camera)
    assert frame.color.shape == (*SIZE[::-1], 4) and not hasattr(frame, "ids")
    with pytest.raises(nearfar.Error, match=re.escape('render(camera, "color", "depth", "ids")')):
        _ = frame.ids


def test_warnings_name_the_callers_line(camera, shelf):
    (shelf.parent / "t.png").unlink()
    with pytest.warns(UserWarning, match="t.png") as told:
        scene = nearfar.Scene(shelf)
    assert told[0].filename == __file__
    with pytest.warns(UserWarning, match="behind the camera.*`axes`"):
        scene.render(camera.with_pose(camera_to_world=np.eye(4), axes="opengl"))
    with pytest.warns(UserWarning, match="integers, which run to 255"):
        scene.objects[0].color = (1, 0, 0)
    with pytest.warns(UserWarning, match=r"would suit \(80, 60\)"):
        nearfar.Camera(camera.K, (60, 80))


def test_a_scene_is_freed_without_the_garbage_collector(square):
    gc.disable()
    try:
        scene = nearfar.Scene()
        body, watched = scene.add(square), weakref.ref(scene)
        assert scene.objects[0] is body
        del scene, body
        assert watched() is None
    finally:
        gc.enable()


def test_the_manuals_programs_run_and_print_nothing_unasked():
    pages = ["docs/python.md", "docs/pyrender.md", "docs/guides/real-camera.md", "README.md"]
    manual = "".join((ROOT / page).read_text() for page in pages)
    programs = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert len(programs) >= 3
    assert python("-c", "\n".join(programs), cwd=ROOT).stderr == ""
