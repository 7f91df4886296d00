// Defines the attributes and varyings of a mesh that has tangents, or maps with their own texture coordinates.

struct Attributes {
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @location(4) tangent: vec4f,
    @location(5) first_map_uvs: vec4f,
    @location(6) last_map_uvs: vec4f,
    @builtin(instance_index) instance: u32,
}

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) eye: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @location(4) tangent: vec4f,
    @location(5) first_map_uvs: vec4f,
    @location(6) last_map_uvs: vec4f,
}

fn varyings(clip: vec4f, eye: vec3f, attributes: Attributes) -> Varyings {
    var tangent = vec4f();
    if HAS_TANGENTS {
        let own = transform(attributes.instance);
        // A mirroring matrix flips the bitangent.
        let handedness = attributes.tangent.w * sign(determinant(own.eye_from_mesh_normal));
        tangent = vec4f(normalize((own.eye_from_mesh * vec4f(attributes.tangent.xyz, 0.0)).xyz), handedness);
    }
    return Varyings(
        clip, eye, normal_in_eye_space(attributes), attributes.uv, vertex_color(attributes),
        tangent, attributes.first_map_uvs, attributes.last_map_uvs,
    );
}

fn unpack(in: Varyings) -> Fragment {
    var map_uvs = mat4x2f(in.uv, in.uv, in.uv, in.uv);
    if HAS_MAP_UVS {
        map_uvs = mat4x2f(in.first_map_uvs.xy, in.first_map_uvs.zw, in.last_map_uvs.xy, in.last_map_uvs.zw);
    }
    return Fragment(in.position, in.eye, in.normal, in.uv, in.color, in.tangent, map_uvs);
}
