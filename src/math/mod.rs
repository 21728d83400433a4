//! Units and expressions.
