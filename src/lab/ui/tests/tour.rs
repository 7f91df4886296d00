//! Tests that the tour's formulas are true of its camera, and that it shows nothing before introducing it.

use super::Screen;
use crate::camera::DepthCurve;
use crate::lab::chain::Chain;
use crate::lab::lessons::LESSONS;
use crate::lab::stages::{POSTER_GAP, POSTERS};
use crate::lab::symbol::Symbol;
use crate::lab::tests::{first_screen, keys};
use crate::lab::ui::worked::{BETWEEN, RELATIONS, evaluate, worked_out};
use crate::lab::{Action, CameraAction, Lab, PanelAction, State, TourAction};

fn lab_at(title: &str, shown: usize) -> Lab {
    let mut lab = first_screen();
    keys(&mut lab, "g");
    lab.apply(TourAction::GoTo(LESSONS.iter().position(|own| own.title == title).unwrap(), shown));
    lab
}

fn value(state: &State, symbol: Symbol) -> f64 {
    state.value(symbol, Chain::new(state).point()).unwrap()
}

/// Returns the number of relations that it checked.
#[track_caller]
fn assert_holds(state: &State, formula: &str) -> usize {
    let values = |symbol| Some(value(state, symbol));
    let mut count = 0;
    for (equation, _) in
        formula.split(BETWEEN).filter(|&own| own != "and").map(|own| worked_out(own, &values))
    {
        let sides: Vec<_> =
            equation.split(RELATIONS).map(|side| evaluate(side, &values).expect(side)).collect();
        for (sign, pair) in equation.matches(RELATIONS).zip(sides.windows(2)) {
            let (left, right) = (pair[0], pair[1]);
            let holds = match sign {
                "≤" => left <= right,
                "≈" => (left / right - 1.0).abs() < 0.02,
                _ => (left - right).abs() < 1e-9 * left.abs() + 1e-12,
            };
            assert!(holds, "{equation}: {left} {sign} {right}");
            count += 1;
        }
    }
    count
}

#[test]
fn every_formula_holds_for_the_cameras_own_numbers() {
    let mut count = 0;
    for lesson in LESSONS {
        for (place, line) in lesson.lines.iter().enumerate().filter(|(_, line)| !line.formula.is_empty()) {
            for shown in place + 1..=lesson.lines.len() {
                assert_holds(lab_at(lesson.title, shown).state(), line.formula);
            }
            // A centred frustum would hide a wrong sign.
            let mut state = lab_at(lesson.title, place + 1).tour.unwrap().state;
            if !["$fovy", "$aspect", "{$y′|$t}"].iter().any(|own| line.formula.contains(own)) {
                for (side, factor) in [(Symbol::Left, 0.7), (Symbol::Bottom, 1.4), (Symbol::Far, 1.1)] {
                    state.apply(CameraAction::Set(side, factor * value(&state, side)).into());
                }
            }
            count += assert_holds(&state, line.formula);
        }
    }
    assert!(count > 60, "{count}");
}

#[test]
fn the_numbers_beside_a_formula_are_those_worked_by_hand() {
    // The frustum has n = 3, f = 13 and 40°, and 3 tan 20° is 1.092.
    for (title, line) in [
        ("Solving for $A and $B", "A = −(f + n)/(f − n) = −(13 + 3)/(13 − 3) = −1.6"),
        ("Solving for $A and $B", "B = −(2f·n)/(f − n) = −(2·13·3)/(13 − 3) = −7.8"),
        ("Solving for $A and $B", "−A·(f − n) = f + n     here −A·(13 − 3) = 16"),
        ("From an angle to the edges", "t = n·tan(fovy/2) = 3·tan(40°/2) = 1.092"),
        ("Z-fighting", "step ≈ (z²)/(n·2²⁴) = (80²)/(0.009·2²⁴) = 0.04239"),
    ] {
        assert!(Screen::new(lab_at(title, usize::MAX)).has(line), "{line}");
    }
}

#[test]
fn no_symbol_is_labelled_or_in_a_formula_before_a_sentence_or_an_equation_has_introduced_it() {
    let symbols_in =
        |text: &str| text.split('$').skip(1).map(|own| Symbol::at_start_of(own).unwrap()).collect::<Vec<_>>();
    let mut known = Vec::new();
    for lesson in LESSONS {
        known.extend(symbols_in(lesson.intro));
        assert!(lesson.labels.iter().all(|own| known.contains(own)), "{}", lesson.title);
        for line in lesson.lines {
            known.extend(symbols_in(line.note));
            known.extend(
                line.formula.split(BETWEEN).filter(|own| own.starts_with('$')).map(|own| symbols_in(own)[0]),
            );
            let is_flag = |own: &&Symbol| matches!(own, Symbol::Step | Symbol::Bias);
            let used = symbols_in(line.formula);
            assert!(
                used.iter()
                    .chain(line.labels.iter().filter(|own| !is_flag(own)))
                    .all(|own| known.contains(own)),
                "{}",
                line.note
            );
        }
    }
}

#[test]
fn the_matrix_starts_empty_and_fills_as_it_is_derived() {
    let mut screen = Screen::new(first_screen());
    screen.press("g");
    assert!(!screen.has("matrix 0,0") && !screen.has("n = ") && !screen.has("wgpu"));
    let entries = |title, shown| {
        let screen = Screen::new(lab_at(title, shown));
        ["3,2", "0,0", "2,2", "2,3"]
            .map(|cell| screen.text(&format!("matrix {cell}: "))[12..].trim().to_owned())
    };
    assert_eq!(entries("A matrix cannot divide", 2), ["·"; 4]);
    assert_eq!(entries("A matrix cannot divide", 3), ["−1", "·", "·", "·"]);
    assert_eq!(entries("The first row", 4), ["−1", "2.061", "·", "·"]);
    assert_eq!(entries("Solving for $A and $B", 3)[2..], ["−1.600", "B"]);
    assert_eq!(entries("Solving for $A and $B", 5)[2..], ["−1.600", "−7.800"]);
}

#[test]
fn each_task_does_what_it_says() {
    type Check = fn(&State, &State) -> bool;
    fn grows(before: &State, after: &State, symbol: Symbol) -> bool {
        value(after, symbol) > value(before, symbol)
    }
    fn cuts(state: &State) -> bool {
        let view = state.camera.view;
        state
            .scene
            .vertices()
            .any(|vertex| -view.pose.eye_from_world().transform_point3(vertex).z < view.frustum.near())
    }
    let checks: [(&str, usize, Check); 15] = [
        ("What a camera sees", 18, |before, after| !cuts(before) && cuts(after)),
        ("From the world to the eye", 1, |a, b| {
            grows(b, a, Symbol::Z) && value(a, Symbol::WorldZ) == value(b, Symbol::WorldZ)
        }),
        ("Where the point lands", 3, |a, b| grows(b, a, Symbol::YOnNear)),
        ("A matrix cannot divide", 1, |a, b| grows(b, a, Symbol::W)),
        ("From the near plane to −1 and 1", 8, |a, b| {
            value(a, Symbol::NdcX) < 1.0 && value(b, Symbol::NdcX) > 1.0
        }),
        ("The first row", 3, |_, b| value(b, Symbol::Left) + value(b, Symbol::Right) > 0.5),
        ("Solving for $A and $B", 22, |a, b| value(a, Symbol::NdcZ) > -1.0 && value(b, Symbol::NdcZ) < -1.0),
        ("From an angle to the edges", 3, |a, b| grows(a, b, Symbol::Top) && grows(b, a, Symbol::NdcY)),
        ("Moving the near plane", 6, |before, after| !cuts(before) && cuts(after)),
        ("The frustum becomes a cube", 1, |_, after| after.panels.bend_goal == Some(0.0)),
        ("From NDC to a pixel", 1, |a, b| grows(b, a, Symbol::U)),
        ("From OpenGL to wgpu", 1, |a, b| a.panels.cube != b.panels.cube),
        ("The same matrix in other books", 1, |a, b| a.panels.row_vectors && !b.panels.row_vectors),
        ("The depths that a buffer can hold", 3, |a, b| grows(b, a, Symbol::Near)),
        ("Z-fighting", 4, |before, after| {
            fighting(before) == [false, false, true, true] && fighting(after) == [false; 4]
        }),
    ];
    for (title, presses, check) in checks {
        let (before, mut after) = (lab_at(title, usize::MAX), lab_at(title, usize::MAX));
        let (key, _) = before.state().lesson.unwrap().lesson.task.unwrap();
        keys(&mut after, &format!("{} ", key.label()).repeat(presses));
        assert!(check(before.state(), after.state()) && after.state().lesson.unwrap().is_done, "{title}");
    }
}

fn fighting(state: &State) -> [bool; 4] {
    POSTERS.map(|(distance, ..)| {
        DepthCurve::new(&state.camera.view.frustum, state.options.buffer).step(distance) > POSTER_GAP
    })
}

#[test]
fn reversed_floats_part_the_posters_that_plain_ones_cannot() {
    assert_eq!(fighting(lab_at("Z-fighting", 0).state()), [false; 4]);
    assert_eq!(fighting(lab_at("Reversed depth", 0).state()), [false, false, true, true]);
    let mut lab = lab_at("Reversed depth", usize::MAX);
    keys(&mut lab, &"Shift+n ".repeat(9));
    assert_eq!(fighting(lab.state()), [false; 4]);
}

#[test]
fn a_question_is_asked_first_and_then_shown() {
    let mut screen = Screen::new(lab_at("Moving the near plane", 0));
    let before = [Symbol::Near, Symbol::U, Symbol::V].map(|own| value(screen.state(), own));
    assert!(screen.has("What happens to the teapot if near doubles?"));
    screen.click("It looks twice as large");
    assert!(screen.has("Not so. The answer: nothing."));
    let after = [Symbol::Near, Symbol::U, Symbol::V].map(|own| value(screen.state(), own));
    assert!(
        after[0] == 2.0 * before[0] && (after[1] - before[1]).abs() + (after[2] - before[2]).abs() < 1e-9
    );
    screen.press("Backspace");
    screen.click("Nothing");
    assert!(screen.has("Right: nothing."));
}

#[test]
fn enter_goes_through_every_line_to_the_end_and_backspace_comes_back() {
    let mut lab = first_screen();
    let place = |lab: &Lab| lab.state().lesson.map(|own| (own.number, own.shown));
    keys(&mut lab, "g Right Backspace");
    assert_eq!(place(&lab), Some((0, 2)));
    keys(&mut lab, "Left l j");
    assert!(lab.state().camera.view.frustum.image_plane().is_centred() && place(&lab) == Some((0, 0)));
    for _ in 0..LESSONS.iter().map(|own| own.lines.len() + 1).sum() {
        assert!(place(&lab).is_some());
        keys(&mut lab, "Enter");
        lab.apply(Action::Panel(PanelAction::Tick(5.0)));
    }
    assert_eq!(place(&lab), None);
}
