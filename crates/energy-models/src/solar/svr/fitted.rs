use forecast_core::{Dataset, FittedRegressor, ModelInfo, Result, SavedForecaster};
use kernel_svr::FittedSvr;
use serde::{Deserialize, Serialize};
use ts_preprocess::Embedding;

use super::SolarSvr;
use super::design::Tables;
use crate::solar::clouds::CloudForecast;
use crate::solar::sky::{Signal, Sky};
use crate::solar::spread::ErrorTable;
use crate::solar::station::{Outlook, Station, lit_leads};
use crate::solar::{lead_bands, solar_forecaster};

/// A fitted [`SolarSvr`].
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedSolarSvr {
    pub(super) info: ModelInfo,
    pub(super) station: Station,
    pub(super) signal: Signal,
    pub(super) clouds: Option<CloudForecast>,
    /// The index that stands in for a missing one.
    pub(super) usual: f64,
    pub(super) bands: Vec<SvrBand>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SvrBand {
    pub(super) embedding: Embedding,
    /// One for each lead, or none if there was too little daylight.
    pub(super) machines: Vec<Box<dyn FittedRegressor>>,
    pub(super) errors: ErrorTable,
}

impl FittedSolarSvr {
    /// The embedding and the machine for `lead`; `None` if the model has none for it.
    pub fn machine(&self, lead: usize) -> Option<(Embedding, &FittedSvr)> {
        let mut bands = lead_bands(self.info.task.leads()).into_iter().zip(&self.bands);
        let (leads, SvrBand { embedding, machines, .. }) =
            bands.find(|(leads, _)| leads.contains(&lead))?;
        let machine = machines.get(lead - leads.start)?.as_any().downcast_ref()?;
        Some((*embedding, machine))
    }

    fn outlook(&self, sky: &Sky) -> Result<Vec<Outlook>> {
        let tables = Tables::new(sky, self.signal, self.clouds.as_ref(), self.usual)?;
        let mut outlook = Vec::new();
        for (leads, band) in lead_bands(self.info.task.leads()).into_iter().zip(&self.bands) {
            for lead in lit_leads(sky, leads.clone()) {
                let at = sky.len() + lead;
                let point = match band.machines.get(lead - leads.start) {
                    Some(machine) => tables.predict(&**machine, band.embedding, lead, &[at])?[0],
                    None => self.usual,
                };
                let levels = self.info.task.levels().len();
                let quantiles = band.errors.around(point, [point, sky.clear[at]], 1.0, levels);
                outlook.push(Outlook { lead, point, quantiles });
            }
        }
        Ok(outlook)
    }
}

solar_forecaster!(SolarSvr, FittedSolarSvr);

#[typetag::serde(name = "solar-svr")]
impl SavedForecaster for FittedSolarSvr {}
