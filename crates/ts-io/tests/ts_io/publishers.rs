//! Files in the layouts of grid operators, loggers, portals and solar databases.

use forecast_core::Stamp;

use crate::*;

fn site(table: &Table) -> Option<[f64; 3]> {
    table.site().map(Into::into)
}

#[test]
fn tabbed_latin1_with_empty_quarter_hours() {
    let row = |half_hour: u32| {
        let (hour, minute, load) = (half_hour / 2, half_hour % 2 * 30, half_hour + 1);
        let day = "Sud\t2015-03-09";
        format!(
            "{day}\t{hour:02}:{minute:02}\t{load}\tND\t\n{day}\t{hour:02}:{}\t\t\t\n",
            minute + 15
        )
    };
    let rows: String = (0..48).map(row).collect();
    let text = format!("Périmètre\tDate\tHeures\tConsommation\tEolien\n{rows}Données en l'état.\n");
    let table = read_with(zoned("Europe/Paris"), encoding_rs::WINDOWS_1252.encode(&text).0);
    assert_column(&table, "Consommation", "2015-03-08 23:00", "30m", &one_to(48));
}

#[test]
fn quoted_ranges_with_an_empty_skipped_hour() {
    let table = read(
        r#""Time (CET/CEST)","Actual Total Load [MW] - BZN|XX"
"31.03.2019 01:00 - 31.03.2019 02:00","50"
"31.03.2019 02:00 - 31.03.2019 03:00",""
"31.03.2019 03:00 - 31.03.2019 04:00","60""#,
    );
    assert_column(&table, "actual total load", "2019-03-31 00:00", "1h", &[50.0, 60.0]);
    assert!(table.notes().is_empty());
}

#[test]
fn from_and_to_columns_with_german_numbers() {
    let text = "\u{feff}Datum von;Datum bis;Netzlast [MWh]\r\n\
        10.03.2025 00:00;10.03.2025 00:15;10.000,25\r\n10.03.2025 00:15;10.03.2025 00:30;9.500,00\r\n";
    let table = read_with(zoned("Europe/Berlin"), text);
    assert_column(&table, "Netzlast", "2025-03-09 23:00", "15m", &[10_000.25, 9500.0]);
}

#[test]
fn a_title_and_rows_longer_than_the_names() {
    let text = b"Demanda el\xe9ctrica (MW)\n\nHora,Real\n\"2025-01-22 21:00\",\"300\",\n\"2025-01-22 21:05\",\"310\",\n";
    assert_column(
        &read_with(zoned("Europe/Madrid"), text),
        "Real",
        "2025-01-22 20:00",
        "5m",
        &[300.0, 310.0],
    );
}

#[test]
fn a_logger_with_four_header_lines() {
    let table = read(
        r#""TOA5","mast","CR1000","1","Std.1","CPU:mast.CR1","7","Hourly"
"TIMESTAMP","RECORD","WindSpeed"
"TS","RN","meters/second"
"","","Avg"
"2019-05-26 12:00:00",1,4.5
"2019-05-26 13:00:00",2,"NAN""#,
    );
    assert_column(&table, "WindSpeed", "2019-05-26 12:00", "1h", &[4.5, GAP]);
    assert_eq!(table.grid().stamp(), Stamp::End);
}

#[test]
fn a_mast_export_with_its_site_and_stamp_in_prose() {
    let text = "Created 10-05-2019 14:36\n\nLatitude = S 33.500000\nLongitude = W 70.250000\n\
        Elevation = 12 m\n\nTime stamps indicate the end of the time step.\n\n\
        Date/Time\tSpd80m\n2016-01-09 15:30:00\t8.25\n2016-01-09 15:40:00\t7.652\n";
    let table = read(text);
    assert_column(&table, "Spd80m", "2016-01-09 15:30", "10m", &[8.25, 7.652]);
    assert_eq!((site(&table), table.grid().stamp()), (Some([-33.5, -70.25, 12.0]), Stamp::End));
    assert_eq!(site(&read(text.replace("33.5", "0.0").replace("70.25", "0.0"))), None);
}

#[test]
fn an_inverter_portal_with_its_date_format_among_the_units() {
    let table = read(
        "sep=;\nVersion CSV1|Delimiter semicolon\n\n;SN: 1;SN: 1\n;Total yield;Power\n\
         MM/dd/yyyy HH:mm;kWh;kW\n06/01/2024 12:00;1500,125;2,250\n06/01/2024 12:05;1500,313;2,256\n",
    );
    assert_column(&table, "power", "2024-06-01 12:00", "5m", &[2.25, 2.256]);
}

#[test]
fn a_smart_meter_with_a_row_for_each_day() {
    let cells = |from: u32| (from..from + 24).map(|value| format!(",{value}")).collect::<String>();
    let clocks: String = (1..=24).map(|hour| format!(",{:02}:00", hour % 24)).collect();
    for (names, start) in
        [(clocks, "2024-06-01 01:00"), (cells(1).replace(',', ",H"), "2024-06-01 00:00")]
    {
        let table = read(format!(
            "Meter,Date{names}\nA,2024-06-01{}\nA,2024-06-02{}\n",
            cells(1),
            cells(25)
        ));
        assert_column(&table, "value", start, "1h", &one_to(48));
        assert_eq!(table.grid().clock(0).to_string(), "2024-06-01T00:00:00");
    }
}

#[test]
fn pvgis_csv_is_in_utc_whatever_the_calendar() {
    let table = read_with(
        zoned("Europe/Rome"),
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t-8.500\nElevation (m):\t250\n\
         Radiation database:\tPVGIS-SARAH2\n\n\nSlope: 30 deg. \nAzimuth: 0 deg. \n\
         time,Gb(i),Gd(i),Gr(i),Int\n20160101:0810,20.0,8.0,0.5,0.0\n20160101:0910,40.0,9.0,1.0,0.0\n\n\
         Int: 1 means reconstructed\n\n\nPVGIS (c) European Union, 2001-2023",
    );
    assert_column(&table, "G(i)", "2016-01-01 08:10", "1h", &[28.5, 50.0]);
    assert_eq!((site(&table), table.grid().stamp()), (Some([45.0, -8.5, 250.0]), Stamp::Instant));
}

#[test]
fn pvgis_json() {
    let table = read(
        r#"{"inputs": {"location": {"latitude": 45.0, "longitude": 8.0, "elevation": 250.0},
        "meteo_data": {"radiation_db": "PVGIS-SARAH2"}}, "outputs": {"hourly":
        [{"time": "20130101:0810", "P": 1.125}, {"time": "20130101:0910", "P": 39.0}]}}"#,
    );
    assert_column(&table, "P", "2013-01-01 08:10", "1h", &[1.125, 39.0]);
    assert_eq!((site(&table), table.grid().stamp()), (Some([45.0, 8.0, 250.0]), Stamp::Instant));
}

#[test]
fn nsrdb_uses_its_time_zone_and_not_the_local_one() {
    let table = read(
        "Source,Location ID,Latitude,Longitude,Local Time Zone,Time Zone,Elevation,GHI Units\n\
         NSRDB,1,40.5,-108.5,-7,-5,2168,w/m2\nYear,Month,Day,Hour,Minute,GHI,,\n\
         2023,7,1,12,0,900,,\n2023,7,1,12,30,910,,\n",
    );
    assert_column(&table, "GHI", "2023-07-01 17:00", "30m", &[900.0, 910.0]);
    assert_eq!(
        (site(&table), table.grid().stamp()),
        (Some([40.5, -108.5, 2168.0]), Stamp::Instant)
    );
    assert_eq!(table.names().count(), 1);
}

#[test]
fn nasa_power_keeps_solar_time_unless_it_says_utc() {
    let text = "-BEGIN HEADER-\r\nNASA/POWER Hourly Data \r\nDates (month/day/year): 04/01/2023 through 04/01/2023 in LST\r\n\
        Location: Latitude  26.85   Longitude 80.95 \r\n\
        Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 120.5 meters\r\n-END HEADER-\r\n\
        YEAR,MO,DY,HR,T2M\n2023,4,1,6,20.5\n2023,4,1,7,-999\n2023,4,1,8,24\n";
    assert_column(&read(text), "T2M", "2023-04-01 01:00", "1h", &[20.5, GAP, 24.0]);
    assert_column(
        &read(text.replace("LST", "UTC")),
        "T2M",
        "2023-04-01 06:00",
        "1h",
        &[20.5, GAP, 24.0],
    );
    assert_eq!(site(&read(text)), Some([26.85, 80.95, 120.5]));
}

#[test]
fn a_weather_service_with_a_table_of_metadata_first() {
    let table = read(
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.5,13.4,38.0,7200,Europe/Berlin\n\n\
         time,temperature_2m (°C)\n2024-01-01T02:00,1.5\n2024-01-01T03:00,1.0\n",
    );
    assert_column(&table, "temperature_2m", "2024-01-01 00:00", "1h", &[1.5, 1.0]);
}
