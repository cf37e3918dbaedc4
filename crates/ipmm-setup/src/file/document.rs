//! The values of a TOML file, each of which can say where it stands.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use ipmm_io::Formula;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::watch::{Watched, Watches};
use super::{CaseFile, Function, Functions};
use crate::error::{Error, NOT_FINITE, Result};

pub(super) struct Document<'a> {
    path: &'a Path,
    text: &'a str,
    root: Spanned<DeValue<'a>>,
    constants: Vec<(String, f64)>,
    /// If a program has made the text, its lines mean nothing to the user.
    functions: Option<&'a Functions>,
    watches: &'a Watches,
}

#[derive(Clone)]
pub(super) struct Entry<'a> {
    document: &'a Document<'a>,
    /// Such as `motion.velocity[1]`; empty for the whole file.
    key: String,
    value: &'a Spanned<DeValue<'a>>,
}

fn place(path: &Path, text: &str, offset: usize) -> String {
    format!(
        "{}, line {}",
        path.display(),
        1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    )
}

pub(super) fn formula_error(place: &str, consequence: impl Display) -> Error {
    Error::new(format_args!("the formula is not finite: {consequence}")).at(place).help(NOT_FINITE)
}

impl<'a> Document<'a> {
    pub(super) fn parse(CaseFile { path, text, functions, watches }: &'a CaseFile) -> Result<Self> {
        let root = DeTable::parse(text).map_err(|error| {
            let remedy = "write `key = value`, with decimal points, formulas in straight quotes, \
                          and Windows paths in single quotes";
            let offset = error.span().map_or(0, |span| span.start);
            // Text pasted from a page has look-alikes of spaces, quotes and dashes.
            let line = text.get(offset..).and_then(|rest| rest.split(['\n', '#']).next());
            let odd =
                line.and_then(|line| line.chars().find(|c| !c.is_ascii() && !c.is_alphanumeric()));
            let remedy = odd.map_or(remedy.into(), |odd| {
                format!("retype the character `{odd}` (U+{:04X})", u32::from(odd))
            });
            Error::new(format_args!("not valid TOML: {}", error.message()))
                .at(place(path, text, offset))
                .help(remedy)
        })?;
        let root = Spanned::new(root.span(), DeValue::Table(root.into_inner()));
        let mut document = Self {
            path,
            text,
            root,
            constants: Vec::new(),
            functions: functions.as_ref(),
            watches,
        };
        let members = document.root().get("constants").map(|table| table.members()).transpose()?;
        let names: Vec<String> =
            members.into_iter().flatten().map(|(name, _)| name.to_owned()).collect();
        // One by one, since each may use those above it.
        for name in names {
            let value = document.root().require("constants")?.require(&name)?.constant(&name)?;
            document.constants.push((name, value));
        }
        Ok(document)
    }

    pub(super) fn root(&self) -> Entry<'_> {
        Entry { document: self, key: String::new(), value: &self.root }
    }
}

impl<'a> Entry<'a> {
    /// File, line and key.
    pub(super) fn place(&self) -> String {
        let Document { path, text, .. } = self.document;
        match self.key.as_str() {
            "" => path.display().to_string(),
            key if self.document.functions.is_some() => format!("`{key}`"),
            key => format!("{}, `{key}`", place(path, text, self.value.span().start)),
        }
    }

    pub(super) fn fail(&self, cause: impl Display) -> Error {
        Error::new(cause).at(self.place())
    }

    /// The error of a formula that has not been finite, if there is one. `consequence` is what has come of that.
    pub(super) fn failed_formula(&self, consequence: impl Display) -> Option<Error> {
        Some(formula_error(&self.document.watches.culprit()?, consequence))
    }

    fn mismatch(&self, expected: &str, example: &str) -> Error {
        let found = self.value.get_ref().type_str();
        self.fail(format_args!("expected {expected}, but the value's type is {found}"))
            .help(format_args!("write it like {example}"))
    }

    fn member(&self, name: &str, value: &'a Spanned<DeValue<'a>>) -> Self {
        let key =
            if self.key.is_empty() { name.to_owned() } else { format!("{}.{name}", self.key) };
        Self { document: self.document, key, value }
    }

    pub(super) fn get(&self, name: &str) -> Option<Self> {
        self.value.get_ref().get(name).map(|value| self.member(name, value))
    }

    pub(super) fn require(&self, name: &str) -> Result<Self> {
        let remedy = "add it; `ipmm init` prints complete case files";
        self.get(name).ok_or_else(|| self.fail(format_args!("`{name}` is missing")).help(remedy))
    }

    pub(super) fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// The keys and values of a table, in the file's order.
    pub(super) fn members(&self) -> Result<Vec<(&'a str, Self)>> {
        let example = || format!("[{}], with its keys below", self.key);
        let table =
            self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table", &example()))?;
        let mut members: Vec<_> = table
            .iter()
            .map(|(name, value)| (name.get_ref().as_ref(), self.member(name.get_ref(), value)))
            .collect();
        ipmm_geometry::sort_by_key(&mut members, |(_, entry)| entry.value.span().start);
        Ok(members)
    }

    /// The lines `key = value` of this table, with `value` at the end of a path of keys.
    pub(super) fn written_with(&self, path: &[&str], value: &str) -> Vec<String> {
        let (members, mut lines) = (self.members().unwrap_or_default(), Vec::new());
        let quoted = |name: &str| {
            let escape = |c: char| {
                if c.is_control() || "\"\\".contains(c) {
                    format!("\\u{:04x}", u32::from(c))
                } else {
                    c.into()
                }
            };
            format!("\"{}\"", name.chars().map(escape).collect::<String>())
        };
        for (name, member) in &members {
            let text = match path {
                [last] if last == name => value.to_owned(),
                [first, rest @ ..] if first == name => {
                    format!("{{ {} }}", member.written_with(rest, value).join(", "))
                }
                _ => member.written(),
            };
            lines.push(format!("{} = {text}", quoted(name)));
        }
        if path.first().is_some_and(|first| self.get(first).is_none()) {
            lines.push(format!(
                "{} = {value}",
                path.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(".")
            ));
        }
        lines
    }

    /// This value as inline TOML.
    fn written(&self) -> String {
        match self.value.get_ref() {
            DeValue::Table(_) => format!("{{ {} }}", self.written_with(&[], "").join(", ")),
            DeValue::Array(_) => format!(
                "[{}]",
                self.items().iter().map(Self::written).collect::<Vec<_>>().join(", ")
            ),
            _ => self.document.text[self.value.span()].to_owned(),
        }
    }

    /// Refuses a table with any other key.
    pub(super) fn allow(&self, known: &[&str]) -> Result<()> {
        match self.members()?.into_iter().find(|(name, _)| !known.contains(name)) {
            Some((name, entry)) => Err(entry.fail("unknown key").suggest(name, known)),
            None => Ok(()),
        }
    }

    /// The only one of `names` that the table has, if any.
    pub(super) fn one_of(&self, names: &[&'static str]) -> Result<Option<(&'static str, Self)>> {
        let mut present = names.iter().filter_map(|&name| Some((name, self.get(name)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((_, second))) => Err(second
                .fail(format_args!("it cannot go with `{first}`"))
                .help("keep one of them")),
            (first, _) => Ok(first),
        }
    }

    pub(super) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The items of an array. Any other value is a list of one.
    pub(super) fn items(&self) -> Vec<Self> {
        let item = |(index, value)| Self { key: format!("{}[{index}]", self.key), value, ..*self };
        match self.value.get_ref() {
            DeValue::Array(array) => array.iter().enumerate().map(item).collect(),
            _ => vec![self.clone()],
        }
    }

    /// One item for each axis.
    pub(super) fn vector<T, const D: usize>(
        &self,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<[T; D]> {
        if self.function().is_some() {
            self.formula(&[])?;
        }
        let items: [Self; D] = self.items().try_into().map_err(|items: Vec<Self>| {
            self.fail(format_args!("expected {D} components, found {}", items.len())).help(
                format_args!("the domain has {D} dimensions; write a list such as {:?}", [0.5; D]),
            )
        })?;
        let mut values = items.iter().map(read).collect::<Result<Vec<T>>>()?.into_iter();
        Ok(std::array::from_fn(|_| values.next().expect("there is a value for each item")))
    }

    pub(super) fn point<const D: usize>(&self) -> Result<[f64; D]> {
        self.vector(Self::number)
    }

    pub(super) fn text(&self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.mismatch("text", "\"this\""))
    }

    pub(super) fn flag(&self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.mismatch("true or false", "true, without quotes"))
    }

    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let typed = self.text()?;
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let unknown = || self.fail(format_args!("`{typed}` is not known")).suggest(typed, &names);
        choices.iter().find(|choice| choice.0 == typed).map(|choice| choice.1).ok_or_else(unknown)
    }

    /// Relative to the case file.
    pub(super) fn path(&self) -> Result<PathBuf> {
        Ok(self.document.path.parent().unwrap_or("".as_ref()).join(self.text()?))
    }

    /// The one that a program has given for this key.
    pub(super) fn function(&self) -> Option<Function> {
        self.document.functions?.get(&self.key).cloned()
    }

    /// A number stands for itself.
    pub(super) fn formula(&self, variables: &[&str]) -> Result<Formula> {
        if self.function().is_some() {
            return Err(self.fail("only the `normal_speed` or the `velocity` of [motion] or [solver] may be a function").help("give a formula"));
        }
        let text = match self.value.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Float(number) if number.as_str().parse().is_ok_and(f64::is_finite) => {
                number.as_str().to_owned()
            }
            DeValue::Float(_) => return Err(self.not_finite()),
            DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
                .map_err(|_| self.not_finite())?
                .to_string(),
            _ => return Err(self.mismatch("a number or a formula", "0.5 or \"2*pi\"")),
        };
        let constants: Vec<_> =
            self.document.constants.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        Formula::parse(&text, variables, &constants).map_err(|error| self.fail(error))
    }

    /// A formula that is evaluated during the run.
    pub(super) fn watched(&self, variables: &[&str]) -> Result<Watched> {
        Ok(self.document.watches.add(self.formula(variables)?, self.place()))
    }

    /// Stands for a formula that is left out.
    pub(super) fn watched_zero(&self) -> Result<Watched> {
        Ok(self.document.watches.add(Formula::parse("0", &[], &[])?, self.place()))
    }

    pub(super) fn has_constant(&self, name: &str) -> bool {
        self.document.constants.iter().any(|constant| constant.0 == name)
    }

    /// A finite number, or a formula of constants.
    pub(super) fn number(&self) -> Result<f64> {
        Some(self.formula(&[])?.eval(&[]))
            .filter(|value| value.is_finite())
            .ok_or_else(|| self.not_finite())
    }

    pub(super) fn positive(&self) -> Result<f64> {
        self.number_that(|value| value > 0.0, "a number above 0")
    }

    pub(super) fn non_negative(&self) -> Result<f64> {
        self.number_that(|value| value >= 0.0, "0 or more")
    }

    pub(super) fn whole(&self, min: u16, max: u16) -> Result<u16> {
        let fits =
            |value: f64| value.fract() == 0.0 && (f64::from(min)..=f64::from(max)).contains(&value);
        Ok(self.number_that(
            fits,
            &format!("a whole number that is at least {min} and at most {max}"),
        )? as u16)
    }

    pub(super) fn number_that(&self, fits: impl Fn(f64) -> bool, wanted: &str) -> Result<f64> {
        match self.number()? {
            value if fits(value) => Ok(value),
            value => Err(self
                .fail(format_args!("{value} is out of range"))
                .help(format_args!("give {wanted}"))),
        }
    }

    fn not_finite(&self) -> Error {
        self.fail("the value is not a finite number")
            .help("look for a division by zero, or too large an exponent")
    }

    fn constant(&self, name: &str) -> Result<f64> {
        let is_word = Formula::parse(name, &[name], &[]).is_ok_and(|formula| formula.uses(0));
        if !is_word || super::formulas::is_variable(name) {
            let remedy = "choose a word that is no coordinate or other variable";
            return Err(self.fail("formulas cannot use this name for a constant").help(remedy));
        }
        self.number()
    }
}
