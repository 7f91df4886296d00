//! Looks up the keys of one lens, in an object that may hold several lenses under tags such as `left` or `Camera2`.

use std::collections::HashSet;

use super::synonyms as names;
use crate::error::{Result, failed};
use crate::formats::cameras::keys::{Key, Keys};

const MOST_IN_ONE_OBJECT: usize = 16;

pub struct LensKeys<'k, 'a> {
    pub keys: &'k Keys<'a>,
    pub tag: String,
    is_alone: bool,
}

impl<'k, 'a> LensKeys<'k, 'a> {
    /// Returns each lens that has its intrinsics among `keys`.
    pub fn all(keys: &'k Keys<'a>) -> Result<Vec<Self>> {
        let is_fx = |key: &&Key| key.plain.contains("fx") && key.is_scalar();
        let of_scalars = keys
            .all()
            .iter()
            .filter(is_fx)
            .filter_map(|key| key.plain.strip_suffix("fx").or(key.plain.strip_prefix("fx")));
        let mut tags: Vec<&str> = std::iter::once("").chain(names::TAGS.split(' ')).collect();
        for tag in of_scalars.filter(|tag| !["cam", "camera"].contains(tag)).take(10 * MOST_IN_ONE_OBJECT) {
            tags.extend((!tags.contains(&tag)).then_some(tag));
        }
        let tagged = |tag: &str| Self { keys, tag: tag.into(), is_alone: false };
        let mut lenses: Vec<_> =
            tags.into_iter().map(tagged).filter(|lens| lens.first_key().is_some()).collect();
        // `Camera1.fx` has the tag `camera1`, and `cam0` is not `0` as well.
        let mut seen = HashSet::new();
        lenses.retain(|lens| seen.insert(lens.first_key().map(|key| key.written)));
        match &mut lenses[..] {
            [only] => only.is_alone = true,
            many if many.len() > MOST_IN_ONE_OBJECT => {
                return Err(failed!("over the limit of {MOST_IN_ONE_OBJECT} lenses lie side by side"));
            }
            _ => {}
        }
        Ok(lenses)
    }

    /// Returns the key that shows that there is a lens.
    pub fn first_key(&self) -> Option<&'k Key<'a>> {
        let scalar = |names| self.peek(names, &self.tag, |key| key.is_scalar());
        let [fx, fy, cx, cy] = [names::FX, names::FY, names::CX, names::CY].map(scalar);
        let has_centre = cx.and(cy).or(self.peek(names::CENTRE, &self.tag, is_list)).is_some();
        let is_partner =
            |key: &&Key| fx.and(fy).is_some() || (key.plain.contains('f') && cx.or(cy).is_some());
        let focal = self
            .peek(names::FOCAL, &self.tag, |key| key.numbers().is_ok_and(|own| (1..=2).contains(&own.len())));
        self.matrix_key().or(fx.or(fy).filter(is_partner)).or(focal.filter(|_| has_centre))
    }

    /// Returns the key of a K, or of a list of intrinsics.
    pub fn matrix_key(&self) -> Option<&'k Key<'a>> {
        let is_long = |key: &Key| is_list(key) && key.numbers().ok().is_none_or(|own| own.len() >= 3);
        let short = self.peek(names::SHORT_K, &self.tag, |key| {
            key.numbers()
                .is_ok_and(|own| own.len() == 9 && (own[8] == 1.0 || own[0] == 0.0 && key.plain == "k"))
        });
        self.peek(names::K, &self.tag, is_long).or(short).or(self.peek(names::INTRINSICS, &self.tag, is_long))
    }

    fn peek(&self, names: &str, tag: &str, fits: impl Fn(&Key) -> bool) -> Option<&'k Key<'a>> {
        self.keys.named(names, tag).find(|key| fits(key))
    }

    /// Returns a key that is this lens's own.
    pub fn own(&self, names: &str, fits: impl Fn(&Key) -> bool) -> Option<&'k Key<'a>> {
        let untagged = || self.peek(names, "", &fits).filter(|_| self.is_alone);
        // One file may have both `fxl` and `left_width`.
        let long_tag = ["left", "right"].into_iter().find(|long| long[..1] == self.tag);
        let by_long_tag = || self.peek(names, long_tag?, &fits);
        self.peek(names, &self.tag, &fits)
            .or_else(by_long_tag)
            .or_else(untagged)
            .inspect(|key| key.mark_used())
    }

    /// Returns a key that is this lens's own, or that all the lenses share.
    pub fn shared(&self, names: &str, fits: impl Fn(&Key) -> bool) -> Option<&'k Key<'a>> {
        self.own(names, &fits).or_else(|| self.peek(names, "", &fits)).inspect(|key| key.mark_used())
    }

    pub fn scalar(&self, names: &str) -> Option<f64> {
        self.own(names, |key| key.is_scalar())?.numbers().ok()?.pop()
    }

    pub fn shared_scalar(&self, names: &str) -> Option<f64> {
        self.shared(names, |key| key.is_scalar())?.numbers().ok()?.pop()
    }

    /// Says whether any of the keys, whoever's it is, has this plain name.
    pub fn has_key(&self, plain: &str) -> bool {
        self.keys.all().iter().any(|key| key.plain == plain)
    }

    /// Makes the keys of an object that holds no lens searchable in the same way.
    pub fn untagged(keys: &'k Keys<'a>) -> Self {
        Self { keys, tag: String::new(), is_alone: true }
    }
}

/// Says whether a key is meant as several numbers, even if some are mistyped.
pub fn is_list(key: &Key) -> bool {
    match key.value {
        serde_json::Value::Array(items) => {
            items.len() > 1 && !items.iter().any(|item| item.is_object())
                || items.first().is_some_and(|row| row.is_array())
        }
        serde_json::Value::Object(_) => !key.is_section(),
        _ => key.numbers().is_ok_and(|numbers| numbers.len() > 1),
    }
}
