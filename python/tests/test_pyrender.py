import copy
import pickle
from pathlib import Path

import nearfar.pyrender as pyrender
import numpy as np
import pytest
import trimesh
from nearfar.pyrender.constants import RenderFlags
from pyrender_scripts import SCRIPTS, at, difference, draw, stage
from support import python

REFERENCES = Path(__file__).with_name("references")


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_draws_what_it_does_in_pyrender(name):
    theirs = np.load(REFERENCES / f"{name}.npz")
    color, depth = SCRIPTS[name](pyrender)
    assert (color.shape, color.dtype, depth.dtype) == (theirs["color"].shape, np.uint8, np.float32)
    color_error, depth_error, mask_error = difference((color, depth), (theirs["color"], theirs["depth"]))
    # pyrender takes depth from a sample beside the pixel's centre, and lines are all outline.
    most_color, most_mask = {"wireframe": (15, 0.5), "points": (3, 0.1)}.get(name, (3, 0.06))
    assert color_error < most_color and depth_error < 0.005 and mask_error < most_mask


def test_one_renderer_follows_changes_to_its_size_and_its_scene():
    mesh = pyrender.Mesh.from_trimesh(trimesh.creation.box())
    scene, renderer = stage(pyrender, mesh), pyrender.OffscreenRenderer(128, 96)
    assert renderer.render(scene, RenderFlags.DEPTH_ONLY)[45, 66] == 3.5
    (node,) = scene.get_nodes(obj=mesh)
    node.matrix = at(0, 0, 1)
    mesh.primitives[0].material.baseColorFactor = [255, 0, 51]
    renderer.viewport_width = 100
    for same in scene, copy.deepcopy(scene), pickle.loads(pickle.dumps(scene)):
        color, depth = renderer.render(same, RenderFlags.FLAT)
        assert (depth.shape, depth[45, 66], color[45, 66].tolist()) == ((96, 100), 2.5, [255, 0, 51])
    np.testing.assert_array_equal(scene.bounds, [[-0.5, -0.5, 0.5], [0.5, 0.5, 1.5]])
    mesh.is_visible = False
    assert not renderer.render(scene)[1].any()
    scene.clear()
    with pytest.raises(ValueError, match="no camera"):
        renderer.render(scene)


@pytest.mark.parametrize("angle", [0.4, 3.0, np.pi])
def test_a_node_takes_its_matrix_apart(angle):
    node = pyrender.Node(matrix=at(1, 2, 3, angle, (2, -1, 2)) @ np.diag([2, 3, 4, 1]))
    np.testing.assert_allclose(
        node.rotation, [*np.sin(angle / 2) * np.array([2, -1, 2]) / 3, np.cos(angle / 2)], atol=1e-9
    )
    np.testing.assert_allclose([node.scale, node.translation], [[2, 3, 4], [1, 2, 3]])


def test_what_is_not_supported_is_named():
    scene = stage(pyrender, pyrender.Mesh.from_trimesh(trimesh.creation.box()))
    scene.add(pyrender.PointLight(), pose=at(0, 0, 3))
    with pytest.warns(UserWarning, match="shadows of point lights"):
        assert draw(pyrender, scene, RenderFlags.SHADOWS_ALL)[1].any()
    with pytest.warns(UserWarning, match="ignores SKIP_CULL_FACES"):
        draw(pyrender, scene, RenderFlags.DEPTH_ONLY | RenderFlags.SKIP_CULL_FACES)
    with pytest.raises(NotImplementedError, match="does not support Renderer"):
        pyrender.Renderer(8, 8)
    scene.main_camera_node.camera.get_projection_matrix = lambda width, height: np.ones((4, 4))
    with pytest.raises(ValueError, match="neither glFrustum's nor glOrtho's"):
        draw(pyrender, scene)


@pytest.mark.parametrize(
    ("thing", "name", "value", "error"),
    [
        (pyrender.PerspectiveCamera(1.0, 0.5), "zfar", 0.4, ValueError),
        (pyrender.PerspectiveCamera(1.0), "yfov", -2, ValueError),
        (pyrender.OrthographicCamera(2, 3), "znear", 0, ValueError),
        (pyrender.OrthographicCamera(2, 3), "xmag", None, TypeError),
        (pyrender.SpotLight(outerConeAngle=0.3), "innerConeAngle", 0.4, ValueError),
        (pyrender.PointLight(), "range", -3, ValueError),
        (pyrender.PointLight(), "color", None, ValueError),
        (pyrender.Primitive(np.eye(3)), "normals", np.eye(4), ValueError),
        (pyrender.Primitive(np.eye(3)), "poses", np.eye(2), ValueError),
        (pyrender.Primitive(np.eye(3)), "material", "red", TypeError),
        (pyrender.Node(), "light", pyrender.Mesh([]), TypeError),
    ],
)
def test_a_bad_value_is_refused_by_name_when_it_is_set(thing, name, value, error):
    before = getattr(thing, name)
    with pytest.raises(error, match=name):
        setattr(thing, name, value)
    assert getattr(thing, name) is before


def test_a_script_that_loads_glsl_is_given_two_lines_that_draw_normals():
    scene, renderer = pyrender.Scene(), pyrender.OffscreenRenderer(64, 48)
    scene.add(pyrender.Mesh.from_trimesh(trimesh.creation.box(), smooth=False))
    # From +X, turned a little towards +Z, the middle of the picture is on the box's +X side.
    scene.add(pyrender.PerspectiveCamera(0.8), pose=at(0, 0, 0, 1.2) @ at(0, 0, 3))
    with pytest.raises(NotImplementedError, match="cannot load GLSL") as raised:
        renderer._renderer._program_cache = object()
    names = {"renderer": renderer, "scene": scene}
    exec("\n".join(line.strip() for line in str(raised.value).splitlines() if line.startswith("    ")), names)
    np.testing.assert_allclose(names["color"][24, 32], [255, 127.5, 127.5], atol=0.6)
    np.testing.assert_array_equal(names["depth"], renderer.render(scene)[1])
    normals, _ = renderer.render_normals(scene, axes="camera")
    np.testing.assert_allclose(normals[[24, 0], 32], [[np.cos(1.2), 0, np.sin(1.2)], [0, 0, 0]], atol=1e-6)


def test_install_gives_this_package_and_its_submodules_under_pyrenders_name():
    program = """
import sys, nearfar.pyrender as ours
ours.install(), ours.install()
assert "pyrender" not in sys.modules
from pyrender.constants import RenderFlags
import pyrender.light
assert pyrender is ours and RenderFlags is ours.RenderFlags and pyrender.light.SpotLight is ours.SpotLight
import pyrender.font
"""
    assert "does not support pyrender.font" in python("-c", program, check=False).stderr


def test_a_scene_that_the_first_release_pickled_draws_as_it_did():
    scene = pickle.loads((REFERENCES / "pyrender-scene.pickle").read_bytes())
    theirs = np.load(REFERENCES / "texture.npz")
    assert difference(draw(pyrender, scene), (theirs["color"], theirs["depth"]))[0] < 1
    (node,) = scene.light_nodes
    node.translation = [1, 2, 3]
    np.testing.assert_allclose(node.matrix, at(1, 2, 3, 0.6, (-1, 1, 0)), atol=1e-12)
