//! Tests of HDF5 arrays.
