//! Finds the steps of a series that a restarted simulation keeps.
//!
//! The series' document and the time of the restart come in. Out go the XML of the steps up to
//! then, and a warning that names the others.

use std::path::Path;

use crate::error::{Diagnostic, Result, bail, error};
use crate::format::xml::{self, Element};
use crate::io::number::{format_real, parse_real};
use crate::io::text::Text;

/// How far a sum of many time steps can be from the time that was meant, relative to its size.
const ROUNDING: f64 = 1e-9;
/// Steps can be closer than that, so rounding must also be at most this part of a step.
const PART_OF_STEP: f64 = 1e-3;
/// A warning lists this many times.
const LISTED: usize = 10;

/// The steps of a series so far.
#[derive(Default)]
pub(super) struct Steps {
    pub xml: Vec<u8>,
    pub count: usize,
    pub last_time: Option<f64>,
}

impl Steps {
    pub fn push(&mut self, xml: &[u8], time: f64) {
        self.xml.extend(xml);
        self.count += 1;
        self.last_time = Some(self.last_time.map_or(time, |last| last.max(time)));
    }

    /// Those up to `time` in the series at `path`, with a warning if it has more.
    pub fn up_to(path: &Path, time: f64) -> Result<(Self, Option<Diagnostic>)> {
        if time.is_nan() {
            bail!(Bad("time"), "the time is not a number");
        }
        let text = Text::read(path)?;
        let root = xml::parse(&text)?;
        let Some(found) = timed_steps(&root) else {
            let refusal = "only a series that was written step by step can be resumed";
            return Err(error!(Unsupported, "{refusal}").in_file(path));
        };
        let mut times: Vec<_> = found.iter().map(|&(time, _)| time).collect();
        times.sort_by(f64::total_cmp);
        let (end, mut steps) = (meant_time(&times, time), Self::default());
        for (own, step) in found.into_iter().filter(|&(own, _)| own <= end) {
            steps.push(format!("{}\n", &text.as_str()[step.span.clone()]).as_bytes(), own);
        }
        let warning = describe_dropped(&times[steps.count..], time);
        Ok((steps, warning.map(|text| Diagnostic::new(text).at(path.display().to_string(), 0))))
    }
}

/// None unless the document is a series, of which each step can be kept without the others.
fn timed_steps<'a>(root: &'a Element<'a>) -> Option<Vec<(f64, &'a Element<'a>)>> {
    fn stands_alone(element: &Element) -> bool {
        !element.span.is_empty()
            && ["Reference", "xpointer"].iter().all(|name| element.attribute(name).is_none())
            && element.children.iter().all(stands_alone)
    }
    let [grid] = &root.child("Domain")?.children[..] else { return None };
    let steps = match (grid.attribute("GridType"), grid.attribute("CollectionType")) {
        (_, Some("Temporal")) if stands_alone(grid) => &grid.children[..],
        (Some("Uniform"), _) => &[],
        _ => return None,
    };
    let time =
        |step: &Element| parse_real(step.child("Time")?.attribute("Value")?.trim().as_bytes());
    steps.iter().map(|step| Some((time(step).filter(|time| !time.is_nan())?, step))).collect()
}

/// `time`, or the next of the ascending `times` if that is later only by rounding.
fn meant_time(times: &[f64], time: f64) -> f64 {
    let next = times.partition_point(|&own| own <= time);
    let Some(&own) = times.get(next) else { return time };
    let neighbours = times[..next].last().into_iter().chain(times.get(next + 1));
    let step = neighbours.map(|other| (own - other).abs()).fold(f64::INFINITY, f64::min);
    let size = own.abs().max(times[0].abs());
    if own - time <= (ROUNDING * size).min(PART_OF_STEP * step) { own } else { time }
}

fn describe_dropped(times: &[f64], time: f64) -> Option<String> {
    let mut listed: Vec<_> = times.iter().take(LISTED).map(|&time| format_real(time)).collect();
    let last = format_real(*times.last()?);
    if times.len() > LISTED {
        listed[LISTED - 1] = format!("and {} more up to {last}", times.len() - LISTED + 1);
    }
    let steps = if times.len() == 1 { "step" } else { "steps" };
    Some(format!(
        "resuming at {} takes out the {steps} at {}",
        format_real(time),
        listed.join(", ")
    ))
}
