// Declares the uniforms and overrides of every pass over a scene. src/gpu/uniforms.rs has the same layout.

struct View {
    // This is the viewer's position in eye space. For an orthographic view, w is 0 and it is a direction.
    viewer: vec4f,
    light_from_eye: mat3x3f,
    size: vec2f,
    point_size: f32,
    // The near and the far plane each have a highlight colour in rgb, and their depth in w.
    cuts: array<vec4f, 2>,
    // With CLIPS_BY_RANGE, only fragments between these two distances from the eye are drawn.
    ranges: vec2f,
}

struct Transform {
    // This takes positions in the vertex buffer to eye space. It includes the chunk's origin and the instance's
    // matrix.
    eye_from_mesh: mat4x4f,
    eye_from_mesh_normal: mat3x3f,
}

struct Draw {
    transform: Transform,
    color: vec4f,
    object_color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    // This scales lengths in eye space to about 1, so that their squares fit f32 however large or small the scene is.
    unit_from_eye: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    vertex_color_scale: f32,
    // With HAS_LIGHT_LIST, these are the indices of the lights that shine on this draw, one in each byte.
    light_list: array<vec4u, 3>,
}

// Describes one light, in eye space.
struct Light {
    // This is the light's position. For a directional light, w is 0 and it is a direction.
    source: vec4f,
    // The dot product of this with (the direction to the light, 1) runs from 0 to 1 across the edge of a spot's cone.
    cone: vec4f,
    strength: vec3f,
    // This is the light's index in the array of shadows, or -1 if it casts none.
    shadow: i32,
}

struct Lights {
    ambient: vec3f,
    exposure: f32,
    environment_from_eye: mat3x3f,
    // This points at the key light, which casts shadows when the scene has no lights of its own. It uses shadow 0.
    to_key: vec3f,
    // The environment's textures hold radiance divided by this.
    environment_scale: f32,
    key_irradiance: vec3f,
    // This fraction of the default key light remains in its shadow. It is 0 when there is no key light.
    key_in_shadow: f32,
    shadows: array<Shadow, 32>,
    each: array<Light, 256>,
}

@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<uniform> lights: Lights;
@group(0) @binding(3) var prefiltered_environment: texture_cube<f32>;
@group(0) @binding(4) var brdf_table: texture_2d<f32>;
@group(0) @binding(5) var environment_sampler: sampler;
@group(0) @binding(6) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(7) var shadow_sampler: sampler_comparison;
@group(1) @binding(0) var<uniform> draw: Draw;
@group(1) @binding(1) var<storage> transforms: array<Transform>;

// A software device pays for every instruction, so these overrides remove the code that a mesh does not need.
override IS_INSTANCED: bool;
override CLIPS_BY_RANGE: bool;
override IS_LIT_FROM_WORLD: bool;
override HAS_LINEAR_VERTEX_COLORS: bool;
override SHOWS_STORED_DEPTH = false;
override MARKS_CUTS = false;
override HAS_LIGHTS: bool;
override LIGHT_COUNT: u32;
override HAS_NORMALS: bool;
override HAS_COLORS: bool;
override HAS_TEXTURE: bool;
override HAS_EMISSIVE_MAP: bool;
override HAS_METALLIC_ROUGHNESS_MAP: bool;
override HAS_NORMAL_MAP: bool;
override HAS_OCCLUSION_MAP: bool;
override HAS_TANGENTS: bool;
override HAS_MAP_UVS: bool;
override HAS_LIGHT_LIST: bool;
override HAS_ENVIRONMENT: bool;
override HAS_SHADOWS: bool;
override MAPS_TONES: bool;
override HAS_OBJECT_COLOR: bool;
override IS_CUT_OUT: bool;
override IS_BLENDED: bool;
override FILTERS_IN_SHADER: bool;

// Holds the varyings after `unpack`. A field that this pipeline's varyings do not carry is 0.
struct Fragment {
    position: vec4f,
    eye: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: vec4f,
    tangent: vec4f,
    // The columns are the texture coordinates of the emissive, metallic-roughness, normal and occlusion maps.
    map_uvs: mat4x2f,
}

fn transform(instance: u32) -> Transform {
    if IS_INSTANCED {
        return transforms[instance];
    }
    return draw.transform;
}

fn normal_in_eye_space(attributes: Attributes) -> vec3f {
    if HAS_NORMALS {
        return transform(attributes.instance).eye_from_mesh_normal * attributes.normal;
    }
    return vec3f();
}

fn vertex_color(attributes: Attributes) -> vec4f {
    var color = vec4f(1.0);
    if HAS_COLORS && HAS_LINEAR_VERTEX_COLORS {
        color = attributes.color;
    } else if HAS_COLORS {
        color = vec4f(linear_from_srgb(attributes.color.rgb), attributes.color.a);
    }
    return color;
}
