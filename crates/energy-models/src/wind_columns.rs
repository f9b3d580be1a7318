//! The columns that hold a wind forecast, and how to tell them by their names.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The words that tell an eastward component from its northward twin.
const COMPONENTS: &[(&str, &str)] = &[
    ("u", "v"),
    ("ua", "va"),
    ("uas", "vas"),
    ("ugrd", "vgrd"),
    ("uwnd", "vwnd"),
    ("uwind", "vwind"),
    ("windu", "windv"),
    ("eastward", "northward"),
    ("zonal", "meridional"),
];

/// The words that tell a speed from its direction.
const SPEEDS: &[(&str, &str)] = &[
    ("ws", "wd"),
    ("wspd", "wdir"),
    ("spd", "dir"),
    ("speed", "dir"),
    ("speed", "direction"),
    ("windspeed", "winddirection"),
    ("ff", "dd"),
    ("si", "wdir"),
];

/// The words that may stand beside a bare "wind" in the name of a speed.
const PLAIN: &[&str] = &["wind", "sfcwind", "m", "s", "ms", "kmh", "hub", "forecast"];

/// The forecast wind at one place and height, by the names of its columns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Wind {
    /// Eastward and northward.
    Components(String, String),
    /// A speed, and the direction that it comes from in degrees.
    Polar(String, String),
    Speed(String),
}

impl Wind {
    /// The winds among `names`, in their order.
    pub(crate) fn find<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let columns: Vec<_> = names.into_iter().map(|name| (name, words(name))).collect();
        let twin = |words: &[String], pairs: &[(&str, &str)]| {
            pairs.iter().find_map(|&(own, other)| {
                let mut wanted = words.to_vec();
                *wanted.iter_mut().find(|word| *word == own)? = other.into();
                columns.iter().find(|column| column.1 == wanted).map(|column| column.0.to_owned())
            })
        };
        let recognise = |(name, words): &(&str, Vec<String>)| {
            let name = || (*name).to_owned();
            (twin(words, COMPONENTS).map(|v| Self::Components(name(), v)))
                .or_else(|| twin(words, SPEEDS).map(|direction| Self::Polar(name(), direction)))
                .or_else(|| is_speed(words).then(|| Self::Speed(name())))
        };
        columns.iter().filter_map(recognise).collect()
    }

    pub(crate) fn columns(&self) -> Vec<&str> {
        match self {
            Self::Components(first, second) | Self::Polar(first, second) => vec![first, second],
            Self::Speed(speed) => vec![speed],
        }
    }
}

impl fmt::Display for Wind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.columns().join("/"))
    }
}

/// The runs of letters and of digits in `name`, in lower case.
fn words(name: &str) -> Vec<String> {
    let kind = |c: &char| (c.is_alphabetic(), c.is_numeric());
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = characters.chunk_by(|a, b| kind(a) == kind(b));
    runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect()
}

fn is_speed(words: &[String]) -> bool {
    let is_plain = |word: &String| PLAIN.contains(&word.as_str()) || word.parse::<u32>().is_ok();
    words.iter().any(|word| SPEEDS.iter().any(|(speed, _)| word == speed))
        || (words.iter().any(|word| word.ends_with("wind")) && words.iter().all(is_plain))
}
