//! Turns the candidates' scores into a verdict. In doubt, the verdict is `Unsure`.

use super::evidence::{Kind, Score, Standard};
use super::misreading::Misreading;

/// A candidate must have this many times the best one's error, to be ruled out.
const CLEARLY_WORSE: f64 = 2.0;

#[derive(Clone)]
pub struct Candidate {
    pub misreading: Misreading,
    pub score: Score,
}

impl Candidate {
    pub fn is_as_given(&self) -> bool {
        self.misreading == Misreading::default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Right,
    /// The first candidate fixes it.
    Fixable,
    /// Far from fitting, and no usual misreading is why.
    Hopeless,
    /// More than one reading fits as well as the best.
    Tied,
    NoneFits,
    /// Most cameras fit, and many do not.
    Uneven,
    /// Another reading scores better, but the cameras may be meant as they are.
    Excused,
    /// The cameras fit, but so would others with another focal length.
    LensUntested,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Right => "right",
            Self::Fixable | Self::Hopeless => "wrong",
            Self::Tied | Self::NoneFits | Self::Uneven | Self::Excused | Self::LensUntested => "unsure",
        }
    }
}

/// Best first. One that agrees on a corner of what another explains has agreed by chance.
pub fn rank(candidates: &mut [Candidate], worst: f64) {
    let most = candidates.iter().map(|candidate| candidate.score.agreement).fold(0.0, f64::max);
    for candidate in candidates.iter_mut().filter(|candidate| (candidate.score.support as f64) < 0.2 * most) {
        candidate.score.error = worst;
    }
    candidates.sort_by(|a, b| a.score.error.total_cmp(&b.score.error));
}

/// How many cameras are far from fitting. One with nothing to compare has the `worst` error, and is not counted.
pub fn misfits(cameras: &[(usize, f64)], standard: Standard, worst: f64) -> usize {
    let is_misfit = |&&(_, error): &&(usize, f64)| error > CLEARLY_WORSE * standard.fits && error != worst;
    if standard.kind == Kind::Model { 0 } else { cameras.iter().filter(is_misfit).count() }
}

/// `ranked` has the cameras as given among it.
pub fn judge(ranked: &[Candidate], standard: Standard) -> Verdict {
    let best = &ranked[0].score;
    if best.error > standard.fits {
        // Depth may disagree with right cameras, where things hide the model or have moved.
        let is_hopeless = standard.kind == Kind::Observations && best.error > CLEARLY_WORSE * standard.fits;
        return if is_hopeless { Verdict::Hopeless } else { Verdict::NoneFits };
    }
    let is_rival = |Candidate { score, .. }: &Candidate| {
        score.error <= CLEARLY_WORSE * best.error + standard.noise
            || (score.error <= standard.fits && score.agreement > 1.5 * best.agreement)
    };
    if ranked[1..].iter().any(is_rival) {
        Verdict::Tied
    } else if ranked[0].is_as_given() {
        Verdict::Right
    } else {
        Verdict::Fixable
    }
}
