//! The real window, under Xvfb.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use image::{Rgb, RgbImage, imageops};

use crate::support::{Folder, TRIANGLE, eventually};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Running {
    fn next_line(&mut self) -> String {
        BufReader::new(self.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap()
    }
}

struct Window<'a> {
    folder: &'a Folder,
    display: String,
    id: String,
    app: Running,
    _server: Running,
}

impl<'a> Window<'a> {
    fn open(folder: &'a Folder, flags: &str) -> Self {
        Self::at_scale(folder, flags, "1")
    }

    fn at_scale(folder: &'a Folder, flags: &str, scale: &str) -> Self {
        let server = Command::new("Xvfb")
            .args("-displayfd 1 -nolisten tcp -noreset -screen 0 1280x720x24".split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = Running(server.expect("Xvfb is needed; scripts/test installs it"));
        let display = format!(":{}", server.next_line());
        let app = Running(
            folder
                .command(flags)
                .env("DISPLAY", &display)
                .env("WINIT_X11_SCALE_FACTOR", scale)
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        let mut window = Self { folder, display, id: String::new(), app, _server: server };
        window.id = eventually("the window", || {
            Some(window.xdotool("search --onlyvisible --name 'near .* nearfar'")).filter(|id| !id.is_empty())
        });
        window.xdotool(&format!("windowfocus --sync {}", window.id));
        window
    }

    fn xdotool(&self, line: &str) -> String {
        String::from_utf8(self.folder.shell(&format!("DISPLAY={} xdotool {line}", self.display)).stdout)
            .unwrap()
            .trim()
            .into()
    }

    fn title(&self) -> String {
        self.xdotool(&format!("getwindowname {}", self.id))
    }

    #[track_caller]
    fn title_when(&self, holds: impl Fn(&str) -> bool) -> String {
        eventually("the title to change", || Some(self.title()).filter(|title| holds(title)))
    }

    fn screenshot(&self) -> RgbImage {
        self.folder.shell(&format!("import -display {} -window {} PNG24:screen.png", self.display, self.id));
        self.folder.image("screen.png").into_rgb8()
    }
}

/// Which pixels show the teapot's glaze.
fn glazed(picture: &RgbImage) -> Vec<bool> {
    let is_glaze =
        |pixel: &Rgb<u8>| pixel[1] > pixel[0].saturating_add(22) && pixel[1] >= pixel[2].saturating_sub(14);
    picture.pixels().map(is_glaze).collect()
}

/// The camera's pane of the Picture workspace, in a window of 1280×720.
fn pane(screen: &RgbImage) -> RgbImage {
    imageops::crop_imm(screen, 0, 36, 1100, 619).to_image()
}

fn count(picture: &RgbImage, color: [u8; 3]) -> usize {
    picture
        .pixels()
        .filter(|pixel| (0..3).all(|channel| pixel[channel].abs_diff(color[channel]) < 20))
        .count()
}

const ERROR: [u8; 3] = [255, 104, 104];

fn differences(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

#[test]
fn keys_change_the_title_and_the_picture_and_the_printed_line_renders_the_same_view() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, "");
    let first_title = window.title();
    assert!(first_title.starts_with("teapot · fovy 60.0° · near "), "{first_title}");
    window.xdotool("key 1");
    let first = eventually("the teapot", || {
        Some(glazed(&pane(&window.screenshot())))
            .filter(|mask| mask.iter().filter(|&&is| is).count() > 100_000)
    });

    window.xdotool("key Shift+n Shift+n d d d Down Down Down");
    let title = window.title_when(|title| title.contains("fovy 54.0°"));
    assert_ne!(title.split(" · ").nth(2), first_title.split(" · ").nth(2));
    window.xdotool("key p");
    let line = window.app.next_line();
    // A script may still name the picture itself.
    assert!(folder.shell(&format!("{line} && {line} -o again.png")).status.success());
    assert_eq!(folder.image("teapot-001.png"), folder.image("again.png"));
    let rendered = folder.image("again.png").resize_exact(1100, 619, imageops::FilterType::Triangle);
    let rendered = glazed(&rendered.into_rgb8());
    assert!(differences(&rendered, &first) > 20_000);
    eventually("the window to match the render", || {
        (differences(&glazed(&pane(&window.screenshot())), &rendered) < 1000).then_some(())
    });

    folder.write("teapot-001.png", "mine");
    window.xdotool("key ctrl+s");
    eventually("the saved picture", || folder.path("teapot-002.png").exists().then_some(()));
    assert_eq!(std::fs::read(folder.path("teapot-001.png")).unwrap(), b"mine");

    window.xdotool(&format!("windowsize --sync {0} 1 1 sleep 0.3 windowunmap --sync {0} windowmap --sync {0} windowsize --sync {0} 1280 720", window.id));
    window.xdotool(&format!("windowfocus --sync {} sleep 0.3 key r", window.id));
    window.title_when(|title| title == first_title);
    window.xdotool("keydown Up");
    window
        .title_when(|title| title.contains("fovy 7") || title.contains("fovy 8") || title.contains("fovy 1"));
    window.xdotool("keyup Up key ctrl+q");
    assert!(eventually("the window to close", || window.app.0.try_wait().unwrap()).success());
}

#[test]
fn a_saved_file_reloads_and_a_broken_one_keeps_the_old_scene() {
    let folder = Folder::new();
    folder.write("a.obj", TRIANGLE);
    let window = Window::open(&folder, "a.obj --eye 0,0,10 --target 0,0,0 --size 800x600");
    assert!(window.title().ends_with("near 9.900 · far 10.10 · nearfar"));
    folder.write("a.obj", "v 0 0 0\nf 1 2 3\n");
    eventually("the error", || (count(&window.screenshot(), ERROR) > 0).then_some(()));
    assert!(window.title().ends_with("near 9.900 · far 10.10 · nearfar"));
    folder.write("a.obj", TRIANGLE.replace("v 0 1 0", "v 0 1 -10"));
    window.title_when(|title| title.ends_with("near 9.900 · far 20.20 · nearfar"));
}

#[test]
fn a_model_reloads_after_its_folder_is_deleted_and_made_again() {
    let folder = Folder::new();
    folder.write("build/out/a.obj", TRIANGLE);
    let window = Window::open(&folder, "build/out/a.obj --eye 0,0,10 --target 0,0,0 --size 800x600");
    std::fs::remove_dir_all(folder.path("build")).unwrap();
    eventually("the error", || (count(&window.screenshot(), ERROR) > 0).then_some(()));
    for (depth, far) in [(-10, "20.20"), (-20, "30.30")] {
        folder.write("build/out/a.obj", TRIANGLE.replace("v 0 1 0", &format!("v 0 1 {depth}")));
        window.title_when(|title| title.contains(far));
    }
}

#[test]
fn one_press_cuts_the_model_in_that_planes_colour() {
    let folder = Folder::new();
    // A floor that runs from 4 to 14 away.
    folder.write("a.obj", "v -3 0 4\nv 3 0 4\nv 3 0 -6\nv -3 0 -6\nv 0 -9 0\nf 1 2 3 4\np 5\n");
    let window = Window::open(&folder, "a.obj --eye 0,2,8 --target 0,2,0");
    let cuts =
        || [[255, 178, 66], [104, 166, 255]].map(|color| count(&pane(&window.screenshot()), color) > 200);
    eventually("the floor", || (pane(&window.screenshot()).get_pixel(553, 520)[0] > 90).then_some(()));
    assert_eq!(cuts(), [false, false]);
    for (keys, expected) in [("n", [true, false]), ("r Shift+f", [false, true])] {
        window.xdotool(&format!("key {keys}"));
        eventually(keys, || (cuts() == expected).then_some(()));
    }
}

#[test]
fn at_scale_2_the_window_fits_the_screen_and_the_tour_runs() {
    let folder = Folder::new();
    let window = Window::at_scale(&folder, "", "2");
    assert_eq!(window.screenshot().dimensions(), (1152, 648));
    window.xdotool("key g");
    window.xdotool("key Return key --repeat 16 --repeat-delay 50 Right");
    window.title_when(|title| title.starts_with("posters"));
    window.xdotool("key Escape");
    window.title_when(|title| title.starts_with("teapot"));
}

#[test]
fn a_camera_folder_alone_opens_its_points_through_its_cameras() {
    let folder = Folder::new();
    folder
        .write("scan/cameras.txt", "1 PINHOLE 640 480 240 240 320 240\n2 PINHOLE 640 480 480 480 320 240\n");
    folder.write("scan/images.txt", "1 1 0 0 0 0 0 0 1 a.png\n\n2 1 0 0 0 0 0 5 2 b.png\n\n");
    folder.write("scan/points3D.txt", "1 0 0 10 255 0 0 0\n2 1 1 20 0 255 0 0\n");
    for flags in ["scan", "--cameras scan"] {
        let window = Window::open(&folder, flags);
        assert_eq!(window.title(), "scan · fovy 90.0° · near 9.900 · far 20.20 · nearfar");
        eventually("a point that can be seen", || {
            (count(&window.screenshot(), [255, 0, 0]) >= 16).then_some(())
        });
        window.xdotool("key Right");
        window.title_when(|title| title.contains("fovy 53.1° · near 14.85"));
    }
}
