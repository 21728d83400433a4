//! Everything that the classic getters say about a session, as lines of text.

use crate::c_api::{Arg, Session};
use crate::call;

const SIMPLE: &[&str] = &[
    "GetObjectType",
    "GetObjectInt",
    "GetTypeComponentEnsemble",
    "GetTypeComponentCount",
    "IsEnsembleComponentType",
    "GetEnsembleMembersType",
    "GetMemberCount",
    "GetEnsembleMembersMin",
    "GetEnsembleMembersMax",
    "GetEnsembleMembersStride",
    "GetMeshElementsType",
    "GetMeshChartType",
    "GetMeshChartComponentType",
    "GetMeshShapes",
    "GetValueType",
    "GetReferenceSourceEvaluator",
    "GetBindCount",
    "GetDefaultEvaluator",
    "GetEvaluatorCount",
    "GetIndexEvaluatorCount",
    "GetParameterDataDescription",
    "GetKeyDataSource",
    "GetInlineDataLength",
    "GetDataSourceCount",
    "GetDataSourceResource",
    "GetDataSourceType",
    "GetArrayDataSourceRank",
];

/// Each has a `Get` and a `Copy` form.
const STRINGS: &[&str] = &[
    "ObjectName",
    "ObjectDeclaredName",
    "ConstantEvaluatorValueString",
    "DataResourceHref",
    "DataResourceFormat",
    "ArrayDataSourceLocation",
];

pub struct Report<'s> {
    session: &'s Session,
    pub lines: Vec<String>,
}

impl<'s> Report<'s> {
    pub fn new(session: &'s Session) -> Self {
        Self { session, lines: Vec::new() }
    }

    /// The reference's last error is sticky, so it is cleared first.
    fn record<T: std::fmt::Debug>(
        &mut self,
        name: &str,
        numbers: &[i32],
        call: impl FnOnce(Vec<Arg>) -> T,
    ) -> T {
        call!(self.session, ClearErrors);
        let result = call(numbers.iter().map(|&number| number.into()).collect());
        self.lines.push(format!("{name}{numbers:?} = {result:?}, error {}", self.session.error()));
        result
    }

    fn get(&mut self, name: &str, numbers: &[i32]) -> i32 {
        let session = self.session;
        self.record(name, numbers, |arguments| session.call(name, &arguments))
    }

    fn string(&mut self, name: &str, numbers: &[i32]) -> Option<String> {
        let session = self.session;
        self.record(name, numbers, |arguments| session.string(name, &arguments))
    }

    /// Tries a buffer that is large enough, and ones that are too small.
    fn copy(&mut self, name: &str, numbers: &[i32], after: &[Arg]) {
        let session = self.session;
        for capacity in [200, 3, 1] {
            self.record(name, numbers, |mut arguments| {
                let mut buffer = vec![b'?'; capacity];
                arguments.extend(
                    [buffer.as_mut_ptr().into(), (capacity as i32).into()]
                        .into_iter()
                        .chain(after.iter().cloned()),
                );
                (
                    session.call(name, &arguments),
                    String::from_utf8_lossy(&buffer).trim_end_matches('?').to_owned(),
                )
            });
        }
    }

    /// Asks for each position of a list, and for one on either side.
    fn list(&mut self, name: &str, id: i32, count: i32, after: &[i32]) -> Vec<i32> {
        (0..=count.max(0) + 1)
            .map(|position| self.get(name, &[&[id, position], after].concat()))
            .collect()
    }

    pub fn session(mut self) -> Self {
        let total = self.get("GetTotalObjectCount", &[]);
        for kind in 0..=14 {
            let count = self.get("GetObjectCount", &[kind]);
            self.list("GetObject", kind, count, &[]);
        }
        (0..=total + 1).for_each(|position| _ = self.get("GetObjectByIndex", &[position]));
        for source in 0..=self.get("GetImportSourceCount", &[]) + 1 {
            self.copy("CopyImportSourceHref", &[source], &[]);
            self.copy("CopyImportSourceRegionName", &[source], &[]);
            let count = self.get("GetImportCount", &[source]);
            self.list("GetImportObject", source, count, &[]);
            for entry in 0..=count + 1 {
                self.copy("CopyImportLocalName", &[source, entry], &[]);
                self.copy("CopyImportRemoteName", &[source, entry], &[]);
            }
        }
        (-1..=total).for_each(|id| self.object(id));
        self
    }

    pub fn object(&mut self, id: i32) {
        let session = self.session;
        let kind = call!(session, GetObjectType, id);
        SIMPLE.iter().for_each(|name| _ = self.get(name, &[id]));
        for name in STRINGS {
            if let Some(text) =
                self.string(&format!("Get{name}"), &[id]).filter(|_| name.starts_with("Object"))
            {
                for lookup in ["GetObjectByName", "GetObjectByDeclaredName"] {
                    self.record(lookup, &[id], |_| session.call(lookup, &[text.as_str().into()]));
                }
            }
            self.copy(&format!("Copy{name}"), &[id], &[]);
        }
        [0, 1].into_iter().for_each(|declared| _ = self.get("IsObjectLocal", &[id, declared]));
        for flags in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let count = self.get("GetArgumentCount", &[id, flags[0], flags[1]]);
            self.list("GetArgument", id, count, &flags);
        }
        for argument in self.list("GetBindArgument", id, call!(session, GetBindCount, id), &[]) {
            self.get("GetBindByArgument", &[id, argument]);
        }
        self.list("GetBindEvaluator", id, call!(session, GetBindCount, id), &[]);
        for key in self.list("GetEvaluatorElement", id, call!(session, GetEvaluatorCount, id), &[])
        {
            [0, 1]
                .into_iter()
                .for_each(|default| _ = self.get("GetElementEvaluator", &[id, key, default]));
        }
        self.list("GetEvaluator", id, call!(session, GetEvaluatorCount, id), &[]);

        self.data(id, kind);
    }

    /// Leaves out the calls on which the reference crashes or returns garbage.
    fn data(&mut self, id: i32, kind: i32) {
        let session = self.session;
        let is_described = kind != 8 || call!(session, GetParameterDataDescription, id) != 0;
        if is_described {
            self.list("GetIndexEvaluator", id, call!(session, GetIndexEvaluatorCount, id), &[]);
        }
        for sparse in [0, 1] {
            let count = self.get("GetParameterIndexCount", &[id, sparse]);
            if is_described {
                self.list("GetParameterIndexEvaluator", id, count, &[sparse]);
                self.list("GetParameterIndexOrder", id, count, &[]);
            }
        }
        self.get("GetDataSource", &[id]);
        if kind != 0 {
            self.get("GetDataResourceType", &[id]);
        }
        let count = call!(session, GetDataSourceCount, id);
        (-1..=count.min(100))
            .for_each(|position| _ = self.get("GetDataSourceByIndex", &[id, position]));
        self.string("GetInlineData", &[id]);
        [0, 2, 1 << 20]
            .into_iter()
            .for_each(|offset| self.copy("CopyInlineData", &[id], &[offset.into()]));
        for name in
            ["GetArrayDataSourceRawSizes", "GetArrayDataSourceOffsets", "GetArrayDataSourceSizes"]
        {
            self.record(name, &[id], |_| {
                let mut sizes = [-7; 6];
                (session.call(name, &[id.into(), sizes.as_mut_ptr().into()]), sizes)
            });
        }
    }

    /// Reads every array as reals, and as integers too unless a continuous evaluator uses it.
    pub fn arrays(mut self) -> Self {
        let session = self.session;
        let objects = |kind: i32| {
            (1..=call!(session, GetObjectCount, kind))
                .map(move |position| call!(session, GetObject, kind, position))
        };
        let is_real =
            |&id: &i32| call!(session, GetObjectType, call!(session, GetValueType, id)) == 2;
        let real_sources: Vec<_> =
            objects(8).filter(is_real).map(|id| call!(session, GetDataSource, id)).collect();
        for id in objects(13) {
            let [mut raw, mut offsets, mut sizes] = [[0; 6]; 3];
            call!(session, GetArrayDataSourceRawSizes, id, raw.as_mut_ptr());
            call!(session, GetArrayDataSourceOffsets, id, offsets.as_mut_ptr());
            call!(session, GetArrayDataSourceSizes, id, sizes.as_mut_ptr());
            let rank = call!(session, GetArrayDataSourceRank, id) as usize;
            let sizes: Vec<_> = (0..rank)
                .map(|axis| if sizes[axis] > 0 { sizes[axis] } else { raw[axis] - offsets[axis] })
                .collect();
            let (count, start) = (sizes.iter().product::<i32>() as usize, [0; 6]);
            let (mut reals, mut integers) = (vec![0f64; count], vec![0; count]);
            let reader = call!(session, OpenReader, id);
            let mut codes = vec![call!(
                session.api,
                ReadDoubleSlab,
                reader,
                start.as_ptr(),
                sizes.as_ptr(),
                reals.as_mut_ptr()
            )];
            if !real_sources.contains(&id) {
                codes.push(call!(
                    session.api,
                    ReadIntSlab,
                    reader,
                    start.as_ptr(),
                    sizes.as_ptr(),
                    integers.as_mut_ptr()
                ));
            }
            codes.push(call!(session.api, CloseReader, reader));
            self.lines.push(format!("array {id}: {codes:?} {reals:?} {integers:?}"));
        }
        self
    }

    pub fn assert_same(&self, other: &Self, what: &str) {
        let differences: Vec<_> =
            self.lines.iter().zip(&other.lines).filter(|(a, b)| a != b).take(5).collect();
        assert!(
            differences.is_empty() && self.lines.len() == other.lines.len(),
            "{what}: {differences:#?}"
        );
    }
}
