//! The classic C API: against the reference library, against the contract, and under Zinc.

#[path = "../common/c_api.rs"]
mod c_api;
#[path = "../common/corpus.rs"]
#[allow(dead_code)]
mod corpus;
#[path = "../common/documents.rs"]
#[allow(dead_code)]
mod documents;

mod arrays;
mod defects;
mod differential;
mod getters;
mod random_calls;
mod reading;
mod writing;
mod zinc;
