//! What nearly every file of exported functions uses.

pub(super) use std::ffi::{c_char, c_int, c_void};

pub(super) use super::boundary::{OrZero, answer, index, nth};
pub(super) use super::classic::*;
pub(super) use super::pointers::{
    bytes, copy_out, count, new_string, path, put_members, slice, slice_mut, text,
};
pub(super) use super::session::{
    Session, edit, edit_model, peek, query, query_model, query_region, unlocked, with_session,
};
pub(super) use crate::api::Model;
pub(super) use crate::error::{ErrorKind, Positions, Result, error};
pub(super) use crate::model::{ObjectId, ObjectStore};
