//! Reading options by name and type.

use super::function::{Callback, Function};
use super::options::{Value, backray_options};
use super::pointer;
use backray_core::operator::Operator;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Result, check};
use backray_spectrum::{Weight, Weighting, Weights};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::str::FromStr;

/// Reads a call's options. It remembers which names were asked for, so that [`finish`](Self::finish) can refuse the
/// rest.
pub struct Reader<'a> {
    values: &'a BTreeMap<String, Value>,
    asked: Rc<RefCell<BTreeSet<String>>>,
    prefix: &'static str,
}

fn whole_number(name: &str, value: f64) -> Result<usize> {
    require!(
        value >= 0.0 && value.fract() == 0.0 && value <= 2f64.powi(53),
        name,
        "must be a whole number that is not negative, but is {value}"
    );
    Ok(value as usize)
}

impl<'a> Reader<'a> {
    /// A reader of the C caller's options, which must be a valid handle, or NULL for none.
    pub unsafe fn new(options: *const backray_options) -> Result<Self> {
        static NONE: BTreeMap<String, Value> = BTreeMap::new();
        // SAFETY: as in `entry`.
        let given =
            (!options.is_null()).then(|| unsafe { pointer::handle("options", options) }).transpose()?;
        let values = given.map_or(&NONE, |options| &options.values);
        Ok(Self { values, asked: Rc::default(), prefix: "" })
    }

    /// A reader of the options whose names start with `prefix`, which finds them by the rest of their names.
    pub fn within(&self, prefix: &'static str) -> Self {
        Self { values: self.values, asked: self.asked.clone(), prefix }
    }

    /// Refuses any option that has not been asked for; for the option "?" the error lists the known names. Call it
    /// after reading the options and before computing.
    pub fn finish(&self) -> Result<()> {
        let asked = self.asked.borrow();
        if self.values.contains_key("?") {
            let names: Vec<&str> = asked.iter().map(String::as_str).collect();
            return Err(Error::invalid("?", format!("the options are: {}", names.join(" "))));
        }
        let unknown = self.values.keys().find(|&name| !asked.contains(name));
        unknown.map_or(Ok(()), |name| Err(Error::invalid(name, "is not an option of this function")))
    }

    pub fn value(&self, name: &str) -> Option<&'a Value> {
        let name = [self.prefix, name].concat();
        let value = self.values.get(&name);
        self.asked.borrow_mut().insert(name);
        value
    }

    fn typed<T>(&self, name: &str, kind: &str, pick: impl Fn(&'a Value) -> Option<T>) -> Result<Option<T>> {
        self.value(name)
            .map(|value| pick(value).ok_or_else(|| Error::invalid(name, format!("must be {kind}"))))
            .transpose()
    }

    pub fn numbers(&self, name: &str) -> Result<Option<&'a [f64]>> {
        self.typed(name, "numbers", |value| {
            if let Value::Numbers(numbers) = value { Some(&numbers[..]) } else { None }
        })
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        self.typed(name, "one number", |value| {
            if let Value::Numbers(numbers) = value { (numbers.len() == 1).then(|| numbers[0]) } else { None }
        })
    }

    pub fn text(&self, name: &str) -> Result<Option<&'a str>> {
        self.typed(name, "a text", |value| if let Value::Text(text) = value { Some(&text[..]) } else { None })
    }

    pub fn operator(&self, name: &str) -> Result<Option<&'a dyn Operator>> {
        self.typed(name, "a matrix", |value| {
            if let Value::Operator(operator) = value { Some(&**operator) } else { None }
        })
    }

    pub fn function(&self, name: &str) -> Result<Option<Function<f64>>> {
        self.typed(name, "a function", |value| {
            if let Value::Function(function) = value { Some(*function) } else { None }
        })
    }

    /// The solver's callback. `backray_options_set_callback` takes no name, so this option never has a prefix.
    pub fn callback(&self) -> Result<Option<Callback>> {
        self.within("").typed("callback", "a callback", |value| {
            if let Value::Callback(callback) = value { Some(*callback) } else { None }
        })
    }

    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        self.number(name)?.map(|value| whole_number(name, value)).transpose()
    }

    pub fn counts(&self, name: &str) -> Result<Option<Vec<usize>>> {
        let convert = |values: &[f64]| {
            values.iter().try_for_each(|&value| whole_number(name, value).map(drop))?;
            memory::collect(name, values.iter().map(|&value| value as usize))
        };
        self.numbers(name)?.map(convert).transpose()
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.count(name)?.unwrap_or(0) != 0)
    }

    /// Whether "version" asks for the behaviour of AIR Tools 1.
    pub fn is_version_1(&self) -> Result<bool> {
        let version = self.count("version")?.unwrap_or(2);
        require!(version == 1 || version == 2, "version", "must be 1 or 2, but is {version}");
        Ok(version == 1)
    }

    pub fn seed(&self) -> Result<u64> {
        Ok(self.count("seed")?.unwrap_or(0) as u64)
    }

    pub fn named<T: FromStr<Err = Error>>(&self, name: &str) -> Result<Option<T>> {
        self.text(name)?.map(|text| parse(name, text)).transpose()
    }

    /// Reads an option that has no default, and fails if it is missing.
    pub fn needed<T>(&self, name: &str, read: impl Fn(&Self, &str) -> Result<Option<T>>) -> Result<T> {
        check::given(name, read(self, name)?, "this function")
    }

    /// The weight matrices M and D, from the option "weights", which names them, or from the options "M" and "D".
    pub fn weights(&self) -> Result<Option<Weights<'a>>> {
        let weight = |name| match self.value(name) {
            Some(Value::Operator(matrix)) => Ok(Some(Weight::Matrix(&**matrix))),
            _ => self.numbers(name).map(|diagonal| diagonal.map(Weight::Diagonal)),
        };
        let m = weight("M")?;
        let d = weight("D")?;
        let Some(name) = self.text("weights")? else {
            return Ok(m.or(d).map(|_| Weights::Given(m.unwrap_or_default(), d.unwrap_or_default())));
        };
        require!(m.or(d).is_none(), "weights", "cannot be given together with M or D");
        Ok(Some(Weights::Named(match name.to_ascii_lowercase().as_str() {
            "bicav" => Weighting::Cav,
            "sor" => Weighting::Kaczmarz,
            _ => name.parse()?,
        })))
    }
}

/// Parses `text` as the name of a choice. An error blames the argument `name`.
pub fn parse<T: FromStr<Err = Error>>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| {
        if let Error::InvalidArgument { problem, .. } = error { Error::invalid(name, problem) } else { error }
    })
}
