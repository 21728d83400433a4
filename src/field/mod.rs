//! Meshes and fields as plain data.
