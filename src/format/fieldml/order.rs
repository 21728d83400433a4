//! Decides the order in which a document's objects are built, which is the order of their handles.
//!
//! Imports come first, then data resources from last to first, then the rest in document order,
//! except that an object is built when it is first named. The work is kept on a list and not on
//! the stack, because a chain of forward references can be as long as the document.

use rustc_hash::FxHashMap;

use super::build::{NamedObjects, ObjectBuilder};
use crate::error::{Result, error};
use crate::format::xml::Element;
use crate::limits;
use crate::model::{ObjectId, component_name};

#[derive(Clone, Copy, PartialEq)]
enum BuildProgress {
    Waiting,
    /// Begun, but without a handle yet.
    Begun,
    Created(ObjectId),
}

struct BuildOrder<'d> {
    declarations: Vec<&'d Element<'d>>,
    states: Vec<BuildProgress>,
    /// The declaration that gives each name, derived names of types included.
    owners: FxHashMap<String, usize>,
}

/// Builds all that follows the imports.
pub(super) fn build_all<'d>(
    builder: &mut ObjectBuilder<'_>,
    region: &'d Element<'d>,
) -> Result<()> {
    for resource in
        region.children.iter().rev().filter(|child| child.local_name() == "DataResource")
    {
        builder.within(resource, |builder| builder.resource(resource))?;
    }
    limits::expect_room(256 * region.children.len())?;
    let declarations: Vec<_> = region
        .children
        .iter()
        .filter(|child| !matches!(child.local_name(), "Import" | "DataResource"))
        .collect();
    let mut order = BuildOrder {
        states: vec![BuildProgress::Waiting; declarations.len()],
        owners: FxHashMap::default(),
        declarations,
    };
    for (position, declaration) in order.declarations.iter().enumerate() {
        for name in given_names(declaration) {
            order.owners.entry(name).or_insert(position);
        }
    }
    for position in 0..order.declarations.len() {
        order.build(builder, position)?;
    }
    // Shapes come last, since they may depend on the mesh's own argument.
    for (declaration, state) in order.declarations.iter().zip(order.states) {
        if let (Some(shapes), BuildProgress::Created(mesh)) = (declaration.child("Shapes"), state) {
            builder.within(declaration, |builder| builder.shapes(mesh, shapes))?;
        }
    }
    Ok(())
}

fn given_names(declaration: &Element<'_>) -> Vec<String> {
    let name = |element: &Element<'_>| element.attribute("name").unwrap_or_default().to_owned();
    let own = name(declaration);
    let mut types = vec![(own.clone(), declaration)];
    for part in ["Elements", "Chart"].iter().filter_map(|tag| declaration.child(tag)) {
        types.push((format!("{own}.{}", name(part)), part));
    }
    let components = |(owner, element): &(String, &Element<'_>)| {
        Some(component_name(owner, &name(element.child("Components")?)))
    };
    let mut names: Vec<_> = types.iter().filter_map(components).collect();
    names.extend(types.into_iter().map(|(name, _)| name));
    names
}

impl<'d> BuildOrder<'d> {
    /// The declaration that has yet to give this name. The parts of a mesh argument are named
    /// after it, so any argument whose name is a prefix may be the one.
    fn missing_owner(&self, builder: &ObjectBuilder<'_>, name: &str) -> Option<usize> {
        if builder.model.find(name).is_some() {
            return None;
        }
        let is_missing =
            |&position: &usize| !matches!(self.states[position], BuildProgress::Created(_));
        let own = self.owners.get(name).copied();
        let prefixes =
            name.rmatch_indices('.').filter_map(|(dot, _)| self.owners.get(&name[..dot]).copied());
        let mut arguments = prefixes.filter(|&position| {
            self.states[position] == BuildProgress::Waiting
                && self.declarations[position].local_name() == "ArgumentEvaluator"
        });
        own.or_else(|| arguments.next()).filter(is_missing)
    }

    fn build(&mut self, builder: &mut ObjectBuilder<'_>, first: usize) -> Result<()> {
        let mut pending: Vec<(usize, NamedObjects<'d>)> = Vec::new();
        let mut next = Some(first).filter(|&first| self.states[first] == BuildProgress::Waiting);
        loop {
            if let Some(position) = next.take() {
                self.states[position] = BuildProgress::Begun;
                pending.push((position, NamedObjects::before_handle(self.declarations[position])));
            }
            let Some((position, names)) = pending.last_mut() else { return Ok(()) };
            let declaration = self.declarations[*position];
            if let Some(name) = names.current() {
                next = self.missing_owner(builder, name);
                match next.map(|owner| self.states[owner]) {
                    None => names.advance(),
                    Some(BuildProgress::Waiting) => {}
                    Some(_) => {
                        return builder.within(declaration, |_| {
                            Err(error!(Read, "{name:?} is defined in terms of itself"))
                        });
                    }
                }
            } else if let BuildProgress::Created(id) = self.states[*position] {
                builder.within(declaration, |builder| builder.complete(id, declaration))?;
                pending.pop();
            } else {
                self.states[*position] = BuildProgress::Created(
                    builder.within(declaration, |builder| builder.create(declaration))?,
                );
                *names = NamedObjects::after_handle(declaration);
            }
        }
    }
}
