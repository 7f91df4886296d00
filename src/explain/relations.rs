//! Finds which matrices are products, inverses or transposes of others, and checks that against their names.

use glam::{DMat4, DVec3};
use serde::Serialize;

use super::approximate::Approximate;
use super::form::Form;
use super::member::{Member, Vectors};
use super::names::{Space, Span};
use crate::camera::{OPENGL_TO_WGPU, REVERSE_Z};

#[derive(Clone, Debug, Serialize)]
pub struct Relation {
    pub matrix: String,
    pub equals: String,
    pub holds: bool,
}

/// A product of members from the left, as for column vectors, and what is then done to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    /// Each is a place among the members, and whether that member is inverted.
    pub factors: Vec<(usize, bool)>,
    pub operation: Operation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    None,
    Inverse,
    Transpose,
    /// This is the transposed inverse of the upper left 3×3.
    ForNormals,
    /// This takes x and y from -1..1 to 0..1, for looking up a shadow map.
    Bias,
    /// This changes the depth range, the direction of an axis, or the jitter.
    Convention,
}

/// What one member turned out to be, or should have been.
#[derive(Default)]
pub struct Derivation {
    pub holds: Option<Expression>,
    /// Its name says this, and the numbers do not.
    pub fails: Option<Expression>,
}

impl Expression {
    fn of(places: &[usize], operation: Operation) -> Self {
        Self { factors: places.iter().map(|&place| (place, false)).collect(), operation }
    }

    pub fn product(&self, members: &[Member]) -> Approximate {
        let factor = |&(place, is_inverted): &(usize, bool)| {
            if is_inverted { members[place].matrix.inverse() } else { members[place].matrix }
        };
        self.factors
            .iter()
            .map(factor)
            .reduce(Approximate::times)
            .unwrap_or(Approximate::exact(DMat4::IDENTITY))
    }

    fn gives(&self, matrix: Approximate, members: &[Member]) -> bool {
        let product = self.product(members);
        let after = |left: DMat4| matrix.equals(Approximate::exact(left).times(product));
        let flip = |x: f64, y: f64, z: f64| DMat4::from_scale(DVec3::new(x, y, z));
        let depths =
            [DMat4::IDENTITY, OPENGL_TO_WGPU, REVERSE_Z * OPENGL_TO_WGPU, REVERSE_Z, flip(1.0, 1.0, -1.0)];
        let mut conventions = depths.into_iter().flat_map(|depth| [depth, flip(1.0, -1.0, 1.0) * depth]);
        match self.operation {
            Operation::None => matrix.equals(product),
            Operation::Inverse => matrix.undoes(product),
            Operation::Transpose => matrix.equals(product.transpose()),
            Operation::ForNormals => {
                // Only a shift shows the order that it is listed in.
                let may_be_transposed = matrix.value.w_axis.truncate() == DVec3::ZERO;
                matrix.linear().transpose().undoes(product.linear())
                    || (may_be_transposed && matrix.linear().undoes(product.linear()))
            }
            Operation::Bias => {
                let bias = DMat4::from_translation(DVec3::new(0.5, 0.5, 0.0)) * flip(0.5, 0.5, 1.0);
                conventions.any(|convention| after(bias * convention))
            }
            Operation::Convention => {
                let is_inverse = matrix.value.row(3).x.abs() + matrix.value.row(3).y.abs() == 0.0;
                let undoes =
                    |left: DMat4| is_inverse && matrix.undoes(Approximate::exact(left).times(product));
                conventions.any(|convention| after(convention) || undoes(convention))
                    || differs_by_jitter(matrix, product)
            }
        }
    }

    /// Writes it with the members' names, in the order that the program multiplies in.
    pub fn written(&self, members: &[Member], vectors: Vectors) -> String {
        let name = |&(place, is_inverted): &(usize, bool)| match (&members[place].name.text, is_inverted) {
            (name, true) => format!("inverse({name})"),
            (name, false) => name.clone(),
        };
        let mut factors: Vec<_> = self.factors.iter().map(name).collect();
        match self.operation {
            Operation::Bias => factors.insert(0, "bias".into()),
            Operation::Convention => factors.insert(0, "correction".into()),
            _ => {}
        }
        if vectors == Vectors::Rows {
            factors.reverse();
        }
        let product = factors.join(" * ");
        match self.operation {
            Operation::Inverse => format!("inverse({product})"),
            Operation::Transpose => format!("transpose({product})"),
            Operation::ForNormals => format!("transpose(inverse({product}))"),
            _ => product,
        }
    }
}

/// Temporal anti-aliasing shifts the picture by under a pixel, which adds a little of w to x and y.
fn differs_by_jitter(matrix: Approximate, product: Approximate) -> bool {
    let w_row = product.value.row(3);
    let [x, y] = [0, 1]
        .map(|row| (matrix.value.row(row) - product.value.row(row)).dot(w_row) / w_row.length_squared());
    let shift = Approximate::exact(DMat4::from_translation(DVec3::new(x, y, 0.0)));
    !super::form::is_affine(product.value)
        && x.abs().max(y.abs()) < 0.005
        && matrix.equals(shift.times(product))
}

/// Returns a derivation for each member.
pub fn derive(members: &[Member]) -> Vec<Derivation> {
    let mut derivations: Vec<Derivation> = Vec::new();
    for (place, member) in members.iter().enumerate() {
        let holds = |expression: &&Expression| expression.gives(member.matrix, members);
        let (strict, loose) = (promised(members, place, true), promised(members, place, false));
        let with =
            |operation| loose.iter().map(move |own: &Expression| Expression { operation, ..own.clone() });
        let of_light = with(Operation::Bias).filter(|_| member.name.is_light);
        let varied: Vec<_> =
            of_light.chain(with(Operation::Convention).filter(|_| !member.name.is_normal)).collect();
        let mut derivation = Derivation {
            holds: strict.iter().chain(&loose).chain(&varied).find(holds).cloned(),
            fails: None,
        };
        if derivation.holds.is_none() && member.name.is_normal {
            derivation.holds = with(Operation::Inverse).find(|own| holds(&own));
            derivation.fails =
                derivation.holds.clone().map(|own| Expression { operation: Operation::ForNormals, ..own });
        }
        if derivation.holds.is_none() {
            let is_bound = !member.name.is_previous && !member.name.is_vague && !member.name.is_normal;
            // A K has no planes, so it can only be compared with a K[R|t].
            let can_be_checked = |own: &Expression| {
                let mut factors = own.factors.iter().map(|&(factor, _)| &members[factor]);
                factors.clone().chain([member]).all(|member| member.matrix.value.is_finite())
                    && factors.any(|factor| factor.alone.vision.is_some()) == member.alone.vision.is_some()
            };
            derivation.fails = strict.into_iter().next().filter(|own| is_bound && can_be_checked(own));
            let backwards = derivation
                .fails
                .clone()
                .map(|own| Expression { factors: own.factors.into_iter().rev().collect(), ..own });
            if derivation.fails.is_some()
                || member.name.span.is_none_or(|span| span == Span::MODEL_VIEW_PROJECTION)
            {
                derivation.holds =
                    backwards.filter(|own| holds(&own)).or_else(|| search(members, place, &derivations));
            }
        }
        derivations.push(derivation);
    }
    derivations
}

/// Returns the expressions that a member's name says it equals. If `is_strict`, they use only its own camera's matrices.
fn promised(members: &[Member], place: usize, is_strict: bool) -> Vec<Expression> {
    let name = &members[place].name;
    let factors_for = |span: Span| -> Vec<(usize, bool)> {
        let belongs = |other: &Member| {
            // One camera serves many objects, which may each have an owner of their own.
            let has_owner = other.name.owner == name.owner
                || name.span.is_some_and(|own| own.forward().0 == Space::Model);
            let is_of_its_kind = other.is_current()
                || ((name.is_light || !other.name.is_light) && (name.is_previous || !other.name.is_previous));
            if is_strict { other.name.group == name.group && has_owner } else { is_of_its_kind }
        };
        let with = |span: Span| {
            (0..members.len()).filter(move |&other| {
                other != place && members[other].name.span == Some(span) && belongs(&members[other])
            })
        };
        let direct: Vec<_> = with(span).map(|other| (other, false)).take(8).collect();
        // A camera's pose may stand in for its view. Any other inverse follows from the matrices, and not they from it.
        if direct.is_empty() && span == Span::VIEW {
            with(span.reversed()).map(|other| (other, true)).take(8).collect()
        } else {
            direct
        }
    };
    let (spans, operation) = match name.span {
        _ if name.is_normal => (vec![Span::MODEL, Span::MODEL_VIEW, Span::VIEW], Operation::ForNormals),
        Some(span) if span.is_inverse() => (vec![span.forward()], Operation::Inverse),
        Some(span) => (vec![span], Operation::None),
        None => return Vec::new(),
    };
    let paths = spans.into_iter().flat_map(|span| paths(span, &factors_for));
    // A matrix is no product of itself alone, though a light's may be another's with a bias.
    let is_derived = |factors: &Vec<(usize, bool)>| match operation {
        Operation::None => factors.len() > 1 || (name.is_light && !is_strict && factors[0].0 < place),
        _ => factors.len() > 1 || !factors[0].1,
    };
    paths.filter(is_derived).map(|factors| Expression { factors, operation }).collect()
}

/// Returns each way to cover a span with factors, the shortest first.
fn paths(span: Span, factors_for: &dyn Fn(Span) -> Vec<(usize, bool)>) -> Vec<Vec<(usize, bool)>> {
    let mut found: Vec<_> = factors_for(span).into_iter().map(|factor| vec![factor]).collect();
    for middle in [Space::World, Space::Eye].into_iter().filter(|&middle| span.0 < middle && middle < span.1)
    {
        for first in factors_for(Span(span.0, middle)) {
            found.extend(
                paths(Span(middle, span.1), factors_for).into_iter().map(|rest| [rest, vec![first]].concat()),
            );
        }
    }
    found
}

/// Looks for an expression that gives a member, by the numbers alone.
fn search(members: &[Member], place: usize, earlier: &[Derivation]) -> Option<Expression> {
    let member = &members[place];
    // Every product is also a quotient, so what was derived from this member does not derive it in turn.
    let uses_it = |other: usize| {
        earlier
            .get(other)
            .and_then(|own| own.holds.as_ref())
            .is_some_and(|own| own.factors.iter().any(|factor| factor.0 == place))
    };
    let is_telling = |other: &Member| {
        other.matrix.value.determinant().is_normal() && !other.matrix.value.abs_diff_eq(DMat4::IDENTITY, 1e-9)
    };
    let others =
        (0..members.len()).filter(|&other| other != place && !uses_it(other) && is_telling(&members[other]));
    let (affine, projective): (Vec<_>, Vec<_>) =
        others.partition(|&other| members[other].form == Form::Affine);
    let mut products: Vec<Vec<usize>> = Vec::new();
    for &left in (if member.form == Form::Affine { &affine } else { &projective })
        .iter()
        .filter(|&&left| members[left].form != Form::Inverse)
    {
        products.push(vec![left]);
        for &right in affine.iter().filter(|&&right| right != left) {
            products.push(vec![left, right]);
            if member.name.span.is_some() {
                products.push(vec![right, left]);
            }
            if members[left].form == Form::Perspective && affine.len() <= 8 {
                products.extend(
                    affine.iter().filter(|&&third| third != right).map(|&third| vec![left, right, third]),
                );
            }
        }
    }
    // A bare projection is a factor of others, though it equals a product with an inverse view.
    products.retain(|factors| factors.len() == 1 || member.form != Form::Perspective);
    products.sort_by_key(Vec::len);
    let operations = [Operation::None, Operation::Inverse, Operation::Transpose, Operation::ForNormals];
    let applies = |own: &Expression| match own.operation {
        Operation::Inverse => {
            member.form == Form::Inverse
                || (member.form == Form::Product && member.alone.readings.is_empty())
                || (member.form == Form::Affine && own.factors.len() == 1)
        }
        Operation::ForNormals => {
            member.matrix.value == member.matrix.linear().value && own.factors.len() == 1
        }
        _ => true,
    };
    let mut expressions =
        products.iter().flat_map(|factors| operations.map(|operation| Expression::of(factors, operation)));
    expressions.find(|own| is_telling(member) && applies(own) && own.gives(member.matrix, members))
}
