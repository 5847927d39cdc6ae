//! The market file: one day's spot, curves and model, as JSON that a person can read and edit.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value as Json;

use crate::request::fields::series_items;
use crate::{Field, FieldError, Fields, Value};

const VERSION_KEY: &str = "version";

/// Why a market file is not read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MarketFileError {
    /// The file cannot be read.
    #[error("it cannot be read: {0}")]
    Read(#[source] io::Error),
    /// The file cannot be written. What stood under its name is unchanged.
    #[error("it cannot be written: {0}")]
    Write(#[source] io::Error),
    /// The text is no JSON object.
    #[error("it is no market file, which is a JSON object: {0}")]
    Syntax(String),
    /// A key is unknown or repeated.
    #[error("the key '{key}' {fault}")]
    #[non_exhaustive]
    Key {
        /// The key, as written.
        key: String,
        /// What is wrong with it.
        fault: String,
    },
    /// The version or a field's value is missing or faulty.
    #[error(transparent)]
    Field(#[from] FieldError),
}

/// A market as it is stored: any of `today`, `spot`, `rate`, `dividend`, `cash_dividends` and
/// `model`, each checked. [`Fields::set_market`] prices on it.
///
/// ```
/// use spitzer_book::{Field, Fields, MarketFile};
///
/// let mut fields = Fields::new();
/// fields.set(Field::Today, "2027-01-04").set(Field::Spot, 100.0);
/// fields.set(Field::Rate, "0.5=4% 2028-01-04=3.8%").set(Field::Model, "gaussian(sigma=0.2)");
/// let json = MarketFile::from_fields(&fields)?.to_json();
///
/// let market = MarketFile::from_json(&json)?;
/// let mut trade = Fields::new();
/// trade.set_market(&market).set(Field::Product, "european").set(Field::Side, "put");
/// trade.set(Field::Strike, 95.0).set(Field::Expiry, "2027-12-17");
/// assert_eq!(trade.get(Field::Spot), Some("100".into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct MarketFile {
    /// The text of each of [`Self::FIELDS`], as a flag would give it.
    texts: [Option<String>; Self::FIELDS.len()],
}

impl MarketFile {
    /// The version of the format that is written. Every version up to it is read.
    pub const VERSION: u64 = 1;

    /// The most bytes of a file: far above a curve and a model for every day of thirty years.
    pub const MAX_BYTES: usize = 1 << 24;

    /// The fields that a file may hold, in the order in which they are written.
    pub const FIELDS: &[Field] = &[
        Field::Today,
        Field::Spot,
        Field::Rate,
        Field::Dividend,
        Field::CashDividends,
        Field::Model,
    ];

    /// The market among these fields.
    ///
    /// # Errors
    /// If a value is faulty, or the model is one of your own, which has no text to be read from.
    pub fn from_fields(fields: &Fields<'_>) -> Result<Self, FieldError> {
        Self::checked(std::array::from_fn(|place| {
            fields
                .get(Self::FIELDS[place])
                .map(|value| value.to_string())
        }))
    }

    /// Reads a file's text.
    ///
    /// # Errors
    /// If it is no JSON object, is of a newer version, or has an unknown key or a faulty value.
    pub fn from_json(text: &str) -> Result<Self, MarketFileError> {
        let Entries(entries) = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| MarketFileError::Syntax(error.to_string()))?;
        // First, since a newer version may have keys that this one lacks.
        let version = entries.iter().find(|(key, _)| key == VERSION_KEY);
        if let Some((_, version)) = version {
            check_version(version)?;
        }

        let mut texts = [const { None }; Self::FIELDS.len()];
        for (index, (key, value)) in entries.iter().enumerate() {
            let place = Self::FIELDS.iter().position(|field| field.name() == key);
            if place.is_none() && key != VERSION_KEY {
                return Err(unknown_key(key));
            }
            if entries[..index].iter().any(|(earlier, _)| earlier == key) {
                return Err(MarketFileError::Key {
                    key: key.clone(),
                    fault: "stands twice, but may have only one value".to_owned(),
                });
            }
            if let Some(place) = place {
                texts[place] = text_of(Self::FIELDS[place], value)?;
            }
        }
        version.ok_or_else(|| FieldError::missing(VERSION_KEY, Self::VERSION.to_string()))?;
        Ok(Self::checked(texts)?)
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, and as [`MarketFile::from_json`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, MarketFileError> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| {
                file.take(Self::MAX_BYTES as u64 + 1)
                    .read_to_end(&mut bytes)
            })
            .map_err(MarketFileError::Read)?;
        Self::from_bytes(&bytes)
    }

    /// Reads a file's contents, in UTF-8 or UTF-16.
    ///
    /// # Errors
    /// If there are more than [`MarketFile::MAX_BYTES`], and as [`MarketFile::from_json`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, MarketFileError> {
        if bytes.len() > Self::MAX_BYTES {
            let fault = format!("it is longer than {} MiB", Self::MAX_BYTES >> 20);
            return Err(MarketFileError::Syntax(fault));
        }
        // Windows' editors and shells may save it as UTF-16, with a byte-order mark.
        Self::from_json(&encoding_rs::UTF_8.decode(bytes).0)
    }

    /// The file's text, with a line for each point of a curve and each piece of the model.
    pub fn to_json(&self) -> String {
        // Writing texts and numbers to memory cannot fail.
        serde_json::to_string_pretty(&Document(self)).unwrap_or_default() + "\n"
    }

    /// Writes the file in one step: a reader sees the old file or the new one, never a part.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), MarketFileError> {
        replace(path.as_ref(), self.to_json().as_bytes()).map_err(MarketFileError::Write)
    }

    /// A field's text, as a flag would give it, if the market has that field.
    pub fn get(&self, field: Field) -> Option<&str> {
        let place = Self::FIELDS.iter().position(|&known| known == field)?;
        self.texts[place].as_deref()
    }

    /// What would mislead someone who compares these markets' models: another day or spot, or a
    /// model that `is_overridden`.
    pub fn comparison_warnings(
        markets: &[(String, Self)],
        is_overridden: impl Fn(Field) -> bool,
    ) -> Vec<String> {
        let differs = |field| {
            let mut pairs = markets.windows(2);
            !is_overridden(field) && pairs.any(|pair| pair[0].1.get(field) != pair[1].1.get(field))
        };
        let unlike = [Field::Today, Field::Spot]
            .into_iter()
            .filter(|&field| differs(field));
        let mut warnings: Vec<_> = unlike
            .map(|field| {
                format!("the markets differ in {field}, so the spread is not the models' alone")
            })
            .collect();
        if is_overridden(Field::Model) {
            warnings.push(
                "a model that is given beside the markets overrides all of theirs".to_owned(),
            );
        }
        warnings
    }

    fn checked(mut texts: [Option<String>; Self::FIELDS.len()]) -> Result<Self, FieldError> {
        // Equal markets have equal texts, however they were spaced.
        for text in texts.iter_mut().flatten() {
            *text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        }
        let market = Self { texts };
        Fields::new().set_market(&market).check_market()?;
        Ok(market)
    }
}

impl<'a> Fields<'a> {
    /// Takes from a market each of its fields that has no value yet. A later [`Fields::set`]
    /// overrides it too.
    pub fn set_market(&mut self, market: &'a MarketFile) -> &mut Self {
        for &field in MarketFile::FIELDS {
            if let (None, Some(text)) = (self.get(field), market.get(field)) {
                self.supply(field, text.into());
            }
        }
        self
    }
}

fn check_version(version: &Json) -> Result<(), FieldError> {
    let ours = MarketFile::VERSION;
    let allowed = match version.as_f64() {
        Some(version) if version == ours as f64 => return Ok(()),
        Some(version) if version > ours as f64 => {
            format!("{ours}: the file is of a newer format than this release of Spitzer reads")
        }
        _ => format!("the number {ours}"),
    };
    Err(FieldError::invalid(VERSION_KEY, version, allowed))
}

fn unknown_key(key: &str) -> MarketFileError {
    let fields = MarketFile::FIELDS.iter().map(|field| field.name());
    let keys: Vec<_> = [VERSION_KEY].into_iter().chain(fields).collect();
    let lower = key.to_lowercase();
    let meant = keys
        .iter()
        .find(|known| strsim::osa_distance(known, &lower) <= 2);
    let fault = match meant {
        Some(meant) => format!("is unknown: did you mean {meant}?"),
        None => format!("is unknown: the keys are {}", keys.join(", ")),
    };
    MarketFileError::Key {
        key: key.chars().filter(|c| !c.is_control()).take(80).collect(),
        fault,
    }
}

/// A value as a flag's text. The items of a list are joined by spaces.
fn text_of(field: Field, value: &Json) -> Result<Option<String>, FieldError> {
    let text = match value {
        Json::Number(number) => number
            .as_f64()
            .map(|number| Value::Number(number).to_string()),
        Json::String(text) => Some(text.clone()),
        Json::Array(items) => {
            let texts: Option<Vec<_>> = items.iter().map(Json::as_str).collect();
            texts.map(|texts| texts.join(" "))
        }
        Json::Null => Some(String::new()),
        Json::Bool(_) | Json::Object(_) => None,
    };
    match text {
        Some(text) if !text.trim().is_empty() => Ok(Some(text)),
        Some(_) if field == Field::CashDividends => Ok(None),
        Some(_) => Err(FieldError::invalid(field, value, field.allowed())),
        None => Err(FieldError::invalid(
            field,
            value,
            r#"a number, a text, or a list of texts such as ["0.5=4%", "1=3.8%"]"#,
        )),
    }
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A link is followed, so that it stays a link.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = path.metadata().ok();
    if let Some(old) = &old {
        // This fails on a file that may not be changed. A device or a pipe cannot be replaced.
        let mut existing = File::options().append(true).open(path)?;
        if !old.is_file() {
            return existing.write_all(contents);
        }
    }
    let folder = target.parent().unwrap_or(&target);
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

/// An object's entries as written. A map would keep only the last of a repeated key.
struct Entries(Vec<(String, Json)>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("keys and values in braces")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// A market in the file's layout.
struct Document<'a>(&'a MarketFile);

impl Serialize for Document<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(VERSION_KEY, &MarketFile::VERSION)?;
        for &field in MarketFile::FIELDS {
            let Some(text) = self.0.get(field) else {
                continue;
            };
            let number = text.parse::<f64>().ok().filter(|_| field != Field::Today);
            match (number, series_items(text)) {
                (Some(number), _) => map.serialize_entry(field.name(), &number)?,
                (None, Some(items)) => map.serialize_entry(field.name(), &items)?,
                (None, None) => map.serialize_entry(field.name(), text)?,
            }
        }
        map.end()
    }
}
