//! Small documents, written in few words.

pub const LIBRARY: &str = "http://www.fieldml.org/resources/xml/0.5/FieldML_Library_0.5.xml";

/// A document whose region's content begins on line 2.
pub fn document(content: &str) -> String {
    format!(
        "<Fieldml version='0.5' xmlns:xlink='http://www.w3.org/1999/xlink'><Region name='test'>\n{content}\n</Region></Fieldml>"
    )
}

/// Imports objects of the standard library under their own names.
pub fn import(names: &[&str]) -> String {
    let entry = |name: &&str| {
        let is_evaluator = name.ends_with(".argument")
            || name.starts_with("interpolator")
            || name.starts_with("shape");
        format!(
            "<Import{} localName='{name}' remoteName='{name}'/>",
            if is_evaluator { "Evaluator" } else { "Type" }
        )
    };
    format!(
        "<Import xlink:href='{LIBRARY}' region='library'>{}</Import>",
        names.iter().map(entry).collect::<String>()
    )
}

/// An inline resource with the one source `name`.
pub fn array(name: &str, sizes: &str, values: &str) -> String {
    format!(
        "<DataResource name='{name}.resource'><DataResourceDescription><DataResourceString>{values}\n</DataResourceString>\
         </DataResourceDescription><ArrayDataSource name='{name}' location='1' rank='{}'><RawArraySize>{sizes}</RawArraySize>\
         </ArrayDataSource></DataResource>",
        sizes.split(' ').count()
    )
}

/// An ensemble from 1 to `count`, and its argument `NAME.argument`.
pub fn ensemble(name: &str, count: usize) -> String {
    format!(
        "<EnsembleType name='{name}'><Members><MemberRange min='1' max='{count}'/></Members></EnsembleType>\
         <ArgumentEvaluator name='{name}.argument' valueType='{name}'/>"
    )
}

/// A mesh `mesh` of `count` elements, with the argument `at` and its parts `at.element` and `at.xi`.
pub fn mesh(dimension: usize, count: usize, shapes: &str) -> String {
    format!(
        "<MeshType name='mesh'><Elements name='element'><Members><MemberRange min='1' max='{count}'/></Members></Elements>\
         <Chart name='xi'><Components name='mesh.xi.component' count='{dimension}'/></Chart><Shapes evaluator='{shapes}'/></MeshType>\
         <ArgumentEvaluator name='at' valueType='mesh'/>"
    )
}

/// A dense parameter evaluator with its own inline array.
pub fn dense(name: &str, value_type: &str, indexes: &[&str], sizes: &str, values: &str) -> String {
    let indexes: String =
        indexes.iter().map(|index| format!("<IndexEvaluator evaluator='{index}'/>")).collect();
    format!(
        "{}<ParameterEvaluator name='{name}' valueType='{value_type}'><DenseArrayData data='{name}.data'>\
         <DenseIndexes>{indexes}</DenseIndexes></DenseArrayData></ParameterEvaluator>",
        array(&format!("{name}.data"), sizes, values)
    )
}

pub fn binds(pairs: &[(&str, &str)]) -> String {
    pairs
        .iter()
        .map(|(argument, source)| format!("<Bind argument='{argument}' source='{source}'/>"))
        .collect()
}

pub fn reference(name: &str, source: &str, pairs: &[(&str, &str)]) -> String {
    format!(
        "<ReferenceEvaluator name='{name}' evaluator='{source}'><Bindings>{}</Bindings></ReferenceEvaluator>",
        binds(pairs)
    )
}

pub fn constant(name: &str, value_type: &str, value: &str) -> String {
    format!("<ConstantEvaluator name='{name}' valueType='{value_type}' value='{value}'/>")
}

/// An argument that is a function of `inputs`.
pub fn argument(name: &str, value_type: &str, inputs: &[&str]) -> String {
    let inputs: String = inputs.iter().map(|input| format!("<Argument name='{input}'/>")).collect();
    format!(
        "<ArgumentEvaluator name='{name}' valueType='{value_type}'><Arguments>{inputs}</Arguments></ArgumentEvaluator>"
    )
}

/// The `default` attribute and the entries of a map. The key 0 stands for the default.
fn map(tag: &str, key: &str, entries: &[(i32, &str)]) -> String {
    let default: String = entries
        .iter()
        .filter(|(key, _)| *key == 0)
        .map(|(_, name)| format!(" default='{name}'"))
        .collect();
    let entry =
        |(number, name): &(i32, &str)| format!("<{tag} {key}='{number}' evaluator='{name}'/>");
    format!(
        "{default}>{}",
        entries.iter().filter(|(key, _)| *key != 0).map(entry).collect::<String>()
    )
}

pub fn piecewise(
    name: &str,
    value_type: &str,
    index: &str,
    entries: &[(i32, &str)],
    pairs: &[(&str, &str)],
) -> String {
    format!(
        "<PiecewiseEvaluator name='{name}' valueType='{value_type}'><Bindings>{}</Bindings><IndexEvaluators>\
         <IndexEvaluator evaluator='{index}' indexNumber='1'/></IndexEvaluators><EvaluatorMap{}</EvaluatorMap></PiecewiseEvaluator>",
        binds(pairs),
        map("EvaluatorMapEntry", "value", entries)
    )
}

pub fn aggregate(
    name: &str,
    value_type: &str,
    index: &str,
    entries: &[(i32, &str)],
    pairs: &[(&str, &str)],
) -> String {
    format!(
        "<AggregateEvaluator name='{name}' valueType='{value_type}'><Bindings><BindIndex argument='{index}' indexNumber='1'/>{}\
         </Bindings><ComponentEvaluators{}</ComponentEvaluators></AggregateEvaluator>",
        binds(pairs),
        map("ComponentEvaluator", "component", entries)
    )
}
