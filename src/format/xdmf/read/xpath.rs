//! The part of XPath 1.0 that picks elements.
//!
//! A path comes in, and the elements that it finds go out. References and includes name their
//! targets this way. The path is parsed into steps, each of which maps one list of elements to the
//! next.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, digit1, multispace0};
use nom::combinator::{all_consuming, opt, success, value};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;

use super::document::{Document, TOP, View, XmlNode, XmlNodeId};
use super::syntax::{Comparison, check_brackets, comparison, symbol};
use crate::error::{Result, error};
use crate::io::number::parse_real;
use crate::limits::Limit;

#[derive(Clone, Copy, PartialEq)]
enum PathAxis {
    Child,
    Itself,
    Parent,
    Descendant,
    DescendantOrItself,
}

#[derive(Clone)]
struct PathStep<'a> {
    axis: PathAxis,
    /// `*` for any.
    name: &'a str,
    predicates: Vec<Test<'a>>,
}

#[derive(Clone)]
struct Path<'a> {
    is_absolute: bool,
    steps: Vec<PathStep<'a>>,
}

#[derive(Clone)]
enum Test<'a> {
    Any(Vec<Test<'a>>),
    All(Vec<Test<'a>>),
    Not(Box<Test<'a>>),
    Compare(Box<(Test<'a>, Comparison, Test<'a>)>),
    Text(&'a str),
    Number(f64),
    Position,
    /// The last position, less this many.
    Last(f64),
    Name,
    /// Elements, or one of their attributes.
    Path(Path<'a>, Option<&'a str>),
}

fn name(input: &str) -> IResult<&str, &str> {
    let word = || take_while1(|c: char| c.is_alphanumeric() || "_-.".contains(c));
    preceded(opt((word(), char(':'))), word()).parse(input)
}

fn predicates(input: &str) -> IResult<&str, Vec<Test<'_>>> {
    many0(delimited(symbol("["), any, symbol("]"))).parse(input)
}

fn step(input: &str) -> IResult<&str, PathStep<'_>> {
    let axis = alt((
        value(PathAxis::Itself, tag("self::")),
        value(PathAxis::Parent, tag("parent::")),
        value(PathAxis::Descendant, tag("descendant::")),
        value(PathAxis::DescendantOrItself, tag("descendant-or-self::")),
        value(PathAxis::Child, opt(tag("child::"))),
    ));
    let test = alt((
        value((PathAxis::Parent, "*"), tag("..")),
        value((PathAxis::Itself, "*"), tag(".")),
        (axis, alt((tag("*"), value("*", tag("node()")), name))),
    ));
    let (rest, ((axis, name), predicates)) = (test, predicates).parse(input)?;
    Ok((rest, PathStep { axis, name, predicates }))
}

/// Steps that each follow a `/` or a `//`.
fn further_steps(input: &str) -> IResult<&str, Vec<PathStep<'_>>> {
    let below = PathStep { axis: PathAxis::DescendantOrItself, name: "*", predicates: Vec::new() };
    let slashes = alt((value(Some(below), symbol("//")), value(None, symbol("/"))));
    let (rest, steps) = many0((slashes, step)).parse(input)?;
    Ok((
        rest,
        steps.into_iter().flat_map(|(below, step)| below.into_iter().chain([step])).collect(),
    ))
}

fn path(input: &str) -> IResult<&str, Path<'_>> {
    let is_absolute = input.starts_with('/');
    let (rest, first) = if is_absolute { (input, None) } else { step.map(Some).parse(input)? };
    let (rest, steps) = further_steps(rest)?;
    Ok((rest, Path { is_absolute, steps: first.into_iter().chain(steps).collect() }))
}

fn operand(input: &str) -> IResult<&str, Test<'_>> {
    let quoted = |mark| delimited(char(mark), take_till(move |c| c == mark), char(mark));
    let count = || digit1.map_res(str::parse::<f64>);
    let number = take_while1(|c: char| c.is_ascii_digit() || c == '.').map_res(str::parse);
    let here = Path { is_absolute: false, steps: Vec::new() };
    alt((
        alt((quoted('"'), quoted('\''))).map(Test::Text),
        number.map(Test::Number),
        value(Test::Position, tag("position()")),
        preceded(tag("last()"), alt((preceded(symbol("-"), count()), success(0.0))))
            .map(Test::Last),
        value(Test::Name, alt((tag("name()"), tag("local-name()")))),
        delimited((tag("not"), symbol("(")), any, symbol(")")).map(|test| Test::Not(test.into())),
        delimited(symbol("("), any, symbol(")")),
        preceded(char('@'), name).map(move |name| Test::Path(here.clone(), Some(name))),
        (path, opt(preceded(tag("/@"), name))).map(|(path, name)| Test::Path(path, name)),
    ))
    .parse(input)
}

fn any(input: &str) -> IResult<&str, Test<'_>> {
    fn joined<'a>(mut tests: Vec<Test<'a>>, join: fn(Vec<Test<'a>>) -> Test<'a>) -> Test<'a> {
        if tests.len() == 1 { tests.remove(0) } else { join(tests) }
    }
    let compared = (operand, opt((comparison, operand))).map(|(left, right)| match right {
        Some((comparison, right)) => Test::Compare(Box::new((left, comparison, right))),
        None => left,
    });
    let all = separated_list1(symbol("and"), compared).map(|tests| joined(tests, Test::All));
    let or = alt((symbol("or"), symbol("|")));
    separated_list1(or, all).map(|tests| joined(tests, Test::Any)).parse(input)
}

/// A path, the predicates that apply to all that it finds, and the steps that follow them.
type Query<'a> = (Path<'a>, Vec<Test<'a>>, Vec<PathStep<'a>>);

fn queries(input: &str) -> IResult<&str, Vec<Query<'_>>> {
    let grouped = (delimited(symbol("("), path, symbol(")")), predicates, further_steps);
    let query = alt((grouped, path.map(|path| (path, Vec::new(), Vec::new()))));
    all_consuming(terminated(separated_list1(symbol("|"), query), multispace0)).parse(input)
}

/// The elements that `expression` picks. `top` is the node above a file's root element.
pub(super) fn select(
    document: &Document,
    view: View,
    top: XmlNodeId,
    context: XmlNodeId,
    expression: &str,
) -> Result<Vec<XmlNodeId>> {
    check_brackets(expression)?;
    let (_, queries) = queries(expression.trim())
        .map_err(|_| error!(Read, "cannot make sense of the XPath {expression:?}"))?;
    let mut search = PathSearch { document, view, top, visits: 0 };
    let mut found = Vec::new();
    for (path, predicates, steps) in &queries {
        let nodes = search.path(path, context)?;
        let nodes = search.filter(nodes, predicates)?;
        found.extend(search.steps(nodes, steps)?);
    }
    Ok(found)
}

/// The first element that `path` finds from `node`. An included file's paths may start at its own
/// root.
pub(super) fn find<'d>(node: XmlNode<'d>, path: &str) -> Result<XmlNode<'d>> {
    for top in [node.top(), TOP] {
        let found = select(node.document, View::Included, top, node.id, path)?;
        if let Some(&id) = found.first() {
            return Ok(node.document.node(id));
        }
    }
    Err(error!(Read, "the reference {path:?} finds no element"))
}

struct PathSearch<'d> {
    document: &'d Document,
    view: View,
    top: XmlNodeId,
    visits: usize,
}

enum Operand<'a> {
    Number(f64),
    Texts(Vec<&'a str>),
}

/// An element, its position among those being tested, and their number.
type Context = (XmlNodeId, usize, usize);

impl<'d> PathSearch<'d> {
    fn path(&mut self, path: &Path, from: XmlNodeId) -> Result<Vec<XmlNodeId>> {
        self.steps(vec![if path.is_absolute { self.top } else { from }], &path.steps)
    }

    fn steps(&mut self, mut nodes: Vec<XmlNodeId>, steps: &[PathStep]) -> Result<Vec<XmlNodeId>> {
        let mut has_descended = false;
        for step in steps {
            let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
            for node in nodes {
                let mut reached = self.along(step.axis, node);
                self.visit(reached.len())?;
                reached.retain(|&id| step.name == "*" || self.document.node(id).is(step.name));
                let kept = self.filter(reached, &step.predicates)?;
                found.extend(kept.into_iter().filter(|&id| seen.insert(id)));
            }
            // The children of an element and of its descendants interleave in the document.
            if std::mem::replace(&mut has_descended, step.axis == PathAxis::DescendantOrItself) {
                found.sort_unstable();
            }
            nodes = found;
        }
        Ok(nodes)
    }

    fn visit(&mut self, count: usize) -> Result<()> {
        self.visits += count;
        Limit::Expansion.check(self.visits, "the search for an XPath")
    }

    fn along(&self, axis: PathAxis, node: XmlNodeId) -> Vec<XmlNodeId> {
        match axis {
            PathAxis::Child => self.document.children(node, self.view).to_vec(),
            PathAxis::Itself => vec![node],
            PathAxis::Parent => self.document.parent(node).into_iter().collect(),
            PathAxis::Descendant | PathAxis::DescendantOrItself => {
                let (mut found, mut seen, mut waiting) = (vec![], FxHashSet::default(), vec![node]);
                while let Some(next) = waiting.pop() {
                    if seen.insert(next) {
                        found.push(next);
                        waiting.extend(self.document.children(next, self.view).iter().rev());
                    }
                }
                if axis == PathAxis::Descendant {
                    found.remove(0);
                }
                found
            }
        }
    }

    fn filter(&mut self, mut nodes: Vec<XmlNodeId>, predicates: &[Test]) -> Result<Vec<XmlNodeId>> {
        for test in predicates {
            let mut kept = Vec::new();
            for (position, &node) in (1..).zip(&nodes) {
                let context = (node, position, nodes.len());
                let holds = match test {
                    Test::Number(wanted) => *wanted == position as f64,
                    Test::Last(less) => nodes.len() as f64 - less == position as f64,
                    _ => self.holds(test, context)?,
                };
                kept.extend(holds.then_some(node));
            }
            nodes = kept;
        }
        Ok(nodes)
    }

    fn holds(&mut self, test: &Test, context: Context) -> Result<bool> {
        self.visit(1)?;
        Ok(match test {
            Test::Any(tests) | Test::All(tests) => {
                let decisive = matches!(test, Test::Any(_));
                for test in tests {
                    if self.holds(test, context)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            Test::Not(test) => !self.holds(test, context)?,
            Test::Compare(parts) => {
                let (left, comparison, right) = &**parts;
                match (self.operand(left, context)?, self.operand(right, context)?) {
                    (Operand::Texts(left), Operand::Texts(right)) if comparison.is_equality() => {
                        self.visit(left.len().saturating_mul(right.len()))?;
                        left.iter().any(|a| right.iter().any(|b| comparison.holds(a, b)))
                    }
                    (left, right) => {
                        let (left, right) = (left.numbers(), right.numbers());
                        self.visit(left.len().saturating_mul(right.len()))?;
                        left.iter().any(|a| right.iter().any(|b| comparison.holds(a, b)))
                    }
                }
            }
            _ => match self.operand(test, context)? {
                Operand::Number(number) => number != 0.0,
                Operand::Texts(texts) => !texts.is_empty(),
            },
        })
    }

    fn operand<'a>(&mut self, test: &Test<'a>, context: Context) -> Result<Operand<'a>>
    where
        'd: 'a,
    {
        let (node, position, count) = context;
        Ok(match test {
            Test::Text(text) => Operand::Texts(vec![text]),
            Test::Number(number) => Operand::Number(*number),
            Test::Position => Operand::Number(position as f64),
            Test::Last(less) => Operand::Number(count as f64 - less),
            Test::Name => Operand::Texts(vec![self.document.node(node).tag()]),
            Test::Path(path, attribute) => {
                let nodes = self.path(path, node)?.into_iter().map(|id| self.document.node(id));
                let texts = nodes.filter_map(|node| match attribute {
                    Some(name) => node.exact(name),
                    None => Some(node.text()),
                });
                Operand::Texts(texts.collect())
            }
            _ => Operand::Number(self.holds(test, context)?.into()),
        })
    }
}

impl Operand<'_> {
    fn numbers(self) -> Vec<f64> {
        match self {
            Self::Number(number) => vec![number],
            Self::Texts(texts) => {
                texts.iter().filter_map(|text| parse_real(text.trim().as_bytes())).collect()
            }
        }
    }
}
