// The colour pass. It writes linear light with premultiplied alpha to an sRGB target.

// Highlights where a clip plane cuts a surface: within a few pixels of the plane, the surface takes the plane's
// colour.
fn highlight_cuts(color: vec4f, depth: f32) -> vec4f {
    // The derivative is clamped. It is huge at a silhouette, which would be highlighted however far it is from the
    // plane.
    let per_pixel = clamp(fwidth(depth), 1e-7 * abs(depth), 0.008 * abs(depth));
    let pixels = vec2f(depth - view.cuts[0].w, view.cuts[1].w - depth) / per_pixel;
    let marks = saturate(3.0 - pixels);
    return vec4f(mix(mix(color.rgb, view.cuts[0].rgb, marks.x), view.cuts[1].rgb, marks.y), color.a);
}

fn paint(in: Fragment) -> vec4f {
    let color = shade(in);
    if SHOWS_STORED_DEPTH {
        return vec4f(linear_from_srgb(vec3f(in.position.z)), 1.0);
    }
    if MARKS_CUTS {
        return premultiplied(highlight_cuts(color, -in.eye.z));
    }
    return premultiplied(color);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return paint(unpack(in));
}

struct ColorAndDepth {
    @location(0) color: vec4f,
    @builtin(frag_depth) stored: f32,
}

@fragment
fn fragment_24_bits(in: Varyings) -> ColorAndDepth {
    return ColorAndDepth(paint(unpack(in)), round_to_24_bits(in.position.z));
}
