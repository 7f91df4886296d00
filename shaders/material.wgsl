// Evaluates a material at a fragment: its base colour, normal, metalness and roughness.

@group(2) @binding(0) var color_texture: texture_2d<f32>;
@group(2) @binding(1) var color_sampler: sampler;
@group(2) @binding(2) var emissive_map: texture_2d<f32>;
@group(2) @binding(3) var emissive_sampler: sampler;
@group(2) @binding(4) var metallic_roughness_map: texture_2d<f32>;
@group(2) @binding(5) var metallic_roughness_sampler: sampler;
@group(2) @binding(6) var normal_map: texture_2d<f32>;
@group(2) @binding(7) var normal_sampler: sampler;
@group(2) @binding(8) var occlusion_map: texture_2d<f32>;
@group(2) @binding(9) var occlusion_sampler: sampler;

// Holds everything that lighting needs to know about a point, in eye space.
struct Surface {
    eye: vec3f,
    to_viewer: vec3f,
    // Both are unit normals of the visible side. The first is the shading normal, and the second is the geometric
    // normal.
    normal: vec3f,
    facet: vec3f,
    albedo: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
}

// Returns the base colour. It discards the fragment if that fails the alpha test, or is out of range.
fn surface_color(in: Fragment) -> vec4f {
    var color = draw.color;
    if HAS_COLORS {
        color *= in.color;
    }
    if HAS_TEXTURE {
        color *= sample_texture(color_texture, color_sampler, in.uv);
    }
    if IS_CUT_OUT && color.a < draw.alpha_cutoff {
        discard;
    }
    if CLIPS_BY_RANGE && (length(in.eye) < view.ranges.x || length(in.eye) > view.ranges.y) {
        discard;
    }
    if HAS_OBJECT_COLOR {
        return draw.object_color;
    }
    return color;
}

fn linear_from_srgb(srgb: vec3f) -> vec3f {
    return select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
}

// Lavapipe's anisotropic sampler can loop for minutes on a triangle seen edge-on. So a software device takes four
// samples along the pixel's footprint instead.
fn sample_texture(image: texture_2d<f32>, filtering: sampler, uv: vec2f) -> vec4f {
    if !FILTERS_IN_SHADER {
        return textureSample(image, filtering, uv);
    }
    let texels = vec2f(textureDimensions(image));
    let spans = vec2f(length(dpdx(uv) * texels), length(dpdy(uv) * texels));
    let long = max(max(spans.x, spans.y), 1.0);
    let tap_width = max(max(min(spans.x, spans.y), long / 4.0), 1.0);
    let along = select(dpdy(uv), dpdx(uv), spans.x > spans.y) * (1.0 - tap_width / long);
    var sum = vec4f();
    for (var tap = 0; tap < 4; tap++) {
        sum += textureSampleLevel(image, filtering, uv + along * (f32(tap) / 3.0 - 0.5), log2(tap_width));
    }
    return sum / 4.0;
}

fn towards_viewer(in: Fragment) -> vec3f {
    return normalize((view.viewer.xyz - in.eye * view.viewer.w) * select(1.0, draw.unit_from_eye, view.viewer.w != 0.0));
}

fn unit_or_zero(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-36));
}

// The albedo is left for the caller to fill in.
fn surface_at(in: Fragment, to_viewer: vec3f) -> Surface {
    // The geometric normal decides which side is visible, since neither the winding nor the normals of a file can be
    // trusted.
    let of_triangle = cross(dpdx(in.eye * draw.unit_from_eye), dpdy(in.eye * draw.unit_from_eye));
    let faces_viewer = dot(of_triangle, to_viewer) >= 0.0;
    let is_front = (dot(of_triangle, in.normal) >= 0.0) == faces_viewer;
    var normal = in.normal;
    if HAS_NORMAL_MAP {
        let smooth_normal = unit_or_zero(in.normal);
        normal = mapped_normal(in, smooth_normal, select(derived_tangent(in, smooth_normal), in.tangent, HAS_TANGENTS));
    }
    normal = normalize(select(-normal, normal, is_front) + 1e-6 * to_viewer);
    let facet = unit_or_zero(select(-of_triangle, of_triangle, faces_viewer));

    var surface = Surface(in.eye, to_viewer, normal, facet, vec3f(), draw.metallic, draw.roughness, 1.0);
    if HAS_METALLIC_ROUGHNESS_MAP {
        let texel = textureSample(metallic_roughness_map, metallic_roughness_sampler, in.map_uvs[1]);
        surface.roughness *= texel.g;
        surface.metallic *= texel.b;
    }
    if HAS_OCCLUSION_MAP {
        surface.occlusion = mix(1.0, textureSample(occlusion_map, occlusion_sampler, in.map_uvs[3]).r, draw.occlusion_strength);
    }
    return surface;
}

// Derives a tangent from screen-space derivatives. The tangent points along +u. The bitangent points up the image,
// along -v.
fn derived_tangent(in: Fragment, normal: vec3f) -> vec4f {
    let along = mat2x3f(dpdx(in.eye * draw.unit_from_eye), dpdy(in.eye * draw.unit_from_eye));
    let uv_x = dpdx(in.map_uvs[2]);
    let uv_y = dpdy(in.map_uvs[2]);
    let orientation = sign(uv_x.x * uv_y.y - uv_x.y * uv_y.x);
    let tangent = unit_or_zero(along * vec2f(uv_y.y, -uv_x.y) * orientation);
    let up_the_image = unit_or_zero(along * vec2f(uv_y.x, -uv_x.x) * orientation);
    return vec4f(tangent, sign(dot(cross(normal, tangent), up_the_image)));
}

fn mapped_normal(in: Fragment, normal: vec3f, tangent: vec4f) -> vec3f {
    let texel = textureSample(normal_map, normal_sampler, in.map_uvs[2]).xyz * 2.0 - 1.0;
    let across = unit_or_zero(tangent.xyz - normal * dot(normal, tangent.xyz));
    let tilt = across * texel.x + cross(normal, across) * (sign(tangent.w) * texel.y);
    return tilt * draw.normal_scale + normal * max(texel.z, 1e-3);
}

fn emission(in: Fragment) -> vec3f {
    if HAS_EMISSIVE_MAP {
        return draw.emissive * sample_texture(emissive_map, emissive_sampler, in.map_uvs[0]).rgb;
    }
    return draw.emissive;
}

// `Depth24Plus` is a float buffer on some devices, so depth is rounded to 24 bits here, on every device.
fn round_to_24_bits(depth: f32) -> f32 {
    return round(depth * 16777216.0) / 16777216.0;
}
