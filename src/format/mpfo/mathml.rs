//! Reads Strict Content MathML, and the notations for numbers.
//!
//! A `math` element comes in, and a plain expression goes out. Numbers keep the digits that were
//! written, and a `share` becomes a second pointer to its target.

use std::sync::Arc;

use super::read::{MpfoReader, Xml, attribute, elements, text};
use crate::error::{Result, bail, error};
use crate::io::number::parse_real;
use crate::math::Unit;
use crate::math::expr::{ExprForm, Literal, MathExpr, holds_units};

/// The value of an optional sign and digits, among which only the characters `others` may stand.
fn digits(text: &str, others: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let allowed = unsigned.chars().all(|c| c.is_ascii_digit() || others.contains(c));
    // The exponent that Fortran writes with no letter is no number here.
    let whole = fast_float2::parse::<f64, _>(text).is_ok();
    parse_real(text.as_bytes()).filter(|_| allowed && whole)
}

/// The content of an `SNumber`.
pub(super) fn decimal(text: &str) -> Result<Literal> {
    let text = text.trim();
    match digits(text, ".") {
        Some(value) => Ok(Literal { notation: "real", text: text.into(), value }),
        None if digits(text, ".eE+-").is_some() => {
            bail!(
                Read,
                "\"{text:.40}\" is not a decimal number: an exponent needs an <MNumber> of type double"
            )
        }
        None => bail!(Read, "\"{text:.40}\" is not a decimal number that a double can hold"),
    }
}

impl<'a> MpfoReader<'a> {
    pub fn math(&mut self, math: Xml<'a>) -> Result<Arc<MathExpr>> {
        let result = self.inside(math, |reader, _, children| {
            reader.expression(children.required("an expression", |_| true)?)
        });
        result.inspect_err(|error| self.fault(math, error.clone()))
    }

    fn expression(&mut self, given: Xml<'a>) -> Result<Arc<MathExpr>> {
        let element = self.unwrap(given).map_err(|error| self.place(given).mark(error))?;
        if let Some(done) =
            self.expressions.begin(element).map_err(|e| self.place(given).mark(e))?
        {
            return Ok(done);
        }
        let place = self.place(element);
        let result = match element.local_name() {
            "share" | "semantics" => self.expression(element),
            name => match name {
                "apply" => self.application(element),
                "bind" => self.lambda(element),
                _ => self.leaf(element),
            }
            .map(|form| Arc::new(MathExpr { place: place.clone(), form })),
        };
        self.expressions.finish(element, &place, result)
    }

    /// What a `share` or a `semantics` stands for, and any other element itself.
    fn unwrap(&mut self, element: Xml<'a>) -> Result<Xml<'a>> {
        match element.local_name() {
            "semantics" => {
                element.children.first().ok_or_else(|| error!(Read, "<semantics> is empty"))
            }
            "share" => {
                let target = match (element.attribute("src"), element.attribute("href")) {
                    (None, Some(href)) => {
                        self.warn(element, "share has href, which is read as src");
                        href
                    }
                    _ => attribute(element, "src")?,
                };
                match target.trim().split_once('#') {
                    Some(("", id)) => self.shared(element, id),
                    _ => bail!(
                        Read,
                        "share must refer to \"#id\" in this document, and has \"{target}\""
                    ),
                }
            }
            _ => Ok(element),
        }
    }

    fn application(&mut self, element: Xml<'a>) -> Result<ExprForm> {
        let mut operands = self.list(element, |_| true, Self::expression)?;
        Ok(ExprForm::Apply { operator: operands.remove(0), operands })
    }

    fn lambda(&mut self, element: Xml<'a>) -> Result<ExprForm> {
        if let [binder, bound, body] = elements(element)?
            && binder.text.trim() == "lambda"
            && let ("bvar", [variable]) = (bound.local_name(), elements(bound)?)
            && let ExprForm::Variable(variable) = &self.expression(variable)?.form
        {
            return Ok(ExprForm::Lambda {
                variable: variable.clone(),
                body: self.expression(body)?,
            });
        }
        bail!(Read, "<bind> needs the csymbol lambda, one <bvar> and a body")
    }

    fn leaf(&mut self, element: Xml<'a>) -> Result<ExprForm> {
        Ok(match element.local_name() {
            "cn" => ExprForm::Number(self.number(element)?),
            "ci" => ExprForm::Variable(text(element)?.trim().into()),
            "cs" => ExprForm::Text(text(element)?.into()),
            "csymbol" => {
                let (dictionary, name) = (attribute(element, "cd")?.trim(), text(element)?.trim());
                if holds_units(dictionary) {
                    let proper = Unit::named(name)?.1;
                    if proper.name != name {
                        self.warn(
                            element,
                            format!("the unit \"{name}\" is read as \"{}\"", proper.name),
                        );
                    } else if proper.dictionary != dictionary {
                        self.warn(
                            element,
                            format!("the unit \"{name}\" is not listed in {dictionary}"),
                        );
                    }
                }
                ExprForm::Symbol { dictionary: dictionary.into(), name: name.into() }
            }
            _ => bail!(Read, "<{}> is not an expression of Strict Content MathML", element.name),
        })
    }

    fn number(&mut self, element: Xml<'a>) -> Result<Literal> {
        let text = text(element)?.trim();
        if element.attribute("base").is_some_and(|base| base.trim() != "10") {
            bail!(Read, "<cn> can have no base; use based_integer or based_float");
        }
        let (notation, value) = match element.attribute("type").map_or("real", str::trim) {
            "integer" => ("integer", digits(text, "")),
            "real" => ("real", digits(text, ".eE+-")),
            "double" => match text {
                "INF" | "+INF" | "-INF" | "NaN" => ("double", parse_real(text.as_bytes())),
                _ => ("double", digits(text, ".eE+-")),
            },
            "hexdouble" => ("hexdouble", self.hexdouble(element, text)),
            other => bail!(
                Read,
                "the type of <cn> must be integer, real, double or hexdouble, and is \"{other}\""
            ),
        };
        let Some(value) = value else {
            bail!(Read, "\"{text:.40}\" is not a number of type {notation}")
        };
        if notation == "real" && text.contains(['e', 'E']) {
            self.warn(element, format!("\"{text}\" has an exponent, and is read as a double"));
        }
        if notation == "integer"
            && format!("{:.0}", value.abs()).trim_start_matches('0')
                != text.trim_start_matches(['+', '-', '0'])
        {
            self.warn(element, format!("the integer {text} is evaluated as {value:.0}"));
        }
        Ok(Literal { notation, text: text.into(), value })
    }

    fn hexdouble(&mut self, element: Xml<'a>, text: &str) -> Option<f64> {
        let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
        let bits = u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        match digits.len() {
            16 => Some(f64::from_bits(bits)),
            8 => {
                self.warn(
                    element,
                    format!("the hexdouble {text} has 8 digits, and is read in single precision"),
                );
                Some(f32::from_bits(bits as u32).into())
            }
            _ => None,
        }
    }
}
