! Generated from fieldml_api.h and FieldmlIoApi.h, which document the calls.
! To regenerate it, run `cargo run --example generate`.
module FIELDML_API
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: FML_INVALID_HANDLE = -1
  integer(c_int), parameter :: FML_MAJOR_VERSION = 0
  integer(c_int), parameter :: FML_MINOR_VERSION = 5
  integer(c_int), parameter :: FML_DOT_VERSION = 0
  integer(c_int), parameter :: FML_ERR_NO_ERROR = 0
  integer(c_int), parameter :: FML_OK = 0
  integer(c_int), parameter :: FML_ERR_UNKNOWN_HANDLE = 1000
  integer(c_int), parameter :: FML_ERR_UNKNOWN_OBJECT = 1001
  integer(c_int), parameter :: FML_ERR_INVALID_OBJECT = 1002
  integer(c_int), parameter :: FML_ERR_MISCONFIGURED_OBJECT = 1003
  integer(c_int), parameter :: FML_ERR_ACCESS_VIOLATION = 1004
  integer(c_int), parameter :: FML_ERR_NAME_COLLISION = 1005
  integer(c_int), parameter :: FML_ERR_INVALID_REGION = 1006
  integer(c_int), parameter :: FML_ERR_NONLOCAL_OBJECT = 1007
  integer(c_int), parameter :: FML_ERR_CYCLIC_DEPENDENCY = 1008
  integer(c_int), parameter :: FML_ERR_INVALID_INDEX = 1009
  integer(c_int), parameter :: FML_ERR_READ_ERR = 1010
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETERS = 1100
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_1 = 1101
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_2 = 1102
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_3 = 1103
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_4 = 1104
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_5 = 1105
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_6 = 1106
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_7 = 1107
  integer(c_int), parameter :: FML_ERR_INVALID_PARAMETER_8 = 1108
  integer(c_int), parameter :: FML_ERR_UNSUPPORTED = 2000
  integer(c_int), parameter :: FML_DATA_RESOURCE_UNKNOWN = 0
  integer(c_int), parameter :: FML_DATA_RESOURCE_HREF = 1
  integer(c_int), parameter :: FML_DATA_RESOURCE_INLINE = 2
  integer(c_int), parameter :: FML_DATA_SOURCE_UNKNOWN = 0
  integer(c_int), parameter :: FML_DATA_SOURCE_ARRAY = 1
  integer(c_int), parameter :: FHT_UNKNOWN = 0
  integer(c_int), parameter :: FHT_ENSEMBLE_TYPE = 1
  integer(c_int), parameter :: FHT_CONTINUOUS_TYPE = 2
  integer(c_int), parameter :: FHT_MESH_TYPE = 3
  integer(c_int), parameter :: FHT_BOOLEAN_TYPE = 4
  integer(c_int), parameter :: FHT_ARGUMENT_EVALUATOR = 5
  integer(c_int), parameter :: FHT_EXTERNAL_EVALUATOR = 6
  integer(c_int), parameter :: FHT_REFERENCE_EVALUATOR = 7
  integer(c_int), parameter :: FHT_PARAMETER_EVALUATOR = 8
  integer(c_int), parameter :: FHT_PIECEWISE_EVALUATOR = 9
  integer(c_int), parameter :: FHT_AGGREGATE_EVALUATOR = 10
  integer(c_int), parameter :: FHT_CONSTANT_EVALUATOR = 11
  integer(c_int), parameter :: FHT_DATA_RESOURCE = 12
  integer(c_int), parameter :: FHT_DATA_SOURCE = 13
  integer(c_int), parameter :: FML_DATA_DESCRIPTION_UNKNOWN = 0
  integer(c_int), parameter :: FML_DATA_DESCRIPTION_DENSE_ARRAY = 1
  integer(c_int), parameter :: FML_DATA_DESCRIPTION_DOK_ARRAY = 2
  integer(c_int), parameter :: FML_ENSEMBLE_MEMBER_UNKNOWN = 0
  integer(c_int), parameter :: FML_ENSEMBLE_MEMBER_RANGE = 1
  integer(c_int), parameter :: FML_ENSEMBLE_MEMBER_LIST_DATA = 2
  integer(c_int), parameter :: FML_ENSEMBLE_MEMBER_RANGE_DATA = 3
  integer(c_int), parameter :: FML_ENSEMBLE_MEMBER_STRIDE_RANGE_DATA = 4
  integer(c_int), parameter :: FML_IOERR_NO_ERROR = 0
  integer(c_int), parameter :: FML_IOERR_CORE_ERROR = 1200
  integer(c_int), parameter :: FML_IOERR_READ_ERROR = 1201
  integer(c_int), parameter :: FML_IOERR_WRITE_ERROR = 1202
  integer(c_int), parameter :: FML_IOERR_UNEXPECTED_EOF = 1203
  integer(c_int), parameter :: FML_IOERR_NO_DATA = 1204
  integer(c_int), parameter :: FML_IOERR_UNSUPPORTED = 1205
  integer(c_int), parameter :: FML_IOERR_RESOURCE_CLOSED = 1206
  integer(c_int), parameter :: FML_IOERR_CLOSE_FAILED = 1207
  integer(c_int), parameter :: FML_IOERR_NONLOCAL_OBJECT = 1208
  integer(c_int), parameter :: FML_IOERR_UNKNOWN_OBJECT = 1209
  integer(c_int), parameter :: FML_IOERR_INVALID_LOCATION = 1210
  integer(c_int), parameter :: FML_IOERR_INVALID_PARAMETER = 1300
  integer(c_int), parameter :: FML_STREAM_REQUEST_STATUS_UNKNOWN = 0
  integer(c_int), parameter :: FML_STREAM_REQUEST_STATUS_OK = 1
  integer(c_int), parameter :: FML_STREAM_REQUEST_STATUS_START = 2
  integer(c_int), parameter :: FML_STREAM_REQUEST_STATUS_REQUESTED = 3
  integer(c_int), parameter :: FML_STREAM_REQUEST_STATUS_ERROR = 4
  integer(c_int), parameter :: FML_STREAM_REQUEST_STATUS_END = 5

  interface

    function Fieldml_AddArgument(handle, objectHandle, evaluatorHandle) &
        bind(c, name="Fieldml_AddArgument")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: evaluatorHandle
      integer(c_int) :: Fieldml_AddArgument
    end function

    function Fieldml_GetArgumentCount(handle, objectHandle, isBound, isUsed) &
        bind(c, name="Fieldml_GetArgumentCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: isBound
      integer(c_int), value :: isUsed
      integer(c_int) :: Fieldml_GetArgumentCount
    end function

    function Fieldml_GetArgument(handle, objectHandle, argumentIndex, isBound, isUsed) &
        bind(c, name="Fieldml_GetArgument")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: argumentIndex
      integer(c_int), value :: isBound
      integer(c_int), value :: isUsed
      integer(c_int) :: Fieldml_GetArgument
    end function

    function Fieldml_SetBind(handle, objectHandle, argumentHandle, sourceHandle) &
        bind(c, name="Fieldml_SetBind")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: argumentHandle
      integer(c_int), value :: sourceHandle
      integer(c_int) :: Fieldml_SetBind
    end function

    function Fieldml_GetBindCount(handle, objectHandle) &
        bind(c, name="Fieldml_GetBindCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetBindCount
    end function

    function Fieldml_GetBindArgument(handle, objectHandle, bindIndex) &
        bind(c, name="Fieldml_GetBindArgument")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: bindIndex
      integer(c_int) :: Fieldml_GetBindArgument
    end function

    function Fieldml_GetBindEvaluator(handle, objectHandle, bindIndex) &
        bind(c, name="Fieldml_GetBindEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: bindIndex
      integer(c_int) :: Fieldml_GetBindEvaluator
    end function

    function Fieldml_GetBindByArgument(handle, objectHandle, argumentHandle) &
        bind(c, name="Fieldml_GetBindByArgument")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: argumentHandle
      integer(c_int) :: Fieldml_GetBindByArgument
    end function

    function Fieldml_CreateHrefDataResource(handle, name, format, href) &
        bind(c, name="Fieldml_CreateHrefDataResource")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      character(kind=c_char) :: format(*)
      character(kind=c_char) :: href(*)
      integer(c_int) :: Fieldml_CreateHrefDataResource
    end function

    function Fieldml_CreateInlineDataResource(handle, name) &
        bind(c, name="Fieldml_CreateInlineDataResource")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateInlineDataResource
    end function

    function Fieldml_GetDataResourceType(handle, objectHandle) &
        bind(c, name="Fieldml_GetDataResourceType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetDataResourceType
    end function

    function Fieldml_CopyDataResourceHref(handle, objectHandle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyDataResourceHref")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyDataResourceHref
    end function

    function Fieldml_CopyDataResourceFormat(handle, objectHandle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyDataResourceFormat")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyDataResourceFormat
    end function

    function Fieldml_SetInlineData(handle, objectHandle, data, length) &
        bind(c, name="Fieldml_SetInlineData")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: data(*)
      integer(c_int), value :: length
      integer(c_int) :: Fieldml_SetInlineData
    end function

    function Fieldml_AddInlineData(handle, objectHandle, data, length) &
        bind(c, name="Fieldml_AddInlineData")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: data(*)
      integer(c_int), value :: length
      integer(c_int) :: Fieldml_AddInlineData
    end function

    function Fieldml_GetInlineDataLength(handle, objectHandle) &
        bind(c, name="Fieldml_GetInlineDataLength")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetInlineDataLength
    end function

    function Fieldml_CopyInlineData(handle, objectHandle, buffer, bufferLength, offset) &
        bind(c, name="Fieldml_CopyInlineData")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int), value :: offset
      integer(c_int) :: Fieldml_CopyInlineData
    end function

    function Fieldml_CreateArrayDataSource(handle, name, resourceHandle, location, rank) &
        bind(c, name="Fieldml_CreateArrayDataSource")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: resourceHandle
      character(kind=c_char) :: location(*)
      integer(c_int), value :: rank
      integer(c_int) :: Fieldml_CreateArrayDataSource
    end function

    function Fieldml_GetDataSourceCount(handle, objectHandle) &
        bind(c, name="Fieldml_GetDataSourceCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetDataSourceCount
    end function

    function Fieldml_GetDataSourceByIndex(handle, objectHandle, index) &
        bind(c, name="Fieldml_GetDataSourceByIndex")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: index
      integer(c_int) :: Fieldml_GetDataSourceByIndex
    end function

    function Fieldml_GetDataSourceResource(handle, objectHandle) &
        bind(c, name="Fieldml_GetDataSourceResource")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetDataSourceResource
    end function

    function Fieldml_GetDataSourceType(handle, objectHandle) &
        bind(c, name="Fieldml_GetDataSourceType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetDataSourceType
    end function

    function Fieldml_CopyArrayDataSourceLocation(handle, objectHandle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyArrayDataSourceLocation")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyArrayDataSourceLocation
    end function

    function Fieldml_GetArrayDataSourceRank(handle, objectHandle) &
        bind(c, name="Fieldml_GetArrayDataSourceRank")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetArrayDataSourceRank
    end function

    function Fieldml_SetArrayDataSourceRawSizes(handle, objectHandle, sizes) &
        bind(c, name="Fieldml_SetArrayDataSourceRawSizes")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: sizes
      integer(c_int) :: Fieldml_SetArrayDataSourceRawSizes
    end function

    function Fieldml_GetArrayDataSourceRawSizes(handle, objectHandle, sizes) &
        bind(c, name="Fieldml_GetArrayDataSourceRawSizes")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: sizes
      integer(c_int) :: Fieldml_GetArrayDataSourceRawSizes
    end function

    function Fieldml_SetArrayDataSourceOffsets(handle, objectHandle, offsets) &
        bind(c, name="Fieldml_SetArrayDataSourceOffsets")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: offsets
      integer(c_int) :: Fieldml_SetArrayDataSourceOffsets
    end function

    function Fieldml_GetArrayDataSourceOffsets(handle, objectHandle, offsets) &
        bind(c, name="Fieldml_GetArrayDataSourceOffsets")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: offsets
      integer(c_int) :: Fieldml_GetArrayDataSourceOffsets
    end function

    function Fieldml_SetArrayDataSourceSizes(handle, objectHandle, sizes) &
        bind(c, name="Fieldml_SetArrayDataSourceSizes")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: sizes
      integer(c_int) :: Fieldml_SetArrayDataSourceSizes
    end function

    function Fieldml_GetArrayDataSourceSizes(handle, objectHandle, sizes) &
        bind(c, name="Fieldml_GetArrayDataSourceSizes")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: sizes
      integer(c_int) :: Fieldml_GetArrayDataSourceSizes
    end function

    function Fieldml_CreateArgumentEvaluator(handle, name, valueType) &
        bind(c, name="Fieldml_CreateArgumentEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreateArgumentEvaluator
    end function

    function Fieldml_CreateExternalEvaluator(handle, name, valueType) &
        bind(c, name="Fieldml_CreateExternalEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreateExternalEvaluator
    end function

    function Fieldml_CreateConstantEvaluator(handle, name, literal, valueType) &
        bind(c, name="Fieldml_CreateConstantEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      character(kind=c_char) :: literal(*)
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreateConstantEvaluator
    end function

    function Fieldml_CreateReferenceEvaluator(handle, name, sourceEvaluator, valueType) &
        bind(c, name="Fieldml_CreateReferenceEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: sourceEvaluator
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreateReferenceEvaluator
    end function

    function Fieldml_CreateParameterEvaluator(handle, name, valueType) &
        bind(c, name="Fieldml_CreateParameterEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreateParameterEvaluator
    end function

    function Fieldml_CreatePiecewiseEvaluator(handle, name, valueType) &
        bind(c, name="Fieldml_CreatePiecewiseEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreatePiecewiseEvaluator
    end function

    function Fieldml_CreateAggregateEvaluator(handle, name, valueType) &
        bind(c, name="Fieldml_CreateAggregateEvaluator")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: valueType
      integer(c_int) :: Fieldml_CreateAggregateEvaluator
    end function

    function Fieldml_GetValueType(handle, objectHandle) &
        bind(c, name="Fieldml_GetValueType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetValueType
    end function

    function Fieldml_CopyConstantEvaluatorValueString(handle, objectHandle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyConstantEvaluatorValueString")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyConstantEvaluatorValueString
    end function

    function Fieldml_GetReferenceSourceEvaluator(handle, objectHandle) &
        bind(c, name="Fieldml_GetReferenceSourceEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetReferenceSourceEvaluator
    end function

    function Fieldml_AddImportSource(handle, href, regionName) &
        bind(c, name="Fieldml_AddImportSource")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: href(*)
      character(kind=c_char) :: regionName(*)
      integer(c_int) :: Fieldml_AddImportSource
    end function

    function Fieldml_AddImport(handle, importSourceIndex, localName, remoteName) &
        bind(c, name="Fieldml_AddImport")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      character(kind=c_char) :: localName(*)
      character(kind=c_char) :: remoteName(*)
      integer(c_int) :: Fieldml_AddImport
    end function

    function Fieldml_GetImportSourceCount(handle) &
        bind(c, name="Fieldml_GetImportSourceCount")
      import
      integer(c_int), value :: handle
      integer(c_int) :: Fieldml_GetImportSourceCount
    end function

    function Fieldml_GetImportCount(handle, importSourceIndex) &
        bind(c, name="Fieldml_GetImportCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      integer(c_int) :: Fieldml_GetImportCount
    end function

    function Fieldml_CopyImportSourceHref(handle, importSourceIndex, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyImportSourceHref")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyImportSourceHref
    end function

    function Fieldml_CopyImportSourceRegionName(handle, importSourceIndex, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyImportSourceRegionName")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyImportSourceRegionName
    end function

    function Fieldml_CopyImportLocalName(handle, importSourceIndex, importIndex, buffer, &
        bufferLength) &
        bind(c, name="Fieldml_CopyImportLocalName")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      integer(c_int), value :: importIndex
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyImportLocalName
    end function

    function Fieldml_CopyImportRemoteName(handle, importSourceIndex, importIndex, buffer, &
        bufferLength) &
        bind(c, name="Fieldml_CopyImportRemoteName")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      integer(c_int), value :: importIndex
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyImportRemoteName
    end function

    function Fieldml_GetImportObject(handle, importSourceIndex, importIndex) &
        bind(c, name="Fieldml_GetImportObject")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: importSourceIndex
      integer(c_int), value :: importIndex
      integer(c_int) :: Fieldml_GetImportObject
    end function

    function Fieldml_SetEvaluator(handle, objectHandle, element, evaluator) &
        bind(c, name="Fieldml_SetEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: element
      integer(c_int), value :: evaluator
      integer(c_int) :: Fieldml_SetEvaluator
    end function

    function Fieldml_SetDefaultEvaluator(handle, objectHandle, evaluator) &
        bind(c, name="Fieldml_SetDefaultEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: evaluator
      integer(c_int) :: Fieldml_SetDefaultEvaluator
    end function

    function Fieldml_GetDefaultEvaluator(handle, objectHandle) &
        bind(c, name="Fieldml_GetDefaultEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetDefaultEvaluator
    end function

    function Fieldml_GetEvaluatorCount(handle, objectHandle) &
        bind(c, name="Fieldml_GetEvaluatorCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetEvaluatorCount
    end function

    function Fieldml_GetEvaluatorElement(handle, objectHandle, evaluatorIndex) &
        bind(c, name="Fieldml_GetEvaluatorElement")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: evaluatorIndex
      integer(c_int) :: Fieldml_GetEvaluatorElement
    end function

    function Fieldml_GetEvaluator(handle, objectHandle, evaluatorIndex) &
        bind(c, name="Fieldml_GetEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: evaluatorIndex
      integer(c_int) :: Fieldml_GetEvaluator
    end function

    function Fieldml_GetElementEvaluator(handle, objectHandle, elementNumber, allowDefault) &
        bind(c, name="Fieldml_GetElementEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: elementNumber
      integer(c_int), value :: allowDefault
      integer(c_int) :: Fieldml_GetElementEvaluator
    end function

    function Fieldml_SetIndexEvaluator(handle, objectHandle, index, evaluatorHandle) &
        bind(c, name="Fieldml_SetIndexEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: index
      integer(c_int), value :: evaluatorHandle
      integer(c_int) :: Fieldml_SetIndexEvaluator
    end function

    function Fieldml_GetIndexEvaluatorCount(handle, objectHandle) &
        bind(c, name="Fieldml_GetIndexEvaluatorCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetIndexEvaluatorCount
    end function

    function Fieldml_GetIndexEvaluator(handle, objectHandle, indexNumber) &
        bind(c, name="Fieldml_GetIndexEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: indexNumber
      integer(c_int) :: Fieldml_GetIndexEvaluator
    end function

    function Fieldml_GetTotalObjectCount(handle) &
        bind(c, name="Fieldml_GetTotalObjectCount")
      import
      integer(c_int), value :: handle
      integer(c_int) :: Fieldml_GetTotalObjectCount
    end function

    function Fieldml_GetObjectByIndex(handle, objectIndex) &
        bind(c, name="Fieldml_GetObjectByIndex")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectIndex
      integer(c_int) :: Fieldml_GetObjectByIndex
    end function

    function Fieldml_GetObjectCount(handle, type) &
        bind(c, name="Fieldml_GetObjectCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: type
      integer(c_int) :: Fieldml_GetObjectCount
    end function

    function Fieldml_GetObject(handle, objectType, objectIndex) &
        bind(c, name="Fieldml_GetObject")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectType
      integer(c_int), value :: objectIndex
      integer(c_int) :: Fieldml_GetObject
    end function

    function Fieldml_GetObjectType(handle, objectHandle) &
        bind(c, name="Fieldml_GetObjectType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetObjectType
    end function

    function Fieldml_GetObjectByName(handle, name) &
        bind(c, name="Fieldml_GetObjectByName")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_GetObjectByName
    end function

    function Fieldml_GetObjectByDeclaredName(handle, name) &
        bind(c, name="Fieldml_GetObjectByDeclaredName")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_GetObjectByDeclaredName
    end function

    function Fieldml_IsObjectLocal(handle, objectHandle, isDeclaredOnly) &
        bind(c, name="Fieldml_IsObjectLocal")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: isDeclaredOnly
      integer(c_int) :: Fieldml_IsObjectLocal
    end function

    function Fieldml_CopyObjectName(handle, objectHandle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyObjectName")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyObjectName
    end function

    function Fieldml_CopyObjectDeclaredName(handle, objectHandle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyObjectDeclaredName")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyObjectDeclaredName
    end function

    function Fieldml_SetObjectInt(handle, objectHandle, value) &
        bind(c, name="Fieldml_SetObjectInt")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: value
      integer(c_int) :: Fieldml_SetObjectInt
    end function

    function Fieldml_GetObjectInt(handle, objectHandle) &
        bind(c, name="Fieldml_GetObjectInt")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetObjectInt
    end function

    function Fieldml_SetParameterDataDescription(handle, objectHandle, description) &
        bind(c, name="Fieldml_SetParameterDataDescription")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: description
      integer(c_int) :: Fieldml_SetParameterDataDescription
    end function

    function Fieldml_GetParameterDataDescription(handle, objectHandle) &
        bind(c, name="Fieldml_GetParameterDataDescription")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetParameterDataDescription
    end function

    function Fieldml_SetDataSource(handle, objectHandle, dataSource) &
        bind(c, name="Fieldml_SetDataSource")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: dataSource
      integer(c_int) :: Fieldml_SetDataSource
    end function

    function Fieldml_GetDataSource(handle, objectHandle) &
        bind(c, name="Fieldml_GetDataSource")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetDataSource
    end function

    function Fieldml_SetKeyDataSource(handle, objectHandle, dataSource) &
        bind(c, name="Fieldml_SetKeyDataSource")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: dataSource
      integer(c_int) :: Fieldml_SetKeyDataSource
    end function

    function Fieldml_GetKeyDataSource(handle, objectHandle) &
        bind(c, name="Fieldml_GetKeyDataSource")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetKeyDataSource
    end function

    function Fieldml_AddDenseIndexEvaluator(handle, objectHandle, indexHandle, orderHandle) &
        bind(c, name="Fieldml_AddDenseIndexEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: indexHandle
      integer(c_int), value :: orderHandle
      integer(c_int) :: Fieldml_AddDenseIndexEvaluator
    end function

    function Fieldml_AddSparseIndexEvaluator(handle, objectHandle, indexHandle) &
        bind(c, name="Fieldml_AddSparseIndexEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: indexHandle
      integer(c_int) :: Fieldml_AddSparseIndexEvaluator
    end function

    function Fieldml_GetParameterIndexCount(handle, objectHandle, isSparse) &
        bind(c, name="Fieldml_GetParameterIndexCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: isSparse
      integer(c_int) :: Fieldml_GetParameterIndexCount
    end function

    function Fieldml_GetParameterIndexEvaluator(handle, objectHandle, index, isSparse) &
        bind(c, name="Fieldml_GetParameterIndexEvaluator")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: index
      integer(c_int), value :: isSparse
      integer(c_int) :: Fieldml_GetParameterIndexEvaluator
    end function

    function Fieldml_GetParameterIndexOrder(handle, objectHandle, index) &
        bind(c, name="Fieldml_GetParameterIndexOrder")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: index
      integer(c_int) :: Fieldml_GetParameterIndexOrder
    end function

    function Fieldml_CreateFromFile(filename) &
        bind(c, name="Fieldml_CreateFromFile")
      import
      character(kind=c_char) :: filename(*)
      integer(c_int) :: Fieldml_CreateFromFile
    end function

    function Fieldml_Create(location, name) &
        bind(c, name="Fieldml_Create")
      import
      character(kind=c_char) :: location(*)
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_Create
    end function

    function Fieldml_Destroy(handle) &
        bind(c, name="Fieldml_Destroy")
      import
      integer(c_int), value :: handle
      integer(c_int) :: Fieldml_Destroy
    end function

    function Fieldml_WriteFile(handle, filename) &
        bind(c, name="Fieldml_WriteFile")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: filename(*)
      integer(c_int) :: Fieldml_WriteFile
    end function

    function Fieldml_SetDebug(handle, debug) &
        bind(c, name="Fieldml_SetDebug")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: debug
      integer(c_int) :: Fieldml_SetDebug
    end function

    function Fieldml_GetLastError(handle) &
        bind(c, name="Fieldml_GetLastError")
      import
      integer(c_int), value :: handle
      integer(c_int) :: Fieldml_GetLastError
    end function

    function Fieldml_GetErrorCount(handle) &
        bind(c, name="Fieldml_GetErrorCount")
      import
      integer(c_int), value :: handle
      integer(c_int) :: Fieldml_GetErrorCount
    end function

    function Fieldml_CopyError(handle, errorIndex, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyError")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: errorIndex
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyError
    end function

    function Fieldml_ClearErrors(handle) &
        bind(c, name="Fieldml_ClearErrors")
      import
      integer(c_int), value :: handle
      integer(c_int) :: Fieldml_ClearErrors
    end function

    function Fieldml_FreeString(string) &
        bind(c, name="Fieldml_FreeString")
      import
      character(kind=c_char) :: string(*)
      integer(c_int) :: Fieldml_FreeString
    end function

    function Fieldml_CopyRegionName(handle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyRegionName")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyRegionName
    end function

    function Fieldml_CopyRegionRoot(handle, buffer, bufferLength) &
        bind(c, name="Fieldml_CopyRegionRoot")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: buffer(*)
      integer(c_int), value :: bufferLength
      integer(c_int) :: Fieldml_CopyRegionRoot
    end function

    function Fieldml_CreateBooleanType(handle, name) &
        bind(c, name="Fieldml_CreateBooleanType")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateBooleanType
    end function

    function Fieldml_CreateContinuousType(handle, name) &
        bind(c, name="Fieldml_CreateContinuousType")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateContinuousType
    end function

    function Fieldml_CreateContinuousTypeComponents(handle, typeHandle, name, count) &
        bind(c, name="Fieldml_CreateContinuousTypeComponents")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: typeHandle
      character(kind=c_char) :: name(*)
      integer(c_int), value :: count
      integer(c_int) :: Fieldml_CreateContinuousTypeComponents
    end function

    function Fieldml_GetTypeComponentEnsemble(handle, objectHandle) &
        bind(c, name="Fieldml_GetTypeComponentEnsemble")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetTypeComponentEnsemble
    end function

    function Fieldml_GetTypeComponentCount(handle, objectHandle) &
        bind(c, name="Fieldml_GetTypeComponentCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetTypeComponentCount
    end function

    function Fieldml_CreateEnsembleType(handle, name) &
        bind(c, name="Fieldml_CreateEnsembleType")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateEnsembleType
    end function

    function Fieldml_IsEnsembleComponentType(handle, objectHandle) &
        bind(c, name="Fieldml_IsEnsembleComponentType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_IsEnsembleComponentType
    end function

    function Fieldml_SetEnsembleMembersRange(handle, objectHandle, minElement, maxElement, &
        stride) &
        bind(c, name="Fieldml_SetEnsembleMembersRange")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: minElement
      integer(c_int), value :: maxElement
      integer(c_int), value :: stride
      integer(c_int) :: Fieldml_SetEnsembleMembersRange
    end function

    function Fieldml_SetEnsembleMembersDataSource(handle, objectHandle, type, count, &
        dataSourceHandle) &
        bind(c, name="Fieldml_SetEnsembleMembersDataSource")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: type
      integer(c_int), value :: count
      integer(c_int), value :: dataSourceHandle
      integer(c_int) :: Fieldml_SetEnsembleMembersDataSource
    end function

    function Fieldml_GetEnsembleMembersType(handle, objectHandle) &
        bind(c, name="Fieldml_GetEnsembleMembersType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetEnsembleMembersType
    end function

    function Fieldml_GetMemberCount(handle, objectHandle) &
        bind(c, name="Fieldml_GetMemberCount")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetMemberCount
    end function

    function Fieldml_GetEnsembleMembersMin(handle, objectHandle) &
        bind(c, name="Fieldml_GetEnsembleMembersMin")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetEnsembleMembersMin
    end function

    function Fieldml_GetEnsembleMembersMax(handle, objectHandle) &
        bind(c, name="Fieldml_GetEnsembleMembersMax")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetEnsembleMembersMax
    end function

    function Fieldml_GetEnsembleMembersStride(handle, objectHandle) &
        bind(c, name="Fieldml_GetEnsembleMembersStride")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_GetEnsembleMembersStride
    end function

    function Fieldml_CreateMeshType(handle, name) &
        bind(c, name="Fieldml_CreateMeshType")
      import
      integer(c_int), value :: handle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateMeshType
    end function

    function Fieldml_CreateMeshElementsType(handle, meshHandle, name) &
        bind(c, name="Fieldml_CreateMeshElementsType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateMeshElementsType
    end function

    function Fieldml_CreateMeshChartType(handle, meshHandle, name) &
        bind(c, name="Fieldml_CreateMeshChartType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateMeshChartType
    end function

    function Fieldml_GetMeshElementsType(handle, meshHandle) &
        bind(c, name="Fieldml_GetMeshElementsType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      integer(c_int) :: Fieldml_GetMeshElementsType
    end function

    function Fieldml_GetMeshChartType(handle, meshHandle) &
        bind(c, name="Fieldml_GetMeshChartType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      integer(c_int) :: Fieldml_GetMeshChartType
    end function

    function Fieldml_GetMeshChartComponentType(handle, meshHandle) &
        bind(c, name="Fieldml_GetMeshChartComponentType")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      integer(c_int) :: Fieldml_GetMeshChartComponentType
    end function

    function Fieldml_SetMeshShapes(handle, meshHandle, shapesHandle) &
        bind(c, name="Fieldml_SetMeshShapes")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      integer(c_int), value :: shapesHandle
      integer(c_int) :: Fieldml_SetMeshShapes
    end function

    function Fieldml_GetMeshShapes(handle, meshHandle) &
        bind(c, name="Fieldml_GetMeshShapes")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: meshHandle
      integer(c_int) :: Fieldml_GetMeshShapes
    end function

    function Fieldml_OpenReader(handle, objectHandle) &
        bind(c, name="Fieldml_OpenReader")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int) :: Fieldml_OpenReader
    end function

    function Fieldml_ReadIntSlab(readerHandle, offsets, sizes, valueBuffer) &
        bind(c, name="Fieldml_ReadIntSlab")
      import
      integer(c_int), value :: readerHandle
      type(c_ptr), value :: offsets
      type(c_ptr), value :: sizes
      type(c_ptr), value :: valueBuffer
      integer(c_int) :: Fieldml_ReadIntSlab
    end function

    function Fieldml_ReadDoubleSlab(readerHandle, offsets, sizes, valueBuffer) &
        bind(c, name="Fieldml_ReadDoubleSlab")
      import
      integer(c_int), value :: readerHandle
      type(c_ptr), value :: offsets
      type(c_ptr), value :: sizes
      type(c_ptr), value :: valueBuffer
      integer(c_int) :: Fieldml_ReadDoubleSlab
    end function

    function Fieldml_ReadBooleanSlab(readerHandle, offsets, sizes, valueBuffer) &
        bind(c, name="Fieldml_ReadBooleanSlab")
      import
      integer(c_int), value :: readerHandle
      type(c_ptr), value :: offsets
      type(c_ptr), value :: sizes
      type(c_ptr), value :: valueBuffer
      integer(c_int) :: Fieldml_ReadBooleanSlab
    end function

    function Fieldml_CloseReader(readerHandle) &
        bind(c, name="Fieldml_CloseReader")
      import
      integer(c_int), value :: readerHandle
      integer(c_int) :: Fieldml_CloseReader
    end function

    function Fieldml_OpenArrayWriter(handle, objectHandle, typeHandle, append, sizes, rank) &
        bind(c, name="Fieldml_OpenArrayWriter")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      integer(c_int), value :: typeHandle
      integer(c_int), value :: append
      type(c_ptr), value :: sizes
      integer(c_int), value :: rank
      integer(c_int) :: Fieldml_OpenArrayWriter
    end function

    function Fieldml_WriteIntSlab(writerHandle, offsets, sizes, valueBuffer) &
        bind(c, name="Fieldml_WriteIntSlab")
      import
      integer(c_int), value :: writerHandle
      type(c_ptr), value :: offsets
      type(c_ptr), value :: sizes
      type(c_ptr), value :: valueBuffer
      integer(c_int) :: Fieldml_WriteIntSlab
    end function

    function Fieldml_WriteDoubleSlab(writerHandle, offsets, sizes, valueBuffer) &
        bind(c, name="Fieldml_WriteDoubleSlab")
      import
      integer(c_int), value :: writerHandle
      type(c_ptr), value :: offsets
      type(c_ptr), value :: sizes
      type(c_ptr), value :: valueBuffer
      integer(c_int) :: Fieldml_WriteDoubleSlab
    end function

    function Fieldml_WriteBooleanSlab(writerHandle, offsets, sizes, valueBuffer) &
        bind(c, name="Fieldml_WriteBooleanSlab")
      import
      integer(c_int), value :: writerHandle
      type(c_ptr), value :: offsets
      type(c_ptr), value :: sizes
      type(c_ptr), value :: valueBuffer
      integer(c_int) :: Fieldml_WriteBooleanSlab
    end function

    function Fieldml_CloseWriter(writerHandle) &
        bind(c, name="Fieldml_CloseWriter")
      import
      integer(c_int), value :: writerHandle
      integer(c_int) :: Fieldml_CloseWriter
    end function

  end interface

  ! The buffer is an address, a string or an array of characters.
  interface Fieldml_CreateFromBuffer
    function Fieldml_CreateFromBuffer(buffer, buffer_length, name) &
        bind(c, name="Fieldml_CreateFromBuffer")
      import
      type(c_ptr), value :: buffer
      integer(c_int), value :: buffer_length
      character(kind=c_char) :: name(*)
      integer(c_int) :: Fieldml_CreateFromBuffer
    end function
    module procedure Fieldml_CreateFromBuffer_string, Fieldml_CreateFromBuffer_array, &
        Fieldml_CreateFromBuffer_address
  end interface
  private :: Fieldml_CreateFromBuffer_string, Fieldml_CreateFromBuffer_array, &
      Fieldml_CreateFromBuffer_address

  ! The buffer is an address, a string or an array of characters.
  interface Fieldml_OpenReaderWithBuffer
    function Fieldml_OpenReaderWithBuffer(handle, objectHandle, buffer) &
        bind(c, name="Fieldml_OpenReaderWithBuffer")
      import
      integer(c_int), value :: handle
      integer(c_int), value :: objectHandle
      type(c_ptr), value :: buffer
      integer(c_int) :: Fieldml_OpenReaderWithBuffer
    end function
    module procedure Fieldml_OpenReaderWithBuffer_string, Fieldml_OpenReaderWithBuffer_array
  end interface
  private :: Fieldml_OpenReaderWithBuffer_string, Fieldml_OpenReaderWithBuffer_array

contains

  function Fieldml_CreateFromBuffer_string(buffer, buffer_length, name) result(made)
    character(len=*, kind=c_char), intent(in), target :: buffer
    integer(c_int), value :: buffer_length
    character(len=*, kind=c_char), intent(in) :: name
    integer(c_int) :: made
    made = Fieldml_CreateFromBuffer(c_loc(buffer), buffer_length, &
        transfer(trim(name)//c_null_char, [c_null_char]))
  end function

  function Fieldml_CreateFromBuffer_array(buffer, buffer_length, name) result(made)
    character(kind=c_char), dimension(*), intent(in), target :: buffer
    integer(c_int), value :: buffer_length
    character(len=*, kind=c_char), intent(in) :: name
    integer(c_int) :: made
    made = Fieldml_CreateFromBuffer(c_loc(buffer), buffer_length, &
        transfer(trim(name)//c_null_char, [c_null_char]))
  end function

  function Fieldml_CreateFromBuffer_address(buffer, buffer_length, name) result(made)
    type(c_ptr), value :: buffer
    integer(c_int), value :: buffer_length
    character(len=*, kind=c_char), intent(in) :: name
    integer(c_int) :: made
    made = Fieldml_CreateFromBuffer(buffer, buffer_length, transfer(trim(name)//c_null_char, &
        [c_null_char]))
  end function

  function Fieldml_OpenReaderWithBuffer_string(handle, objectHandle, buffer) result(made)
    integer(c_int), value :: handle
    integer(c_int), value :: objectHandle
    character(len=*, kind=c_char), intent(in), target :: buffer
    integer(c_int) :: made
    made = Fieldml_OpenReaderWithBuffer(handle, objectHandle, c_loc(buffer))
  end function

  function Fieldml_OpenReaderWithBuffer_array(handle, objectHandle, buffer) result(made)
    integer(c_int), value :: handle
    integer(c_int), value :: objectHandle
    character(kind=c_char), dimension(*), intent(in), target :: buffer
    integer(c_int) :: made
    made = Fieldml_OpenReaderWithBuffer(handle, objectHandle, c_loc(buffer))
  end function

end module
