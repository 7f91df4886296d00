//! Colours and type.

use egui::{
    Color32, CornerRadius, FontDefinitions, FontFamily, FontId, Frame, Margin, Stroke, TextStyle, vec2,
};

/// Round a picture that does not fill its pane.
pub const MATTE: Color32 = Color32::from_rgb(13, 15, 20);
pub const TEXT: Color32 = Color32::from_rgb(226, 231, 240);
pub const DIM: Color32 = Color32::from_rgb(150, 160, 180);
pub const FAINT: Color32 = Color32::from_rgb(84, 93, 112);
pub const ACCENT: Color32 = Color32::from_rgb(94, 214, 200);
/// The two planes keep these colours everywhere, the ground's lines in `shaders/backdrop.wgsl` too.
pub const NEAR: Color32 = Color32::from_rgb(255, 184, 80);
pub const FAR: Color32 = Color32::from_rgb(116, 178, 255);
pub const POINT: Color32 = Color32::from_rgb(255, 122, 182);
pub const FIGHT: Color32 = Color32::from_rgb(255, 48, 200);
pub const COINCIDENT: Color32 = Color32::from_rgb(250, 232, 60);
pub const ERROR: Color32 = Color32::from_rgb(255, 128, 116);
pub const KEY_CAP: Color32 = Color32::from_rgb(44, 51, 66);

pub fn card() -> Frame {
    let edge = Stroke::new(1.0, Color32::from_rgb(46, 53, 68));
    Frame::new()
        .fill(Color32::from_rgb(21, 25, 34))
        .stroke(edge)
        .corner_radius(10)
        .inner_margin(Margin::same(12))
}

pub fn apply(context: &egui::Context) {
    // The proportional font has no arrows or mathematical signs; the monospaced one does.
    let mut fonts = FontDefinitions::default();
    let monospaced = fonts.families[&FontFamily::Monospace].clone();
    fonts.families.entry(FontFamily::Proportional).or_default().extend(monospaced);
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let sizes = [
            (TextStyle::Heading, 20.0),
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Small, 12.5),
        ];
        style.text_styles.extend(sizes.map(|(text_style, size)| (text_style, FontId::proportional(size))));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(12.5));
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        style.spacing.slider_rail_height = 4.0;
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.selection.bg_fill = Color32::from_rgb(36, 104, 104);
        visuals.extreme_bg_color = MATTE;
        visuals.handle_shape = egui::style::HandleShape::Circle;
        visuals.slider_trailing_fill = true;
        visuals.widgets.noninteractive.bg_stroke.color = KEY_CAP;
        let widgets = &mut visuals.widgets;
        for (widget, fill) in
            [(&mut widgets.inactive, KEY_CAP), (&mut widgets.hovered, FAINT), (&mut widgets.active, FAINT)]
        {
            (widget.bg_fill, widget.weak_bg_fill, widget.corner_radius) = (fill, fill, CornerRadius::same(5));
        }
    });
}
