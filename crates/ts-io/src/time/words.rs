//! The words that occur in dates and times.

pub(super) enum Word {
    Month(i64),
    /// The hours that AM or PM adds.
    HalfDay(i32),
    /// Hours east of UTC.
    Zone(i16),
    /// Joins the ends of a range.
    Until,
    Filler,
}

/// English, German, French, Spanish, Italian, Portuguese and Dutch. Three letters are enough.
const MONTHS: [&str; 12] = [
    "january januari jänner janvier enero gennaio janeiro",
    "february februari février fevrier febrero febbraio fevereiro",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "augustus août aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];

const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday \
    montag dienstag mittwoch donnerstag freitag samstag sonntag \
    lundi mardi mercredi jeudi vendredi samedi dimanche \
    lunes martes miércoles jueves viernes sábado domingo";

/// The word's meaning. Abbreviations that several zones share, such as CST, tell nothing.
pub(super) fn meaning(word: &str) -> Option<Word> {
    let word = word.to_lowercase();
    let starts = |names: &str| names.split(' ').any(|name| name.starts_with(&word));
    Some(match &*word {
        "am" => Word::HalfDay(0),
        "pm" => Word::HalfDay(12),
        "to" | "bis" => Word::Until,
        "z" | "utc" | "gmt" | "wet" => Word::Zone(0),
        "bst" | "west" | "cet" | "mez" => Word::Zone(1),
        "cest" | "mesz" | "eet" => Word::Zone(2),
        "eest" => Word::Zone(3),
        "jst" => Word::Zone(9),
        "aest" => Word::Zone(10),
        "aedt" => Word::Zone(11),
        "nzst" => Word::Zone(12),
        "nzdt" => Word::Zone(13),
        "edt" => Word::Zone(-4),
        "est" => Word::Zone(-5),
        "mdt" => Word::Zone(-6),
        "mst" | "pdt" => Word::Zone(-7),
        "pst" => Word::Zone(-8),
        "cst" | "cdt" | "ist" | "dst" | "t" | "h" | "at" | "um" | "à" | "de" | "of" | "uhr"
        | "klo" | "kl" | "st" | "nd" | "rd" | "th" | "年" | "月" | "日" | "년" | "월" | "일" => {
            Word::Filler
        }
        _ => match MONTHS.iter().position(|names| word.len() >= 3 && starts(names)) {
            Some(month) => Word::Month(month as i64 + 1),
            None => (word.len() >= 2 && starts(WEEKDAYS)).then_some(Word::Filler)?,
        },
    })
}
