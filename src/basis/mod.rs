//! Shapes, bases, node orders and quadrature.
