//! The types and constants of `fieldml_api.h`. Their names and numbers are the reference's.

// C uses what Rust does not.
#![allow(dead_code)]

use std::ffi::c_int;

use crate::model::{Description, Kind, MemberForm};

/// A session: one region, with all that it imports.
pub type FmlSessionHandle = i32;
/// An object of a session. Objects are numbered from 0 as they are created, and never deleted.
pub type FmlObjectHandle = i32;
/// `FML_ERR_NO_ERROR`, or what went wrong.
pub type FmlErrorNumber = i32;
/// 0 or 1, or -1 from a call that failed.
pub type FmlBoolean = i32;
/// A member of an ensemble.
pub type FmlEnsembleValue = i32;

/// No object, session, reader or writer.
pub const FML_INVALID_HANDLE: i32 = -1;
/// The first part of the version of the API, 0.5.0.
pub const FML_MAJOR_VERSION: i32 = 0;
/// Its second part.
pub const FML_MINOR_VERSION: i32 = 5;
/// Its third part.
pub const FML_DOT_VERSION: i32 = 0;
/// The call succeeded.
pub const FML_ERR_NO_ERROR: i32 = 0;
/// The same.
pub const FML_OK: i32 = 0;
/// The session was never created, or has been destroyed.
pub const FML_ERR_UNKNOWN_HANDLE: i32 = 1000;
/// The session has no such object.
pub const FML_ERR_UNKNOWN_OBJECT: i32 = 1001;
/// The object is of the wrong kind, or not ready for this call.
pub const FML_ERR_INVALID_OBJECT: i32 = 1002;
/// The model contradicts itself.
pub const FML_ERR_MISCONFIGURED_OBJECT: i32 = 1003;
/// What the call would change is fixed.
pub const FML_ERR_ACCESS_VIOLATION: i32 = 1004;
/// Another object has that name.
pub const FML_ERR_NAME_COLLISION: i32 = 1005;
/// The session has no region, because its creation failed.
pub const FML_ERR_INVALID_REGION: i32 = 1006;
/// The region neither declares nor imports the object.
pub const FML_ERR_NONLOCAL_OBJECT: i32 = 1007;
/// An evaluator would depend on itself.
pub const FML_ERR_CYCLIC_DEPENDENCY: i32 = 1008;
/// An index is out of range.
pub const FML_ERR_INVALID_INDEX: i32 = 1009;
/// A document or an array could not be read.
pub const FML_ERR_READ_ERR: i32 = 1010;
/// An argument after the eighth is bad.
pub const FML_ERR_INVALID_PARAMETERS: i32 = 1100;
/// The first argument is bad. That is usually the session.
pub const FML_ERR_INVALID_PARAMETER_1: i32 = 1101;
/// The second argument is bad.
pub const FML_ERR_INVALID_PARAMETER_2: i32 = 1102;
/// The third argument is bad.
pub const FML_ERR_INVALID_PARAMETER_3: i32 = 1103;
/// The fourth argument is bad.
pub const FML_ERR_INVALID_PARAMETER_4: i32 = 1104;
/// The fifth argument is bad.
pub const FML_ERR_INVALID_PARAMETER_5: i32 = 1105;
/// The sixth argument is bad.
pub const FML_ERR_INVALID_PARAMETER_6: i32 = 1106;
/// The seventh argument is bad.
pub const FML_ERR_INVALID_PARAMETER_7: i32 = 1107;
/// The eighth argument is bad.
pub const FML_ERR_INVALID_PARAMETER_8: i32 = 1108;
/// The library, or this build of it, cannot do that.
pub const FML_ERR_UNSUPPORTED: i32 = 2000;

/// How an ensemble's members are given: as one range, or by an array that lists them, lists rows of
/// first and last, or lists rows of first, last and stride.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum FieldmlEnsembleMembersType {
    FML_ENSEMBLE_MEMBER_UNKNOWN = 0,
    FML_ENSEMBLE_MEMBER_RANGE = 1,
    FML_ENSEMBLE_MEMBER_LIST_DATA = 2,
    FML_ENSEMBLE_MEMBER_RANGE_DATA = 3,
    FML_ENSEMBLE_MEMBER_STRIDE_RANGE_DATA = 4,
}

/// Whether a parameter evaluator's array is dense, or a dictionary of keys (DOK).
#[repr(C)]
#[derive(Clone, Copy)]
pub enum FieldmlDataDescriptionType {
    FML_DATA_DESCRIPTION_UNKNOWN = 0,
    FML_DATA_DESCRIPTION_DENSE_ARRAY = 1,
    FML_DATA_DESCRIPTION_DOK_ARRAY = 2,
}

/// Whether a data resource is a file, or text in the document.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum FieldmlDataResourceType {
    FML_DATA_RESOURCE_UNKNOWN = 0,
    FML_DATA_RESOURCE_HREF = 1,
    FML_DATA_RESOURCE_INLINE = 2,
}

/// The kinds of data source.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum FieldmlDataSourceType {
    FML_DATA_SOURCE_UNKNOWN = 0,
    FML_DATA_SOURCE_ARRAY = 1,
}

/// The kinds of object.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum FieldmlHandleType {
    FHT_UNKNOWN = 0,
    FHT_ENSEMBLE_TYPE = 1,
    FHT_CONTINUOUS_TYPE = 2,
    FHT_MESH_TYPE = 3,
    FHT_BOOLEAN_TYPE = 4,
    FHT_ARGUMENT_EVALUATOR = 5,
    FHT_EXTERNAL_EVALUATOR = 6,
    FHT_REFERENCE_EVALUATOR = 7,
    FHT_PARAMETER_EVALUATOR = 8,
    FHT_PIECEWISE_EVALUATOR = 9,
    FHT_AGGREGATE_EVALUATOR = 10,
    FHT_CONSTANT_EVALUATOR = 11,
    FHT_DATA_RESOURCE = 12,
    FHT_DATA_SOURCE = 13,
}

// An enum from C may hold any number, so Rust receives it as an integer. The headers give each of
// these the name of its enum.

/// cbindgen:ignore
pub type HandleTypeArg = c_int;
/// cbindgen:ignore
pub type MembersTypeArg = c_int;
/// cbindgen:ignore
pub type DescriptionTypeArg = c_int;
/// `void` in the headers. The reference's Fortran module makes a function of it, which reads 0.
/// cbindgen:ignore
pub type IgnoredResult = c_int;

impl From<Kind> for FieldmlHandleType {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Ensemble => Self::FHT_ENSEMBLE_TYPE,
            Kind::Continuous => Self::FHT_CONTINUOUS_TYPE,
            Kind::Mesh => Self::FHT_MESH_TYPE,
            Kind::Boolean => Self::FHT_BOOLEAN_TYPE,
            Kind::Argument => Self::FHT_ARGUMENT_EVALUATOR,
            Kind::External => Self::FHT_EXTERNAL_EVALUATOR,
            Kind::Reference => Self::FHT_REFERENCE_EVALUATOR,
            Kind::Parameter => Self::FHT_PARAMETER_EVALUATOR,
            Kind::Piecewise => Self::FHT_PIECEWISE_EVALUATOR,
            Kind::Aggregate => Self::FHT_AGGREGATE_EVALUATOR,
            Kind::Constant => Self::FHT_CONSTANT_EVALUATOR,
            Kind::Resource => Self::FHT_DATA_RESOURCE,
            Kind::Source => Self::FHT_DATA_SOURCE,
        }
    }
}

impl From<Option<MemberForm>> for FieldmlEnsembleMembersType {
    fn from(form: Option<MemberForm>) -> Self {
        match form {
            None => Self::FML_ENSEMBLE_MEMBER_UNKNOWN,
            Some(MemberForm::Range) => Self::FML_ENSEMBLE_MEMBER_RANGE,
            Some(MemberForm::ListData) => Self::FML_ENSEMBLE_MEMBER_LIST_DATA,
            Some(MemberForm::RangeData) => Self::FML_ENSEMBLE_MEMBER_RANGE_DATA,
            Some(MemberForm::StrideRangeData) => Self::FML_ENSEMBLE_MEMBER_STRIDE_RANGE_DATA,
        }
    }
}

impl From<Option<Description>> for FieldmlDataDescriptionType {
    fn from(description: Option<Description>) -> Self {
        match description {
            None => Self::FML_DATA_DESCRIPTION_UNKNOWN,
            Some(Description::Dense) => Self::FML_DATA_DESCRIPTION_DENSE_ARRAY,
            Some(Description::Keyed) => Self::FML_DATA_DESCRIPTION_DOK_ARRAY,
        }
    }
}
