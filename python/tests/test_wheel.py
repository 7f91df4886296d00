import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.wheel

PROGRAM = """
import multiprocessing, nearfar
scene = nearfar.Scene(nearfar.Mesh([[-9, -9, 4], [9, -9, 4], [0, 9, 4]], [[0, 1, 2]]))
def depth(_=None):
    return float(scene.render(nearfar.Camera([[9, 0, 4], [0, 9, 3], [0, 0, 1]], (8, 6))).depth[3, 4])
first = depth()
with multiprocessing.get_context("fork").Pool(1) as workers:
    print(first, *workers.map(depth, [0]), "nearfar/_driver/libvulkan_lvp" in open("/proc/self/maps").read())
"""

# In a mount namespace of its own, the system has no driver, no loader, and none of what lavapipe needs.
HIDE = """
mount -t tmpfs none /usr/share/vulkan
for library in /usr/lib/*/libvulkan*.so* /usr/lib/*/libLLVM*.so* /usr/lib/*/libz3.so*; do
    mount --bind /dev/null "$library"
done
exec "$@"
"""


def run(folder, program, *arguments, hides):
    command = [Path(os.environ["NEARFAR_TEST_VENV"]) / "bin" / program, *arguments]
    variables = {"PATH": os.defpath, "PYTHONWARNINGS": "ignore::DeprecationWarning"}
    namespace = ["unshare", "--mount", "--map-root-user"]
    if hides and subprocess.run([*namespace, "true"]).returncode == 0:
        command = [*namespace, "sh", "-ec", HIDE, "sh", *command]
    elif hides:
        # Where namespaces are not allowed, the drivers alone can be hidden.
        variables["VK_ICD_FILENAMES"] = "/none.json"
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("hides", [True, False])
def test_the_carried_driver_draws_only_where_the_system_has_none(tmp_path, hides):
    assert run(tmp_path, "python", "-c", PROGRAM, hides=hides) == f"4.0 4.0 {hides}\n"


def test_the_command_draws_with_the_systems_vulkan_hidden(tmp_path):
    run(tmp_path, "nearfar", "render", "--depth", "d.npy", "--size", "64x48", hides=True)
    assert np.load(tmp_path / "d.npy")[24, 32] > 0
    (adapter,) = json.loads(run(tmp_path, "nearfar", "info", "--json", hides=True))["adapters"]
    assert adapter["type"] == "software"


def test_the_package_is_typed_and_its_driver_has_its_licences():
    (package,) = Path(os.environ["NEARFAR_TEST_VENV"]).glob("lib/*/site-packages/nearfar")
    assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
    listed = dict(
        line.split()[:2] for line in (package / "_driver/licenses/SOURCES.txt").read_text().splitlines()
    )
    assert set(listed) == {library.name for library in package.glob("_driver/*.so*")}
    assert all(
        (package / "_driver/licenses" / f"{owner}.txt").stat().st_size > 200 for owner in listed.values()
    )


def test_the_carried_driver_takes_no_name_that_another_package_may_need(tmp_path):
    program = """
import ctypes, os, nearfar
nearfar.Scene(nearfar.Mesh([[0, 0, 0]])).render(nearfar.Camera.perspective((8, 6)))
carried = [name for name in os.listdir(os.path.dirname(nearfar.__file__) + "/_driver") if ".so" in name]
for usual in ["libexpat.so.1", "libzstd.so.1", "libxml2.so.2", "libxcb.so.1", "libvulkan_lvp.so"]:
    try:
        print(usual, ctypes.CDLL(usual, os.RTLD_NOLOAD) and "is loaded")
    except OSError:
        pass
print(len(carried) > 9, all("-nearfar-" in name for name in carried))
"""
    assert run(tmp_path, "python", "-c", program, hides=True) == "True True\n"
