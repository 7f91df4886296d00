//! Validates the numbers that the user types, and explains why one is refused.

use super::action::{Field, Notice};
use super::state::State;
use super::symbol::Symbol;
use crate::camera::{Frustum, Kind};
use crate::error::Result;
use crate::words::{quoted, rounded};

impl State {
    pub(super) fn take_typed(&mut self, field: Field, text: &str) -> Result<()> {
        let (name, before) = (field.name(), field.value(&self.camera.view.frustum));
        let wanted = match read(field, text, &self.camera.view.frustum) {
            Ok(wanted) => wanted,
            Err(reason) => {
                self.notice =
                    Some(Notice::Warning(format!("{name} stays {}: {reason}.", rounded(before, 4))));
                return Ok(());
            }
        };
        match (field, wanted) {
            (Field::Symbol(symbol), Some(value)) => self.set(symbol, value),
            (Field::Height, Some(height)) => self.controls.approach(before / height),
            (Field::Symbol(Symbol::Near), None) => self.controls.planes.near = None,
            (_, None) => self.controls.planes.far = None,
        }
        self.notice = None;
        self.refresh()?;
        let after = field.value(&self.camera.view.frustum);
        if let Some(wanted) = wanted.filter(|wanted| (wanted - after).abs() > 1e-4 * wanted.abs() + 1e-300) {
            let (after, wanted) = (rounded(after, 5), rounded(wanted, 10));
            self.notice =
                Some(Notice::Warning(format!("{name} is {after}, the closest that it can go to {wanted}.")));
        }
        Ok(())
    }
}

/// `None` is `auto`. An error is the reason for refusing it.
fn read(field: Field, text: &str, frustum: &Frustum) -> Result<Option<f64>, String> {
    let plain = text.trim().trim_end_matches('°').trim().to_lowercase().replace('−', "-").replace('∞', "inf");
    let is_plane = matches!(field, Field::Symbol(Symbol::Near | Symbol::Far));
    if plain == "auto" && is_plane {
        return Ok(None);
    }
    if plain.split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3) {
        return Err(format!("the comma in {} could mark decimals or thousands", quoted(text.trim())));
    }
    let number = plain.replace(',', ".").parse().ok().filter(|value: &f64| !value.is_nan());
    let value = number.ok_or_else(|| format!("{} is not a number", quoted(text.trim())))?;
    let is_perspective = frustum.kind() == Kind::Perspective;
    match field {
        Field::Symbol(Symbol::Far) if value <= frustum.near() => {
            Err(format!("it must be beyond near, which is {}", rounded(frustum.near(), 4)))
        }
        Field::Symbol(Symbol::Far) if value.is_infinite() && !is_perspective => {
            Err("an orthographic camera needs a finite far plane".into())
        }
        Field::Symbol(Symbol::Far) => Ok(Some(value)),
        _ if value.is_infinite() => Err("only far can be infinite".into()),
        Field::Symbol(Symbol::Near) if value >= frustum.far() => {
            Err(format!("it must be in front of far, which is {}", rounded(frustum.far(), 4)))
        }
        Field::Symbol(Symbol::Near) if value <= 0.0 && is_perspective => {
            Err("in perspective it must be above 0, or every depth would be stored alike".into())
        }
        Field::Height if value <= 0.0 => Err("it must be above 0".into()),
        _ => Ok(Some(value)),
    }
}

impl Field {
    pub fn name(self) -> &'static str {
        match self {
            Self::Symbol(Symbol::Fovy | Symbol::Fovx) => "Field of view",
            Self::Symbol(Symbol::Near) => "Near",
            Self::Symbol(Symbol::Far) => "Far",
            Self::Symbol(side) => side.name(),
            Self::Height => "Height",
        }
    }

    pub fn value(self, frustum: &Frustum) -> f64 {
        match self {
            Self::Symbol(symbol) => symbol.value(frustum, None).unwrap_or_default(),
            Self::Height => 2.0 * frustum.near_sides().half().y.abs(),
        }
    }
}
