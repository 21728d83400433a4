//! The named units and prefixes. Their symbols are stored in files, so none may ever change.
//!
//! A symbol or a name comes in, and a prefix and a unit go out, with its dimension and its size in
//! SI units. Every other unit is a product of these.

use std::f64::consts::LN_10;

/// Exponents of m, kg, s, A, K, mol and cd, then of the neper and the calendar month. The last two
/// convert to nothing else: one is logarithmic, and the other has no fixed length.
pub(super) type Dimension = [i8; 9];
pub(super) const MONTHS: usize = 8;

pub(super) struct Named {
    pub symbol: &'static str,
    pub name: &'static str,
    pub dictionary: &'static str,
    pub dimension: Dimension,
    /// The size in SI units is `ratio.0 / ratio.1 * 10^tens * π^pis`.
    pub ratio: (f64, f64),
    pub tens: i8,
    pub pis: i8,
    /// Whether the symbol takes prefix symbols. `ft` and `yd` must not pass for tonnes and days.
    pub prefixed: bool,
}

const BASE: &str = "SI_BaseUnits1";
const DERIVED: &str = "SI_NamedDerivedUnits1";
const OFF_SYSTEM: &str = "SIUsed_OffSystemUnits1";
const TIME: &str = "units_time1";

const fn unit(
    symbol: &'static str,
    name: &'static str,
    dictionary: &'static str,
    exponents: &[i8],
) -> Named {
    let mut dimension = [0; 9];
    dimension.split_at_mut(exponents.len()).0.copy_from_slice(exponents);
    Named {
        symbol,
        name,
        dictionary,
        dimension,
        ratio: (1.0, 1.0),
        tens: 0,
        pis: 0,
        prefixed: true,
    }
}

impl Named {
    const fn tens(self, tens: i8) -> Self {
        Self { tens, ..self }
    }

    const fn times(self, size: f64) -> Self {
        Self { ratio: (size, 1.0), prefixed: false, ..self }
    }

    const fn pi_over(self, parts: f64) -> Self {
        Self { ratio: (1.0, parts), pis: 1, prefixed: false, ..self }
    }
}

pub(super) const CELSIUS: usize = 0;
pub(super) const CELSIUS_STEP: usize = 1;
pub(super) const KELVIN: usize = 6;

pub(super) const UNITS: &[Named] = &[
    unit("degC", "degree-Celsius", DERIVED, &[0, 0, 0, 0, 1]),
    unit("delta_degC", "delta-degree-Celsius", "", &[0, 0, 0, 0, 1]),
    unit("m", "metre", BASE, &[1]),
    unit("g", "gram", DERIVED, &[0, 1]).tens(-3),
    unit("s", "second", BASE, &[0, 0, 1]),
    unit("A", "ampere", BASE, &[0, 0, 0, 1]),
    unit("K", "kelvin", BASE, &[0, 0, 0, 0, 1]),
    unit("mol", "mole", BASE, &[0, 0, 0, 0, 0, 1]),
    unit("cd", "candela", BASE, &[0, 0, 0, 0, 0, 0, 1]),
    unit("Bq", "becquerel", DERIVED, &[0, 0, -1]),
    unit("C", "coulomb", DERIVED, &[0, 0, 1, 1]),
    unit("F", "farad", DERIVED, &[-2, -1, 4, 2]),
    unit("Gy", "gray", DERIVED, &[2, 0, -2]),
    unit("H", "henry", DERIVED, &[2, 1, -2, -2]),
    unit("Hz", "hertz", DERIVED, &[0, 0, -1]),
    unit("J", "joule", DERIVED, &[2, 1, -2]),
    unit("kat", "katal", DERIVED, &[0, 0, -1, 0, 0, 1]),
    unit("lm", "lumen", DERIVED, &[0, 0, 0, 0, 0, 0, 1]),
    unit("lx", "lux", DERIVED, &[-2, 0, 0, 0, 0, 0, 1]),
    unit("N", "newton", DERIVED, &[1, 1, -2]),
    unit("ohm", "ohm", DERIVED, &[2, 1, -3, -2]),
    unit("Pa", "pascal", DERIVED, &[-1, 1, -2]),
    unit("rad", "radian", DERIVED, &[]),
    unit("S", "siemens", DERIVED, &[-2, -1, 3, 2]),
    unit("Sv", "sievert", DERIVED, &[2, 0, -2]),
    unit("sr", "steradian", DERIVED, &[]),
    unit("T", "tesla", DERIVED, &[0, 1, -2, -1]),
    unit("V", "volt", DERIVED, &[2, 1, -3, -1]),
    unit("W", "watt", DERIVED, &[2, 1, -3]),
    unit("Wb", "weber", DERIVED, &[2, 1, -2, -1]),
    Named { ratio: (LN_10, 2.0), ..unit("B", "bel", OFF_SYSTEM, &[0, 0, 0, 0, 0, 0, 0, 1]) },
    unit("Np", "neper", OFF_SYSTEM, &[0, 0, 0, 0, 0, 0, 0, 1]),
    unit("min", "minute", OFF_SYSTEM, &[0, 0, 1]).times(60.0),
    unit("h", "hour", OFF_SYSTEM, &[0, 0, 1]).times(3600.0),
    unit("d", "day", OFF_SYSTEM, &[0, 0, 1]).times(86400.0),
    unit("deg", "degree-of-arc", OFF_SYSTEM, &[]).pi_over(180.0),
    unit("arcmin", "minute-of-arc", OFF_SYSTEM, &[]).pi_over(10800.0),
    unit("arcsec", "second-of-arc", OFF_SYSTEM, &[]).pi_over(648000.0),
    unit("L", "litre", OFF_SYSTEM, &[3]).tens(-3),
    unit("t", "tonne", OFF_SYSTEM, &[0, 1]).times(1000.0),
    unit("week", "week", TIME, &[0, 0, 1]).times(604800.0),
    unit("month", "calendar_month", TIME, &[0, 0, 0, 0, 0, 0, 0, 0, 1]).times(1.0),
    unit("year", "calendar_year", TIME, &[0, 0, 0, 0, 0, 0, 0, 0, 1]).times(12.0),
];

/// Symbol, name and power of ten.
pub(super) const PREFIXES: [(&str, &str, i8); 21] = [
    ("", "", 0),
    ("y", "yocto", -24),
    ("z", "zepto", -21),
    ("a", "atto", -18),
    ("f", "femto", -15),
    ("p", "pico", -12),
    ("n", "nano", -9),
    ("u", "micro", -6),
    ("m", "milli", -3),
    ("c", "centi", -2),
    ("d", "deci", -1),
    ("da", "deka", 1),
    ("h", "hecto", 2),
    ("k", "kilo", 3),
    ("M", "mega", 6),
    ("G", "giga", 9),
    ("T", "tera", 12),
    ("P", "peta", 15),
    ("E", "exa", 18),
    ("Z", "zetta", 21),
    ("Y", "yotta", 24),
];

/// The prefix and the unit that a symbol such as `kPa` stands for.
pub(super) fn by_symbol(text: &str) -> Option<(i8, usize)> {
    let text = text.replace(['\u{b5}', '\u{3bc}'], "u").replace(['\u{3a9}', '\u{2126}'], "ohm");
    let text = text.replace('°', "deg");
    PREFIXES.iter().find_map(|&(prefix, _, tens)| {
        let rest = text.strip_prefix(prefix).map(|rest| if rest == "l" { "L" } else { rest })?;
        let index = UNITS.iter().position(|u| u.symbol == rest && (u.prefixed || tens == 0))?;
        Some((tens, index))
    })
}

/// As [`by_symbol`] for a name such as `millisecond`, whatever its case, hyphens and plural.
pub(super) fn by_name(text: &str) -> Option<(i8, usize)> {
    let plain = |text: &str| text.replace(['-', '_', ' '], "").to_ascii_lowercase();
    let variants = [
        ("meter", "metre"),
        ("liter", "litre"),
        ("deca", "deka"),
        ("degrees", "degree"),
        ("minutes", "minute"),
        ("seconds", "second"),
    ];
    let text = variants.iter().fold(plain(text), |text, (from, to)| text.replace(from, to));
    PREFIXES.iter().find_map(|&(_, prefix, tens)| {
        let rest = match text.strip_prefix(prefix)? {
            "celsius" => "degreecelsius",
            "degree" => "degreeofarc",
            "month" | "months" => "calendarmonth",
            "year" | "years" => "calendaryear",
            rest => rest,
        };
        let names = [Some(rest), rest.strip_suffix('s')];
        Some((tens, UNITS.iter().position(|u| names.contains(&Some(&plain(u.name))))?))
    })
}
