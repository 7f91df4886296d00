// The surface pass: which triangle, line or point lies at each pixel's centre. All else is derived from
// that in src/render/hits.rs.

@vertex
fn numbered_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Varyings {
    let primitive = index / select(3u, 2u, IS_LINES);
    var vertex: u32;
    if IS_WIREFRAME {
        // Each corner begins an edge. From the lesser vertex, it covers the pixels that it does in colour.
        let ends = vec2u(indices[primitive], indices[primitive / 3u * 3u + (primitive + 1u) % 3u]);
        vertex = select(min(ends.x, ends.y), max(ends.x, ends.y), index % 2u == 1u);
    } else {
        vertex = indices[index];
    }
    var out = project(pulled_position(vertex), pulled_attributes(vertex, instance));
    out.primitive = placement(instance).first_primitive + primitive;
    return out;
}

@vertex
fn numbered_point_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Varyings {
    var out = point_corner(index, instance);
    out.primitive = placement(instance).first_primitive + index / 6u;
    return out;
}

fn number(in: Varyings) -> u32 {
    if IS_CUT_OUT || CLIPS_BY_RANGE {
        _ = surface_color(unpack(in));
    }
    return in.primitive;
}

@fragment
fn fragment(in: Varyings) -> @location(0) u32 {
    return number(in);
}

struct NumberAndDepth {
    @location(0) number: u32,
    @builtin(frag_depth) stored: f32,
}

@fragment
fn fragment_24_bits(in: Varyings) -> NumberAndDepth {
    return NumberAndDepth(number(in), round_to_24_bits(in.position.z));
}
