// From a mesh to clip space. Each pass is this file followed by its own fragment stage.

struct View {
    // OPENGL_TO_WGPU times OpenGL's projection matrix, composed in f64 on the CPU.
    clip_from_eye: mat4x4f,
    // The observer's view alone: the OpenGL matrix of the camera that it watches,
    watched_clip_from_eye: mat4x4f,
    // and the row that gives w once the frustum is partly bent into the cube.
    bent_w: vec4f,
    // Where the picture is seen from, in eye space; w is 0 for a direction.
    viewer: vec4f,
    // The lights are fixed to the viewer.
    light_from_eye: mat3x3f,
    size: vec2f,
    point_size: f32,
    ghost_opacity: f32,
    // Depth times x plus y lies in 0..1, for ordering layers by their true depth.
    order_from_depth: vec2f,
}

struct Draw {
    eye_from_mesh: mat4x4f,
    eye_from_mesh_normal: mat3x3f,
    color: vec4f,
    emissive: vec3f,
    id: u32,
    alpha_cutoff: f32,
    // Brings lengths in eye space near 1, so that their squares fit f32 at any scale of scene.
    unit_from_eye: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(1) @binding(0) var<uniform> draw: Draw;
@group(2) @binding(0) var color_texture: texture_2d<f32>;
@group(2) @binding(1) var color_sampler: sampler;
@group(2) @binding(2) var emissive_texture: texture_2d<f32>;
@group(3) @binding(0) var<storage> point_positions: array<f32>;
@group(3) @binding(1) var<storage> point_uvs: array<vec2f>;
@group(3) @binding(2) var<storage> point_colors: array<u32>;

// A software device pays for every instruction, so each pipeline keeps only what its mesh has.
override HAS_NORMALS: bool;
override HAS_TEXTURE: bool;
override HAS_COLORS: bool;
override IS_CUT_OUT: bool;
override FILTERS_IN_SHADER: bool;

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) eye: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
}

fn project(position: vec3f, normal: vec3f, uv: vec2f, color: vec4f) -> Varyings {
    // Two products, not one: premultiplied in f32, the matrices make surfaces swap order.
    let eye = draw.eye_from_mesh * vec4f(position, 1.0);
    var out = Varyings(view.clip_from_eye * eye, eye.xyz, vec3f(), uv, vec4f(1.0));
    if HAS_NORMALS {
        out.normal = draw.eye_from_mesh_normal * normal;
    }
    if HAS_COLORS {
        out.color = vec4f(linear_from_srgb(color.rgb), color.a);
    }
    return out;
}

@vertex
fn mesh_vertex(
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
) -> Varyings {
    return project(position, normal, uv, color);
}

// WebGPU's points are one pixel wide, so each of ours is two triangles.
@vertex
fn point_vertex(@builtin(vertex_index) index: u32) -> Varyings {
    let point = index / 6u;
    let position = vec3f(point_positions[3u * point], point_positions[3u * point + 1u], point_positions[3u * point + 2u]);
    let uv = point_uvs[select(0u, point, HAS_TEXTURE)];
    var out = project(position, vec3f(), uv, unpack4x8unorm(point_colors[select(0u, point, HAS_COLORS)]));

    // On whole pixels, so that a point of size 1 fills exactly the pixel that it falls in.
    let centre = (out.position.xy / out.position.w * vec2f(0.5, -0.5) + 0.5) * view.size;
    let corner = vec2f(f32((0x32u >> (index % 6u)) & 1u), f32((0x2cu >> (index % 6u)) & 1u));
    let pixel = floor(centre - view.point_size / 2.0 + 0.5) + corner * view.point_size;
    out.position = vec4f((pixel / view.size - 0.5) * vec2f(2.0, -2.0) * out.position.w, out.position.zw);
    return out;
}

fn linear_from_srgb(srgb: vec3f) -> vec3f {
    return select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
}

// Lavapipe's anisotropic sampler can loop for minutes on a triangle seen edge-on. On a software
// device, four taps along the pixel's footprint stand in for it.
fn sample_texture(image: texture_2d<f32>, uv: vec2f) -> vec4f {
    if !FILTERS_IN_SHADER {
        return textureSample(image, color_sampler, uv);
    }
    let texels = vec2f(textureDimensions(image));
    let spans = vec2f(length(dpdx(uv) * texels), length(dpdy(uv) * texels));
    let long = max(max(spans.x, spans.y), 1.0);
    let tap_width = max(max(min(spans.x, spans.y), long / 4.0), 1.0);
    let along = select(dpdy(uv), dpdx(uv), spans.x > spans.y) * (1.0 - tap_width / long);
    var sum = vec4f();
    for (var tap = 0; tap < 4; tap++) {
        sum += textureSampleLevel(image, color_sampler, uv + along * (f32(tap) / 3.0 - 0.5), log2(tap_width));
    }
    return sum / 4.0;
}

// The material's colour here. Where it is cut out, the fragment ends.
fn surface_color(in: Varyings) -> vec4f {
    var color = draw.color;
    if HAS_COLORS {
        color *= in.color;
    }
    if HAS_TEXTURE {
        color *= sample_texture(color_texture, in.uv);
    }
    if IS_CUT_OUT && color.a < draw.alpha_cutoff {
        discard;
    }
    return color;
}

fn towards_viewer(in: Varyings) -> vec3f {
    return normalize((view.viewer.xyz - in.eye * view.viewer.w) * select(1.0, draw.unit_from_eye, view.viewer.w != 0.0));
}

// The normal of the side that is seen. That side is told by the triangle itself, since neither the
// winding nor the normals of a file can be trusted to.
fn seen_normal(in: Varyings, to_viewer: vec3f) -> vec3f {
    let of_triangle = cross(dpdx(in.eye * draw.unit_from_eye), dpdy(in.eye * draw.unit_from_eye));
    let agrees = (dot(of_triangle, in.normal) >= 0.0) == (dot(of_triangle, to_viewer) >= 0.0);
    return normalize(select(-in.normal, in.normal, agrees) + 1e-6 * to_viewer);
}

// `Depth24Plus` is a float buffer on some devices, so 24-bit steps are made here for all of them.
fn round_to_24_bits(depth: f32) -> f32 {
    return round(depth * 16777216.0) / 16777216.0;
}
