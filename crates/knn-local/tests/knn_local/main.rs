//! Searches against a naive one, and the regressors against closed forms.

mod knn;
mod local;
mod search;
