use forecast_core::{Error, FitOptions, Matrix, MatrixView, Result};
use serde::{Deserialize, Serialize};

use crate::SolverReport;
use crate::dual::Dual;
use crate::expansion::{Expansion, Terms};
use crate::loss::Loss;
use crate::settings::{Settings, builders};
use crate::solver::solver;

const MAX_CLASSES: usize = 1000;

/// A support-vector classifier for any number of classes.
///
/// For each pair of classes, labelled y = ±1, it fits f(x) = b + Σ βᵢ · k(xᵢ, x) and minimises
/// ½‖f‖² + C · Σ wᵢ · max(0, 1 − yᵢ · f(xᵢ)). The pairs then vote, and a tie goes to the lowest
/// label. To balance the classes, weigh the rows.
///
/// The settings, defaults and ranges are those of [`Svr`](crate::Svr) without its loss. The
/// iteration cap holds for each pair.
///
/// ```
/// use forecast_core::{FitOptions, Matrix};
/// use kernel_svr::Svc;
///
/// let x = Matrix::from_rows([[0.0], [1.0], [5.0], [6.0], [10.0], [11.0]])?;
/// let model = Svc::rbf().c(10.0).fit(x.view(), &[7, 7, 2, 2, 4, 4], &FitOptions::new())?;
/// assert_eq!(model.predict(Matrix::from_rows([[0.5], [9.0]])?.view())?, [7, 4]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Svc {
    settings: Settings,
}

impl Svc {
    builders!();

    /// Learns the `labels` of the rows of `x`. With one class only, it always predicts that.
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check`] or overflows
    /// the kernel, or more than 1,000 classes.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        labels: &[usize],
        options: &FitOptions<'_>,
    ) -> Result<FittedSvc> {
        let settings = &self.settings;
        settings.check()?;
        options.check(x, &vec![0.0; labels.len()])?;
        let weights = options.row_weights().map_or_else(|| vec![1.0; x.rows()], <[f64]>::to_vec);
        let mut rows: Vec<usize> = (0..x.rows()).filter(|&row| weights[row] > 0.0).collect();
        rows.sort_by_key(|&row| labels[row]);
        let members: Vec<&[usize]> = rows.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
        if members.len() > MAX_CLASSES {
            let count = members.len();
            return Err(Error::data(format!(
                "there are {count} classes; the limit is {MAX_CLASSES}"
            )));
        }

        let (kernel, silent) =
            (settings.kernel_for(x, &weights), options.progress_monitor().silent());
        let (mut pairs, mut single_precision) = (Vec::new(), true);
        let mut report = SolverReport { converged: true, ..SolverReport::default() };
        for (first, second) in class_pairs(members.len()) {
            options.progress_monitor().report(
                "class pairs",
                pairs.len(),
                pair_count(members.len()),
            )?;
            let rows = [members[first], members[second]].concat();
            let mut signs = vec![-1.0; rows.len()];
            signs[..members[first].len()].fill(1.0);
            let weights: Vec<f64> = rows.iter().map(|&row| weights[row]).collect();
            let mut dual = Dual::new(&signs);
            for ((variable, sign), weight) in dual.sides[0].iter_mut().zip(&signs).zip(&weights) {
                let bound = sign * settings.c * weight;
                variable.confine(bound.min(0.0), bound.max(0.0));
            }
            let norm = Loss::Epsilon(0.0).coefficient_norm(settings.c, &signs, &weights);
            let part = x.select_rows(&rows)?;
            let mut solver = solver(settings, &kernel, part.view(), &signs, norm, &silent)?;
            let own = solver.solve(&mut dual)?;
            report.iterations += own.iterations;
            report.violation = report.violation.max(own.violation);
            report.converged &= own.converged;
            single_precision &= solver.is_single_precision();
            let (support, coefficients) = dual.support();
            let vectors = support.into_iter().map(|at| rows[at]).collect();
            pairs.push(Boundary {
                vectors,
                coefficients,
                intercept: dual.level + dual.offset_and_tube().0,
            });
        }

        // So far the pairs name training rows; now they come to name the shared vectors.
        let mut support: Vec<usize> =
            pairs.iter().flat_map(|pair| &pair.vectors).copied().collect();
        support.sort_unstable();
        support.dedup();
        for vector in pairs.iter_mut().flat_map(|pair| &mut pair.vectors) {
            *vector = support.partition_point(|row| row < vector);
        }
        let classes = members.iter().map(|rows| labels[rows[0]]).collect();
        let expansion = Expansion::new(kernel, x, support, single_precision)?;
        Ok(FittedSvc(Machines { classes, expansion, pairs, report }))
    }
}

/// A fitted [`Svc`]. It serialises with serde, and is checked when it is read back.
#[derive(Clone, Debug, Serialize)]
pub struct FittedSvc(Machines);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Machines {
    classes: Vec<usize>,
    expansion: Expansion,
    pairs: Vec<Boundary>,
    report: SolverReport,
}

/// The function that tells two classes apart.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Boundary {
    vectors: Vec<usize>,
    coefficients: Vec<f64>,
    intercept: f64,
}

impl FittedSvc {
    /// The label with the most votes for each row of `x`.
    ///
    /// Fails on the wrong number of columns, or a value that is not finite.
    pub fn predict(&self, x: MatrixView<'_>) -> Result<Vec<usize>> {
        let classes = self.classes();
        let winner = |decisions: &[f64]| {
            let mut votes = vec![0; classes.len()];
            for ((first, second), &decision) in class_pairs(classes.len()).zip(decisions) {
                votes[if decision > 0.0 { first } else { second }] += 1;
            }
            classes[(0..classes.len()).rev().max_by_key(|&class| votes[class]).unwrap_or(0)]
        };
        Ok(self.decision_values(x)?.iter_rows().map(winner).collect())
    }

    /// A row for each row of `x`, with f(x) for each pair of [`classes`](Self::classes) in the
    /// order (0, 1), (0, 2), …, (1, 2), …. A positive value favours the first of the pair.
    ///
    /// Fails as [`predict`](Self::predict) does.
    pub fn decision_values(&self, x: MatrixView<'_>) -> Result<Matrix> {
        self.0.expansion.evaluate(&self.terms(), x)
    }

    /// The labels that had rows of positive weight, rising.
    pub fn classes(&self) -> &[usize] {
        &self.0.classes
    }

    /// The training rows that any pair of classes uses.
    pub fn support_vectors(&self) -> MatrixView<'_> {
        self.0.expansion.vectors.view()
    }

    /// The index of each support vector among the training rows.
    pub fn support_rows(&self) -> &[usize] {
        &self.0.expansion.rows
    }

    /// A row for each pair of classes, with the β of each support vector.
    pub fn coefficients(&self) -> Matrix {
        let mut all = Matrix::zeros(self.0.pairs.len(), self.support_rows().len());
        for (row, pair) in self.0.pairs.iter().enumerate() {
            for (&vector, &coefficient) in pair.vectors.iter().zip(&pair.coefficients) {
                all.row_mut(row)[vector] = coefficient;
            }
        }
        all
    }

    /// The constant term b of each pair of classes.
    pub fn intercepts(&self) -> Vec<f64> {
        let centring = |row| self.0.expansion.kernel.centring_term(self.support_vectors(), row);
        let coefficients = self.coefficients();
        let pairs = self.0.pairs.iter().zip(coefficients.iter_rows());
        pairs.map(|(pair, row)| pair.intercept - centring(row)).collect()
    }

    /// How the solver ended: the iterations of all pairs, and the worst violation.
    pub fn report(&self) -> SolverReport {
        self.0.report
    }

    /// Whether the solver reached its tolerance for every pair.
    pub fn converged(&self) -> bool {
        self.0.report.converged
    }

    /// What a user should know of the fit, such as a solver that did not converge.
    pub fn notes(&self) -> Vec<String> {
        self.0.report.note().into_iter().collect()
    }

    fn terms(&self) -> Vec<Terms<'_>> {
        let pairs = self.0.pairs.iter();
        pairs
            .map(|Boundary { vectors, coefficients, intercept }| Terms {
                vectors: Some(vectors),
                coefficients,
                intercept: *intercept,
            })
            .collect()
    }
}

impl<'de> Deserialize<'de> for FittedSvc {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;
        let model = Self(Machines::deserialize(deserializer)?);
        let classes = model.classes().len();
        if !(1..=MAX_CLASSES).contains(&classes) || model.0.pairs.len() != pair_count(classes) {
            return Err(D::Error::custom(
                "the classifier lacks a boundary for each pair of classes",
            ));
        }
        model.0.expansion.validate(&model.terms()).map_err(D::Error::custom)?;
        Ok(model)
    }
}

fn class_pairs(classes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..classes).flat_map(move |first| (first + 1..classes).map(move |second| (first, second)))
}

fn pair_count(classes: usize) -> usize {
    classes * (classes - 1) / 2
}
