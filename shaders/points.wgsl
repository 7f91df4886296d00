// WebGPU's points are one pixel wide, so each of ours is projected and then spread into two triangles.

@group(3) @binding(0) var<storage> point_positions: array<f32>;
@group(3) @binding(1) var<storage> point_uvs: array<vec2f>;
@group(3) @binding(2) var<storage> point_colors: array<u32>;

@vertex
fn point_vertex(@builtin(vertex_index) index: u32) -> Varyings {
    return spread(project(point_position(index), point_attributes(index)), index);
}

fn point_position(index: u32) -> vec3f {
    let first = 3u * (index / 6u);
    return vec3f(point_positions[first], point_positions[first + 1u], point_positions[first + 2u]);
}

fn point_attributes(index: u32) -> Attributes {
    let uv = point_uvs[select(0u, index / 6u, HAS_TEXTURE)];
    let color = point_colors[select(0u, index / 6u, HAS_COLORS)];
    return Attributes(vec3f(), uv, unpack4x8unorm(color));
}

// On whole pixels, so that a point of size 1 fills exactly the pixel that it falls in.
fn spread(point: Varyings, index: u32) -> Varyings {
    let centre = (point.position.xy / point.position.w * vec2f(0.5, -0.5) + 0.5) * view.size;
    let corner = vec2f(f32((0x32u >> (index % 6u)) & 1u), f32((0x2cu >> (index % 6u)) & 1u));
    let pixel = floor(centre - view.point_size / 2.0 + 0.5) + corner * view.point_size;
    var out = point;
    out.position = vec4f((pixel / view.size - 0.5) * vec2f(2.0, -2.0) * point.position.w, point.position.zw);
    return out;
}
