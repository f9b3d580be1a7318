/// The rows that may still be among the nearest of one query, by their rounded scores.
pub(crate) struct Shortlist {
    k: usize,
    /// Half the query's squared norm.
    size: f32,
    /// The relative error of a dot product.
    rounding: f32,
    /// A row that scores below this is out.
    bar: f32,
    entries: Vec<(f32, usize)>,
    /// The length at which the bar is raised next.
    limit: usize,
}

impl Shortlist {
    pub(crate) fn new(k: usize, size: f32, columns: usize) -> Self {
        let rounding = (columns + 4) as f32 * f32::EPSILON;
        Self { k, size, rounding, bar: f32::NEG_INFINITY, entries: Vec::new(), limit: 2 * k }
    }

    /// Whether a row with this score is still in the running. One that overflowed always is.
    #[inline(always)]
    pub(crate) fn admits(&self, score: f32) -> bool {
        score >= self.bar || score.is_nan()
    }

    /// Considers `rows`, whose `scores` may be padded.
    #[inline(always)]
    pub(crate) fn offer(&mut self, rows: &[usize], scores: &[f32]) {
        let (chunks, rest) = scores[..rows.len()].as_chunks::<32>();
        for (index, chunk) in chunks.iter().enumerate() {
            self.offer_chunk(&rows[32 * index..], chunk);
        }
        self.offer_chunk(&rows[32 * chunks.len()..], rest);
        if self.entries.len() >= self.limit {
            self.prune();
        }
    }

    #[inline(always)]
    fn offer_chunk(&mut self, rows: &[usize], scores: &[f32]) {
        let mut passed = 0u32;
        for (at, &score) in scores.iter().enumerate() {
            passed |= u32::from(self.admits(score)) << at;
        }
        while passed != 0 {
            let at = passed.trailing_zeros() as usize;
            self.entries.push((scores[at], rows[at]));
            passed &= passed - 1;
        }
    }

    /// Raises the bar to just below the k-th best score.
    ///
    /// A row at distance D from the query q has a norm of at most ‖q‖ + D, so its score is off by
    /// less than `rounding` · (4‖q‖² + D²). That counts twice: for the k-th row and for its rival.
    /// Where the bound fails or scores could overflow, every row goes on to the exact pass.
    pub(crate) fn prune(&mut self) {
        if self.entries.len() >= self.k && self.size < 1e24 && self.rounding < 0.01 {
            let kth = self.entries.select_nth_unstable_by(self.k - 1, |a, b| b.0.total_cmp(&a.0));
            let kth = kth.1.0;
            let margin = self.rounding * (20.0 * self.size + 5.0 * kth.abs()) + 1e-30;
            self.bar = self.bar.max(kth - margin);
            let mut entries = std::mem::take(&mut self.entries);
            entries.retain(|entry| self.admits(entry.0));
            self.entries = entries;
        }
        self.limit = 2 * self.entries.len().max(self.k);
    }

    pub(crate) fn into_rows(self) -> Vec<usize> {
        self.entries.into_iter().map(|entry| entry.1).collect()
    }
}
