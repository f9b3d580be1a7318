//! Searches against a naive one, and the regressors against closed forms.

#![cfg(test)]

mod knn;
mod local;
mod search;
