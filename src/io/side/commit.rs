//! Puts the drafts of a document and of its side files in place.
//!
//! Each step is on the disk before the next begins:
//!
//! 1. The side files get names that no other file has.
//! 2. The document is replaced. This is the moment at which the model changes.
//! 3. If an old `NAME.h5` was in the way, the new heavy file now gets that name as well, and the
//!    document is replaced by one that uses it.
//! 4. What nothing uses any more is removed.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::journal::Journal;
use super::survey::Survey;
use super::turn::Turn;
use super::{FinalNames, NewFile, Saved, SideFiles, Sources, is_side_name, names};
use crate::error::{Diagnostic, Result};
use crate::io::array_file::{ArrayFile, Stamp};
use crate::io::replace::{Replacement, if_found, late_error, same_bytes, sync_folder, write_error};
use crate::io::scratch::{Scratch, copy_permissions};
use crate::io::token::Token;

/// What a save is going to do.
#[derive(Default)]
struct Plan {
    /// For step 1.
    additions: Vec<(Scratch, String)>,
    /// For step 3: a twin of the heavy file, the name that it has until then, and the last document.
    swap: Option<(Scratch, String, Replacement)>,
    /// For step 4.
    removals: Vec<String>,
    /// The files that the model goes on reading, and the hidden names that they get.
    asides: Vec<(Arc<ArrayFile>, Arc<Scratch>)>,
    has_heavy_name: bool,
    saved: Saved,
}

impl SideFiles {
    fn path_of(&self, name: &str) -> PathBuf {
        self.document.path.with_file_name(name)
    }

    pub(super) fn put_in_place(
        mut self,
        mut text: Replacement,
        sources: &Sources,
        earlier: Option<&Saved>,
    ) -> Result<Saved> {
        let new = std::mem::take(&mut self.new);
        let failure = |cause| write_error(&self.document.shown, cause);
        // This takes long for large files, so it comes before the turn.
        let new = new.into_iter().map(complete).collect::<io::Result<Vec<_>>>().map_err(failure)?;
        if self.document.is_device() {
            let mut plan = self.plan(new, &mut text, Survey::default(), sources)?;
            self.add_files(&mut plan, &mut Vec::new()).map_err(failure)?;
            return text.commit().map(|()| plan.saved);
        }
        let _turn = Turn::take(&self.document).map_err(failure)?;
        let journal = Journal::open(&self.document).map_err(failure)?;
        let is_ours = earlier.is_some_and(|saved| saved.document == Stamp::of(&self.document.path));
        if let (Some(earlier), false) = (earlier, is_ours) {
            self.expect_files_of(earlier, &mut text).map_err(failure)?;
        }
        let survey = self.survey(&mut text, &journal, sources, !is_ours).map_err(failure)?;
        let mut plan = self.plan(new, &mut text, survey, sources)?;

        let mut added = Vec::new();
        let changed = self.announce(&plan, &journal).and_then(|()| {
            text.sync()?;
            self.add_files(&mut plan, &mut added)?;
            text.rename()
        });
        if let Err(cause) = changed {
            if remove_all(added) {
                journal.withdraw();
            }
            return Err(failure(cause));
        }
        self.finish(plan, &journal).map_err(|cause| late_error(&self.document.shown, cause))
    }

    /// Fails if another save has taken away what the document of `earlier` used.
    fn expect_files_of(&self, earlier: &Saved, text: &mut Replacement) -> io::Result<()> {
        let heavy = self.path_of(&names::heavy_name(&self.document.path));
        let mut used = self.named_in_new(text)?.map(|name| self.path_of(&name));
        let is_lost = |file: PathBuf| is_side_name(&file) && !file.exists();
        if used.any(is_lost) || (earlier.heavy.is_some() && earlier.heavy != Stamp::of(&heavy)) {
            return Err(io::Error::other("another save has replaced the series"));
        }
        Ok(())
    }

    /// Chooses the names, and makes `text` the document of step 2. No lasting file changes yet.
    fn plan(
        &self,
        new: Vec<(NewFile, Token)>,
        text: &mut Replacement,
        mut survey: Survey,
        sources: &Sources,
    ) -> Result<Plan> {
        let failure = |cause| write_error(&self.document.shown, cause);
        let heavy = names::heavy_name(&self.document.path);
        let (mut plan, mut swapped) = (Plan::default(), None);
        let is_rewritten = !new.is_empty() || self.document.is_device();
        for (file, token) in new {
            let (name, is_free) = self.choose_name(&file, token, &survey).map_err(failure)?;
            plan.saved.names.insert(file.draft.path(), &name);
            survey.spare.remove(&name);
            plan.has_heavy_name |= name == heavy;
            if file.is_heavy && name != heavy && survey.spare.contains(&heavy) {
                let twin = Scratch::twin(file.draft.path()).map_err(failure)?;
                swapped = Some((twin, name.clone(), file.draft.path().to_owned()));
            } else if file.is_heavy && name != heavy && !survey.is_heavy_reused {
                let message = format!(
                    "{heavy} is not this document's alone, so it is left as it is and the arrays \
                     are in {name}, where DOLFINx does not look for them"
                );
                let shown = self.document.shown.display().to_string();
                plan.saved.warning = Some(Diagnostic::new(message).at(shown, 0));
            }
            if is_free {
                plan.additions.push((file.draft, name));
            } else if let Some(like) = self.document.like() {
                // Only its owner can change a file that is there already.
                let _ =
                    File::open(self.path_of(&name)).and_then(|old| copy_permissions(like, &old));
            }
        }
        if is_rewritten {
            let first = self.with_names(text, &plan.saved.names)?;
            if let Some((twin, interim, draft)) = swapped {
                plan.saved.names.insert(&draft, &heavy);
                let mut last = self.with_names(text, &plan.saved.names)?;
                last.sync().map_err(failure)?;
                (plan.swap, plan.has_heavy_name) = (Some((twin, interim, last)), true);
            }
            *text = first;
        }
        if survey.is_heavy_foreign && plan.swap.is_none() {
            survey.spare.remove(&heavy);
        }
        for file in sources.array_files.iter().filter(|_| !survey.spare.is_empty()) {
            let is_going =
                self.name_of(file.path()).is_some_and(|name| survey.spare.contains(&name));
            if is_going && file.is_in_place() {
                let twin = Scratch::twin(file.path()).map_err(failure)?;
                plan.asides.push((file.clone(), Arc::new(twin)));
            }
        }
        plan.removals = survey.spare.into_iter().collect();
        Ok(plan)
    }

    /// The first name that is free, or else belongs to a file of the document with this content.
    /// With it comes whether it is free.
    fn choose_name(
        &self,
        file: &NewFile,
        token: Token,
        survey: &Survey,
    ) -> io::Result<(String, bool)> {
        let NewFile { label, ending, .. } = file;
        let start = format!("{}{label}{token}", names::prefix(&self.document.path));
        let mut number = usize::from(!file.is_heavy);
        loop {
            let name = match number {
                0 => names::heavy_name(&self.document.path),
                1 => format!("{start}.{ending}"),
                _ => format!("{start}.{number}.{ending}"),
            };
            let path = self.path_of(&name);
            let is_free = if_found(path.symlink_metadata())?.is_none();
            if is_free || (survey.own.contains(&name) && same_bytes(&path, file.draft.path())) {
                return Ok((name, is_free));
            }
            number += 1;
        }
    }

    fn with_names(&self, text: &mut Replacement, names: &FinalNames) -> Result<Replacement> {
        let mut named = Replacement::of(self.document.clone())?;
        let copied = text.read_back().and_then(|text| names.fill_in(text, &mut named));
        copied.map(|()| named).map_err(|cause| write_error(&self.document.shown, cause))
    }

    fn announce(&self, plan: &Plan, journal: &Journal) -> io::Result<()> {
        let heavy = names::heavy_name(&self.document.path);
        let added = plan.additions.iter().map(|(draft, name)| (&name[..], draft.path().into()));
        let swapped = plan.swap.iter().map(|(twin, ..)| (&heavy[..], twin.path().into()));
        let removed = plan.removals.iter().map(|name| (&name[..], self.path_of(name)));
        // Only the loss of `NAME.h5` to a power cut would matter to the next save.
        journal.add(&added.chain(swapped).chain(removed).collect::<Vec<_>>(), plan.has_heavy_name)
    }

    /// Step 1
    fn add_files(&self, plan: &mut Plan, added: &mut Vec<PathBuf>) -> io::Result<()> {
        for (draft, name) in &mut plan.additions {
            draft.rename(&self.path_of(name))?;
            added.push(self.path_of(name));
        }
        if added.is_empty() { Ok(()) } else { sync_folder(&self.document.path) }
    }

    /// Steps 3 and 4
    fn finish(&self, plan: Plan, journal: &Journal) -> io::Result<Saved> {
        let Plan { swap, mut removals, asides, has_heavy_name, saved, .. } = plan;
        let (document, heavy) = (&self.document.path, names::heavy_name(&self.document.path));
        asides.into_iter().for_each(|(file, twin)| file.set_aside(twin));
        sync_folder(document)?;
        if let Some((mut twin, interim, mut last)) = swap {
            twin.rename(&self.path_of(&heavy))?;
            sync_folder(document)?;
            last.rename()?;
            sync_folder(document)?;
            removals.retain(|name| *name != heavy);
            removals.push(interim);
        }
        if remove_all(removals.iter().map(|name| self.path_of(name)).collect()) {
            journal.close();
        }
        let heavy = Stamp::of(&self.path_of(&heavy)).filter(|_| has_heavy_name);
        Ok(Saved { document: Stamp::of(document), heavy, ..saved })
    }
}

/// Waits until a draft is on the disk, and works out its token.
fn complete(file: NewFile) -> io::Result<(NewFile, Token)> {
    OpenOptions::new().write(true).open(file.draft.path())?.sync_all()?;
    let token = Token::of_file(file.draft.path())?;
    Ok((file, token))
}

/// Returns whether all are gone. The next save sees to any that are not.
fn remove_all(files: Vec<PathBuf>) -> bool {
    files.iter().filter(|file| if_found(std::fs::remove_file(file)).is_err()).count() == 0
}
