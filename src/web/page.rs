//! Declares the JavaScript functions that the lab calls. `web/main.js` defines them.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = nearfarPage)]
extern "C" {
    /// This is called after a frame is drawn, if the view is at rest.
    pub fn show_view(title: &str, fragment: &str);
    pub fn download(name: &str, png: &[u8]);
    /// Says whether a number field or a menu has the keyboard.
    pub fn set_typing(is_typing: bool);
    pub fn choose_files();
    pub fn read_clipboard();
    pub fn copy(text: &str);
    pub fn fail(message: &str);
}
