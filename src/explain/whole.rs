//! A whole text, of one matrix or of several.

use super::cast::{Member, cast};
use super::chain::Subject;
use super::judge::judge;
use super::single::explain_printed;
use super::split::{self, Role};
use super::{Explanation, Hints};
use crate::error::Result;

/// Of several matrices, the projection is explained, and the verdict is on the model's origin.
pub fn explain(text: &str, hints: Hints) -> Result<Explanation> {
    explain_for(text, hints, None, Subject::Origin)
}

/// With a `subject`, even one matrix gets a verdict. Without, several get one on `usual`.
pub fn explain_for(
    text: &str,
    hints: Hints,
    subject: Option<Subject>,
    usual: Subject,
) -> Result<Explanation> {
    let pieces = split::matrices(text)?;
    if let ([only], None) = (&pieces[..], subject) {
        return explain_printed(&only.printed, hints);
    }
    let mut members = cast(&pieces, hints)?;
    let likeliness = |member: &Member| {
        (member.is_lens(), member.role == Role::Projection, member.role == Role::ViewProjection)
    };
    let lens = (0..members.len()).max_by_key(|&place| likeliness(&members[place])).unwrap_or(0);
    let verdict = judge(&mut members, lens, subject.unwrap_or(usual), hints)?;
    let mut explanation = members.swap_remove(lens).alone;
    // Its place among the others has settled that.
    explanation.findings.retain(|finding| finding.code != "may-be-model-matrix" || pieces.len() == 1);
    Ok(Explanation { verdict: Some(verdict), ..explanation })
}

/// A pose or a model's matrix, as any tool printed it. Of several matrices, the one with `role`.
#[cfg(feature = "cli")]
pub fn affine(text: &str, role: Role) -> Result<glam::DMat4> {
    let members = cast(&split::matrices(text)?, Hints::default())?;
    let found = members.iter().find(|member| members.len() == 1 || member.role == role);
    // Alone, it is what its flag says, whatever its label.
    let as_given = |member: &Member| match members.len() == 1 && member.was_pose {
        true => member.upright().inverse(),
        false => member.upright(),
    };
    let matrix = found.map(as_given).filter(|&matrix| matrix.is_finite() && super::cast::is_affine(matrix));
    matrix.ok_or_else(|| {
        crate::error::failed!("there is no {} matrix here, whose last row is 0,0,0,1", role.name())
    })
}
