//! Networks with one hidden layer, and their trainers.
