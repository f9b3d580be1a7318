use std::sync::Arc;

use energy_physics::wind::Outages;
use forecast_core::internal::boxed_fit;
use forecast_core::{Dataset, Error, FitOptions, MatrixView, ModelInfo, Regressor, Result, Task};
use kernel_svr::{Svr, SvrSearch};
use knn_local::{Distance, Local, LocalValidation, NeighbourWeighting};
use linear_models::Ridge;
use ts_preprocess::Scaler;

use super::FittedLocalRegression;
use super::weather::Weather;

const MIN_ROWS: usize = 40;
const PUBLISHED_SVR_NEIGHBOURS: usize = 877;
/// What the ridge model tries for K: from 17 up, in steps of about 1.6.
const NEIGHBOURS: [usize; 7] = [17, 27, 44, 70, 112, 180, 288];

/// Wind power from weather forecasts: each step is predicted by a model that is fitted on the K
/// training steps with the most similar weather.
///
/// The features are the known columns, standardised. A pair of wind components, or a speed with its
/// direction, is recognised by name (`u100` and `v100`, `ws` and `wd`) and gives both components
/// and the speed. Past power is no input. Outages are left out of training, and forecasts stay
/// within the capacity, or without one within the range of the training power.
///
/// A setting with several values is chosen by 5-fold validation on contiguous blocks: the ridge
/// penalty together with K, and the SVR's settings as a global model. Here σ is the power's standard
/// deviation and d the number of features.
///
/// | setting | default | published | range |
/// |---|---|---|---|
/// | `penalty`, of ridge | 0.1, 1, 10, 100, 1000 | 100 | 0 or more |
/// | `c`, of SVR, per unit of capacity | 0.057, 0.57, 5.7 | 0.57 | positive |
/// | `epsilon`, of SVR, in σ | 1/64, 1/32, 1/16, 1/8, 1/4 | 1/64 | 0 or more |
/// | `gamma`, of SVR, in 1/d | 1/16, 1/4, 1, 4 | 1/4 | positive |
/// | `neighbours`, for ridge and others | 17, 27, 44, 70, 112, 180, 288 | 44 | 1 to the rows |
/// | `neighbours`, for SVR | 877, or half of the rows if fewer | 877 | 1 to the rows |
/// | `search_rows` | 1,000 | | 5 or more |
/// | `validation` | joint for ridge, global for SVR | global | |
/// | `distance`, `weighting` | Euclidean, uniform | the same | |
/// | `outages` | [`Outages::new`] | the same | |
///
/// ```
/// # use forecast_core::{FittedForecaster, Step, Task, testing::daily_cycle};
/// use energy_models::LocalRegression;
///
/// # let data = daily_cycle(30, Step::hours(1))?;
/// let model = LocalRegression::published_ridge().fit(&data, &Task::new(24))?;
/// let why = model.explain(&data, 12)?;
/// assert_eq!(why.value(), model.predict(&data)?.values()[12]);
/// assert_eq!(why.neighbour_times().len(), 44);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LocalRegression {
    learner: Learner,
    penalties: Vec<f64>,
    c: Vec<f64>,
    epsilon: Vec<f64>,
    gamma: Vec<f64>,
    neighbours: Option<Vec<usize>>,
    search_rows: usize,
    validation: LocalValidation,
    distance: Distance,
    weighting: NeighbourWeighting,
    outages: Option<Outages>,
    capacity: Option<f64>,
}

#[derive(Clone, Debug)]
enum Learner {
    Ridge,
    Svr,
    Given(Arc<dyn Regressor>),
}

impl LocalRegression {
    /// Local ridge regression, with its penalty and K chosen by validation.
    pub fn ridge() -> Self {
        Self {
            learner: Learner::Ridge,
            penalties: vec![0.1, 1.0, 10.0, 100.0, 1000.0],
            c: vec![0.057, 0.57, 5.7],
            epsilon: (2..=6).map(|halvings| 0.5f64.powi(halvings)).collect(),
            gamma: vec![0.0625, 0.25, 1.0, 4.0],
            neighbours: None,
            search_rows: 1000,
            validation: LocalValidation::Joint,
            distance: Distance::Euclidean,
            weighting: NeighbourWeighting::Uniform,
            outages: Some(Outages::new()),
            capacity: None,
        }
    }

    /// Local RBF support-vector regression, with C, ε and γ chosen by validation.
    pub fn svr() -> Self {
        Self { learner: Learner::Svr, ..Self::ridge() }
    }

    /// Any local regressor. It sees standardised features, and the power in its own unit.
    pub fn new(regressor: impl Regressor + 'static) -> Self {
        Self { learner: Learner::Given(Arc::new(regressor)), ..Self::ridge() }
    }

    /// Local ridge regression as the study chose it.
    pub fn published_ridge() -> Self {
        Self::ridge().penalty(100.0).neighbours(44)
    }

    /// Local support-vector regression as the study chose it.
    pub fn published_svr() -> Self {
        Self::svr().c(0.57).epsilon(1.0 / 64.0).gamma(0.25).neighbours(PUBLISHED_SVR_NEIGHBOURS)
    }

    /// Fixes the λ of ridge regression.
    pub fn penalty(self, penalty: f64) -> Self {
        Self { penalties: vec![penalty], ..self }
    }

    /// Fixes the C of SVR, per unit of capacity.
    pub fn c(self, c: f64) -> Self {
        Self { c: vec![c], ..self }
    }

    /// Fixes the ε of SVR, in standard deviations of the power.
    pub fn epsilon(self, epsilon: f64) -> Self {
        Self { epsilon: vec![epsilon], ..self }
    }

    /// Fixes the γ of SVR, times the number of features.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma: vec![gamma], ..self }
    }

    /// Fixes K.
    pub fn neighbours(self, k: usize) -> Self {
        self.neighbours_among(&[k])
    }

    /// Chooses K among `candidates`.
    pub fn neighbours_among(self, candidates: &[usize]) -> Self {
        Self { neighbours: Some(candidates.to_vec()), ..self }
    }

    /// Caps the rows, evenly spaced, that score K, joint choices and the SVR's grid. The study
    /// used them all.
    pub fn search_rows(self, search_rows: usize) -> Self {
        Self { search_rows, ..self }
    }

    /// Sets how the regressor's settings are chosen. The SVR's grid is too large for joint
    /// validation, and takes it as global.
    pub fn validation(self, validation: LocalValidation) -> Self {
        Self { validation, ..self }
    }

    /// Sets how similar weather is measured.
    pub fn distance(self, distance: Distance) -> Self {
        Self { distance, ..self }
    }

    /// Sets how much each neighbour counts.
    pub fn weighting(self, weighting: NeighbourWeighting) -> Self {
        Self { weighting, ..self }
    }

    /// Sets how outages are found, by the mean speed of the recognised winds; `None` keeps them.
    pub fn outages(self, outages: Option<Outages>) -> Self {
        Self { outages, ..self }
    }

    /// States the installed capacity, in the unit of the power.
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Keeps the steps that have power and weather, and makes the choices.
    ///
    /// Fails without a known column, on a setting out of range, with fewer such steps than 40 or K,
    /// or on a request for quantiles.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedLocalRegression> {
        let name = match self.learner {
            Learner::Ridge => "local-ridge",
            Learner::Svr => "local-svr",
            Learner::Given(_) => "local-regression",
        };
        let mut info = ModelInfo::new(name, data, task)?.with_history(0, Some(0));
        info.known = data.known_names().map(String::from).collect();
        self.check(&info)?;

        let (weather, power) = (Weather::of(data), data.target().values());
        let (features, wind) = weather.history(data)?;
        let is_complete =
            |&step: &usize| !power[step].is_nan() && !features.row(step).iter().any(|x| x.is_nan());
        let mut steps: Vec<usize> = (0..data.len()).filter(is_complete).collect();
        if let Some((outages, wind)) = self.outages.zip(wind) {
            let (flags, before) = (outages.flag(data.target(), &wind)?, steps.len());
            steps.retain(|&step| !flags[step]);
            info = info.with_choice("steps of outage left out", before - steps.len());
        }
        if steps.len() < MIN_ROWS {
            let what = format!("{name}, counting the steps with power and all known columns,");
            return Err(Error::too_short(what, MIN_ROWS, steps.len()));
        }
        let x = features.view().select_rows(&steps)?;
        let y: Vec<f64> = steps.iter().map(|&step| power[step]).collect();

        let options = task.fit_options();
        let (local, neighbours) = match &self.learner {
            Learner::Ridge => (
                Local::among(self.penalties.iter().map(|&it| Ridge::plain(it))),
                NEIGHBOURS.to_vec(),
            ),
            Learner::Given(regressor) => (Local::new(Arc::clone(regressor)), NEIGHBOURS.to_vec()),
            Learner::Svr => {
                let local = self.local_svr(x.view(), &y, &options, &mut info)?;
                (local, vec![PUBLISHED_SVR_NEIGHBOURS.min(y.len() / 2)])
            }
        };
        let local = (local.neighbours_among(self.neighbours.clone().unwrap_or(neighbours)))
            .validation(self.validation)
            .validation_rows(self.search_rows)
            .distance(self.distance)
            .weighting(self.weighting)
            .fit(x.view(), &y, &options)?;
        let scored = self.penalties.iter().zip(local.regressor_scores());
        if let Some((penalty, _)) = scored.min_by(|a, b| a.1.total_cmp(b.1)) {
            info = info.with_choice("penalty", penalty);
        }
        let info = info.with_choice("neighbours", local.neighbours());
        let range =
            y.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
        let bounds = self.capacity.map_or(range, |capacity| (0.0, capacity));
        Ok(FittedLocalRegression { info, weather, local, grid: data.grid().clone(), steps, bounds })
    }

    fn check(&self, info: &ModelInfo) -> Result<()> {
        if info.known.is_empty() {
            return Err(Error::data(format!(
                "{} forecasts from weather forecasts, but no column is declared known; declare \
                 the forecast wind as known, or choose a model of past values such as svr or knn",
                info.name
            )));
        }
        if !info.task.levels().is_empty() {
            return Err(Error::no_quantiles(&info.name));
        }
        if let Some(capacity) = self.capacity.filter(|it| !(it.is_finite() && *it > 0.0)) {
            return Err(Error::parameter(
                "capacity",
                format!("must be positive, but is {capacity}"),
            ));
        }
        Error::check_range("search_rows", self.search_rows, 5..=usize::MAX)
    }

    /// The SVR's settings in the units of the data, searched now unless each neighbourhood is to.
    fn local_svr(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
        info: &mut ModelInfo,
    ) -> Result<Local> {
        let capacity = self.capacity.unwrap_or_else(|| full_power(y));
        let deviation = Scaler::standard().fit_values(y)?.unit().min(capacity);
        let per_feature = (x.columns() as f64).recip();
        let svr = Svr::rbf().tolerance(1e-3 * capacity);
        if let ([c], [epsilon], [gamma]) = (&self.c[..], &self.epsilon[..], &self.gamma[..]) {
            let svr = svr.c(c * capacity).epsilon(epsilon * deviation).gamma(gamma * per_feature);
            return Ok(Local::new(svr));
        }
        let search = SvrSearch::new(svr)
            .c(self.c.iter().map(|c| c * capacity))
            .epsilon(self.epsilon.iter().map(|epsilon| epsilon * deviation))
            .gamma(self.gamma.iter().map(|gamma| gamma * per_feature));
        if self.validation == LocalValidation::PerNeighbourhood {
            return Ok(Local::new(search));
        }
        let count = self.search_rows.min(y.len());
        let rows: Vec<usize> = (0..count).map(|index| index * y.len() / count).collect();
        let sample = Scaler::standard().fit_columns(x)?.scale(x.select_rows(&rows)?.view())?;
        let targets: Vec<f64> = rows.iter().map(|&row| y[row]).collect();
        let grid = search.run(sample.view(), &targets, options)?;
        let best = grid.best();
        let epsilon = best.epsilon.unwrap_or_default() / deviation;
        let chosen =
            [("c", best.c / capacity), ("epsilon", epsilon), ("gamma", best.gamma / per_feature)];
        info.choices.extend(chosen.map(|(name, value)| (name.into(), (value as f32).to_string())));
        Ok(Local::new(best.svr().clone()))
    }
}

boxed_fit!(Forecaster for LocalRegression);

/// Stands in for the capacity: the 99th percentile of the power that is not zero.
fn full_power(power: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = power.iter().map(|it| it.abs()).filter(|&it| it > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() * 99 / 100).copied().unwrap_or(1.0)
}
