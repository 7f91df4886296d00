//! The real window, under Xvfb.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use image::RgbImage;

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
                .env("WINIT_X11_SCALE_FACTOR", "1")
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

/// Which pixels show the teapot's glaze, clear of the card and of the keys.
fn glazed(picture: &RgbImage) -> Vec<bool> {
    let pixels = picture.enumerate_pixels().filter(|&(x, y, _)| x > 370 && y < 620);
    pixels
        .map(|(.., pixel)| pixel[1] > pixel[0].saturating_add(22) && pixel[1] >= pixel[2].saturating_sub(14))
        .collect()
}

fn differences(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

#[test]
fn keys_change_the_title_and_the_picture_and_the_printed_line_renders_the_same_view() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, "");
    let first_title = window.title();
    assert!(first_title.starts_with("teapot · fovy 60.0° · near "), "{first_title}");
    let first = eventually("the teapot", || {
        Some(glazed(&window.screenshot())).filter(|mask| mask.iter().filter(|&&is| is).count() > 50_000)
    });

    window.xdotool("key n n n n n n n n n n d Down Down Down");
    let title = window.title_when(|title| title.contains("fovy 54.0°"));
    assert_ne!(title.split(" · ").nth(2), first_title.split(" · ").nth(2));
    window.xdotool("key p");
    assert!(folder.shell(&format!("{} -o again.png", window.app.next_line())).status.success());
    let rendered = glazed(&folder.image("again.png").into_rgb8());
    assert!(differences(&rendered, &first) > 20_000);
    eventually("the window to match the render", || {
        (differences(&glazed(&window.screenshot()), &rendered) < 500).then_some(())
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
    let window = Window::open(&folder, "a.obj --eye 0,0,10 --target 0,0,0 --size 640x480");
    assert!(window.title().ends_with("near 9.900 · far 10.10 · nearfar"));
    folder.write("a.obj", "v 0 0 0\nf 1 2 3\n");
    let is_error_red = |pixel: &image::Rgb<u8>| pixel[0] > 200 && pixel[1] < 140 && pixel[2] < 130;
    eventually("the error", || window.screenshot().pixels().any(is_error_red).then_some(()));
    assert!(window.title().ends_with("near 9.900 · far 10.10 · nearfar"));
    folder.write("a.obj", TRIANGLE.replace("v 0 1 0", "v 0 1 -10"));
    window.title_when(|title| title.ends_with("near 9.900 · far 20.20 · nearfar"));
}

#[test]
fn a_model_reloads_after_its_folder_is_deleted_and_made_again() {
    let folder = Folder::new();
    folder.write("build/out/a.obj", TRIANGLE);
    let window = Window::open(&folder, "build/out/a.obj --eye 0,0,10 --target 0,0,0 --size 640x480");
    std::fs::remove_dir_all(folder.path("build")).unwrap();
    let is_error_red = |pixel: &image::Rgb<u8>| pixel[0] > 200 && pixel[1] < 140 && pixel[2] < 130;
    eventually("the error", || window.screenshot().pixels().any(is_error_red).then_some(()));
    for (depth, far) in [(-10, "20.20"), (-20, "30.30")] {
        folder.write("build/out/a.obj", TRIANGLE.replace("v 0 1 0", &format!("v 0 1 {depth}")));
        window.title_when(|title| title.contains(far));
    }
}
