//! The machines against scikit-learn, the optimality conditions, and bad input.

#![cfg(test)]

mod faults;
mod optimality;
mod reference;
mod search;
