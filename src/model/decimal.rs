//! Exact decimal numbers: reading, rounding to a scale, and printing.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;

use super::error::Error;
use super::suggest::shown;

/// Digits that always fit an `i128`, with room to round up.
const DIGITS: u32 = 37;
/// Past this, a number is beyond every total or below every unit, so its exact size no longer matters.
const LARGEST_EXPONENT: i64 = 100_000;

/// An exact decimal number of up to 37 significant digits. It is made from an integer, or parsed from text.
///
/// Of a longer number it keeps the first 37 digits and the fact that more followed, so a limit still falls on the
/// right side of every total. With `serde_json` it is a JSON number, written and read digit for digit.
///
/// ```
/// use featurefit::Decimal;
///
/// let price: Decimal = "19.90".parse()?;
/// assert_eq!(price.to_string(), "19.9");
/// assert!(price < Decimal::from(20));
/// # Ok::<(), featurefit::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// The number is `mantissa × 10^exponent`. Unless there is a tail, the mantissa has no trailing zero.
    mantissa: i128,
    exponent: i32,
    /// Digits other than zero followed those kept. This is all that a limit needs to be compared exactly.
    has_tail: bool,
}

impl Decimal {
    /// Attributes and weights are rounded at this decimal place.
    pub(crate) const PLACES: u32 = 9;

    /// The number of which `units` counts steps of `10^-scale`.
    pub(crate) fn new(units: i128, scale: u32) -> Decimal {
        Decimal::normalised(units, -(scale as i32), false)
    }

    fn normalised(mut mantissa: i128, mut exponent: i32, has_tail: bool) -> Decimal {
        if mantissa == 0 {
            return Decimal::default();
        }
        while !has_tail && mantissa % 10 == 0 {
            mantissa /= 10;
            exponent += 1;
        }
        Decimal {
            mantissa,
            exponent,
            has_tail,
        }
    }

    /// Reads `-12.5`, `+3`, `.5`, `5.` or `1.5E2`.
    pub(crate) fn parse(text: &str) -> Option<Decimal> {
        let (number, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (is_negative, number) = split_sign(number);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let (power_is_negative, power) = split_sign(power);
        let all_digits = [whole, fraction, power]
            .iter()
            .all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
        if !all_digits || whole.len() + fraction.len() == 0 || power.is_empty() {
            return None;
        }
        let power = i64::from(power.parse::<u32>().unwrap_or(u32::MAX));
        let mut exponent = if power_is_negative { -power } else { power } - fraction.len() as i64;
        let mut mantissa = 0i128;
        let mut has_tail = false;
        for digit in whole.bytes().chain(fraction.bytes()) {
            if mantissa < 10i128.pow(DIGITS - 1) {
                mantissa = mantissa * 10 + i128::from(digit - b'0');
            } else {
                exponent += 1;
                has_tail |= digit != b'0';
            }
        }
        let exponent = exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT) as i32;
        Some(Decimal::normalised(
            if is_negative { -mantissa } else { mantissa },
            exponent,
            has_tail,
        ))
    }

    /// The decimal places needed to write the number.
    pub(crate) fn scale(self) -> u32 {
        (-self.exponent).max(0) as u32
    }

    /// The most steps of `10^-scale` that do not exceed the number. It saturates near the ends of `i128`.
    pub(crate) fn floor(self, scale: u32) -> i128 {
        let shift = self.exponent + scale as i32;
        let power = 10i128.checked_pow(shift.unsigned_abs());
        let below = i128::from(self.has_tail && self.mantissa < 0);
        match (shift >= 0, power) {
            (true, power) => (power.and_then(|power| (self.mantissa - below).checked_mul(power)))
                .unwrap_or(self.mantissa.signum() * i128::MAX),
            (false, Some(power)) => (self.mantissa - below).div_euclid(power),
            (false, None) => -i128::from(self.mantissa < 0),
        }
    }

    pub(crate) fn ceil(self, scale: u32) -> i128 {
        -self.negated().floor(scale)
    }

    pub(crate) fn negated(self) -> Decimal {
        Decimal {
            mantissa: -self.mantissa,
            ..self
        }
    }

    /// How far apart the two are, if that can be told exactly.
    pub(crate) fn distance(self, other: Decimal) -> Option<Decimal> {
        let scale = self.scale().max(other.scale());
        let exact = |number: Decimal| {
            Some(number.floor(scale))
                .filter(|units| !number.has_tail && units.abs() < 10i128.pow(DIGITS))
        };
        Some(Decimal::new((exact(self)? - exact(other)?).abs(), scale))
    }

    /// Rounded at the ninth decimal place, halves away from zero.
    pub(crate) fn rounded(self) -> Decimal {
        if self.scale() <= Decimal::PLACES {
            return self;
        }
        let size = Decimal {
            mantissa: self.mantissa.abs(),
            ..self
        };
        Decimal::new(
            (size.floor(Decimal::PLACES + 1) + 5) / 10 * self.mantissa.signum(),
            Decimal::PLACES,
        )
    }

    /// `None` if digits were lost in reading, or the number is too extreme to compute with.
    pub(crate) fn to_ratio(self) -> Option<BigRational> {
        let is_workable = !self.has_tail && self.exponent.unsigned_abs() <= 2 * DIGITS;
        is_workable.then(|| {
            BigRational::from(BigInt::from(10)).pow(self.exponent) * BigInt::from(self.mantissa)
        })
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.mantissa, self.exponent)
            .parse()
            .unwrap_or(0.0)
    }

    /// Compares two numbers that are not 0, without their signs.
    fn compare_size(self, other: Decimal) -> Ordering {
        let length = |number: Decimal| number.mantissa.unsigned_abs().ilog10();
        let magnitude = |number: Decimal| i64::from(number.exponent) + i64::from(length(number));
        let longest = length(self).max(length(other));
        let digits = |number: Decimal| {
            let padding = 10u128.pow(longest - length(number));
            number.mantissa.unsigned_abs().saturating_mul(padding)
        };
        let key = |number: Decimal| (magnitude(number), digits(number), number.has_tail);
        key(self).cmp(&key(other))
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    text.strip_prefix('-')
        .map_or((false, text.strip_prefix('+').unwrap_or(text)), |rest| {
            (true, rest)
        })
}

/// Prints a valid JSON number, with an exponent only for extreme sizes.
impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.mantissa < 0 { "-" } else { "" };
        let digits = self.mantissa.unsigned_abs();
        let places = self.exponent.unsigned_abs() as usize;
        if places > 2 * DIGITS as usize {
            write!(out, "{}e{}", self.mantissa, self.exponent)
        } else if self.exponent >= 0 {
            write!(out, "{}{:0<places$}", self.mantissa, "")
        } else {
            let padded = format!("{digits:0>width$}", width = places + 1);
            let (whole, fraction) = padded.split_at(padded.len() - places);
            write!(out, "{sign}{whole}.{fraction}")
        }
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{self}{}", if self.has_tail { "…" } else { "" })
    }
}

/// Reads `-12.5`, `+3`, `.5`, `5.` or `1.5E2`.
impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Decimal, Error> {
        Decimal::parse(text)
            .ok_or_else(|| Error::invalid_request(format!("{} is not a number", shown(text))))
    }
}

macro_rules! from_integers {
    ($($integer:ty),+) => {$(
        impl From<$integer> for Decimal {
            fn from(whole: $integer) -> Decimal {
                Decimal::new(whole.into(), 0)
            }
        }
    )+};
}

from_integers!(i32, i64, u32, u64);

impl Ord for Decimal {
    fn cmp(&self, other: &Decimal) -> Ordering {
        match (self.mantissa.signum(), other.mantissa.signum()) {
            (1, 1) => self.compare_size(*other),
            (-1, -1) => other.compare_size(*self),
            (own_sign, other_sign) => own_sign.cmp(&other_sign),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Decimal) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A binary format gets the three fields in order. Stored models hold that form, so it must not change.
impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return (self.mantissa, self.exponent, self.has_tail).serialize(serializer);
        }
        let number = RawValue::from_string(self.to_string()).map_err(ser::Error::custom)?;
        number.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
        if deserializer.is_human_readable() {
            let number = Box::<RawValue>::deserialize(deserializer)?;
            return number.get().parse().map_err(de::Error::custom);
        }
        let (mantissa, exponent, has_tail) = <(i128, i32, bool)>::deserialize(deserializer)?;
        if mantissa == i128::MIN || i64::from(exponent).abs() > 2 * LARGEST_EXPONENT {
            return Err(de::Error::custom("the number is out of range"));
        }
        Ok(Decimal::normalised(mantissa, exponent, has_tail))
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal;

    fn read(text: &str) -> Decimal {
        Decimal::parse(text).unwrap()
    }

    #[test]
    fn prints_what_it_read() {
        let cases = [
            ("0.30", "0.3"),
            ("1.5E2", "150"),
            ("-.5", "-0.5"),
            ("+7.", "7"),
            ("-0", "0"),
            ("1e-3", "0.001"),
        ];
        for (text, printed) in cases {
            assert_eq!(read(text).to_string(), printed);
        }
        for text in ["", ".", "-", "1e", "1.2.3", "NaN", "1,5", "--1", "1 "] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_limit_keeps_its_side_however_long_it_is() {
        let nearly_one = read(&format!("0.{}", "9".repeat(80)));
        assert_eq!(
            (nearly_one.floor(9), nearly_one.ceil(9)),
            (999_999_999, 1_000_000_000)
        );
        let just_over_one = read(&format!("1.{}1", "0".repeat(80)));
        assert_eq!((just_over_one.floor(0), just_over_one.ceil(0)), (1, 2));
        assert_eq!(
            (read("-1e-999999999999").floor(9), read("1e-400").ceil(9)),
            (-1, 1)
        );
        assert_eq!(
            (read("1e400").floor(0), read("-1e400").ceil(0)),
            (i128::MAX, -i128::MAX)
        );
    }

    #[test]
    fn numbers_are_ordered_by_value() {
        let long = format!("1.{}1", "0".repeat(80));
        let rising = [
            "-1e400", "-10", "-9.5", "-0.001", "0", "1e-400", "0.99", "1", &long, "1.01", "2",
            "19.9", "20",
        ];
        for (left_rank, left) in rising.iter().enumerate() {
            for (right_rank, right) in rising.iter().enumerate() {
                let order = read(left).cmp(&read(right));
                assert_eq!(order, left_rank.cmp(&right_rank), "{left} and {right}");
            }
        }
    }

    #[test]
    fn json_keeps_every_digit() {
        let json = "[9007199254740993,-0.1000000000000000000001]";
        let numbers: Vec<Decimal> = serde_json::from_str(json).unwrap();
        assert_eq!(serde_json::to_string(&numbers).unwrap(), json);
        assert!(serde_json::from_str::<Decimal>("\"1\"").is_err());
    }

    #[test]
    fn rounds_at_the_ninth_place() {
        assert_eq!(read("0.30000000000000004").rounded(), read("0.3"));
        assert_eq!(read("-0.0000000015").rounded(), read("-0.000000002"));
        assert_eq!(read("1e-50").rounded(), read("0"));
    }
}
