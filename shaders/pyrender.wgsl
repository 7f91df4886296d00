// Shades as pyrender does. The shader applies a gamma of 1/2.2 itself, so filtering, blending and anti-aliasing work
// on encoded values. Vertex colours are treated as linear, and also dim the highlights.

@fragment
fn fragment(varyings: Varyings) -> @location(0) vec4f {
    let in = unpack(varyings);
    let tint = select(vec4f(1.0), in.color * vec4f(vec3f(draw.vertex_color_scale), 1.0), HAS_COLORS);
    var texel = vec4f(1.0);
    if HAS_TEXTURE {
        texel = textureSample(color_texture, color_sampler, in.uv);
    }
    if !HAS_LIGHTS {
        return draw.color * texel * tint;
    }
    let base = draw.color * vec4f(linear_from_srgb(texel.rgb), texel.a);
    let to_viewer = normalize(-in.eye * draw.unit_from_eye);
    var surface = surface_at(in, to_viewer);
    // As in pyrender, a back face is lit like its front, normal maps ignore mirrored texture coordinates, and
    // occlusion dims every light.
    surface.normal = select(to_viewer, normalize(in.normal), HAS_NORMALS);
    if HAS_NORMAL_MAP {
        surface.normal = normalize(mapped_normal(in, surface.normal, vec4f(derived_tangent(in, surface.normal).xyz, 1.0)));
    }
    let occlusion = surface.occlusion;
    surface.occlusion = 1.0;
    surface.albedo = base.rgb;
    let light = (reflected(surface) * occlusion + emission(in)) * tint.rgb;
    return saturate(vec4f(pow(max(light, vec3f(1e-12)), vec3f(1.0 / 2.2)), base.a * tint.a));
}
