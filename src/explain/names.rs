//! Works out what a program's name for a matrix says about its role.

/// The spaces that a point passes through, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    Model,
    World,
    Eye,
    Clip,
}

/// The space that a matrix takes points from, and the one that it takes them to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span(pub Space, pub Space);

impl Span {
    pub const MODEL: Self = Self(Space::Model, Space::World);
    pub const VIEW: Self = Self(Space::World, Space::Eye);
    pub const PROJECTION: Self = Self(Space::Eye, Space::Clip);
    pub const MODEL_VIEW: Self = Self(Space::Model, Space::Eye);
    pub const VIEW_PROJECTION: Self = Self(Space::World, Space::Clip);
    pub const MODEL_VIEW_PROJECTION: Self = Self(Space::Model, Space::Clip);

    pub fn is_inverse(self) -> bool {
        self.0 > self.1
    }

    pub fn reversed(self) -> Self {
        Self(self.1, self.0)
    }

    pub fn forward(self) -> Self {
        if self.is_inverse() { self.reversed() } else { self }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Name {
    /// This is empty for a matrix that has no name.
    pub text: String,
    pub span: Option<Span>,
    pub is_light: bool,
    pub is_previous: bool,
    /// It names the matrix for normals, which is a transposed inverse.
    pub is_normal: bool,
    pub says_transposed: bool,
    /// The span is only the usual one for such a name, as for `shadowMatrix`.
    pub is_vague: bool,
    /// These words tell one camera or object from another, as `left`, `prev` or an index do.
    pub group: Vec<String>,
    /// These are the other words of whatever it is a field of.
    pub owner: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    /// These four name a space, and without `To` or `From` the matrix that leads to it or from it.
    Model,
    World,
    View,
    Projection,
    Camera,
    /// This names a whole span.
    Abbreviation(Span),
    Pose,
    To,
    From,
    Inverse,
    Transpose,
    Normal,
    Light,
    Previous,
    /// This tells cameras apart, even in the name of an owner.
    Qualifier,
    Filler,
}

#[rustfmt::skip]
const LEXICON: [(Word, &str); 19] = [
    (Word::Model, "model object obj local mesh"),
    (Word::World, "world"),
    (Word::View, "view lookat extrinsic extrinsics"),
    (Word::Projection, "proj projection perspective persp ortho orthographic intrinsic intrinsics clip ndc"),
    (Word::Camera, "camera cam eye"),
    (Word::Abbreviation(Span::MODEL_VIEW_PROJECTION), "mvp wvp pvm"),
    (Word::Abbreviation(Span::VIEW_PROJECTION), "vp pv fullproj"),
    (Word::Abbreviation(Span::MODEL_VIEW), "mv wv"),
    (Word::Pose, "pose transform xform"),
    (Word::To, "to"),
    (Word::From, "from"),
    (Word::Inverse, "inv inverse inverted"),
    (Word::Transpose, "transpose transposed"),
    (Word::Normal, "normal normals"),
    (Word::Light, "light shadow cascade cascades csm sun"),
    (Word::Previous, "prev previous last old"),
    (Word::Qualifier, "left right reflection reflect reflected mirror portal sky skybox ui hud jittered unjittered translated"),
    (Word::Filler, "mat matrix matrices mtx float double const uniform let var auto glm the my our its is of global unity gl glstate"),
    (Word::Filler, "space current curr main frame ubo get self this xmmatrix xmfloat fmatrix simd value data elements"),
];

fn look_up(word: &str) -> Option<Word> {
    LEXICON.iter().find(|(_, words)| words.split(' ').any(|known| known == word)).map(|&(kind, _)| kind)
}

/// Parts a word such as `invviewproj` into known ones, if it consists of nothing else.
fn known_parts(word: &str) -> Option<Vec<&str>> {
    if word.is_empty() {
        return Some(Vec::new());
    }
    let first_of = |length: usize| Some([vec![&word[..length]], known_parts(&word[length..])?].concat());
    (2..=word.len().min(12)).rev().filter(|&length| look_up(&word[..length]).is_some()).find_map(first_of)
}

/// Splits an identifier at underscores, digits and changes of case.
fn words_of(identifier: &str) -> Vec<String> {
    let (bytes, mut words) = (identifier.as_bytes(), Vec::<String>::new());
    for (at, &byte) in bytes.iter().enumerate().filter(|(_, byte)| byte.is_ascii_alphanumeric()) {
        let before = at.checked_sub(1).map_or(b' ', |before| bytes[before]);
        let begins_word =
            before.is_ascii_lowercase() || bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
        if !before.is_ascii_alphanumeric()
            || before.is_ascii_digit() != byte.is_ascii_digit()
            || (byte.is_ascii_uppercase() && begins_word)
        {
            words.push(String::new());
        }
        words.last_mut().into_iter().for_each(|word| word.push(byte.to_ascii_lowercase().into()));
    }
    let parted = |word: &String| {
        known_parts(word).unwrap_or(vec![word]).into_iter().map(String::from).collect::<Vec<_>>()
    };
    words.iter().flat_map(parted).collect()
}

impl Name {
    /// `text` is one identifier, a path such as `camera.matrixWorld`, or a few words.
    pub fn parse(text: &str) -> Self {
        let spelled_out = [
            ("c2w", "cam_to_world"),
            ("w2c", "world_to_cam"),
            ("lookAt", "lookat"),
            ("LookAt", "Lookat"),
            ("look_at", "lookat"),
            ("full_proj", "fullproj"),
            ("->", "."),
        ]
        .into_iter()
        .fold(text.to_owned(), |text, (short, long)| text.replace(short, long));
        let path = [".elements", ".m", ".data", ".value"]
            .iter()
            .find_map(|container| spelled_out.strip_suffix(container))
            .unwrap_or(&spelled_out);
        let (owner, field) = path.rsplit_once('.').unwrap_or(("", path));
        let mut name = Self { text: text.into(), ..Self::default() };
        let (owners, own) = (name.sort(&words_of(owner), true), name.sort(&words_of(field), false));
        name.span = span_of(&own, owners.contains(&Word::Camera), field);
        name.says_transposed = own.contains(&Word::Transpose);
        let is_inverse = own.contains(&Word::Inverse);
        name.is_normal =
            own.contains(&Word::Normal) || (name.says_transposed && is_inverse) || field.contains("_IT_");
        if name.is_light
            && !own.contains(&Word::Projection)
            && (name.span.is_none() || own.contains(&Word::To) || own.contains(&Word::From))
        {
            (name.span, name.is_vague) = (Some(Span::VIEW_PROJECTION), true);
        }
        name.span =
            name.span.map(|span| if is_inverse { span.reversed() } else { span }).filter(|_| !name.is_normal);
        name.group.sort();
        name.group.dedup();
        name
    }

    pub fn has_meaning(&self) -> bool {
        self.span.is_some() || self.is_normal
    }

    /// Notes the words that tell matrices apart, and returns those that say what a matrix does.
    fn sort(&mut self, words: &[String], is_owner: bool) -> Vec<Word> {
        let mut meaningful = Vec::new();
        for (place, word) in words.iter().enumerate() {
            let is_number = word.starts_with(|c: char| c.is_ascii_digit());
            let [before, after] =
                [place.wrapping_sub(1), place + 1].map(|at| words.get(at).map_or("", String::as_str));
            let is_space = |word| {
                matches!(
                    look_up(word),
                    Some(Word::Model | Word::World | Word::View | Word::Camera | Word::Projection)
                )
            };
            // A type's digits, as in `float4x4`, and a prefix, as in `uView`, say nothing.
            let is_size = is_number
                && (before == "x"
                    || after == "x"
                    || (["3", "4"].contains(&&**word) && look_up(before) == Some(Word::Filler)));
            match look_up(word) {
                None if word == "2" && is_space(before) && is_space(after) => meaningful.push(Word::To),
                None if word == "i" && !is_owner && place > 0 => meaningful.push(Word::Inverse),
                None if is_size
                    || (word.len() == 1 && !is_number && (place == 0 || !"lr".contains(&**word))) => {}
                None if is_owner && !is_number => self.owner.push(word.clone()),
                None | Some(Word::Qualifier) => self.group.push(word.clone()),
                Some(Word::Light) => {
                    self.is_light = true;
                    self.group.push("light".into());
                }
                Some(Word::Previous) => {
                    self.is_previous = true;
                    self.group.push("previous".into());
                }
                Some(Word::Filler) => {}
                Some(kind) => meaningful.push(kind),
            }
        }
        meaningful
    }
}

fn span_of(words: &[Word], is_cameras: bool, written: &str) -> Option<Span> {
    let space = |word: &Word| match word {
        Word::Model => Some(Space::Model),
        Word::World => Some(Space::World),
        Word::View | Word::Camera => Some(Space::Eye),
        Word::Projection => Some(Space::Clip),
        _ => None,
    };
    if let Some(at) = words.iter().position(|word| matches!(word, Word::To | Word::From)) {
        let span = Span(words[..at].iter().rev().find_map(space)?, words[at..].iter().find_map(space)?);
        return Some(if words[at] == Word::To { span } else { span.reversed() })
            .filter(|span| span.0 != span.1);
    }
    let has = |word: Word| words.contains(&word);
    // A camera's place in the world is the inverse of its view. three.js calls that `matrixWorld`.
    let is_placed = (is_cameras || has(Word::Camera)) && (has(Word::World) || has(Word::Pose));
    if (is_placed || written == "matrixWorldInverse")
        && !words.iter().any(|word| matches!(word, Word::View | Word::Projection | Word::Abbreviation(_)))
    {
        return Some(Span::VIEW.reversed());
    }
    let factor = |word: &Word| match *word {
        // Gaussian-splatting code calls its view `world_view_transform`.
        Word::World if has(Word::View) && has(Word::Pose) && !has(Word::Projection) => None,
        Word::Model | Word::World => Some(Span::MODEL),
        Word::View => Some(Span::VIEW),
        Word::Projection => Some(Span::PROJECTION),
        Word::Abbreviation(span) => Some(span),
        _ => None,
    };
    let letter = || {
        let (start, last) = written.split_at(written.len().checked_sub(1)?);
        let stands_alone = !start.ends_with(|c: char| c.is_ascii_uppercase() || c.is_ascii_digit());
        let spans = [("M", Span::MODEL), ("V", Span::VIEW), ("P", Span::PROJECTION), ("K", Span::PROJECTION)];
        spans.into_iter().find(|&(own, _)| own == last && stands_alone).map(|(_, span)| span)
    };
    words.iter().filter_map(factor).reduce(|a, b| Span(a.0.min(b.0), a.1.max(b.1))).or_else(letter)
}
