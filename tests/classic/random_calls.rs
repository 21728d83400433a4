//! Seeded random sequences of calls, most of them wrong, made on both libraries.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::c_api::{Arg, NULL, Session, ours, reference};
use crate::call;
use crate::documents::LIBRARY;
use crate::getters::Report;

/// Each letter stands for an argument. Capitals are objects, mostly of a fitting kind: any Type,
/// Continuous, Members (ensemble or mesh), mesH, Evaluator, Argument, Binder, K for a choice,
/// Parameters, Resource, Source, Optional source, and I for an ensemble-valued evaluator. The rest
/// are a new name, other text, a small integer, a library name, and a list of sizes.
const CALLS: &[(&str, &str)] = &[
    ("CreateBooleanType", "n"),
    ("CreateContinuousType", "n"),
    ("CreateContinuousTypeComponents", "Cni"),
    ("CreateEnsembleType", "n"),
    ("SetEnsembleMembersRange", "Miii"),
    ("SetEnsembleMembersDataSource", "MiiS"),
    ("CreateMeshType", "n"),
    ("CreateMeshElementsType", "Hn"),
    ("CreateMeshChartType", "Hn"),
    ("SetMeshShapes", "HE"),
    ("CreateArgumentEvaluator", "nT"),
    ("CreateArgumentEvaluator", "nM"),
    ("CreateExternalEvaluator", "nT"),
    ("CreateConstantEvaluator", "ntT"),
    ("CreateReferenceEvaluator", "nET"),
    ("CreateParameterEvaluator", "nT"),
    ("CreatePiecewiseEvaluator", "nT"),
    ("CreateAggregateEvaluator", "nC"),
    ("AddArgument", "AA"),
    ("SetBind", "BAE"),
    ("SetBind", "BAI"),
    ("SetEvaluator", "KiE"),
    ("SetDefaultEvaluator", "KE"),
    ("SetIndexEvaluator", "KiI"),
    ("SetIndexEvaluator", "PiI"),
    ("SetParameterDataDescription", "Pi"),
    ("SetDataSource", "PS"),
    ("SetDataSource", "MS"),
    ("SetKeyDataSource", "PS"),
    ("AddDenseIndexEvaluator", "PIO"),
    ("AddSparseIndexEvaluator", "PI"),
    ("AddImport", "inl"),
    ("CreateHrefDataResource", "ntt"),
    ("CreateInlineDataResource", "n"),
    ("SetInlineData", "Rti"),
    ("AddInlineData", "Rti"),
    ("CreateArrayDataSource", "nRti"),
    ("SetArrayDataSourceRawSizes", "Ss"),
    ("SetArrayDataSourceOffsets", "Ss"),
    ("SetArrayDataSourceSizes", "Ss"),
    ("SetObjectInt", "Ei"),
];

const LIBRARY_NAMES: &[&str] = &[
    "real.1d",
    "chart.1d",
    "chart.2d.argument",
    "shape.unit.line",
    "real.2d.component.argument",
    "nothing",
];

struct Sequence {
    random: Rng,
    ours: Session,
    /// Each object that has a local name, with its kind and the kind of its value type.
    local: Vec<(i32, i32, i32)>,
    sizes: [i32; 8],
    has_null: bool,
}

impl Sequence {
    fn object(&mut self, letter: char) -> i32 {
        let fits = |&&(_, kind, value): &&(i32, i32, i32)| match letter {
            'T' => (1..=4).contains(&kind),
            'C' => kind == 2,
            'M' => kind == 1 || kind == 3,
            'H' => kind == 3,
            'E' => (5..=11).contains(&kind),
            'I' => value == 1,
            'A' => kind == 5 || kind == 6,
            'B' => [7, 9, 10].contains(&kind),
            'K' => kind == 9 || kind == 10,
            'P' => kind == 8,
            'R' => kind == 12,
            _ => kind == 13,
        };
        let fitting: Vec<_> = self.local.iter().filter(fits).map(|&(id, ..)| id).collect();
        match self.random.u8(..20) {
            0 => -1,
            1 => self.random.i32(-3..call!(self.ours, GetTotalObjectCount) + 25),
            2 | 3 => self.random.choice(&self.local).map_or(-1, |&(id, ..)| id),
            4..12 if letter == 'O' => -1,
            _ => self.random.choice(fitting).unwrap_or(-1),
        }
    }

    fn argument(&mut self, letter: char, step: usize) -> Arg {
        match letter {
            'n' | 't' | 'l' if self.random.u8(..40) == 0 => {
                self.has_null = true;
                NULL
            }
            'n' => format!("{}o{step}", if self.random.u8(..8) == 0 { "~." } else { "" })
                .as_str()
                .into(),
            't' => "1 2 3 4 5".into(),
            'l' => self.random.choice(LIBRARY_NAMES).copied().unwrap().into(),
            'i' => self.random.choice([-1, 0, 1, 1, 1, 2, 2, 2, 3, 4]).unwrap().into(),
            's' => {
                self.sizes = std::array::from_fn(|_| self.random.i32(-1..12));
                self.sizes.as_ptr().into()
            }
            _ => self.object(letter).into(),
        }
    }
}

/// Whether a call is one of the listed differences, given that we refused it with this code.
fn is_deliberate(ours: &Session, name: &str, numbers: &[i32], code: i32) -> bool {
    let kind = |id: i32| call!(ours, GetObjectType, id);
    match name {
        "SetBind" => numbers[1] == -1 || ((6..=11).contains(&kind(numbers[1])) && code == 1103),
        "AddArgument" => code == 1008,
        "AddDenseIndexEvaluator" | "AddSparseIndexEvaluator" => numbers[0] == numbers[1],
        "SetIndexEvaluator" if numbers[0] == numbers[2] => true,
        "SetIndexEvaluator" => {
            kind(numbers[0]) == 8 && call!(ours, GetParameterDataDescription, numbers[0]) == 0
        }
        "CreateReferenceEvaluator" => numbers[2] == -1 && !(5..=11).contains(&kind(numbers[1])),
        "AddImport" => numbers[0] == 1 && code == 1102,
        "SetInlineData" | "AddInlineData" => numbers[2] < 0,
        "CreateArgumentEvaluator" => code == 1103 && kind(numbers[1]) == 3,
        _ => false,
    }
}

/// Runs one sequence, and counts the outcome of each call.
fn run(seed: u64, theirs: Session, outcomes: &mut BTreeMap<(&'static str, i32), usize>) {
    let mut sequence = Sequence {
        random: Rng::with_seed(seed),
        ours: ours().create(),
        local: Vec::new(),
        sizes: [0; 8],
        has_null: false,
    };
    assert_eq!(
        call!(sequence.ours, AddImportSource, LIBRARY, "library"),
        call!(theirs, AddImportSource, LIBRARY, "library")
    );
    for step in 0..500 {
        let &(name, letters) = sequence.random.choice(CALLS).unwrap();
        sequence.has_null = false;
        let arguments: Vec<_> =
            letters.chars().map(|letter| sequence.argument(letter, step)).collect();
        let numbers: Vec<_> = arguments
            .iter()
            .map(|argument| if let Arg::Int(number) = argument { *number as i32 } else { 0 })
            .collect();
        let ours = &sequence.ours;
        // The reference never returns from replacing an index of a DOK parameter evaluator.
        if name == "SetIndexEvaluator" && call!(ours, GetParameterDataDescription, numbers[0]) == 2
        {
            continue;
        }
        let found = (ours.call(name, &arguments), ours.error());
        if found.1 != 0 && is_deliberate(ours, name, &numbers, found.1) {
            continue;
        }
        call!(theirs, ClearErrors);
        let mut wanted = (theirs.call(name, &arguments), theirs.error());
        if found.1 == 1008 && wanted.1 == 0 {
            // The reference has missed a cycle, and would crash on it.
            return;
        }
        if name.starts_with("Create") && wanted.0 == wanted.1 && wanted.1 >= 1000 {
            wanted.0 = -1;
        }
        // With a NULL and a second fault in one call, either may be reported. And the reference
        // takes an unset index for a dependence on the object -1.
        if !((sequence.has_null || (wanted.1 == 1008 && numbers[0] == -1))
            && found.1 != 0
            && wanted.1 != 0)
        {
            assert_eq!(
                found,
                wanted,
                "seed {seed}, step {step}: {name}{arguments:?}, kinds {:?}",
                numbers.iter().map(|&id| call!(ours, GetObjectType, id)).collect::<Vec<_>>()
            );
        }
        *outcomes.entry((name, found.1)).or_default() += 1;
        if found.1 == 0 && (name.starts_with("Create") || name == "AddImport") {
            let local = (0..call!(ours, GetTotalObjectCount))
                .filter(|&id| call!(ours, IsObjectLocal, id, 0) == 1);
            sequence.local = local
                .map(|id| {
                    (
                        id,
                        call!(ours, GetObjectType, id),
                        call!(ours, GetObjectType, call!(ours, GetValueType, id)),
                    )
                })
                .collect();
        }
    }
    let ours = &sequence.ours;
    for &(id, kind, _) in &sequence.local {
        let [mut found, mut wanted] = [ours, &theirs].map(Report::new);
        found.object(id);
        wanted.object(id);
        // The reference's argument sets go wrong around aggregates, and an unset source is garbage.
        let unset: Vec<_> = ["GetDataSource", "GetKeyDataSource"]
            .into_iter()
            .filter(|name| ours.call(name, &[id.into()]) == -1 && ours.error() == 0)
            .collect();
        let is_sound = |line: &String| {
            let name = line.split('[').next().unwrap();
            !(unset.contains(&name)
                || (name.starts_with("GetArgument") && reaches_aggregate(ours, id)))
        };
        found.lines.retain(is_sound);
        wanted.lines.retain(is_sound);
        found.assert_same(&wanted, &format!("seed {seed}, kind {kind}"));
    }
}

/// Whether an evaluator uses an aggregate, or is one whose index is no argument.
fn reaches_aggregate(session: &Session, root: i32) -> bool {
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        if call!(session, GetObjectType, id) == 10
            && (id != root
                || call!(session, GetObjectType, call!(session, GetIndexEvaluator, id, 1)) != 5)
        {
            return true;
        }
        let lists = [
            ("GetBindCount", "GetBindEvaluator"),
            ("GetEvaluatorCount", "GetEvaluator"),
            ("GetIndexEvaluatorCount", "GetIndexEvaluator"),
        ];
        let listed = lists.into_iter().flat_map(|(count, get)| {
            (1..=session.call(count, &[id.into()]))
                .map(move |n| session.call(get, &[id.into(), n.into()]))
        });
        pending.extend(
            listed
                .chain([
                    call!(session, GetDefaultEvaluator, id),
                    call!(session, GetReferenceSourceEvaluator, id),
                ])
                .filter(|&id| id >= 0),
        );
    }
    false
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn random_sequences_agree() {
    let (reference, _turn) = reference();
    let mut outcomes = BTreeMap::new();
    (0..60).for_each(|seed| run(seed, reference.create(), &mut outcomes));
    for (name, _) in CALLS {
        assert!(outcomes.contains_key(&(name, 0)), "{name} never succeeded");
        assert!(
            outcomes.keys().any(|(other, code)| other == name && *code != 0),
            "{name} never failed"
        );
    }
    assert!(outcomes.keys().any(|(_, code)| *code == 1008));
}
