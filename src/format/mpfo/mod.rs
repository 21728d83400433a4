//! The MPFO math primitives as XML.
