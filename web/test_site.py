"""Drives the built site in headless Chromium. `scripts/test --web` builds it and runs these."""

import base64
import functools
import http.server
import io
import json
import os
import pathlib
import subprocess
import threading
import time

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

ROOT = pathlib.Path(__file__).parent.parent
SITE = pathlib.Path(os.environ["NEARFAR_TEST_SITE"])
NEARFAR = os.environ["NEARFAR_TEST_COMMAND"]
FIRST_TITLE = "teapot · fovy 60.0°"
OFFLINE = "--disable-quic --disable-background-networking --disable-component-update --disable-sync".split()
WEBGPU = """--enable-unsafe-webgpu --use-webgpu-adapter=swiftshader --enable-features=Vulkan
    --use-vulkan=swiftshader --use-angle=swiftshader --enable-unsafe-swiftshader""".split()
# These are the places of the top bar's buttons, in a window of 1280×720.
OPEN, SAVE = (1018, 18), (1133, 18)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def address():
    """Serves the site from a subfolder, with no special headers."""

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Handler, directory=SITE.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path="/usr/bin/chromium", args=WEBGPU + OFFLINE)


@pytest.fixture
def visit(browser, address):
    """Opens pages. The test fails if one writes to the console, or asks for anything outside the site."""
    contexts, faults = [], []

    def new_page(fragment="", script="", **options):
        options = {"viewport": {"width": 1280, "height": 720}} | options
        contexts.append(browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options))
        page = contexts[-1].new_page()
        page.add_init_script(script)
        page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address + fragment)
        if not script:
            expect(page.locator("#loading")).to_be_hidden()
            assert page.locator("#failure").text_content() == ""
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert faults == []


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def screenshot(page, name):
    """Waits until the picture is still. It is kept in NEARFAR_TEST_PICTURES, where that is set."""
    earlier = None
    while (png := page.screenshot(timeout=120_000)) != earlier:
        earlier = png
        page.wait_for_timeout(400)
    if folder := os.environ.get("NEARFAR_TEST_PICTURES"):
        pathlib.Path(folder, f"{name}.png").write_bytes(png)
    return pixels(png)


def share_that_differs(a, b):
    return (np.abs(a - b).max(axis=2) > 24).mean()


def wait_until(page, condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, (page.title(), page.url)
        assert page.locator("#failure").text_content() == ""
        page.wait_for_timeout(50)


def wait_for(page, title="", link=""):
    wait_until(page, lambda: title in page.title() and link in page.url)


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def test_the_first_screen_is_the_desktops(visit, tmp_path):
    script = """"$0" & window=$(timeout 60 xdotool search --sync --onlyvisible --name 'near .* nearfar')
        xdotool mousemove 1 1 sleep 6 && import -window "$window" PNG24:window.png; kill $!"""
    subprocess.run(
        ["xvfb-run", "-a", "-s", "-screen 0 1280x720x24", "sh", "-c", script, NEARFAR],
        cwd=tmp_path,
        env=os.environ | {"WINIT_X11_SCALE_FACTOR": "1"},
        timeout=120,
    )
    desktop, own = pixels((tmp_path / "window.png").read_bytes()), screenshot(visit(), "first")
    assert share_that_differs(own, desktop) < 0.005
    assert np.abs(own - desktop).mean() < 0.5


def test_keys_change_the_camera_and_its_link_opens_the_same_view(visit):
    page = visit()
    wait_for(page, FIRST_TITLE)
    assert "#" not in page.url
    for key in ["ArrowUp", "n", "3"]:
        page.keyboard.press(key)
    wait_for(page, link="view=depth")
    title, before = page.title(), screenshot(page, "depth")
    assert FIRST_TITLE not in title
    page.reload()
    wait_for(page, title)
    assert share_that_differs(screenshot(page, "depth-reloaded"), before) < 0.02


def test_the_browser_keeps_its_own_keys(visit):
    page = visit()
    page.evaluate("taken = []; addEventListener('keydown', e => e.defaultPrevented && taken.push(e.key))")
    for key in ["Control+f", "Control+n", "Alt+ArrowUp", "F6", "ArrowDown", "Backspace"]:
        page.keyboard.press(key)
    assert page.evaluate("taken") == ["ArrowDown", "Backspace"]
    wait_for(page, link="fovy=")
    assert "near 2.500" in page.title()


def test_the_tour_runs_to_its_end(visit):
    page = visit(viewport={"width": 1024, "height": 600})
    page.keyboard.press("g")
    wait_for(page, link="step=frustum")
    page.keyboard.press("Enter")
    wait_for(page, link="line=1")
    for _ in range(19):
        link = page.url
        page.keyboard.press("ArrowRight")
        page.keyboard.press("Enter")
        wait_until(page, lambda link=link: page.url != link and "line=1" in page.url)
    assert "step=bias" in page.url
    screenshot(page, "tour")
    for _ in range(4):
        page.keyboard.press("Enter")
    wait_for(page, FIRST_TITLE)


def test_a_pasted_black_screen_is_explained_and_stays_in_the_link(visit):
    page = visit()
    first = screenshot(page, "first")
    paste(
        page,
        "// <img src=x onerror=alert(1)>\n" + (ROOT / "tests/fixtures/reported/black-screen.txt").read_text(),
    )
    wait_for(page, link="paste=")
    pasted = screenshot(page, "pasted")
    assert share_that_differs(pasted, first) > 0.1
    other = visit("#" + page.url.split("#")[1])
    assert other.title() == page.title()
    assert share_that_differs(screenshot(other, "pasted-reloaded"), pasted) < 0.02


def test_a_damaged_link_gives_a_message_and_the_first_screen(visit):
    first, page = screenshot(visit(), "first"), visit("#v=1&pose=0,1")
    assert FIRST_TITLE in page.title()
    assert 0.001 < share_that_differs(screenshot(page, "damaged"), first) < 0.1
    assert page.url.endswith("#v=1&pose=0,1")


def test_a_file_that_a_model_lacked_can_be_added_afterwards(visit, tmp_path):
    page, model = visit(), json.loads((ROOT / "tests/fixtures/packed/box-draco.gltf").read_text())
    (tmp_path / "box.bin").write_bytes(base64.b64decode(model["buffers"][0]["uri"].split(",")[1]))
    model["buffers"][0]["uri"] = "box.bin"
    (tmp_path / "box.gltf").write_text(json.dumps(model))
    page.locator("#files").set_input_files(tmp_path / "box.gltf")
    screenshot(page, "lacking")
    assert FIRST_TITLE in page.title()
    page.locator("#files").set_input_files(tmp_path / "box.bin")
    wait_for(page, "box")


def red_square(folder):
    Image.new("RGB", (2, 2), (255, 0, 0)).save(folder / "röd.png")
    (folder / "a.mtl").write_text("newmtl m\nKd 1 1 1\nmap_Kd maps/röd.png\n")
    corners = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\n"
    (folder / "square.obj").write_text(f"mtllib a.mtl\n{corners}usemtl m\nf 1/1 2/1 3/1 4/1\n")
    return [folder / name for name in ("square.obj", "a.mtl", "röd.png")]


def test_a_picked_model_has_its_texture_and_save_downloads_the_picture(visit, tmp_path):
    page, files = visit(), red_square(tmp_path)
    with page.expect_file_chooser() as chooser:
        page.mouse.click(*OPEN)
    chooser.value.set_files(files)
    wait_for(page, "square")
    screenshot(page, "opened")
    with page.expect_download() as download:
        page.mouse.click(*SAVE)
    assert download.value.suggested_filename == "square.png"
    saved = pixels(download.value.path().read_bytes())
    red, green, blue = saved[saved.shape[0] // 2, saved.shape[1] // 2]
    assert saved.shape == (720, 1280, 3) and red > 150 and max(green, blue) < 80


@pytest.mark.parametrize("name", ["look/spheres.gltf", "packed/box-meshopt.glb"])
def test_a_dropped_model_opens(visit, name):
    page, path = visit(), ROOT / "tests/fixtures" / name
    drop = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt())], name));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, [path.name, base64.b64encode(path.read_bytes()).decode()])
    wait_for(page, path.stem)
    assert screenshot(page, path.stem)[100:600, 200:900].max() > 150


def test_on_a_phone_a_finger_orbits_and_two_pinch(visit):
    page = visit(
        viewport={"width": 390, "height": 760}, device_scale_factor=2, has_touch=True, is_mobile=True
    )
    assert page.evaluate("[lab.width, lab.height]") == [780, 1520]
    screenshot(page, "phone")
    device = page.context.new_cdp_session(page)

    def eye_after(*moves):
        link = page.url
        for place, fingers in enumerate(moves):
            points = [{"x": x, "y": 150, "id": finger} for finger, x in enumerate(fingers)]
            kind = "touchMove" if place else "touchStart"
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            page.wait_for_timeout(300)
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        wait_until(page, lambda: page.url != link and "pose=" in page.url)
        screenshot(page, "phone-moved")
        pose = np.array(page.url.split("pose=")[1].split("&")[0].split(","), float)
        return pose[:3] - pose[3:6]

    orbited = eye_after([150], [170], [200], [230])
    assert abs(orbited[0]) > 1
    pinched = eye_after([180, 210], [170, 220], [150, 240], [130, 260])
    assert np.linalg.norm(pinched) < 0.8 * np.linalg.norm(orbited)


def test_the_canvas_follows_the_window(visit):
    page = visit()
    page.set_viewport_size({"width": 900, "height": 640})
    wait_until(page, lambda: page.evaluate("[lab.width, lab.height]") == [900, 640])
    assert (
        share_that_differs(
            screenshot(page, "resized")[:36], screenshot(visit(viewport=page.viewport_size), "small")[:36]
        )
        == 0
    )


def test_without_webgpu_the_page_names_browsers_and_shows_a_picture(visit):
    page = visit(script="delete Navigator.prototype.gpu")
    expect(page.get_by_text("Safari")).to_be_visible()
    expect(page.get_by_role("img")).to_have_js_property("naturalWidth", 1280)
    screenshot(page, "unsupported")
