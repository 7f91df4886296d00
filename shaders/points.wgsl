// Draws points of any size. WebGPU's points are one pixel wide, so each point is projected and then expanded into two
// triangles.

const QUAD_CORNERS = array(vec2f(0, 0), vec2f(1, 0), vec2f(0, 1), vec2f(0, 1), vec2f(1, 0), vec2f(1, 1));

@vertex
fn point_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Varyings {
    return spread(project(pulled_position(index / 6u), pulled_attributes(index / 6u, instance)), index);
}

// Expands a point into a quad that is aligned to whole pixels, so that a point of size 1 fills exactly the pixel that
// it falls in.
fn spread(point: Varyings, index: u32) -> Varyings {
    let centre = (point.position.xy / point.position.w * vec2f(0.5, -0.5) + 0.5) * view.size;
    let corner = QUAD_CORNERS[index % 6u];
    let pixel = floor(centre - view.point_size / 2.0 + 0.5) + corner * view.point_size;
    var out = point;
    out.position = vec4f((pixel / view.size - 0.5) * vec2f(2.0, -2.0) * point.position.w, point.position.zw);
    return out;
}
