//! Defines the colours and fonts.

use egui::{Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, vec2};

use crate::gpu::PLANE_COLORS;
use crate::lab::symbol::Symbol;
use crate::render::DepthConflict;

/// Behind the panels, which a software device then need not fill.
pub const BACKGROUND: Color32 = Color32::from_rgb(18, 21, 28);
pub const TEXT: Color32 = Color32::from_rgb(232, 236, 244);
pub const DIM: Color32 = Color32::from_rgb(164, 173, 192);
pub const FAINT: Color32 = Color32::from_rgb(96, 105, 125);
pub const BUTTON: Color32 = Color32::from_rgb(42, 48, 62);
pub const SELECTED: Color32 = Color32::from_rgb(34, 102, 102);
pub const ACCENT: Color32 = Color32::from_rgb(64, 190, 176);
pub const QUESTION: Color32 = Color32::from_rgb(255, 222, 150);
pub const POINT: Color32 = Color32::WHITE;
pub const OTHER_FRUSTUM: Color32 = Color32::from_rgb(140, 200, 160);
pub const FIGHT: Color32 = mark(DepthConflict::Fighting);
pub const COINCIDENT: Color32 = mark(DepthConflict::Coincident);
pub const WARNING: Color32 = Color32::from_rgb(255, 214, 204);
pub const ERROR: Color32 = Color32::from_rgb(255, 104, 104);

/// The only place where a symbol gets its colour.
pub fn of(symbol: Symbol) -> Color32 {
    let [near, far] = PLANE_COLORS.map(|[red, green, blue, _]| [red, green, blue]);
    let [red, green, blue] = match symbol {
        Symbol::Near => near,
        Symbol::Far => far,
        Symbol::Fovy | Symbol::Fovx | Symbol::Aspect | Symbol::Width | Symbol::Height | Symbol::StepCount => {
            [206, 212, 226]
        }
        Symbol::Left => [188, 228, 96],
        Symbol::Right => [96, 216, 124],
        Symbol::Bottom => [56, 196, 220],
        Symbol::Top => [150, 244, 232],
        Symbol::X | Symbol::ClipX | Symbol::NdcX => [255, 148, 128],
        Symbol::XOnNear => [255, 255, 214],
        Symbol::Y | Symbol::ClipY | Symbol::NdcY => [255, 112, 184],
        Symbol::YOnNear => [255, 244, 96],
        Symbol::Z | Symbol::ClipZ | Symbol::NdcZ | Symbol::WgpuZ => [178, 142, 255],
        Symbol::W => [228, 196, 255],
        Symbol::WorldX | Symbol::WorldY | Symbol::WorldZ | Symbol::A => [130, 226, 150],
        Symbol::EyeX | Symbol::EyeY | Symbol::EyeZ | Symbol::B => [110, 214, 240],
        Symbol::U | Symbol::V | Symbol::Step | Symbol::Bias => [255, 232, 120],
    };
    Color32::from_rgb(red, green, blue)
}

/// These are the world's X, Y and Z.
pub const AXES: [Color32; 3] =
    [Color32::from_rgb(226, 126, 140), Color32::from_rgb(186, 208, 96), Color32::from_rgb(150, 150, 244)];

/// Its fill and its outline. One that is clipped is hollow.
pub fn point(is_clipped: bool) -> (Color32, Stroke) {
    if is_clipped {
        (Color32::TRANSPARENT, Stroke::new(1.5, DIM))
    } else {
        (POINT, Stroke::new(1.5, BACKGROUND))
    }
}

/// For symbols.
pub fn italic(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("italic".into()))
}

pub fn apply(context: &egui::Context) {
    let mut fonts = FontDefinitions::default();
    // The proportional font has no arrows or mathematical signs.
    fonts.font_data.insert("signs".into(), FontData::from_static(dejavu::sans::regular()).into());
    fonts.families.entry(FontFamily::Proportional).or_default().insert(1, "signs".into());
    fonts.font_data.insert("italic".into(), FontData::from_static(dejavu::serif::italic()).into());
    fonts.families.insert(italic(0.0).family, vec!["italic".into()]);
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let sizes = [
            (TextStyle::Heading, 17.0),
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Small, 13.0),
        ];
        style.text_styles.extend(sizes.map(|(text_style, size)| (text_style, FontId::proportional(size))));
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.slider_rail_height = 4.0;
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.selection.bg_fill = SELECTED;
        visuals.extreme_bg_color = Color32::from_rgb(10, 12, 17);
        visuals.window_fill = Color32::from_rgb(28, 32, 42);
        visuals.handle_shape = egui::style::HandleShape::Circle;
        visuals.slider_trailing_fill = true;
        visuals.widgets.noninteractive.bg_stroke.color = BUTTON;
        let widgets = &mut visuals.widgets;
        for (widget, fill) in
            [(&mut widgets.inactive, BUTTON), (&mut widgets.hovered, FAINT), (&mut widgets.active, FAINT)]
        {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.corner_radius = CornerRadius::same(5);
        }
    });
}

pub const fn mark(contest: DepthConflict) -> Color32 {
    match contest.mark() {
        Some([red, green, blue]) => Color32::from_rgb(red, green, blue),
        None => Color32::TRANSPARENT,
    }
}
