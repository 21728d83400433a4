//! The ranks' mesh as XDMF, which numbers nodes and cells by position.

use super::{MeshPart, MeshWriter, Spread, Stretch};
use crate::array::Values;
use crate::basis::Basis;
use crate::error::{Result, error};
use crate::format::xdmf::parallel::{Attribute, CellForm, Grid};
use crate::io::replace::Replacement;
use crate::mpi::Ranks;

pub(super) struct Topology {
    /// None for a mixed mesh.
    only: Option<CellForm>,
    shape: Vec<usize>,
    first_row: usize,
    values: Values,
}

impl Topology {
    pub fn new(
        ranks: Ranks,
        part: &MeshPart<'_>,
        bases: &[Basis],
        nodes: &Spread,
        elements: &Spread,
    ) -> Result<Self> {
        let mut forms = bases.iter().map(CellForm::of).collect::<Result<Vec<_>>>()?;
        let is_mixed = forms.len() > 1;
        let head = |form: &CellForm| if is_mixed { form.head.len() } else { 0 };
        let width = forms.iter().map(|form| head(form) + form.order.len()).max().unwrap_or(1);
        let starts: Vec<_> = part.starts(bases).collect();
        // Shorter cells travel with -1 after them.
        let fill = |row: usize, out: &mut [i32]| {
            let (form, start) = (&forms[starts[row].0], starts[row].1);
            let position = |&node: &usize| nodes.all.position(part.connectivity[start + node]);
            let positions = form.order.iter().filter_map(position).map(|position| position as i32);
            let mut entries = form.head[..head(form)].iter().copied().chain(positions);
            out.fill_with(|| entries.next().unwrap_or(-1));
        };
        let mut values = elements.gather("element", width, fill, |a, b| a == b)?;
        if !is_mixed {
            let (shape, first_row) = (vec![elements.all.len(), width], elements.first_row());
            return Ok(Self { only: forms.pop(), shape, first_row, values: values.into() });
        }
        values.retain(|&entry| entry >= 0);
        let mut lengths = vec![0; ranks.size];
        lengths[ranks.rank] = values.len() as i64;
        ranks.merge_bits(&mut lengths)?;
        let [first_row, len] =
            [&lengths[..ranks.rank], &lengths].map(|some| some.iter().sum::<i64>() as usize);
        Ok(Self { only: None, shape: vec![len], first_row, values: values.into() })
    }

    pub fn save(&self, writer: &MeshWriter) -> Result<()> {
        let geometry =
            writer.fields.iter().position(|field| field.is_coordinates && field.components > 1);
        let geometry = geometry.ok_or_else(|| {
            error!(Inconsistent, "XDMF needs coordinates of 2 or 3 components")
                .in_file(&writer.path)
        })?;
        let mut stretches = vec![Stretch {
            name: "/cells".into(),
            shape: self.shape.clone(),
            first_row: self.first_row,
            values: self.values.clone(),
        }];
        for field in &writer.fields {
            let spread = writer.spread(field.is_nodal);
            stretches.push(Stretch {
                name: format!("/field{}", stretches.len()),
                shape: [spread.all.len()]
                    .into_iter()
                    .chain(Some(field.components).filter(|&n| n > 1))
                    .collect(),
                first_row: spread.first_row(),
                values: field.values.clone(),
            });
        }
        writer.save(&stretches, |side_files, href| {
            let mut attributes: Vec<_> = (writer.fields.iter().zip(&stretches[1..]))
                .map(|(field, stretch)| Attribute {
                    name: &field.name,
                    is_nodal: field.is_nodal,
                    array: (&stretch.name, &stretch.shape),
                })
                .collect();
            let grid = Grid {
                href,
                cell_count: writer.elements.all.len(),
                only: self.only.as_ref(),
                cells: (&stretches[0].name, &self.shape),
                geometry: attributes.remove(geometry).array,
                attributes,
            };
            let mut document = Replacement::begin(&writer.path)?;
            grid.write(&mut document).map_err(|error| error.in_file(&writer.path))?;
            side_files.commit(document, &[])
        })
    }
}
