//! VTK unstructured grids.
