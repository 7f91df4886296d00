//! Formulas with today's numbers in them. `= #n` gives a symbol's value, and `= ?` works out what is before it.

use super::numbers::short;
use crate::lab::symbol::Symbol;

/// Five spaces part one equation from the next. What has no number is left out.
pub fn filled_in(markup: &str, value: &impl Fn(Symbol) -> Option<f64>) -> String {
    let mut filled = String::new();
    for equation in markup.split_inclusive("     ") {
        let mut equation = equation.to_owned();
        if let Some(before) = equation.split(" = ?").next().filter(|_| equation.contains(" = ?")) {
            let expression = before.rsplit(" = ").next().unwrap_or(before);
            let worked = match evaluate(expression, value) {
                Some(result) => format!(" = {} = {}", with_numbers(expression, value), short(result)),
                None => String::new(),
            };
            equation = equation.replace(" = ?", &worked);
        }
        let mut pieces = equation.split(" = #");
        filled += pieces.next().unwrap_or_default();
        for piece in pieces {
            let Some(symbol) = Symbol::at_start_of(piece) else { continue };
            if let Some(value) = value(symbol) {
                filled += &format!(" = {}", short(value));
            }
            filled += &piece[symbol.name().len()..];
        }
    }
    filled
}

fn with_numbers(expression: &str, value: &impl Fn(Symbol) -> Option<f64>) -> String {
    let mut pieces = expression.split('$');
    let mut written = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let Some(symbol) = Symbol::at_start_of(piece) else { continue };
        let mut number = value(symbol).unwrap_or(f64::NAN);
        if symbol == Symbol::Z && written.ends_with('−') {
            written.pop();
            number = -number;
        }
        if written.ends_with(|c: char| c.is_ascii_digit() || c == ')') {
            written.push('·');
        }
        let stands_first = written.is_empty() || written.ends_with(['{', '|', '(']);
        written +=
            &if number < 0.0 && !stands_first { format!("({})", short(number)) } else { short(number) };
        written += &piece[symbol.name().len()..];
    }
    written
}

/// `None` if it has a symbol with no value, or a word.
pub fn evaluate(expression: &str, value: &impl Fn(Symbol) -> Option<f64>) -> Option<f64> {
    let mut rest = expression;
    sum(&mut rest, value).filter(|_| rest.is_empty())
}

/// Of products. It stops at a closing bracket, or at a fraction's bar.
fn sum(rest: &mut &str, value: &impl Fn(Symbol) -> Option<f64>) -> Option<f64> {
    let (mut total, mut product) = (0.0, None);
    while let Some(next) = rest.chars().next().filter(|next| !")|}".contains(*next)) {
        *rest = &rest[next.len_utf8()..];
        let factor = match next {
            ' ' | '·' => continue,
            '+' | '−' => {
                total += product.take().unwrap_or(0.0);
                if next == '+' { 1.0 } else { -1.0 }
            }
            '$' => {
                let symbol = Symbol::at_start_of(rest)?;
                *rest = &rest[symbol.name().len()..];
                value(symbol)?
            }
            '(' => enclosed(rest, value)?,
            '{' => enclosed(rest, value)? / enclosed(rest, value)?,
            digit => digit.to_digit(10)?.into(),
        };
        product = Some(product.unwrap_or(1.0) * factor);
    }
    Some(total + product?)
}

fn enclosed(rest: &mut &str, value: &impl Fn(Symbol) -> Option<f64>) -> Option<f64> {
    let inside = sum(rest, value)?;
    *rest = rest.get(1..)?;
    Some(inside)
}
