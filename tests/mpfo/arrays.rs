//! Functions of vectors and matrices.

use fieldml::{ErrorKind, ValueKind};

use crate::xml::*;

#[test]
fn a_vector_parameter_gives_a_vector_with_derivatives() {
    let xml = symbolic("V", "t:ms r:V/s=3;4", "(times r t)");
    assert_eq!(document(&xml).check(), []);
    let function = compile(&xml);
    assert_eq!(calc(&function, "t=500"), "1.5 V\n2 V");
    assert_eq!((function.result().kind, &*function.results()[1].name), (ValueKind::Array, "f[2]"));
    let (mut values, mut slopes) = ([0.0; 4], [0.0; 4]);
    function.differentiate_batch(&[&[500.0, 2000.0]], &mut values, &mut [&mut slopes]).unwrap();
    assert_eq!((values, slopes), ([1.5, 6.0, 2.0, 8.0], [0.003, 0.003, 0.004, 0.004]));
    assert!(function.evaluate_batch(&[&[1.0]], &mut [0.0; 3]).is_err());
}

#[test]
fn each_element_has_its_own_unit() {
    let function = compile(&symbolic("mV;ms", "v:V;s a:V;ms=1;250", "(plus v a)"));
    assert_eq!(calc(&function, "v=2,3"), "3000 mV\n3250 ms");
    assert_eq!(calc(&function, "v[2]=1min v[1]=0"), "1000 mV\n60250 ms");
    assert_says(&calc(&function, "v=2"), "expected 2 values");
    for (result, symbols, body, fault) in [
        ("V;s", "v:V;s a:V;V=1;2", "(plus v a)", "cannot add s (second) and V (volt)"),
        ("V;V", "v:V;s", "v", "cannot convert s (second) to V (volt)"),
        ("V;V;V", "v:V;V", "v", "expected a vector of 3, and found a vector of 2"),
        ("V;V", "v:V", "v", "expected a vector of 2, and found a scalar"),
        ("V", "v:V;V a:V=1;2;3", "(plus v a)", "a vector of 2 and a vector of 3"),
        ("V", "v:V;V a:V=1", "(plus v a)", "a vector of 2 and a scalar"),
        ("V", "v:V;V", "(times v v)", "times cannot be applied"),
        ("V", "v:V;V", "(vector_selector 3 v)", "the index 3, of 2"),
        ("V", "a:V;V=1;2;3", "a", "unequal lengths"),
    ] {
        assert_says(&lines(document(&symbolic(result, symbols, body)).check()), fault);
    }
}

#[test]
fn linear_algebra_gives_the_values_worked_out_by_hand() {
    let matrix = "(matrix (matrixrow 1 2 3) (matrixrow 4 5 k))";
    for (body, expected) in [
        ("(scalarproduct a b)", "32"),
        ("(vectorproduct a b)", "-3\n6\n-3"),
        ("(divide (minus b a) k)", "1.5\n1.5\n1.5"),
        ("(outerproduct (vector 1 k) a)", "1; 2; 3\n2; 4; 6"),
        ("(times M a)", "14\n20"),
        ("(times M (transpose M))", "14; 20\n20; 45"),
        ("(vector_selector k b)", "5"),
        ("(matrix_selector k 1 M)", "4"),
        ("(piecewise (piece a (lt k 0)) (otherwise (unary_minus b)))", "-4\n-5\n-6"),
        ("(sum (integer_interval 1 3) [n (times n (vector_selector n a))])", "14"),
    ] {
        let xml = symbolic("1", "k a=1;2;3 b=4;5;6", &body.replace('M', matrix));
        assert_eq!(calc(&compile(&xml), "k=2"), expected, "{body}");
    }
    let picked = compile(&symbolic("1", "k b=4;5;6", "(vector_selector k b)"));
    assert_says(&calc(&picked, "k=1.5"), "undefined");
}

#[test]
fn sparse_and_toleranced_parameters_are_evaluated_unless_they_are_huge() {
    let with_count = |count: u64| {
        let listed = tag("Elements", &tag("Element Index='2'", &number("8~0.5")));
        let vector = tag(
            &format!("TolerancedNumberSparseVector ElementCount='{count}'"),
            &(tag("DefaultElement", &number("1~0")) + &listed),
        );
        with_id("f", &symbolic("V", "x a:V=77", "(times x a)").replace(&number("77"), &vector))
    };
    let function = compile(&with_count(3));
    let printed = calc(&function, "x=2");
    assert!(printed.starts_with("2 V\n16 V [1") && printed.ends_with("]\n2 V"), "{printed}");
    let huge = document(&with_count(1 << 40));
    assert_eq!(huge.check(), []);
    assert_says(&lines(huge.warnings()), "can be evaluated with up to 65536");
    assert_eq!(huge.function("f").unwrap_err().kind(), ErrorKind::Unsupported);
}
