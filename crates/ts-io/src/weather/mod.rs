//! Weather forecasts from AEMET, OpenWeatherMap and Open-Meteo, as tables of known columns.
//!
//! The parsers take the bytes of a reply, and [`Reader::read`](crate::Reader::read) recognises a
//! saved one. With the `http` feature, `WeatherClient` fetches them.
//!
//! Whatever the service, a quantity has one name and one unit:
//!
//! | column | unit | | column | unit |
//! |---|---|---|---|---|
//! | `cloud_cover` | 0 to 1 | | `wind_speed`, `wind_gust` | m/s |
//! | `temp_air`, `temp_dew` | °C | | `wind_direction` | degrees, from |
//! | `relative_humidity` | % | | `ghi`, `dni`, `dhi` | W/m² |
//! | `pressure` | hPa, at sea level | | `precipitation` | mm in a step |
//!
//! ```
//! let reply = br#"{"utc_offset_seconds": 3600, "hourly":
//!     {"time": ["2026-03-02T12:00", "2026-03-02T13:00"], "cloud_cover": [20, 60]}}"#;
//! let weather = ts_io::weather::open_meteo(reply)?;
//! let plant = ts_io::Reader::new().parse("time,kw\n2026-03-02T11:00Z,4\n2026-03-02T11:15Z,5")?;
//! let data = plant.dataset("kw").known(["cloud_cover"]).known_from(&weather).build()?;
//! assert_eq!(data.known("cloud_cover")?.len(), 4);
//! # Ok::<(), forecast_core::Error>(())
//! ```

mod aemet;
#[cfg(feature = "http")]
mod client;
mod feed;
mod open_meteo;
mod open_weather_map;

use forecast_core::Result;
use jiff::tz::TimeZone;
use serde_json::Value;

use crate::Table;
pub use aemet::aemet;
#[cfg(feature = "http")]
pub use client::{AemetPeriod, WeatherClient};
pub use open_meteo::open_meteo;
pub use open_weather_map::{WeatherUnits, open_weather_map};

/// The table in `reply`, if one of the services wrote it. `zone` replaces its calendar.
pub(crate) fn recognise(reply: &Value, zone: Option<&TimeZone>) -> Option<Result<Table>> {
    let has = |key| reply.get(key).is_some();
    let feed = if reply[0].get("prediccion").is_some() || has("estado") {
        aemet::feed(reply)
    } else if has("utc_offset_seconds")
        || reply[0].get("utc_offset_seconds").is_some()
        || has("reason")
    {
        open_meteo::feed(reply)
    } else if has("cod") || has("timezone_offset") {
        open_weather_map::feed(reply, None)
    } else {
        return None;
    };
    Some(feed.and_then(|mut feed| {
        feed.zone = zone.cloned().unwrap_or(feed.zone);
        feed.into_table()
    }))
}
