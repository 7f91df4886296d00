import nearfar
import numpy as np
import pytest
from nearfar import Camera, Mesh, Scene
from support import SIZE, SQUARE, SQUARE_FACES, K, python


def draw(*outputs, lights=(), **look):
    scene = Scene(Mesh(SQUARE, SQUARE_FACES))
    scene.lights = list(lights)
    return scene.render(Camera(K, SIZE), *outputs, **look)


CASES = [
    (lambda: Mesh(SQUARE.T), ValueError, "`vertices` must have the shape (N, 3), not (3, 4)"),
    (lambda: Mesh([[0, 0, 0], [1]]), ValueError, "`vertices` is not an array"),
    (lambda: Mesh("a.obj"), TypeError, "real numbers, not str"),
    (lambda: Mesh(SQUARE + 0j), TypeError, "complex128"),
    (lambda: Mesh(np.empty((0, 3))), ValueError, "empty"),
    (lambda: Mesh(SQUARE, SQUARE_FACES + 1), ValueError, "`faces`[1, 2] is 4, but there are 4 vertices"),
    (lambda: Mesh(SQUARE, [[0, 1, -1]]), ValueError, "`faces`[0, 2] is -1"),
    (lambda: Mesh(SQUARE, [[0, 1.5, 2]]), ValueError, "`faces`[0, 1] is 1.5"),
    (lambda: Mesh(SQUARE, [[0, 1, 2**32]]), ValueError, "4294967296"),
    (lambda: Mesh(SQUARE, [[0, 1, 2, 3]]), ValueError, "not (1, 4)"),
    (lambda: Mesh(SQUARE * [[1], [1], [np.nan], [1]], SQUARE_FACES), ValueError, "vertex 2"),
    (lambda: Mesh(SQUARE, colors=np.full((4, 3), 200.0)), ValueError, "floats run from 0 to 1"),
    (lambda: Mesh(SQUARE, colors=np.zeros((2, 3))), ValueError, "(4, 3) or (4, 4), not (2, 3)"),
    (lambda: Mesh(SQUARE, SQUARE_FACES, texture=np.zeros((2, 2, 3))), ValueError, "`uvs`"),
    (lambda: Mesh.open("absent.obj"), FileNotFoundError, "absent.obj"),
    (lambda: Mesh.open(__file__), nearfar.Error, "test_errors.py"),
    (lambda: nearfar.read_cameras("absent"), FileNotFoundError, "absent"),
    (lambda: Scene(SQUARE), TypeError, "Mesh(vertices, faces)"),
    (lambda: Scene().add(Mesh(SQUARE), np.ones((4, 4))), ValueError, "last row"),
    (lambda: Scene().add(Mesh(SQUARE), color="puce"), ValueError, "puce"),
    (lambda: setattr(Scene().add(Mesh(SQUARE)), "vertices", SQUARE[:3]), ValueError, "4 vertices, but 3"),
    (lambda: Scene().show(), ValueError, "nothing to show"),
    (lambda: Camera(K.T, SIZE), ValueError, "transposed"),
    (lambda: Camera(K, (80.5, 60)), ValueError, "whole pixels"),
    (lambda: Camera(K, SIZE, distortion=[1, 2, 3]), ValueError, "not 3"),
    (lambda: Camera(K, SIZE, axes="blender"), ValueError, '`axes` is one of "opencv", "opengl"'),
    (lambda: Camera(K, SIZE, camera_to_world=np.eye(4), world_to_camera=np.eye(4)), ValueError, "one of"),
    (lambda: Camera(K, SIZE, camera_to_world=np.diag([1, 1, -1, 1])), ValueError, "reflection"),
    (lambda: Camera(K, SIZE, near=3, far=2), ValueError, "near 3 is not in front of far 2"),
    (lambda: setattr(Camera(K, SIZE), "K", K), AttributeError, ""),
    (lambda: Camera.perspective(SIZE).project([0, 0, 1]), ValueError, "looking_at"),
    (lambda: Camera.equirectangular(SIZE).matrix(), ValueError, "no projection matrix"),
    (lambda: Camera.from_matrix(np.zeros((4, 4)), SIZE), ValueError, "no camera"),
    (lambda: nearfar.explain("1 2 3"), ValueError, "3 numbers"),
    (lambda: nearfar.DirectionalLight((0, 0, 0)), ValueError, "no direction"),
    (lambda: nearfar.SpotLight(outer_cone_angle=30), ValueError, "radians"),
    (lambda: nearfar.PointLight(color=(255, 128, 0)), ValueError, "from 0 to 1"),
    (lambda: setattr(Scene(), "background", "red"), AttributeError, "background"),
    (lambda: draw("colour"), ValueError, '"color"'),
    (lambda: draw(["depth"]), TypeError, "names"),
    (lambda: draw(samples=2), ValueError, "`samples`: it must be 1 or 4"),
    (lambda: draw(lights=[nearfar.PointLight()] * 33), ValueError, "32 lights"),
    (lambda: Scene().render(Camera.perspective((10**6, 9))), nearfar.Error, "1000000x9 is too large"),
]


@pytest.mark.parametrize(("call", "kind", "words"), CASES, ids=[words for *_, words in CASES])
def test_a_mistake_is_named(call, kind, words):
    with pytest.raises(kind) as raised:
        call()
    assert words in str(raised.value)


def test_a_panic_is_an_error_and_prints_nothing(square, capfd):
    with pytest.raises(nearfar.Error, match="a fault in nearfar"):
        Mesh.__new__(Mesh).__setstate__({**square.__getstate__(), "arrays": []})
    assert capfd.readouterr().err == ""


def test_the_command_keeps_its_exit_codes():
    done = python("-m", "nearfar", "render", "--fovy", "x", check=False)
    assert done.returncode == 2 and done.stderr.startswith("error: ")
