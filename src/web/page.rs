//! What the lab asks of the page. `web/main.js` defines these.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = nearfarPage)]
extern "C" {
    /// A frame has been drawn, and the view is at rest.
    pub fn show_view(title: &str, fragment: &str);
    pub fn download(name: &str, png: &[u8]);
    pub fn choose_files();
    pub fn read_clipboard();
    pub fn copy(text: &str);
    pub fn fail(message: &str);
}
