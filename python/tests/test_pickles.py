import pickle
from pathlib import Path

import nearfar
import numpy as np
from support import ROOT, SIZE, SQUARE, SQUARE_FACES, K, pose

STORED = Path(__file__).with_name("references") / "scene.pickle"
OUTPUTS = "color", "depth", "normal", "ids", "parts", "faces"


def furnished(shelf):
    scene = nearfar.Scene(shelf, shelf)
    scene.remove(scene.objects[0])
    mesh = nearfar.Mesh(SQUARE / 3, SQUARE_FACES, colors=np.eye(4)[:, :3], normals=[[0.3, 0, -1]] * 4)
    scene.add(mesh, pose((0, 1, 0), 0.2, (0, 0.5, 2)))
    scene.add(mesh, color=(200, 90, 0, 128)).vertices = SQUARE * [0.2, 0.1, 0.7]
    scene.add(mesh).visible = False
    scene.add(ROOT / "tests/fixtures/packed/box-meshopt.glb", pose((1, 1, 0), 0.1, (0.5, -6, 4)))
    scene.remove(scene.add(mesh))
    scene.lights = [nearfar.SpotLight(direction=(0, 0, 1), intensity=30), nearfar.AmbientLight(intensity=0.2)]
    camera = nearfar.Camera(K, SIZE, distortion=[-0.1, 0, 0.01, 0], far=np.inf)
    return scene, camera.looking_at((0.3, 0.1, 0), (0, 0, 4))


def assert_same(copy, original):
    frames = [scene.render(camera, *OUTPUTS) for scene, camera in (copy, original)]
    assert set(np.unique(frames[0].ids)) == {0, 2, 3, 4, 6}
    for output in OUTPUTS:
        np.testing.assert_array_equal(*(getattr(frame, output) for frame in frames), err_msg=output)
    assert copy[1] == original[1] and copy[0].add(nearfar.Mesh(SQUARE)).id == 8


def test_a_pickle_is_whole_without_its_files(shelf):
    original = furnished(shelf)
    packed = pickle.dumps((original, original[0].objects[1]))
    for file in shelf.parent.iterdir():
        file.unlink()
    copy, body = pickle.loads(packed)
    assert copy[0].objects[1] is body
    assert_same(copy, original)


def test_a_stored_pickle_still_opens(shelf):
    assert_same(pickle.loads(STORED.read_bytes()), furnished(shelf))


def test_a_mesh_that_objects_share_is_pickled_once(ball):
    mesh = nearfar.Mesh(ball.vertices, ball.faces)
    assert len(pickle.dumps(nearfar.Scene(*[mesh] * 10))) < 2 * len(pickle.dumps(mesh))


def test_unplaced_cameras_frames_and_errors_pickle(square):
    for camera in nearfar.Camera.orthographic(SIZE, 3), nearfar.Camera.equirectangular(SIZE):
        frame = nearfar.Scene(square).render(camera, "range")
        copy = pickle.loads(pickle.dumps(camera))
        assert np.array_equal(nearfar.Scene(square).render(copy, "range").range, frame.range)
    assert np.array_equal(pickle.loads(pickle.dumps(frame)).range, frame.range)
    assert isinstance(pickle.loads(pickle.dumps(nearfar.Error("lost"))), nearfar.Error)
