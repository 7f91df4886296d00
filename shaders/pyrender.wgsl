// The colour pass as pyrender has it. It raises light to the power 1/2.2 itself, so that blending and
// anti-aliasing work on the encoded values. Vertex colours are taken as linear, and dim the highlights too.

fn srgb_from_linear(linear: vec3f) -> vec3f {
    return select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, linear * 12.92, linear <= vec3f(0.0031308));
}

@fragment
fn fragment(varyings: Varyings) -> @location(0) vec4f {
    let in = unpack(varyings);
    let tint = select(vec4f(1.0), in.color, HAS_COLORS);
    var texel = vec4f(1.0);
    if HAS_TEXTURE {
        texel = textureSample(color_texture, color_sampler, in.uv);
    }
    if !HAS_LIGHTS {
        return draw.color * vec4f(srgb_from_linear(texel.rgb), texel.a) * tint;
    }
    let base = draw.color * texel;
    let to_viewer = normalize(-in.eye * draw.unit_from_eye);
    let normal = select(to_viewer, normalize(in.normal), HAS_NORMALS);
    let light = (reflected(base.rgb, normal, to_viewer, in.eye) + draw.emissive) * tint.rgb;
    return saturate(vec4f(pow(max(light, vec3f(1e-12)), vec3f(1.0 / 2.2)), base.a * tint.a));
}
