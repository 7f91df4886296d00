import subprocess
import sys
import time

import nearfar
import nearfar.pyrender as pyrender
import numpy as np
import pytest
import trimesh
from PIL import ImageGrab


@pytest.fixture
def display(monkeypatch):
    flags = "-displayfd 1 -nolisten tcp -noreset -screen 0 1280x720x24".split()
    with subprocess.Popen(
        ["Xvfb", *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        name = f":{server.stdout.readline().strip()}"
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        monkeypatch.setenv("DISPLAY", name)
        yield name
        server.terminate()


def press(key):
    keys = f"search --onlyvisible --name nearfar windowfocus key --window 0 {key}"
    subprocess.run(["xdotool", *keys.split()], capture_output=True)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_with_no_display_the_caller_is_told(square, monkeypatch):
    for name in "DISPLAY", "WAYLAND_DISPLAY":
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(nearfar.Error, match="no display"):
        nearfar.Scene(square).show()
    with pytest.raises(nearfar.Error, match="no display"):
        pyrender.Viewer(pyrender.Scene(), run_in_thread=True)


def test_the_window_opens_twice(display):
    program = """
import nearfar, trimesh, nearfar.pyrender as pyrender
nearfar.Scene(trimesh.creation.box()).show(nearfar.Camera.perspective((80, 60)))
print("closed", flush=True)
pyrender.Viewer(pyrender.Scene.from_trimesh_scene(trimesh.creation.box().scene()), use_raymond_lighting=True)
print("closed", flush=True)
"""
    script = subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True)
    try:
        wait_until(lambda: press("ctrl+q") or script.poll() is not None)
        assert script.poll() == 0 and script.stdout.read() == "closed\n" * 2
    finally:
        script.kill()


def test_a_viewer_in_a_thread_follows_its_scene_and_passes_keys_on(display):
    def middle_of_red():
        pixels = np.asarray(ImageGrab.grab(xdisplay=display), int)
        columns = np.nonzero(pixels[..., 0] > 60 + 2 * pixels[..., 1:].max(axis=2))[1]
        return columns.mean() if len(columns) > 2000 else np.nan

    scene, pressed = pyrender.Scene(), []
    scene.add(pyrender.PerspectiveCamera(1.0), pose=trimesh.transformations.translation_matrix([0, 0, 5]))
    keys = {"P": (lambda viewer, word: pressed.append((viewer, word)), ["paused"])}
    viewer = pyrender.Viewer(scene, run_in_thread=True, use_raymond_lighting=True, registered_keys=keys)
    try:
        assert viewer.is_active
        red = pyrender.MetallicRoughnessMaterial(baseColorFactor=[1.0, 0, 0], metallicFactor=0)
        with viewer.render_lock:
            node = scene.add(pyrender.Mesh.from_trimesh(trimesh.creation.icosphere(2, 0.6), red))
            node.translation = [-1.5, 0, 0]
        wait_until(lambda: middle_of_red() < 450)
        with viewer.render_lock:
            scene.remove_node(node)
        wait_until(lambda: np.isnan(middle_of_red()))
        with viewer.render_lock:
            node.translation = [1.5, 0, 0]
            scene.add_node(node)
        wait_until(lambda: middle_of_red() > 630)
        wait_until(lambda: press("p") or pressed)
        assert pressed[0] == (viewer, "paused")
    finally:
        with viewer.render_lock:
            viewer.close_external()
    assert not viewer.is_active

    viewer = pyrender.Viewer(scene, run_in_thread=True)
    wait_until(lambda: press("ctrl+q") or not viewer.is_active)
