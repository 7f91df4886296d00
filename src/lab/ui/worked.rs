//! Puts the camera's numbers into formulas. How an equation ends says what it asks for:
//!
//! | Ending | What is added |
//! |---|---|
//! | `= ?` | Its last side again with numbers in it, and then the result |
//! | `= #` | The result alone |
//! | `?` | The whole of it again, with a number for each side. A and B stay letters, since they are being solved for |

use super::numbers::short;
use crate::lab::symbol::Symbol;

/// This stands between two equations on one line.
pub const BETWEEN: &str = "     ";
pub const RELATIONS: [char; 3] = ['=', '≤', '≈'];

type Values<'a> = &'a dyn Fn(Symbol) -> Option<f64>;

pub fn filled_in(markup: &str, value: Values) -> String {
    let whole = |equation| {
        let (symbols, numbers) = worked_out(equation, value);
        format!("{symbols}{numbers}")
    };
    markup.split(BETWEEN).map(whole).collect::<Vec<_>>().join(BETWEEN)
}

/// Returns an equation without its ending, and the numbers that follow it. There are none where a symbol has no value.
pub fn worked_out<'a>(equation: &'a str, value: Values) -> (&'a str, String) {
    let last_side = |symbols: &'a str| symbols.rsplit(RELATIONS).next().unwrap_or(symbols).trim();
    let (symbols, numbers) = if let Some(symbols) = equation.strip_suffix(" = ?") {
        let side = last_side(symbols);
        (
            symbols,
            evaluate(side, value)
                .map(|result| format!(" = {} = {}", with_numbers(side, value), short(result))),
        )
    } else if let Some(symbols) = equation.strip_suffix(" = #") {
        (symbols, evaluate(last_side(symbols), value).map(|result| format!(" = {}", short(result))))
    } else if let Some(symbols) = equation.strip_suffix(" ?") {
        let known = |symbol| value(symbol).filter(|_| !matches!(symbol, Symbol::A | Symbol::B));
        let side =
            |side: &str| evaluate(side, &known).map_or_else(|| with_numbers(side.trim(), &known), short);
        let signs = symbols.matches(RELATIONS).map(|sign| format!(" {sign} ")).chain([String::new()]);
        let sides: String =
            symbols.split(RELATIONS).zip(signs).map(|(own, sign)| side(own) + &sign).collect();
        (symbols, Some(format!("{BETWEEN}here {sides}")))
    } else {
        (equation, None)
    };
    (symbols, numbers.unwrap_or_default())
}

fn with_numbers(expression: &str, value: Values) -> String {
    let mut pieces = expression.split('$');
    let mut written = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let Some((symbol, mut number)) =
            Symbol::at_start_of(piece).and_then(|symbol| Some((symbol, value(symbol)?)))
        else {
            written += &format!("${piece}");
            continue;
        };
        let rest = &piece[symbol.name().len()..];
        if symbol == Symbol::Z && (rest.starts_with('²') || written.ends_with('−')) {
            written.truncate(written.trim_end_matches('−').len());
            number = -number;
        }
        if written.ends_with(|c: char| c.is_ascii_digit() || c == ')') {
            written.push('·');
        }
        let stands_first = written.is_empty() || written.ends_with(['{', '|', '(']);
        written +=
            &if number < 0.0 && !stands_first { format!("({})", short(number)) } else { short(number) };
        written += if matches!(symbol, Symbol::Fovy | Symbol::Fovx) { "°" } else { "" };
        written += rest;
    }
    written
}

/// Returns `None` if it has a symbol with no value, or a word.
pub fn evaluate(expression: &str, value: Values) -> Option<f64> {
    let mut reader = Reader { rest: expression, value };
    reader.sum().filter(|result| reader.rest.is_empty() && !result.is_nan())
}

struct Reader<'a> {
    rest: &'a str,
    value: Values<'a>,
}

impl Reader<'_> {
    fn take(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    /// It stops at a closing bracket, or at a fraction's bar.
    fn sum(&mut self) -> Option<f64> {
        let (mut total, mut product) = (0.0, None);
        while !self.rest.is_empty() && !self.rest.starts_with([')', '|', '}']) {
            if self.take(" ") || self.take("·") {
                continue;
            }
            let sign = [("+", 1.0), ("−", -1.0)].into_iter().find(|(sign, _)| self.take(sign));
            product = Some(match sign {
                Some((_, sign)) => {
                    total += product.unwrap_or(0.0);
                    sign
                }
                None if self.take("/") => product? / self.power()?,
                None => product.unwrap_or(1.0) * self.power()?,
            });
        }
        Some(total + product?)
    }

    fn power(&mut self) -> Option<f64> {
        let base = self.factor()?;
        let exponent = [("²⁴", 24), ("²", 2)].into_iter().find(|(raised, _)| self.take(raised));
        Some(base.powi(exponent.map_or(1, |(_, exponent)| exponent)))
    }

    fn factor(&mut self) -> Option<f64> {
        if self.take("$") {
            let symbol = Symbol::at_start_of(self.rest)?;
            self.take(symbol.name());
            (self.value)(symbol)
        } else if self.take("tan(") {
            Some(self.closed_by(")")?.to_radians().tan())
        } else if self.take("(") {
            self.closed_by(")")
        } else if self.take("{") {
            Some(self.closed_by("|")? / self.closed_by("}")?)
        } else {
            let rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
            let whole = std::mem::replace(&mut self.rest, rest);
            whole[..whole.len() - rest.len()].parse().ok()
        }
    }

    fn closed_by(&mut self, end: &str) -> Option<f64> {
        self.sum().filter(|_| self.take(end))
    }
}
