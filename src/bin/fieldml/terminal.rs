//! Messages and progress, which go to standard error.
//!
//! Warnings and counts of work done come in. Both pass through here, so that a message never lands
//! in the middle of the progress line, and standard output holds only results.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

/// Work that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(400);

/// Progress shows only if standard error is a terminal.
pub struct Terminal(ProgressBar);

impl Terminal {
    pub fn new() -> Self {
        let status = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let share = state
                .len()
                .map(|_| format!("{:.0}% ", 100.0 * state.fraction()))
                .unwrap_or_default();
            // The line only decorates, so a failure to draw it is ignored.
            let _ = write!(out, "{share}{:.0} s", state.elapsed().as_secs_f64());
        };
        let style = ProgressStyle::with_template("{spinner} {msg} {status}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::hidden().with_style(style.with_key("status", status));
        let waiting = bar.downgrade();
        std::thread::spawn(move || {
            std::thread::sleep(PATIENCE);
            if let Some(bar) = waiting.upgrade().filter(|bar| !bar.is_finished()) {
                bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
        Self(bar)
    }

    pub fn begin(&self, work: &'static str) {
        self.0.set_message(work);
    }

    pub fn advance(&self, done: usize, of: usize) {
        self.0.set_length(of as u64);
        self.0.set_position(done as u64);
    }

    /// Clears the line, before results or the last message are printed.
    pub fn finish(&self) {
        self.0.finish_and_clear();
    }

    pub fn say(&self, message: impl Display) {
        // With standard error closed there is nobody to tell.
        let _ = self.0.suspend(|| writeln!(std::io::stderr(), "{message}"));
    }

    pub fn warn(&self, warnings: &[impl Display]) {
        warnings.iter().for_each(|warning| self.say(format_args!("warning: {warning}")));
    }
}
