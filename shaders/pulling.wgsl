// Implements vertex pulling for points: the shader reads each point from a storage buffer, since it makes six vertices
// from it.

@group(3) @binding(0) var<storage> positions: array<f32>;
@group(3) @binding(1) var<storage> uvs: array<vec2f>;
@group(3) @binding(2) var<storage> colors: array<u32>;

fn pulled_position(vertex: u32) -> vec3f {
    return vec3f(positions[3u * vertex], positions[3u * vertex + 1u], positions[3u * vertex + 2u]);
}

fn pulled_attributes(vertex: u32, instance: u32) -> Attributes {
    var attributes = Attributes();
    attributes.instance = instance;
    if HAS_TEXTURE || HAS_EMISSIVE_MAP {
        attributes.uv = uvs[vertex];
    }
    if HAS_COLORS {
        attributes.color = unpack4x8unorm(colors[vertex]);
    }
    return attributes;
}
