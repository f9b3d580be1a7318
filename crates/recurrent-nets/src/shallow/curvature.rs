//! The damped least-squares problem of a network that is linearised at its current weights.

use simd_math::add_scaled;
use simd_math::dense::{View, ViewMut, Write, multiply};

use super::network::{Network, Response};
use super::objective::errors;
use super::samples::Rows;
use super::symmetric::{Factor, Symmetric};

/// The largest system that a second-order trainer solves. It and its factor take 1.6 GB at most.
pub(super) const MAX_ORDER: usize = 10_000;

/// Which of the two equivalent systems is solved. J's rows carry the roots of their weights.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// Jᵀ · J, with a row for each weight.
    Primal,
    /// J · Jᵀ, with a row for each sample.
    Dual,
}

pub(super) struct Curvature<'a> {
    network: &'a Network,
    rows: Rows<'a>,
    response: Response,
    roots: Vec<f64>,
    form: Form,
    gram: Symmetric,
}

impl Form {
    pub(super) fn smaller(weights: usize, rows: usize) -> Self {
        if weights <= rows { Self::Primal } else { Self::Dual }
    }
}

impl<'a> Curvature<'a> {
    pub(super) fn new(network: &'a Network, rows: Rows<'a>, form: Form) -> Self {
        let response = network.response(network.units(rows.x));
        let roots: Vec<f64> = rows.weights.iter().map(|weight| weight.sqrt()).collect();
        let gram = match form {
            Form::Primal => primal_gram(network, rows.x, &response, &roots),
            Form::Dual => dual_gram(network, rows.x, &response, &roots),
        };
        Self { network, rows, response, roots, form, gram }
    }

    /// The δ that minimises |e + J·δ|² + penalty · |w + δ|² + damping · |δ|², where e holds the
    /// errors and w the weights; `None` if rounding spoils the system.
    pub(super) fn step(&self, penalty: f64, damping: f64) -> Option<Vec<f64>> {
        let Self { network, rows, ref response, ref roots, .. } = *self;
        let factor = self.gram.factor(penalty + damping)?;
        // With δ = u − shrink · w, both quadratic terms become (penalty + damping) · |u|².
        let shrink = penalty / (penalty + damping);
        let mut wanted = network.push(rows.x, response, &network.weights);
        let errors = errors(network, rows, &response.units);
        for ((wanted, error), root) in wanted.iter_mut().zip(errors).zip(roots) {
            *wanted = root * (shrink * *wanted - error);
        }
        let mut step = self.ridge_solution(&factor, wanted);
        add_scaled(&mut step, -shrink, &network.weights);
        Some(step)
    }

    /// How many weights the data determine under `penalty`: Σ λ / (λ + penalty) over the
    /// eigenvalues λ, which both forms share apart from zeros.
    pub(super) fn effective_weights(&self, penalty: f64) -> Option<f64> {
        let order =
            if self.form == Form::Primal { self.network.weights.len() } else { self.rows.len() };
        Some(order as f64 - penalty * self.gram.factor(penalty)?.trace_of_inverse())
    }

    fn ridge_solution(&self, factor: &Factor, mut wanted: Vec<f64>) -> Vec<f64> {
        if self.form == Form::Dual {
            factor.solve(&mut wanted);
        }
        wanted.iter_mut().zip(&self.roots).for_each(|(value, root)| *value *= root);
        let mut solution = self.network.pull(self.rows.x, &self.response, &wanted);
        if self.form == Form::Primal {
            factor.solve(&mut solution);
        }
        solution
    }
}

/// J is formed a block of rows at a time.
fn primal_gram(network: &Network, x: &[f64], response: &Response, roots: &[f64]) -> Symmetric {
    const BLOCK: usize = 512;
    let order = network.weights.len();
    let (mut gram, mut jacobian) = (Symmetric::zeros(order), Vec::with_capacity(BLOCK * order));
    let rows = x.chunks_exact(network.width).zip(response.rows(network.hidden)).zip(roots);
    for (index, ((inputs, (units, slopes)), &root)) in rows.enumerate() {
        for slope in slopes {
            let factor = root * slope;
            jacobian.extend(inputs.iter().map(|input| factor * input));
        }
        jacobian.extend(units.iter().map(|unit| root * unit));
        jacobian.push(root);
        if jacobian.len() == BLOCK * order || index + 1 == roots.len() {
            gram.add_gram(&jacobian);
            jacobian.clear();
        }
    }
    gram
}

/// J is never formed: J·Jᵀ = (X·Xᵀ) ∘ (S·Sᵀ) + U·Uᵀ + 1, for the inputs, slopes and units.
fn dual_gram(network: &Network, x: &[f64], response: &Response, roots: &[f64]) -> Symmetric {
    let order = roots.len();
    let mut gram = Symmetric::zeros(order);
    gram.for_each_band(|rows, band| {
        let (count, end) = (rows.len(), rows.end);
        let product = |out: &mut [f64], write, table: &[f64], width: usize| {
            let own = View::new(&table[rows.start * width..], count, width);
            let others = View::new(table, end, width).t();
            multiply(ViewMut::strided(out, count, end, order), write, own, others);
        };
        let mut slopes = vec![0.0; band.len()];
        product(&mut slopes, Write::Replace, &response.slopes, network.hidden);
        product(band, Write::Replace, x, network.width);
        for (row, slopes) in band.chunks_exact_mut(order).zip(slopes.chunks_exact(order)) {
            row[..end].iter_mut().zip(slopes).for_each(|(value, slope)| *value *= slope);
        }
        product(band, Write::Add, &response.units, network.hidden);
        for (row, own) in band.chunks_exact_mut(order).zip(&roots[rows.clone()]) {
            row[..end].iter_mut().zip(roots).for_each(|(x, other)| *x = (*x + 1.0) * own * other);
        }
    });
    gram
}
