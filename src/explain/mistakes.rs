//! Lists the common mistakes, each as the chain of matrices that would result from undoing it.

use glam::{DMat4, DVec3, DVec4, Vec4Swizzles};

use super::chain::Chain;
use super::form::Form;
use super::member::{Member, Vectors};
use super::names::Span;
use super::route::Route;
use crate::camera::{DepthRange, OPENGL_TO_WGPU, to_rows};
use crate::words::comma_separated;

#[derive(Clone, Debug)]
pub struct Fix {
    pub code: &'static str,
    /// What is wrong, and what to do.
    pub advice: String,
    /// These are the matrices with the mistake undone.
    pub chain: Chain,
}

impl Fix {
    /// Returns the fixed matrices as a text that can be explained in turn.
    pub fn to_text(&self) -> String {
        let Chain { model, view, projection, .. } = self.chain;
        // Rounding takes off the noise that factoring a product leaves in its zeros.
        let rows = |matrix| {
            to_rows(matrix).map(|row| row.map(|entry| format!("{entry:.9}").parse().unwrap_or(entry)))
        };
        let line = |(name, matrix): (&str, DMat4)| {
            format!("{name} = array([{}])\n", comma_separated(rows(matrix).as_flattened()))
        };
        [("model", model), ("view", view), ("projection", projection)].map(line).concat()
    }
}

/// Returns the right order of the three matrices, as the program would write it.
pub fn order_in_code(vectors: Vectors) -> &'static str {
    match vectors {
        Vectors::Columns => "projection * view * model",
        Vectors::Rows => "model * view * projection, since these are for row vectors",
        Vectors::Unknown => "projection * view * model, or with row vectors model * view * projection",
    }
}

/// The likeliest first, where the picture does not tell them apart. `upright` is `given` with nothing transposed.
pub fn undone(given: Chain, upright: Chain, members: &[Member], route: Route, vectors: Vectors) -> Vec<Fix> {
    let mut all = Vec::new();
    let mut add = |code, advice: &str, chain| all.push(Fix { code, advice: advice.into(), chain });

    let transposed: Vec<_> = route
        .places()
        .map(|place| &members[place])
        .filter(|member| member.is_transposed)
        .map(|member| member.role().name())
        .collect();
    if !transposed.is_empty() {
        let subject = match &transposed[..] {
            [only] => format!("The {only} matrix is transposed"),
            _ => format!("The {} matrices are transposed", transposed.join(" and ")),
        };
        add("transposed", &format!("{subject}: rows were stored or uploaded as columns."), upright);
    }
    let view = given.view;
    add(
        "view-not-inverted",
        "The view matrix may not have been inverted: it would then be the camera's own pose. Use its inverse.",
        Chain { view: view.inverse(), ..given },
    );
    add(
        "handedness",
        "The view and the projection may be of opposite hands: one looks down +Z, the other down -Z. \
         Build both with the same kind of function, LH or RH.",
        Chain { view: DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0)) * view, ..given },
    );
    for (advice, chain) in reordered(given, members, route, vectors) {
        add("order", &advice, chain);
    }
    if given.convention.depth_range == DepthRange::ZeroToOne && !given.convention.reversed {
        add(
            "depth-range",
            "The projection may be OpenGL's, whose depth starts at -1, where this API clips at 0. Use a 0..1 one.",
            Chain { projection: OPENGL_TO_WGPU * given.projection, ..given },
        );
    }
    all
}

fn reordered(given: Chain, members: &[Member], route: Route, vectors: Vectors) -> Vec<(String, Chain)> {
    let swapped = || "Two matrices may have changed places: check which is bound to which name.".to_owned();
    let Chain { model, view, projection, .. } = given;
    let mut chains = Vec::new();
    if members[route.lens].span != Some(Span::PROJECTION) {
        let backwards = format!(
            "The product may have been taken backwards. The code must say {}.",
            order_in_code(vectors)
        );
        let parts =
            [1.0, -1.0].into_iter().filter_map(|y_sign| factors_of_backwards(projection * view, y_sign));
        chains
            .extend(parts.map(|(projection, view)| (backwards.clone(), Chain { projection, view, ..given })));
    }
    if route.model.is_some() && route.view.is_some() {
        chains.push((swapped(), Chain { model: view, view: model, ..given }));
    }
    if route.places().any(|place| place != route.lens && members[place].form == Form::Perspective) {
        let orders = [
            [view, projection, model],
            [view, model, projection],
            [model, view, projection],
            [model, projection, view],
        ];
        chains.extend(
            orders.map(|[projection, view, model]| (swapped(), Chain { projection, view, model, ..given })),
        );
    }
    chains
}

/// The projection and the view in view × projection. Its last row is the projection's own, and its columns
/// are the view's, scaled. The far plane is lost in it, and is taken to be infinite.
fn factors_of_backwards(product: DMat4, y_sign: f64) -> Option<(DMat4, DMat4)> {
    let facing = product.z_axis.w;
    let (right, up) = (product.x_axis.xyz().try_normalize()?, product.y_axis.xyz().try_normalize()?);
    let third = right.cross(up) * y_sign;
    let offset = product.w_axis.xyz().dot(third);
    let has_its_shape = product.row(3).abs().abs_diff_eq(DVec4::Z, 1e-4)
        && right.dot(up).abs() < 0.01
        && product.w_axis.xyz().reject_from(third).length() < 0.01 * offset.abs() + 1e-4;
    let depth_scale = if offset < 0.0 { facing } else { 0.0 };
    let projection = DMat4::from_cols(
        DVec4::X * product.x_axis.length(),
        DVec4::Y * product.y_axis.length() * y_sign,
        DVec4::new(0.0, 0.0, depth_scale, facing),
        DVec4::Z * offset,
    );
    has_its_shape.then(|| (projection, product * projection.inverse()))
}
