//! Seeded random graphs mean the same compiled and interpreted, and under any names and order.

use fastrand::Rng;
use fieldml::{Model, SaveOptions};

use crate::documents::*;
use crate::{assert_close, at, open, parse};

const ELEMENTS: usize = 7;

/// Every name begins with `@`, which is replaced before the document is parsed.
struct Generator {
    random: Rng,
    parts: Vec<String>,
    imports: std::collections::BTreeSet<String>,
}

impl Generator {
    fn add(&mut self, make: impl FnOnce(&str) -> String) -> String {
        let name = format!("@{}", self.parts.len());
        self.parts.push(make(&name));
        name
    }

    fn library(&mut self, name: String) -> String {
        self.imports.insert(name.clone());
        name
    }

    /// A dense, ordered or sparse table over indexes with these members.
    fn table(
        &mut self,
        value_type: &str,
        indexes: &[(String, Vec<i32>)],
        value: impl Fn(&mut Rng) -> String,
    ) -> String {
        let mut indexes = indexes.to_vec();
        self.random.shuffle(&mut indexes);
        let sparse = if self.random.bool() { 0 } else { self.random.usize(..=indexes.len()) };
        let mut keys = vec![Vec::new()];
        for (_, members) in &indexes[..sparse] {
            keys = keys
                .iter()
                .flat_map(|key: &Vec<i32>| {
                    members.iter().map(move |member| [key, &[*member][..]].concat())
                })
                .collect();
        }
        if self.random.bool() {
            self.random.shuffle(&mut keys);
        }
        if keys.len() > 3 && self.random.u8(..6) == 0 {
            keys.pop();
        }
        let words =
            |numbers: &mut dyn Iterator<Item = String>| numbers.collect::<Vec<_>>().join(" ");
        let mut dense = String::new();
        for (index, members) in &indexes[sparse..] {
            let mut order = members.clone();
            self.random.shuffle(&mut order);
            let order = (self.random.u8(..3) == 0).then(|| {
                self.add(|name| {
                    array(
                        name,
                        &order.len().to_string(),
                        &words(&mut order.iter().map(i32::to_string)),
                    )
                })
            });
            dense += &format!(
                "<IndexEvaluator evaluator='{index}'{}/>",
                order.map(|name| format!(" order='{name}'")).unwrap_or_default()
            );
        }
        let sizes: Vec<_> = Some(keys.len())
            .filter(|_| sparse > 0)
            .into_iter()
            .chain(indexes[sparse..].iter().map(|(_, members)| members.len()))
            .collect();
        let numbers =
            words(&mut (0..sizes.iter().product()).map(|_: usize| value(&mut self.random)));
        let values =
            self.add(|name| array(name, &words(&mut sizes.iter().map(usize::to_string)), &numbers));
        let data = if sparse == 0 {
            format!(
                "<DenseArrayData data='{values}'><DenseIndexes>{dense}</DenseIndexes></DenseArrayData>"
            )
        } else {
            let keys = self.add(|name| {
                array(
                    name,
                    &format!("{} {sparse}", keys.len()),
                    &words(&mut keys.iter().flatten().map(i32::to_string)),
                )
            });
            let listed: String = indexes[..sparse]
                .iter()
                .map(|(index, _)| format!("<IndexEvaluator evaluator='{index}'/>"))
                .collect();
            format!(
                "<DOKArrayData keyData='{keys}' valueData='{values}'><DenseIndexes>{dense}</DenseIndexes><SparseIndexes>{listed}</SparseIndexes></DOKArrayData>"
            )
        };
        self.add(|name| format!("<ParameterEvaluator name='{name}' valueType='{value_type}'>{data}</ParameterEvaluator>"))
    }

    fn reals(&mut self, indexes: &[(String, Vec<i32>)]) -> String {
        self.table("real.1d", indexes, |random| (random.f64() * 4.0 - 2.0).to_string())
    }

    /// A scalar that depends on the place in the mesh, on the component and on `@dofs`.
    fn scalar(&mut self, depth: usize, nodes: &[i32]) -> String {
        let element = ("at.element".to_owned(), (1..=ELEMENTS as i32).collect::<Vec<_>>());
        match self.random.u8(..if depth == 0 { 5 } else { 9 }) {
            0 => self.reals(&[element, ("real.2d.component.argument".into(), vec![1, 2])]),
            1..5 => self.interpolation(element, nodes),
            5 => {
                let inner = self.scalar(depth - 1, nodes);
                let other = self.reals(&[("@node".into(), nodes.to_vec())]);
                self.add(|name| reference(name, &inner, &[("@dofs", &other)]))
            }
            kind => {
                let delegates = [0; 3].map(|_| self.scalar(depth - 1, nodes));
                let entries: Vec<_> = (0..=3)
                    .filter(|_| self.random.u8(..8) > 0)
                    .map(|key| (key, &*delegates[key as usize % 3]))
                    .collect();
                let map = self.table("@kinds", &[element], |random| random.i32(1..=3).to_string());
                match kind {
                    6 => self.add(|name| piecewise(name, "real.1d", "at.element", &entries, &[])),
                    7 => self.add(|name| piecewise(name, "real.1d", &map, &entries, &[])),
                    _ => self.add(|name| {
                        piecewise(
                            name,
                            "real.1d",
                            "@kinds.argument",
                            &entries,
                            &[("@kinds.argument", &map)],
                        )
                    }),
                }
            }
        }
    }

    fn interpolation(&mut self, element: (String, Vec<i32>), nodes: &[i32]) -> String {
        let bases = [
            ("bilinearLagrange", 4),
            ("biquadraticLagrange", 9),
            ("bicubicHermite", 16),
            ("biquadraticSimplex.vtk", 6),
        ];
        let (basis, count) = self.random.choice(bases).unwrap();
        let [of_type, argument, local] = ["", ".argument", ".component.argument"]
            .map(|ending| self.library(format!("parameters.2d.unit.{basis}{ending}")));
        let both = [element, (local.clone(), (1..=count).collect())];
        let connectivity =
            self.table("@nodes", &both, |random| random.choice(nodes).unwrap().to_string());
        let own = self.reals(&both);
        let entries = [(0, "@dofs"), (2, &*own)];
        let entries = &entries[..if self.random.u8(..4) == 0 { 2 } else { 1 }];
        let parameters = self
            .add(|name| aggregate(name, &of_type, &local, entries, &[("@node", &connectivity)]));
        let mut pairs =
            vec![("chart.2d.argument".to_owned(), "at.xi".to_owned()), (argument, parameters)];
        let is_scaled = count == 16 && self.random.bool();
        if is_scaled {
            let scaling = self.add(|name| aggregate(name, &of_type, &local, &[(0, &own)], &[]));
            pairs.push((self.library(format!("{of_type}Scaling.argument")), scaling));
        }
        let interpolator = self.library(format!(
            "interpolator.2d.unit.{basis}{}",
            if is_scaled { "Scaled" } else { "" }
        ));
        let pairs: Vec<_> =
            pairs.iter().map(|(argument, source)| (&**argument, &**source)).collect();
        self.add(|name| reference(name, &interpolator, &pairs))
    }
}

fn generate(seed: u64) -> Vec<String> {
    let imports = [
        "real.1d",
        "real.2d",
        "real.2d.component.argument",
        "chart.2d.argument",
        "shape.unit.square",
    ]
    .map(String::from)
    .into();
    let mut generator = Generator { random: Rng::with_seed(seed), parts: Vec::new(), imports };
    let (first, stride) = (generator.random.i32(0..3), generator.random.i32(1..3));
    let nodes: Vec<_> = (0..11).map(|position| first + position * stride).collect();
    let components = [0; 2].map(|_| generator.scalar(2, &nodes));
    let dofs = generator.reals(&[
        ("@node".into(), nodes.clone()),
        ("real.2d.component.argument".into(), vec![1, 2]),
    ]);
    let entries = [(0, &*components[0]), (2, &*components[seed as usize % 2])];
    let mut parts = generator.parts;
    parts.extend([
        import(&generator.imports.iter().map(String::as_str).collect::<Vec<_>>()),
        format!("<EnsembleType name='@nodes'><Members><MemberRange min='{first}' max='{}' stride='{stride}'/></Members></EnsembleType>", nodes[10]),
        mesh(2, ELEMENTS, "shape.unit.square") + &ensemble("@kinds", 3),
        argument("@node", "@nodes", &[]),
        argument("@dofs", "real.1d", &["@node"]),
        aggregate("field", "real.2d", "real.2d.component.argument", &entries, &[("@dofs", &dofs)]),
    ]);
    parts
}

fn named(parts: &[String], prefix: &str) -> Model {
    parse(&parts.iter().map(|part| part.replace('@', prefix)).collect::<Vec<_>>())
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn compiled_and_interpreted_agree_whatever_the_names_and_the_order() {
    let (mut defined, mut undefined, mut compiled) = (0, 0, 0);
    for seed in 0..120 {
        let mut parts = generate(seed);
        let model = named(&parts, "object");
        Rng::with_seed(seed).shuffle(&mut parts);
        let shuffled = named(&parts, "coordinates.nodes.");
        let [id, element_argument, chart] =
            ["field", "at.element", "at.xi"].map(|name| model.find(name).unwrap());
        let [field, other] =
            [&model, &shuffled].map(|model| model.open_field(model.find("field").unwrap()));
        compiled += usize::from(field.as_ref().is_ok_and(|field| field.is_compiled()));
        for element in 1..=ELEMENTS as i32 {
            let interpret = |xi: [f64; 2]| {
                model.evaluate(id, &[(element_argument, &[element.into()]), (chart, &xi)])
            };
            let [found, again] =
                [&field, &other].map(|field| at(field.as_ref().ok()?, element, &[0.3, 0.45]).ok());
            assert_eq!(found, again, "seed {seed}");
            let Some(found) = found else {
                assert!(interpret([0.3, 0.45]).is_err(), "seed {seed}, element {element}");
                undefined += 1;
                continue;
            };
            assert_close(&found[..2], &interpret([0.3, 0.45]).unwrap());
            let (ahead, behind) =
                (interpret([0.3, 0.45001]).unwrap(), interpret([0.3, 0.44999]).unwrap());
            assert!(
                (0..2).all(|component| ((ahead[component] - behind[component]) / 2e-5
                    - found[4 + component])
                    .abs()
                    < 1e-6),
                "seed {seed}"
            );
            defined += 1;
        }
    }
    assert!(defined > 500 && undefined > 20 && compiled > 60, "{defined} {undefined} {compiled}");
}

/// EX is written from the model as plain data, and read by raising that again.
#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn describing_and_raising_keep_the_values() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.exf");
    let mut compared = 0;
    for model in (0..120).map(|seed| named(&generate(seed), "object")) {
        // EX allows a triangle's basis only on a triangle.
        let is_square = model.find("parameters.2d.unit.biquadraticSimplex.vtk").is_none();
        let Some(field) = model
            .open_field(model.find("field").unwrap())
            .ok()
            .filter(|field| field.is_compiled() && is_square)
        else {
            continue;
        };
        model.save(&path, &SaveOptions::default()).unwrap();
        let again = open(&Model::open(&path).unwrap(), "field");
        assert!(again.elements().eq(field.elements()));
        for element in field.elements() {
            assert_close(
                &at(&again, element, &[0.3, 0.45]).unwrap(),
                &at(&field, element, &[0.3, 0.45]).unwrap(),
            );
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}
