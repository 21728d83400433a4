use super::*;

fn unit(text: &str) -> Unit {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

fn convert(value: f64, from: &str, to: &str) -> f64 {
    unit(from).conversion_to(&unit(to)).unwrap().apply(value)
}

#[test]
fn the_printed_form_is_fixed() {
    for (given, printed) in [
        ("kilopascal", "kPa"),
        ("mm / s / s", "mm/s^2"),
        ("Milliseconds", "ms"),
        ("°C", "degC"),
        ("degree-Celsius", "degC"),
        ("degC*s/s", "delta_degC"),
        ("delta_degC/min", "degC/min"),
        ("N m", "N*m"),
        ("µm³", "um^3"),
        ("l/(100 km)", "L/(100*km)"),
        ("V*Hz^-0.5", "V/Hz^(1/2)"),
        ("s^-1", "1/s"),
        ("one", "1"),
        ("m/m", "1"),
        ("kΩ", "kohm"),
        ("kilogram", "kg"),
        ("centiday", "centiday"),
        ("cd", "cd"),
        ("decibel", "dB"),
    ] {
        assert_eq!(unit(given).to_string(), printed);
    }
}

#[test]
fn every_prefixed_unit_and_random_products_parse_back() {
    let simple: Vec<_> = (PREFIXES.iter())
        .flat_map(|prefix| (0..UNITS.len()).map(|index| Unit::of(Base::Named(prefix.2, index))))
        .collect();
    for simple in &simple {
        assert_eq!(unit(&simple.to_string()), *simple);
    }
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..300 {
        let mut product = Unit::number([1.0, 100.0, 0.3, 1e-30, 7e40][random.usize(..5)]).unwrap();
        for _ in 0..random.usize(..5) {
            let exponent = f64::from(random.i8(-4..5)) / f64::from(random.u8(1..4));
            let factor = simple[random.usize(..simple.len())].power(exponent).unwrap();
            product =
                product.times(&factor).unwrap().power([1.0, -1.0][random.usize(..2)]).unwrap();
        }
        assert_eq!(unit(&product.to_string()), product);
    }
}

#[test]
fn named_units_match_their_definitions() {
    let definitions = "N=kg*m/s^2 Pa=N/m^2 J=N*m W=J/s C=A*s V=W/A F=C/V ohm=V/A S=A/V Wb=V*s \
        T=Wb/m^2 H=Wb/A lm=cd*sr lx=lm/m^2 Bq=1/s Hz=1/s Gy=J/kg Sv=J/kg kat=mol/s rad=1 sr=1 \
        min=60*s h=60*min d=24*h week=7*d year=12*month L=dm^3 t=Mg deg=60*arcmin \
        arcmin=60*arcsec B=10*dB delta_degC=K";
    for (name, definition) in definitions.split_whitespace().filter_map(|d| d.split_once('=')) {
        assert_eq!(convert(1.0, name, definition), 1.0, "{name}");
    }
    assert_eq!(convert(180.0, "deg", "rad"), std::f64::consts::PI);
    assert!((convert(1.0, "Np", "dB") - 8.685_889_638_065_037).abs() < 1e-14);
}

#[test]
fn prefixes_round_once() {
    for n in 0..2000 {
        assert_eq!(convert(n.into(), "ms", "s"), format!("{n}e-3").parse::<f64>().unwrap());
        assert_eq!(convert(n.into(), "nm", "um"), format!("{n}e-3").parse::<f64>().unwrap());
    }
    assert_eq!(convert(3.0, "N/mm^2", "kPa"), 3000.0);
    assert_eq!(convert(36.0, "km/h", "m/s"), 10.0);
    assert_eq!(convert(1.0, "Ym", "ym"), 1e48);
}

#[test]
fn celsius_is_a_temperature_alone_and_a_difference_elsewhere() {
    assert_eq!(convert(20.0, "degC", "K"), 293.15);
    assert_eq!(convert(1.0, "degC", "mK"), 274_150.0);
    assert_eq!(convert(273_150.0, "mK", "degC"), 0.0);
    assert_eq!(convert(60.0, "degC/min", "K/s"), 1.0);
    assert_eq!(convert(500.0, "mdegC", "degC"), 0.5);
    assert_eq!(unit("degC").difference_to(&unit("K")).unwrap().apply(20.0), 20.0);
    let conversion = unit("mK").conversion_to(&unit("degC")).unwrap();
    assert_eq!((conversion.scale(), conversion.offset()), (0.001, -273.15));
}

#[test]
fn errors_name_both_units() {
    let error = |from, to| unit(from).conversion_to(&unit(to)).unwrap_err().to_string();
    assert_eq!(error("mV", "m/s"), "cannot convert mV (millivolt) to m/s");
    assert!(error("month", "d").contains("no fixed length"));
    assert!(error("Ym^900", "ym^900").contains("too large"));
}

#[test]
fn doubtful_text_is_refused() {
    let deep = "(".repeat(100_000);
    for text in [
        "", "ft", "yd", "m2", "J/kg K", "m^", "m^x", "m^(1/0)", "m^1e99", "0*m", "(m", "m)", "m*",
        "m-s", "KPA", "m^nan", &deep,
    ] {
        assert!(text.parse::<Unit>().is_err(), "{text:.20}");
    }
}
