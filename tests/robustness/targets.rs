//! What the fuzzers do with an input. The tests put seeded inputs through the same functions.
//! Any error is a fine outcome; a panic, a crash or a hang is not.

use std::path::Path;

use fieldml::{Arrays, Limit, Model, MpfoDocument, SaveOptions, command};

/// Keeps every read inside the working directory, and makes the limits quick to reach.
pub fn restrict() {
    fieldml::confine_reads(true);
    Limit::Expansion.set(1 << 17);
    Limit::UnbackedValues.set(1 << 17);
    Limit::DecompressedBytes.set(1 << 22);
}

/// `scratch` is a folder to write in, and `address` finds a C function.
pub fn run(name: &str, input: &[u8], scratch: &Path, address: fn(&str) -> usize) {
    match name {
        "text_array" => text_array(input),
        "mathml" => mathml(input),
        "calls" => crate::calls::run(input, scratch, address),
        "fieldml" | "ex" | "xdmf" => document(input, scratch),
        _ => panic!("there is no target {name:?}"),
    }
}

fn document(input: &[u8], scratch: &Path) {
    let Ok(model) = Model::from_bytes(input, "input") else { return };
    drop((
        model.warnings(),
        model.check(),
        command::Summary::of(&model),
        command::graphviz(&model, None),
    ));
    for entry in model.fields().into_iter().take(4) {
        let Ok(field) = model.open_field_at(entry.evaluator, 0.5) else { continue };
        let (dimension, components) = (field.dimension(), field.components());
        let elements: Vec<_> = field.elements().take(9).collect();
        let mut values = vec![0.0; elements.len() * components];
        let (mut slopes, mut xi) =
            (vec![0.0; values.len() * dimension], vec![0.3; elements.len() * dimension]);
        drop(field.tabulate(&elements, &[0.25; 3][..dimension], &mut values, Some(&mut slopes)));
        drop(field.evaluate(&elements, &xi, &mut values, Some(&mut slopes)));
        if elements.len() < 9 {
            drop((field.measure(Some(2)), field.locate(&values, &mut elements.clone(), &mut xi)));
        }
    }
    // Saving waits for the disk, so only some inputs are saved.
    if let Some(ending) = ["fieldml", "exf", "xdmf", "vtu"].get(input.len() % 16) {
        let (path, mut options) =
            (scratch.join("saved").with_extension(ending), SaveOptions::default());
        options.arrays = Arrays::Inline;
        if model.save(&path, &options).is_ok() && *ending == "fieldml" {
            let again = Model::open(&path);
            assert!(
                again.is_ok()
                    || again.as_ref().is_err_and(|error| error.kind() == fieldml::ErrorKind::Limit),
                "{again:?}"
            );
        }
    }
}

/// The first bytes choose the location and the window, and the rest is the text.
fn text_array(input: &[u8]) {
    let Some((&[line, rows, columns, skipped, kind], text)) = input.split_first_chunk() else {
        return;
    };
    let text = String::from_utf8_lossy(text);
    let (rows, columns) = (usize::from(rows % 5) + 1, usize::from(columns % 4) + 1);
    let value_type = [
        "<ContinuousType name='t'/>",
        "<BooleanType name='t'/>",
        "<EnsembleType name='t'><Members><MemberRange min='0' max='99'/></Members></EnsembleType>",
    ];
    let document = format!(
        "<Fieldml><Region name='r'>{}<EnsembleType name='n'><Members><MemberRange min='1' max='{}'/></Members></EnsembleType>\
         <ArgumentEvaluator name='i' valueType='n'/><ParameterEvaluator name='p' valueType='t'><DenseArrayData data='a'><DenseIndexes>\
         <IndexEvaluator evaluator='i'/></DenseIndexes></DenseArrayData></ParameterEvaluator><DataResource name='d'><DataResourceDescription>\
         <DataResourceString><![CDATA[{text}]]></DataResourceString></DataResourceDescription><ArrayDataSource name='a' location='{}' rank='2'>\
         <RawArraySize>{rows} {}</RawArraySize><ArrayDataOffset>0 {}</ArrayDataOffset></ArrayDataSource></DataResource></Region></Fieldml>",
        value_type[usize::from(kind % 3)],
        rows * columns,
        line % 4,
        columns + usize::from(skipped % 3),
        skipped % 3,
    );
    let Ok(model) = Model::from_bytes(document.as_bytes(), "input") else { return };
    let [Some(array), Some(parameters), Some(index)] = ["a", "p", "i"].map(|name| model.find(name))
    else {
        return;
    };
    drop(model.check());
    // Whichever type reads the text, a number that both ways accept is the same number.
    if let (Ok(all), Ok(last)) = (
        model.read_array(array),
        model.evaluate(parameters, &[(index, &[(rows * columns) as f64])]),
    ) {
        assert!(
            all.last().is_some_and(|&whole| whole == last[0] || whole.is_nan()),
            "{all} {last:?}"
        );
    }
}

fn mathml(input: &[u8]) {
    let Ok(document) = MpfoDocument::parse(&String::from_utf8_lossy(input)) else { return };
    drop((document.check(), document.warnings()));
    for function in
        document.function_ids().into_iter().take(4).filter_map(|id| document.function(id).ok())
    {
        let columns = vec![&[0.5, -2.0, 0.0, 1e300][..]; function.arguments().len()];
        drop(function.evaluate_batch(&columns, &mut vec![0.0; 4 * function.results().len()]));
        let assignments: Vec<_> =
            function.arguments().iter().map(|argument| format!("{}=0.5", argument.name)).collect();
        drop((
            function.calculate(&assignments),
            function.to_xml().map(|xml| fieldml::Function::from_xml(&xml)),
        ));
    }
}
