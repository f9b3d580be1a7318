//! The Matérn 5/2 covariance.

/// Points, stored by axis so that the loops over them vectorise.
#[derive(Clone)]
pub(crate) struct Points {
    /// The coordinates, and whether they are ordered. Two choices are 0 or 1 apart.
    axes: Vec<(Vec<f64>, bool)>,
    len: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    /// One over the square of each axis's length scale.
    pub(crate) relevances: Vec<f64>,
    pub(crate) variance: f64,
    pub(crate) noise: f64,
}

impl Points {
    pub(crate) fn new(ordered: impl IntoIterator<Item = bool>) -> Self {
        Self { axes: ordered.into_iter().map(|ordered| (Vec::new(), ordered)).collect(), len: 0 }
    }

    pub(crate) fn push(&mut self, point: &[f64]) {
        self.axes.iter_mut().zip(point).for_each(|((all, _), &x)| all.push(x));
        self.len += 1;
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn axes(&self) -> usize {
        self.axes.len()
    }

    pub(crate) fn point(&self, index: usize) -> Vec<f64> {
        self.axes.iter().map(|(all, _)| all[index]).collect()
    }

    pub(crate) fn is_ordered(&self, axis: usize) -> bool {
        self.axes[axis].1
    }

    /// How far `coordinate` lies beyond each point on `axis`.
    pub(crate) fn offsets(&self, axis: usize, coordinate: f64) -> impl Iterator<Item = f64> {
        let (all, ordered) = (&self.axes[axis].0, self.is_ordered(axis));
        all.iter().map(move |&x| if ordered { coordinate - x } else { f64::from(coordinate != x) })
    }
}

impl Kernel {
    /// From the logarithms of the length scales, the variance and the noise's variance.
    pub(crate) fn from_logs(logs: &[f64]) -> Self {
        let (lengths, rest) = logs.split_at(logs.len() - 2);
        let relevances = lengths.iter().map(|log| (-2.0 * log).exp()).collect();
        Self { relevances, variance: rest[0].exp(), noise: rest[1].exp() }
    }

    /// Appends the scaled squared distances from `point` to each of `points`.
    pub(crate) fn extend_squares(&self, squares: &mut Vec<f64>, points: &Points, point: &[f64]) {
        let start = squares.len();
        squares.resize(start + points.len(), 0.0);
        for (axis, (relevance, &x)) in self.relevances.iter().zip(point).enumerate() {
            let pairs = squares[start..].iter_mut().zip(points.offsets(axis, x));
            pairs.for_each(|(square, offset)| *square += relevance * offset * offset);
        }
    }

    /// The covariances at scaled squared distances, and their derivatives by those squares.
    pub(crate) fn covariances(&self, mut squares: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        squares.iter_mut().for_each(|square| *square = -(5.0 * *square).sqrt());
        let (mut values, mut slopes) = (squares.clone(), squares);
        simd_math::exp(&mut values);
        for (value, slope) in values.iter_mut().zip(&mut slopes) {
            let (distance, decay) = (-*slope, self.variance * *value);
            *value = (1.0 + distance + distance * distance * (1.0 / 3.0)) * decay;
            *slope = -5.0 / 6.0 * (1.0 + distance) * decay;
        }
        (values, slopes)
    }
}
