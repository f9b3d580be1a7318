use forecast_core::Result;
use jiff::Timestamp;
use jiff::tz::TimeZone;

/// A time that a user types.
pub fn parse_time(text: &str, zone: &TimeZone) -> Result<Timestamp> {
    text.parse().or_else(|_| Ok(zone.to_timestamp(text.parse()?)?))
}

/// A zone that a user types.
pub fn parse_zone(text: &str) -> Result<TimeZone> {
    Ok(jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(text)?)
}

pub(crate) fn zone_name(zone: &TimeZone) -> String {
    zone.iana_name().map_or_else(|| zone.to_offset(Timestamp::UNIX_EPOCH).to_string(), Into::into)
}
