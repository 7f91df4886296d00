import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nearfar
import pytest
from support import MIDDLE, SIZE, SQUARE, SQUARE_FACES, K, python

HERE = Path(__file__).parent
SCENE = """
import os, signal, sys, threading, nearfar
from support import *
scene, camera = nearfar.Scene(nearfar.Mesh(SQUARE, SQUARE_FACES)), nearfar.Camera(K, SIZE)
"""


def distance(scene, back):
    camera = nearfar.Camera(K, SIZE).looking_at((0, 0, -back), (0, 0, 4))
    return float(scene.render(camera).depth[MIDDLE])


def test_threads_share_a_scene(square):
    scene = nearfar.Scene(square)
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(distance, [scene] * 40, range(40))) == list(range(4, 44))


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_draw_after_their_parent_has_and_it_draws_on(method):
    scene = nearfar.Scene(nearfar.Mesh(SQUARE, SQUARE_FACES))
    assert distance(scene, 1) == 5
    with multiprocessing.get_context(method).Pool(2) as workers:
        assert workers.starmap_async(distance, [(scene, back) for back in range(6)]).get(120) == [
            4,
            5,
            6,
            7,
            8,
            9,
        ]
    assert distance(scene, 2) == 6


def test_a_fork_in_the_midst_of_drawing_spoils_neither_side():
    program = """
def draw_for_ever():
    while True:
        nearfar.Scene(nearfar.Mesh(SQUARE, SQUARE_FACES)).render(camera)
threading.Thread(target=draw_for_ever, daemon=True).start()
frames = scene.render_each([camera] * 9)
for _ in range(4):
    next(frames)
    if (child := os.fork()) == 0:
        signal.alarm(60)
        sys.exit(int(next(frames).depth[MIDDLE]))
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), next(frames).depth[MIDDLE], flush=True)
"""
    done = python("-W", "ignore::DeprecationWarning", "-c", SCENE + program, cwd=HERE)
    assert (done.stdout, done.stderr) == ("4 4.0\n" * 4, "")


def test_other_threads_run_and_ctrl_c_is_heard_during_a_picture():
    # Left to finish, this picture would take many minutes.
    program = """
huge = nearfar.Camera(K * [[300], [300], [1]], (30000, 30000), fisheye=[0.1, 0, 0, 0])
for _ in range(10):
    scene.add(nearfar.Mesh(SQUARE * [9, 9, 1], SQUARE_FACES), color="#f008")
# A job that a script starts in the background inherits an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    scene.render(huge, "color")
except KeyboardInterrupt:
    print(scene.render(camera, "depth").depth[MIDDLE])
"""
    assert python("-c", SCENE + program, cwd=HERE).stdout == "4.0\n"
