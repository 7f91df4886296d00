// What every pass over a scene is told, as src/gpu/uniforms.rs lays it out.

struct View {
    // Where the picture is seen from, in eye space; w is 0 for a direction.
    viewer: vec4f,
    light_from_eye: mat3x3f,
    size: vec2f,
    point_size: f32,
    // For the near plane and the far one: a colour, and in w the depth at which it cuts.
    cuts: array<vec4f, 2>,
    // With CLIPS_BY_RANGE, the least and the greatest distance from the eye that is drawn.
    ranges: vec2f,
}

struct Transform {
    // From the positions in the vertex buffer: their chunk's origin and instance are folded in.
    eye_from_mesh: mat4x4f,
    eye_from_mesh_normal: mat3x3f,
}

struct Draw {
    transform: Transform,
    color: vec4f,
    object_color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    // Brings lengths in eye space near 1, so that their squares fit f32 at any scale of scene.
    unit_from_eye: f32,
    metallic: f32,
    roughness: f32,
}

// In eye space.
struct Light {
    // Where it is; w is 0 for a direction.
    source: vec4f,
    // Times (the direction to the light, 1), this runs from 0 to 1 across the edge of its cone.
    cone: vec4f,
    strength: vec3f,
}

struct Lights {
    ambient: vec3f,
    each: array<Light, 32>,
}

@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<uniform> lights: Lights;
@group(1) @binding(0) var<uniform> draw: Draw;
@group(1) @binding(1) var<storage> transforms: array<Transform>;

// A software device pays for every instruction, so each pipeline keeps only what its mesh has.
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
override HAS_EMISSIVE_TEXTURE: bool;
override HAS_OBJECT_COLOR: bool;
override IS_CUT_OUT: bool;
override IS_BLENDED: bool;
override FILTERS_IN_SHADER: bool;

struct Attributes {
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @builtin(instance_index) instance: u32,
}

// What `unpack` makes of the varyings. What they do not carry is 0.
struct Fragment {
    position: vec4f,
    eye: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: vec4f,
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
