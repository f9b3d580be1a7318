//! The machines against scikit-learn, the optimality conditions, and bad input.

mod faults;
mod optimality;
mod reference;
mod search;
