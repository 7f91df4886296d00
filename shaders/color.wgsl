// The colour pass. It writes linear light with premultiplied alpha to an sRGB target.

override SHOWS_STORED_DEPTH: bool;

fn paint(in: Fragment) -> vec4f {
    let color = shade(in);
    if SHOWS_STORED_DEPTH {
        return vec4f(linear_from_srgb(vec3f(in.position.z)), 1.0);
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
