//! Chooses the matrices that take a model's point to clip space.

use super::member::{Evidence, Member};
use super::names::{Space, Span};
use super::relations::Derivation;

/// Places among the members. `lens` may hold the view, or the view and the model, and `view` may hold the model.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub lens: usize,
    pub view: Option<usize>,
    pub model: Option<usize>,
}

impl Route {
    /// Returns the route of the frame's own camera, by its separate matrices where they are all there.
    pub fn find(members: &[Member], derivations: &[Derivation]) -> Option<Self> {
        let is_factor = |place: usize| {
            derivations
                .iter()
                .flat_map(|own| &own.holds)
                .any(|own| own.factors.iter().any(|factor| factor.0 == place))
        };
        let best = |span: Span, group: &[String], takes_any: bool| {
            let fits = |&place: &usize| {
                let member = &members[place];
                member.span == Some(span)
                    && member.is_current()
                    && (takes_any || member.name.group == group || member.name.group.is_empty())
            };
            (0..members.len()).filter(fits).min_by_key(|&place| {
                (members[place].name.group != group, members[place].name.group.len(), !is_factor(place))
            })
        };
        let route_to = |lens: usize| {
            let group = &members[lens].name.group;
            let model = best(Span::MODEL, group, true);
            let view = best(Span::VIEW, group, false).or_else(|| best(Span::VIEW.reversed(), group, false));
            match (members[lens].span.map(|span| span.0), best(Span::MODEL_VIEW, group, false)) {
                (Some(Space::Eye), Some(both)) if view.is_none() || model.is_none() => {
                    Self { lens, view: Some(both), model: None }
                }
                (Some(Space::Eye), _) => Self { lens, view, model },
                (Some(Space::World), _) => Self { lens, view: None, model },
                _ => Self { lens, view: None, model: None },
            }
        };
        let lenses = (0..members.len())
            .filter(|&place| members[place].reaches_clip_space() && members[place].is_current());
        lenses.map(route_to).min_by_key(|route| {
            let lens = &members[route.lens];
            (
                !route.has_view(members),
                !route.has_model(members),
                !lens.name.group.is_empty(),
                std::cmp::Reverse(lens.span.map(|span| span.0)),
                !is_factor(route.lens),
            )
        })
    }

    pub fn places(self) -> impl Iterator<Item = usize> {
        [self.model, self.view, Some(self.lens)].into_iter().flatten()
    }

    pub fn has_view(self, members: &[Member]) -> bool {
        self.view.is_some() || members[self.lens].span != Some(Span::PROJECTION)
    }

    fn has_model(self, members: &[Member]) -> bool {
        self.places().any(|place| members[place].span.is_some_and(|span| span.0 == Space::Model))
    }

    /// Says why a point that is lost on this route may be seen by the program all the same.
    pub fn doubt(self, members: &[Member]) -> Option<String> {
        let names = |places: &mut dyn Iterator<Item = usize>| {
            places.map(|place| &*members[place].name.text).collect::<Vec<_>>().join(" and ")
        };
        // A relation cannot tell a factor from a quotient, so only its name says what a transform is for.
        let is_guessed = |member: &Member| {
            member.evidence == Evidence::Guess || (member.name.span.is_none() && !member.reaches_clip_space())
        };
        let guessed = names(&mut self.places().filter(|&place| is_guessed(&members[place])));
        let is_unknown = |&place: &usize| members[place].span.is_none() && !members[place].name.is_normal;
        let unknown = names(&mut (0..members.len()).filter(is_unknown).take(3));
        let has_rival = |&place: &usize| {
            let own = &members[place];
            members.iter().any(|other| {
                other.span == own.span
                    && (other.name.group == own.name.group
                        || (place == self.lens && other.is_current() && !own.name.group.is_empty()))
                    && !other.matrix.equals(own.matrix)
            })
        };
        if !guessed.is_empty() {
            Some(format!(
                "That rests on a guess at what {guessed} may be. Names such as `model`, `view` and `projection` would settle it."
            ))
        } else if !self.has_view(members) && members.len() > 1 {
            Some("The program may have a view matrix too. Paste that, or an identity named `view`, to settle it.".into())
        } else if !unknown.is_empty() && !self.has_model(members) {
            Some(format!(
                "The program may multiply {unknown} in too. A name such as `model` would settle it."
            ))
        } else {
            let rival = &members[self.places().find(has_rival)?];
            Some(format!(
                "There is more than one {} matrix here. Paste only those of one draw to settle it.",
                rival.role().name()
            ))
        }
    }
}
