! Generated from fieldml_ext.h and the headers that it includes, which document the calls.
! To regenerate it, run `cargo run --example generate`.
module fieldml_ext
  use, intrinsic :: iso_c_binding
  use FIELDML_API
  implicit none

  integer(c_int), parameter :: FML_ERR_WRITE_ERR = 1
  integer(c_int), parameter :: FML_ERR_UNDEFINED = 3000
  integer(c_int), parameter :: FML_ERR_LIMIT = 3001
  integer(c_int), parameter :: FML_ERR_INTERNAL = 3002
  integer(c_int), parameter :: FML_EXPORT_ARRAYS_INLINE = 1
  integer(c_int), parameter :: FML_EXPORT_ARRAYS_TEXT = 2
  integer(c_int), parameter :: FML_EXPORT_ARRAYS_HDF5 = 3
  integer(c_int), parameter :: FML_EXPORT_PORTABLE = 4
  integer(c_int), parameter :: FML_EXPORT_EX_VERSION_1 = 8
  integer(c_int), parameter :: FML_LIMIT_NESTING = 1
  integer(c_int), parameter :: FML_LIMIT_INCLUDE_DEPTH = 2
  integer(c_int), parameter :: FML_LIMIT_EXPANSION = 3
  integer(c_int), parameter :: FML_LIMIT_DECOMPRESSED_BYTES = 4
  integer(c_int), parameter :: FML_LIMIT_UNBACKED_VALUES = 5
  integer(c_int), parameter :: FML_LIMIT_DOCUMENTS = 6
  integer(c_int), parameter :: FML_LIMIT_OBJECTS = 7
  integer(c_int), parameter :: FML_SHAPE_POINT = 0
  integer(c_int), parameter :: FML_SHAPE_LINE = 1
  integer(c_int), parameter :: FML_SHAPE_SQUARE = 2
  integer(c_int), parameter :: FML_SHAPE_TRIANGLE = 3
  integer(c_int), parameter :: FML_SHAPE_CUBE = 4
  integer(c_int), parameter :: FML_SHAPE_TETRAHEDRON = 5
  integer(c_int), parameter :: FML_SHAPE_WEDGE12 = 6
  integer(c_int), parameter :: FML_SHAPE_WEDGE13 = 7
  integer(c_int), parameter :: FML_SHAPE_WEDGE23 = 8
  integer(c_int), parameter :: FML_SHAPE_PYRAMID = 9

  abstract interface
    function FmlExternalCallback(userData, arguments, values, jacobian) &
        bind(c)
      import
      type(c_ptr), value :: userData
      real(c_double), intent(in) :: arguments(*)
      real(c_double), intent(inout) :: values(*)
      real(c_double), intent(inout) :: jacobian(*)
      integer(c_int) :: FmlExternalCallback
    end function
  end interface

  interface Fieldml_CreateHrefDataResource
    procedure Fieldml_CreateHrefDataResource, Fieldml_CreateHrefDataResource_1, &
        Fieldml_CreateHrefDataResource_2, Fieldml_CreateHrefDataResource_3, &
        Fieldml_CreateHrefDataResource_4, Fieldml_CreateHrefDataResource_5, &
        Fieldml_CreateHrefDataResource_6, Fieldml_CreateHrefDataResource_7
  end interface
  private :: Fieldml_CreateHrefDataResource_1, Fieldml_CreateHrefDataResource_2, &
      Fieldml_CreateHrefDataResource_3, Fieldml_CreateHrefDataResource_4, &
      Fieldml_CreateHrefDataResource_5, Fieldml_CreateHrefDataResource_6, &
      Fieldml_CreateHrefDataResource_7

  interface Fieldml_CreateInlineDataResource
    procedure Fieldml_CreateInlineDataResource, Fieldml_CreateInlineDataResource_1
  end interface
  private :: Fieldml_CreateInlineDataResource_1

  interface Fieldml_CreateArrayDataSource
    procedure Fieldml_CreateArrayDataSource, Fieldml_CreateArrayDataSource_1, &
        Fieldml_CreateArrayDataSource_2, Fieldml_CreateArrayDataSource_3
  end interface
  private :: Fieldml_CreateArrayDataSource_1, Fieldml_CreateArrayDataSource_2, &
      Fieldml_CreateArrayDataSource_3

  interface Fieldml_CreateArgumentEvaluator
    procedure Fieldml_CreateArgumentEvaluator, Fieldml_CreateArgumentEvaluator_1
  end interface
  private :: Fieldml_CreateArgumentEvaluator_1

  interface Fieldml_CreateExternalEvaluator
    procedure Fieldml_CreateExternalEvaluator, Fieldml_CreateExternalEvaluator_1
  end interface
  private :: Fieldml_CreateExternalEvaluator_1

  interface Fieldml_CreateConstantEvaluator
    procedure Fieldml_CreateConstantEvaluator, Fieldml_CreateConstantEvaluator_1, &
        Fieldml_CreateConstantEvaluator_2, Fieldml_CreateConstantEvaluator_3
  end interface
  private :: Fieldml_CreateConstantEvaluator_1, Fieldml_CreateConstantEvaluator_2, &
      Fieldml_CreateConstantEvaluator_3

  interface Fieldml_CreateReferenceEvaluator
    procedure Fieldml_CreateReferenceEvaluator, Fieldml_CreateReferenceEvaluator_1
  end interface
  private :: Fieldml_CreateReferenceEvaluator_1

  interface Fieldml_CreateParameterEvaluator
    procedure Fieldml_CreateParameterEvaluator, Fieldml_CreateParameterEvaluator_1
  end interface
  private :: Fieldml_CreateParameterEvaluator_1

  interface Fieldml_CreatePiecewiseEvaluator
    procedure Fieldml_CreatePiecewiseEvaluator, Fieldml_CreatePiecewiseEvaluator_1
  end interface
  private :: Fieldml_CreatePiecewiseEvaluator_1

  interface Fieldml_CreateAggregateEvaluator
    procedure Fieldml_CreateAggregateEvaluator, Fieldml_CreateAggregateEvaluator_1
  end interface
  private :: Fieldml_CreateAggregateEvaluator_1

  interface Fieldml_AddImportSource
    procedure Fieldml_AddImportSource, Fieldml_AddImportSource_1, Fieldml_AddImportSource_2, &
        Fieldml_AddImportSource_3
  end interface
  private :: Fieldml_AddImportSource_1, Fieldml_AddImportSource_2, Fieldml_AddImportSource_3

  interface Fieldml_AddImport
    procedure Fieldml_AddImport, Fieldml_AddImport_1, Fieldml_AddImport_2, Fieldml_AddImport_3
  end interface
  private :: Fieldml_AddImport_1, Fieldml_AddImport_2, Fieldml_AddImport_3

  interface Fieldml_GetObjectByName
    procedure Fieldml_GetObjectByName, Fieldml_GetObjectByName_1
  end interface
  private :: Fieldml_GetObjectByName_1

  interface Fieldml_GetObjectByDeclaredName
    procedure Fieldml_GetObjectByDeclaredName, Fieldml_GetObjectByDeclaredName_1
  end interface
  private :: Fieldml_GetObjectByDeclaredName_1

  interface Fieldml_CreateFromFile
    procedure Fieldml_CreateFromFile, Fieldml_CreateFromFile_1
  end interface
  private :: Fieldml_CreateFromFile_1

  interface Fieldml_Create
    procedure Fieldml_Create, Fieldml_Create_1, Fieldml_Create_2, Fieldml_Create_3
  end interface
  private :: Fieldml_Create_1, Fieldml_Create_2, Fieldml_Create_3

  interface Fieldml_WriteFile
    procedure Fieldml_WriteFile, Fieldml_WriteFile_1
  end interface
  private :: Fieldml_WriteFile_1

  interface Fieldml_CreateBooleanType
    procedure Fieldml_CreateBooleanType, Fieldml_CreateBooleanType_1
  end interface
  private :: Fieldml_CreateBooleanType_1

  interface Fieldml_CreateContinuousType
    procedure Fieldml_CreateContinuousType, Fieldml_CreateContinuousType_1
  end interface
  private :: Fieldml_CreateContinuousType_1

  interface Fieldml_CreateContinuousTypeComponents
    procedure Fieldml_CreateContinuousTypeComponents, Fieldml_CreateContinuousTypeComponents_1
  end interface
  private :: Fieldml_CreateContinuousTypeComponents_1

  interface Fieldml_CreateEnsembleType
    procedure Fieldml_CreateEnsembleType, Fieldml_CreateEnsembleType_1
  end interface
  private :: Fieldml_CreateEnsembleType_1

  interface Fieldml_CreateMeshType
    procedure Fieldml_CreateMeshType, Fieldml_CreateMeshType_1
  end interface
  private :: Fieldml_CreateMeshType_1

  interface Fieldml_CreateMeshElementsType
    procedure Fieldml_CreateMeshElementsType, Fieldml_CreateMeshElementsType_1
  end interface
  private :: Fieldml_CreateMeshElementsType_1

  interface Fieldml_CreateMeshChartType
    procedure Fieldml_CreateMeshChartType, Fieldml_CreateMeshChartType_1
  end interface
  private :: Fieldml_CreateMeshChartType_1

  private :: fml_terminated
  private :: fml_pass_string
  private :: fml_pass_strings
  private :: fml_length
  private :: fml_state_lengths
  private :: fml_make_room
  private :: fml_size
  private :: fml_take_text
  private :: fml_text

contains

  function Fieldml_CreateHrefDataResource_1(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    character(kind=c_char) :: format(*)
    character(kind=c_char) :: href(*)
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, fml_terminated(name), format, href)
  end function

  function Fieldml_CreateHrefDataResource_2(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(kind=c_char) :: name(*)
    character(*), intent(in) :: format
    character(kind=c_char) :: href(*)
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, name, fml_terminated(format), href)
  end function

  function Fieldml_CreateHrefDataResource_3(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    character(*), intent(in) :: format
    character(kind=c_char) :: href(*)
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, fml_terminated(name), fml_terminated(format), &
        href)
  end function

  function Fieldml_CreateHrefDataResource_4(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(kind=c_char) :: name(*)
    character(kind=c_char) :: format(*)
    character(*), intent(in) :: href
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, name, format, fml_terminated(href))
  end function

  function Fieldml_CreateHrefDataResource_5(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    character(kind=c_char) :: format(*)
    character(*), intent(in) :: href
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, fml_terminated(name), format, &
        fml_terminated(href))
  end function

  function Fieldml_CreateHrefDataResource_6(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(kind=c_char) :: name(*)
    character(*), intent(in) :: format
    character(*), intent(in) :: href
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, name, fml_terminated(format), &
        fml_terminated(href))
  end function

  function Fieldml_CreateHrefDataResource_7(handle, name, format, href) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    character(*), intent(in) :: format
    character(*), intent(in) :: href
    integer(c_int) :: c_result
    c_result = Fieldml_CreateHrefDataResource(handle, fml_terminated(name), fml_terminated(format), &
        fml_terminated(href))
  end function

  function Fieldml_CreateInlineDataResource_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateInlineDataResource(handle, fml_terminated(name))
  end function

  function Fieldml_CreateArrayDataSource_1(handle, name, resourceHandle, location, &
      rank) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: resourceHandle
    character(kind=c_char) :: location(*)
    integer(c_int), value :: rank
    integer(c_int) :: c_result
    c_result = Fieldml_CreateArrayDataSource(handle, fml_terminated(name), resourceHandle, location, &
        rank)
  end function

  function Fieldml_CreateArrayDataSource_2(handle, name, resourceHandle, location, &
      rank) result(c_result)
    integer(c_int), value :: handle
    character(kind=c_char) :: name(*)
    integer(c_int), value :: resourceHandle
    character(*), intent(in) :: location
    integer(c_int), value :: rank
    integer(c_int) :: c_result
    c_result = Fieldml_CreateArrayDataSource(handle, name, resourceHandle, fml_terminated(location), &
        rank)
  end function

  function Fieldml_CreateArrayDataSource_3(handle, name, resourceHandle, location, &
      rank) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: resourceHandle
    character(*), intent(in) :: location
    integer(c_int), value :: rank
    integer(c_int) :: c_result
    c_result = Fieldml_CreateArrayDataSource(handle, fml_terminated(name), resourceHandle, &
        fml_terminated(location), rank)
  end function

  function Fieldml_CreateArgumentEvaluator_1(handle, name, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateArgumentEvaluator(handle, fml_terminated(name), valueType)
  end function

  function Fieldml_CreateExternalEvaluator_1(handle, name, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateExternalEvaluator(handle, fml_terminated(name), valueType)
  end function

  function Fieldml_CreateConstantEvaluator_1(handle, name, literal, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    character(kind=c_char) :: literal(*)
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateConstantEvaluator(handle, fml_terminated(name), literal, valueType)
  end function

  function Fieldml_CreateConstantEvaluator_2(handle, name, literal, valueType) result(c_result)
    integer(c_int), value :: handle
    character(kind=c_char) :: name(*)
    character(*), intent(in) :: literal
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateConstantEvaluator(handle, name, fml_terminated(literal), valueType)
  end function

  function Fieldml_CreateConstantEvaluator_3(handle, name, literal, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    character(*), intent(in) :: literal
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateConstantEvaluator(handle, fml_terminated(name), &
        fml_terminated(literal), valueType)
  end function

  function Fieldml_CreateReferenceEvaluator_1(handle, name, sourceEvaluator, &
      valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: sourceEvaluator
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateReferenceEvaluator(handle, fml_terminated(name), sourceEvaluator, &
        valueType)
  end function

  function Fieldml_CreateParameterEvaluator_1(handle, name, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateParameterEvaluator(handle, fml_terminated(name), valueType)
  end function

  function Fieldml_CreatePiecewiseEvaluator_1(handle, name, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreatePiecewiseEvaluator(handle, fml_terminated(name), valueType)
  end function

  function Fieldml_CreateAggregateEvaluator_1(handle, name, valueType) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int), value :: valueType
    integer(c_int) :: c_result
    c_result = Fieldml_CreateAggregateEvaluator(handle, fml_terminated(name), valueType)
  end function

  function Fieldml_AddImportSource_1(handle, href, regionName) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: href
    character(kind=c_char) :: regionName(*)
    integer(c_int) :: c_result
    c_result = Fieldml_AddImportSource(handle, fml_terminated(href), regionName)
  end function

  function Fieldml_AddImportSource_2(handle, href, regionName) result(c_result)
    integer(c_int), value :: handle
    character(kind=c_char) :: href(*)
    character(*), intent(in) :: regionName
    integer(c_int) :: c_result
    c_result = Fieldml_AddImportSource(handle, href, fml_terminated(regionName))
  end function

  function Fieldml_AddImportSource_3(handle, href, regionName) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: href
    character(*), intent(in) :: regionName
    integer(c_int) :: c_result
    c_result = Fieldml_AddImportSource(handle, fml_terminated(href), fml_terminated(regionName))
  end function

  function Fieldml_AddImport_1(handle, importSourceIndex, localName, remoteName) result(c_result)
    integer(c_int), value :: handle
    integer(c_int), value :: importSourceIndex
    character(*), intent(in) :: localName
    character(kind=c_char) :: remoteName(*)
    integer(c_int) :: c_result
    c_result = Fieldml_AddImport(handle, importSourceIndex, fml_terminated(localName), remoteName)
  end function

  function Fieldml_AddImport_2(handle, importSourceIndex, localName, remoteName) result(c_result)
    integer(c_int), value :: handle
    integer(c_int), value :: importSourceIndex
    character(kind=c_char) :: localName(*)
    character(*), intent(in) :: remoteName
    integer(c_int) :: c_result
    c_result = Fieldml_AddImport(handle, importSourceIndex, localName, fml_terminated(remoteName))
  end function

  function Fieldml_AddImport_3(handle, importSourceIndex, localName, remoteName) result(c_result)
    integer(c_int), value :: handle
    integer(c_int), value :: importSourceIndex
    character(*), intent(in) :: localName
    character(*), intent(in) :: remoteName
    integer(c_int) :: c_result
    c_result = Fieldml_AddImport(handle, importSourceIndex, fml_terminated(localName), &
        fml_terminated(remoteName))
  end function

  function Fieldml_GetObjectByName_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_GetObjectByName(handle, fml_terminated(name))
  end function

  function Fieldml_GetObjectByDeclaredName_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_GetObjectByDeclaredName(handle, fml_terminated(name))
  end function

  function Fieldml_CreateFromFile_1(filename) result(c_result)
    character(*), intent(in) :: filename
    integer(c_int) :: c_result
    c_result = Fieldml_CreateFromFile(fml_terminated(filename))
  end function

  function Fieldml_Create_1(location, name) result(c_result)
    character(*), intent(in) :: location
    character(kind=c_char) :: name(*)
    integer(c_int) :: c_result
    c_result = Fieldml_Create(fml_terminated(location), name)
  end function

  function Fieldml_Create_2(location, name) result(c_result)
    character(kind=c_char) :: location(*)
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_Create(location, fml_terminated(name))
  end function

  function Fieldml_Create_3(location, name) result(c_result)
    character(*), intent(in) :: location
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_Create(fml_terminated(location), fml_terminated(name))
  end function

  function Fieldml_WriteFile_1(handle, filename) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: filename
    integer(c_int) :: c_result
    c_result = Fieldml_WriteFile(handle, fml_terminated(filename))
  end function

  function Fieldml_CreateBooleanType_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateBooleanType(handle, fml_terminated(name))
  end function

  function Fieldml_CreateContinuousType_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateContinuousType(handle, fml_terminated(name))
  end function

  function Fieldml_CreateContinuousTypeComponents_1(handle, typeHandle, name, count) result(c_result)
    integer(c_int), value :: handle
    integer(c_int), value :: typeHandle
    character(*), intent(in) :: name
    integer(c_int), value :: count
    integer(c_int) :: c_result
    c_result = Fieldml_CreateContinuousTypeComponents(handle, typeHandle, fml_terminated(name), &
        count)
  end function

  function Fieldml_CreateEnsembleType_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateEnsembleType(handle, fml_terminated(name))
  end function

  function Fieldml_CreateMeshType_1(handle, name) result(c_result)
    integer(c_int), value :: handle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateMeshType(handle, fml_terminated(name))
  end function

  function Fieldml_CreateMeshElementsType_1(handle, meshHandle, name) result(c_result)
    integer(c_int), value :: handle
    integer(c_int), value :: meshHandle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateMeshElementsType(handle, meshHandle, fml_terminated(name))
  end function

  function Fieldml_CreateMeshChartType_1(handle, meshHandle, name) result(c_result)
    integer(c_int), value :: handle
    integer(c_int), value :: meshHandle
    character(*), intent(in) :: name
    integer(c_int) :: c_result
    c_result = Fieldml_CreateMeshChartType(handle, meshHandle, fml_terminated(name))
  end function

  ! Returns the number of blocks, which is 0 for an interpreted field. In a block, each component
  ! has one basis in all the elements. Blocks and components are counted from 1.
  function Fieldml_GetFieldBlockCount(field) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    interface
      function c_call(field) &
          bind(c, name="Fieldml_GetFieldBlockCount")
        import
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field)
  end function

  ! Returns the number of elements in a block.
  function Fieldml_GetBlockElementCount(field, block) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int) :: c_result
    interface
      function c_call(field, block) &
          bind(c, name="Fieldml_GetBlockElementCount")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field, block)
  end function

  ! Gets the identifiers of those `elements[element]`, in ascending order.
  function Fieldml_GetBlockElements(field, block, elements) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int), dimension(..), contiguous, target, intent(inout) :: elements
    integer(c_int) :: c_result
    type(c_ptr) :: c_elements
    integer(c_int64_t) :: c_lengths(3)
    interface
      function c_call(field, block, elements) &
          bind(c, name="Fieldml_GetBlockElements")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        type(c_ptr), value :: elements
        integer(c_int) :: c_call
      end function
    end interface
    c_elements = c_loc(elements)
    c_lengths = -1
    c_lengths(3) = fml_length(elements)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, block, c_elements)
  end function

  ! Copies the name of a component's basis: the standard library's, such as `tricubicHermite`, or
  ! else the extension library's.
  function Fieldml_CopyBlockBasis(field, block, component, buffer) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: component
    character(*), intent(out) :: buffer
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_buffer(:)
    interface
      function c_call(field, block, component, buffer, bufferLength) &
          bind(c, name="Fieldml_CopyBlockBasis")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        integer(c_int), value :: component
        type(c_ptr), value :: buffer
        integer(c_int), value :: bufferLength
        integer(c_int) :: c_call
      end function
    end interface
    call fml_make_room(buffer, c_buffer)
    c_result = c_call(field, block, component, c_loc(c_buffer), fml_size(c_buffer))
    buffer = fml_text(c_loc(c_buffer))
  end function

  ! Returns the number of functions in that basis.
  function Fieldml_GetBlockFunctionCount(field, block, component) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: component
    integer(c_int) :: c_result
    interface
      function c_call(field, block, component) &
          bind(c, name="Fieldml_GetBlockFunctionCount")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        integer(c_int), value :: component
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field, block, component)
  end function

  ! Returns the number of nodes in that basis.
  function Fieldml_GetBlockNodeCount(field, block, component) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: component
    integer(c_int) :: c_result
    interface
      function c_call(field, block, component) &
          bind(c, name="Fieldml_GetBlockNodeCount")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        integer(c_int), value :: component
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field, block, component)
  end function

  ! Gets `nodes[element][node of the basis]`, in the basis's order, where xi1 varies fastest. It
  ! fails if the values do not come from nodes.
  function Fieldml_GetBlockConnectivity(field, block, component, nodes) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: component
    integer(c_int), dimension(..), contiguous, target, intent(inout) :: nodes
    integer(c_int) :: c_result
    type(c_ptr) :: c_nodes
    integer(c_int64_t) :: c_lengths(4)
    interface
      function c_call(field, block, component, nodes) &
          bind(c, name="Fieldml_GetBlockConnectivity")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        integer(c_int), value :: component
        type(c_ptr), value :: nodes
        integer(c_int) :: c_call
      end function
    end interface
    c_nodes = c_loc(nodes)
    c_lengths = -1
    c_lengths(4) = fml_length(nodes)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, block, component, c_nodes)
  end function

  ! Gets `parameters[element][function]`, which weight the basis functions. Scale factors, general
  ! maps and angle modifications are worked into them.
  function Fieldml_GetBlockParameters(field, block, component, parameters) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: component
    real(c_double), dimension(..), contiguous, target, intent(inout) :: parameters
    integer(c_int) :: c_result
    type(c_ptr) :: c_parameters
    integer(c_int64_t) :: c_lengths(4)
    interface
      function c_call(field, block, component, parameters) &
          bind(c, name="Fieldml_GetBlockParameters")
        import
        integer(c_int), value :: field
        integer(c_int), value :: block
        integer(c_int), value :: component
        type(c_ptr), value :: parameters
        integer(c_int) :: c_call
      end function
    end interface
    c_parameters = c_loc(parameters)
    c_lengths = -1
    c_lengths(4) = fml_length(parameters)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, block, component, c_parameters)
  end function

  ! Creates a mesh with nodes of its own, and returns its mesh type. `shapes[shapeCount]` has one
  ! entry for each element, or one for all. Elements have the nodes of the Lagrange `degree`, which
  ! is 1 for corners alone. `connectivity[element][node]` has the identifiers of each element's
  ! nodes in turn, with xi1 varying fastest. `nodeIds[nodeCount]` and `elementIds[elementCount]` may
  ! be NULL, for 1, 2, 3 and so on. Fields list their values in the order of these identifiers.
  ! Optional in Fortran: `nodeIds`, `elementIds`.
  function Fieldml_BuildMesh(handle, name, nodeCount, elementCount, shapeCount, shapes, degree, &
      connectivity, nodeIds, elementIds) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: nodeCount
    integer(c_int), intent(in) :: elementCount
    integer(c_int), intent(in) :: shapeCount
    integer(c_int), dimension(..), contiguous, target, intent(in) :: shapes
    integer(c_int), intent(in) :: degree
    integer(c_int), dimension(..), contiguous, target, intent(in) :: connectivity
    integer(c_int), dimension(..), contiguous, target, intent(in), optional :: nodeIds
    integer(c_int), dimension(..), contiguous, target, intent(in), optional :: elementIds
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_shapes
    type(c_ptr) :: c_connectivity
    type(c_ptr) :: c_nodeIds
    type(c_ptr) :: c_elementIds
    integer(c_int64_t) :: c_lengths(10)
    interface
      function c_call(handle, name, nodeCount, elementCount, shapeCount, shapes, degree, &
          connectivity, nodeIds, elementIds) &
          bind(c, name="Fieldml_BuildMesh")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: name
        integer(c_int), value :: nodeCount
        integer(c_int), value :: elementCount
        integer(c_int), value :: shapeCount
        type(c_ptr), value :: shapes
        integer(c_int), value :: degree
        type(c_ptr), value :: connectivity
        type(c_ptr), value :: nodeIds
        type(c_ptr), value :: elementIds
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_shapes = c_loc(shapes)
    c_connectivity = c_loc(connectivity)
    c_nodeIds = c_null_ptr
    if (present(nodeIds)) c_nodeIds = c_loc(nodeIds)
    c_elementIds = c_null_ptr
    if (present(elementIds)) c_elementIds = c_loc(elementIds)
    c_lengths = -1
    c_lengths(6) = fml_length(shapes)
    c_lengths(8) = fml_length(connectivity)
    if (present(nodeIds)) c_lengths(9) = fml_length(nodeIds)
    if (present(elementIds)) c_lengths(10) = fml_length(elementIds)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, c_name, nodeCount, elementCount, shapeCount, c_shapes, degree, &
        c_connectivity, c_nodeIds, c_elementIds)
  end function

  ! Creates a field from `values[node][component]`, and returns its evaluator. The mesh may also be
  ! one that was loaded. Its nodes are then in ascending order, and its elements have those of its
  ! coordinate field.
  function Fieldml_BuildNodalField(handle, mesh, name, componentCount, values, &
      isCoordinates) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: mesh
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    integer(c_int), intent(in) :: isCoordinates
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(6)
    interface
      function c_call(handle, mesh, name, componentCount, values, isCoordinates) &
          bind(c, name="Fieldml_BuildNodalField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: mesh
        type(c_ptr), value :: name
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        integer(c_int), value :: isCoordinates
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(5) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, mesh, c_name, componentCount, c_values, isCoordinates)
  end function

  ! Creates a cubic Hermite field on lines, squares or cubes from
  ! `values[node][derivative][component]`, and returns its evaluator. A node has the first 2, 4 or
  ! 8 of: the value, d1, d2, d12, d3, d13, d23, d123. They are multiplied by
  ! `scaleFactors[element][corner][derivative]`. `scaleFactors` may be NULL.
  ! Optional in Fortran: `scaleFactors`.
  function Fieldml_BuildHermiteField(handle, mesh, name, componentCount, values, scaleFactors, &
      isCoordinates) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: mesh
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    real(c_double), dimension(..), contiguous, target, intent(in), optional :: scaleFactors
    integer(c_int), intent(in) :: isCoordinates
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    type(c_ptr) :: c_scaleFactors
    integer(c_int64_t) :: c_lengths(7)
    interface
      function c_call(handle, mesh, name, componentCount, values, scaleFactors, isCoordinates) &
          bind(c, name="Fieldml_BuildHermiteField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: mesh
        type(c_ptr), value :: name
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        type(c_ptr), value :: scaleFactors
        integer(c_int), value :: isCoordinates
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_scaleFactors = c_null_ptr
    if (present(scaleFactors)) c_scaleFactors = c_loc(scaleFactors)
    c_lengths = -1
    c_lengths(5) = fml_length(values)
    if (present(scaleFactors)) c_lengths(6) = fml_length(scaleFactors)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, mesh, c_name, componentCount, c_values, c_scaleFactors, isCoordinates)
  end function

  ! Creates a field that is constant within each element from `values[element][component]`, and
  ! returns its evaluator.
  function Fieldml_BuildElementField(handle, mesh, name, componentCount, values) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: mesh
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(handle, mesh, name, componentCount, values) &
          bind(c, name="Fieldml_BuildElementField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: mesh
        type(c_ptr), value :: name
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(5) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, mesh, c_name, componentCount, c_values)
  end function

  ! Returns the number of meshes.
  function Fieldml_GetMeshCount(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int) :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_GetMeshCount")
        import
        integer(c_int), value :: handle
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle)
  end function

  ! Returns the mesh type at a position.
  function Fieldml_GetMesh(handle, meshIndex) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: meshIndex
    integer(c_int) :: c_result
    interface
      function c_call(handle, meshIndex) &
          bind(c, name="Fieldml_GetMesh")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: meshIndex
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, meshIndex)
  end function

  ! Returns a mesh's number of xi coordinates.
  function Fieldml_GetMeshDimension(handle, mesh) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: mesh
    integer(c_int) :: c_result
    interface
      function c_call(handle, mesh) &
          bind(c, name="Fieldml_GetMeshDimension")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: mesh
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, mesh)
  end function

  ! Gets the members of an ensemble, or the elements of a mesh, in ascending order. They go into
  ! `members[Fieldml_GetMemberCount]`.
  function Fieldml_GetMembers(handle, objectHandle, members) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: objectHandle
    integer(c_int), dimension(..), contiguous, target, intent(inout) :: members
    integer(c_int) :: c_result
    type(c_ptr) :: c_members
    integer(c_int64_t) :: c_lengths(3)
    interface
      function c_call(handle, objectHandle, members) &
          bind(c, name="Fieldml_GetMembers")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: objectHandle
        type(c_ptr), value :: members
        integer(c_int) :: c_call
      end function
    end interface
    c_members = c_loc(members)
    c_lengths = -1
    c_lengths(3) = fml_length(members)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, objectHandle, c_members)
  end function

  ! Returns the number of fields that can be evaluated in the elements of a mesh. A field that is
  ! defined on several meshes counts for each.
  function Fieldml_GetFieldCount(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int) :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_GetFieldCount")
        import
        integer(c_int), value :: handle
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle)
  end function

  ! Returns the evaluator of the field at a position, for `Fieldml_OpenField`.
  function Fieldml_GetField(handle, fieldIndex) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: fieldIndex
    integer(c_int) :: c_result
    interface
      function c_call(handle, fieldIndex) &
          bind(c, name="Fieldml_GetField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: fieldIndex
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, fieldIndex)
  end function

  ! Returns the mesh type on which an evaluator is a field.
  function Fieldml_GetFieldMesh(handle, evaluator) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    integer(c_int) :: c_result
    interface
      function c_call(handle, evaluator) &
          bind(c, name="Fieldml_GetFieldMesh")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, evaluator)
  end function

  ! Returns whether the model says that a field gives positions.
  function Fieldml_IsCoordinateField(handle, evaluator) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    integer(c_int) :: c_result
    interface
      function c_call(handle, evaluator) &
          bind(c, name="Fieldml_IsCoordinateField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, evaluator)
  end function

  ! Returns in words why the latest call on the session failed, or an empty string if it did not,
  ! and leaves the last error as it is. Calls on readers, writers and fields have no session: pass
  ! `FML_INVALID_HANDLE` for the latest failure of any call on this thread.
  function Fieldml_GetLastErrorMessage(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    character(:), allocatable :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_GetLastErrorMessage")
        import
        integer(c_int), value :: handle
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(handle))
  end function

  ! Copies that message.
  function Fieldml_CopyLastErrorMessage(handle, buffer) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(out) :: buffer
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_buffer(:)
    interface
      function c_call(handle, buffer, bufferLength) &
          bind(c, name="Fieldml_CopyLastErrorMessage")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: buffer
        integer(c_int), value :: bufferLength
        integer(c_int) :: c_call
      end function
    end interface
    call fml_make_room(buffer, c_buffer)
    c_result = c_call(handle, c_loc(c_buffer), fml_size(c_buffer))
    buffer = fml_text(c_loc(c_buffer))
  end function

  ! Returns the number of warnings: what was accepted although its format does not allow it, and
  ! what a conversion approximated or left out. They are apart from the message log.
  function Fieldml_GetWarningCount(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int) :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_GetWarningCount")
        import
        integer(c_int), value :: handle
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle)
  end function

  ! Returns a warning.
  function Fieldml_GetWarning(handle, index) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: index
    character(:), allocatable :: c_result
    interface
      function c_call(handle, index) &
          bind(c, name="Fieldml_GetWarning")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: index
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(handle, index))
  end function

  ! Copies a warning.
  function Fieldml_CopyWarning(handle, index, buffer) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: index
    character(*), intent(out) :: buffer
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_buffer(:)
    interface
      function c_call(handle, index, buffer, bufferLength) &
          bind(c, name="Fieldml_CopyWarning")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: index
        type(c_ptr), value :: buffer
        integer(c_int), value :: bufferLength
        integer(c_int) :: c_call
      end function
    end interface
    call fml_make_room(buffer, c_buffer)
    c_result = c_call(handle, index, c_loc(c_buffer), fml_size(c_buffer))
    buffer = fml_text(c_loc(c_buffer))
  end function

  ! Reads every array and looks for the faults that the type rules let through. Adds each to the
  ! message log, and returns their number.
  function Fieldml_CheckModel(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int) :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_CheckModel")
        import
        integer(c_int), value :: handle
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle)
  end function

  ! Evaluates any evaluator, given values for its free `arguments[argumentCount]`.
  ! `argumentValues[argument][component]` has the components of each of those in turn, and
  ! `values[component]` takes those of the result. Ensemble members and booleans travel as reals.
  ! For a place in a mesh, give the mesh argument's chart and element arguments. Without arguments,
  ! `arguments` and `argumentValues` may be NULL.
  ! Optional in Fortran: `arguments`, `argumentValues`.
  function Fieldml_EvaluateObject(handle, evaluator, argumentCount, arguments, argumentValues, &
      values) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    integer(c_int), intent(in) :: argumentCount
    integer(c_int), dimension(..), contiguous, target, intent(in), optional :: arguments
    real(c_double), dimension(..), contiguous, target, intent(in), optional :: argumentValues
    real(c_double), dimension(..), contiguous, target, intent(inout) :: values
    integer(c_int) :: c_result
    type(c_ptr) :: c_arguments
    type(c_ptr) :: c_argumentValues
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(6)
    interface
      function c_call(handle, evaluator, argumentCount, arguments, argumentValues, values) &
          bind(c, name="Fieldml_EvaluateObject")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        integer(c_int), value :: argumentCount
        type(c_ptr), value :: arguments
        type(c_ptr), value :: argumentValues
        type(c_ptr), value :: values
        integer(c_int) :: c_call
      end function
    end interface
    c_arguments = c_null_ptr
    if (present(arguments)) c_arguments = c_loc(arguments)
    c_argumentValues = c_null_ptr
    if (present(argumentValues)) c_argumentValues = c_loc(argumentValues)
    c_values = c_loc(values)
    c_lengths = -1
    if (present(arguments)) c_lengths(4) = fml_length(arguments)
    if (present(argumentValues)) c_lengths(5) = fml_length(argumentValues)
    c_lengths(6) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, evaluator, argumentCount, c_arguments, c_argumentValues, c_values)
  end function

  ! Gives an external evaluator a meaning, for evaluations and for fields that are opened from now
  ! on. A NULL `callback` takes it away. `userData` may be NULL, and must stay valid for as long as
  ! the session or any of those fields is open.
  ! Optional in Fortran: `userData`.
  function Fieldml_SetExternalCallback(handle, evaluator, callback, userData) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    type(c_funptr), intent(in) :: callback
    type(c_ptr), intent(in), optional :: userData
    integer(c_int) :: c_result
    type(c_funptr) :: c_callback
    type(c_ptr) :: c_userData
    interface
      function c_call(handle, evaluator, callback, userData) &
          bind(c, name="Fieldml_SetExternalCallback")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        type(c_funptr), value :: callback
        type(c_ptr), value :: userData
        integer(c_int) :: c_call
      end function
    end interface
    c_callback = callback
    c_userData = c_null_ptr
    if (present(userData)) c_userData = userData
    c_result = c_call(handle, evaluator, c_callback, c_userData)
  end function

  ! Opens an evaluator as a field, or returns -1. One that varies with time is taken at time 0. The
  ! field keeps what it needs: it outlives its session, and later changes do not reach it.
  function Fieldml_OpenField(handle, evaluator) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    integer(c_int) :: c_result
    interface
      function c_call(handle, evaluator) &
          bind(c, name="Fieldml_OpenField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, evaluator)
  end function

  ! Opens a field at a time. A series is linear between its steps, and constant outside them.
  function Fieldml_OpenFieldAtTime(handle, evaluator, time) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    real(c_double), intent(in) :: time
    integer(c_int) :: c_result
    interface
      function c_call(handle, evaluator, time) &
          bind(c, name="Fieldml_OpenFieldAtTime")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        real(c_double), value :: time
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, evaluator, time)
  end function

  ! Opens a field at a time, on its region's mesh of `dimension`. A face or line where the field is
  ! not defined takes it from the parent with the lowest identifier that has it.
  function Fieldml_OpenFieldOnMesh(handle, evaluator, dimension, time) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    integer(c_int), intent(in) :: dimension
    real(c_double), intent(in) :: time
    integer(c_int) :: c_result
    interface
      function c_call(handle, evaluator, dimension, time) &
          bind(c, name="Fieldml_OpenFieldOnMesh")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        integer(c_int), value :: dimension
        real(c_double), value :: time
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, evaluator, dimension, time)
  end function

  ! Ends a field.
  function Fieldml_CloseField(field) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    interface
      function c_call(field) &
          bind(c, name="Fieldml_CloseField")
        import
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field)
  end function

  ! Returns the number of xi coordinates.
  function Fieldml_GetFieldDimension(field) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    interface
      function c_call(field) &
          bind(c, name="Fieldml_GetFieldDimension")
        import
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field)
  end function

  ! Returns the number of values at each point.
  function Fieldml_GetFieldComponentCount(field) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    interface
      function c_call(field) &
          bind(c, name="Fieldml_GetFieldComponentCount")
        import
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field)
  end function

  ! Returns 1 if the field is evaluated by the fast kernels, and 0 if by walking its graph, or if
  ! it has faults in some elements.
  function Fieldml_IsFieldCompiled(field) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    interface
      function c_call(field) &
          bind(c, name="Fieldml_IsFieldCompiled")
        import
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field)
  end function

  ! Returns the number of elements in which the field is defined.
  function Fieldml_GetFieldElementCount(field) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    interface
      function c_call(field) &
          bind(c, name="Fieldml_GetFieldElementCount")
        import
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(field)
  end function

  ! Gets the identifiers of those `elements[element]`, in ascending order.
  function Fieldml_GetFieldElements(field, elements) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), dimension(..), contiguous, target, intent(inout) :: elements
    integer(c_int) :: c_result
    type(c_ptr) :: c_elements
    integer(c_int64_t) :: c_lengths(2)
    interface
      function c_call(field, elements) &
          bind(c, name="Fieldml_GetFieldElements")
        import
        integer(c_int), value :: field
        type(c_ptr), value :: elements
        integer(c_int) :: c_call
      end function
    end interface
    c_elements = c_loc(elements)
    c_lengths = -1
    c_lengths(2) = fml_length(elements)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, c_elements)
  end function

  ! Gets `shapes[element]` for each of those elements.
  function Fieldml_GetFieldShapes(field, shapes) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), dimension(..), contiguous, target, intent(inout) :: shapes
    integer(c_int) :: c_result
    type(c_ptr) :: c_shapes
    integer(c_int64_t) :: c_lengths(2)
    interface
      function c_call(field, shapes) &
          bind(c, name="Fieldml_GetFieldShapes")
        import
        integer(c_int), value :: field
        type(c_ptr), value :: shapes
        integer(c_int) :: c_call
      end function
    end interface
    c_shapes = c_loc(shapes)
    c_lengths = -1
    c_lengths(2) = fml_length(shapes)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, c_shapes)
  end function

  ! Evaluates at `count` points. Point `i` is `xi[i][dimension]` in `elements[i]`. Gives
  ! `values[count][components]` and `derivatives[count][dimension][components]`. `derivatives` may
  ! be NULL. Outside its element, xi extrapolates.
  ! Optional in Fortran: `derivatives`.
  function Fieldml_EvaluateField(field, count, elements, xi, values, derivatives) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int64_t), intent(in) :: count
    integer(c_int), dimension(..), contiguous, target, intent(in) :: elements
    real(c_double), dimension(..), contiguous, target, intent(in) :: xi
    real(c_double), dimension(..), contiguous, target, intent(inout) :: values
    real(c_double), dimension(..), contiguous, target, intent(inout), optional :: derivatives
    integer(c_int) :: c_result
    type(c_ptr) :: c_elements
    type(c_ptr) :: c_xi
    type(c_ptr) :: c_values
    type(c_ptr) :: c_derivatives
    integer(c_int64_t) :: c_lengths(6)
    interface
      function c_call(field, count, elements, xi, values, derivatives) &
          bind(c, name="Fieldml_EvaluateField")
        import
        integer(c_int), value :: field
        integer(c_int64_t), value :: count
        type(c_ptr), value :: elements
        type(c_ptr), value :: xi
        type(c_ptr), value :: values
        type(c_ptr), value :: derivatives
        integer(c_int) :: c_call
      end function
    end interface
    c_elements = c_loc(elements)
    c_xi = c_loc(xi)
    c_values = c_loc(values)
    c_derivatives = c_null_ptr
    if (present(derivatives)) c_derivatives = c_loc(derivatives)
    c_lengths = -1
    c_lengths(3) = fml_length(elements)
    c_lengths(4) = fml_length(xi)
    c_lengths(5) = fml_length(values)
    if (present(derivatives)) c_lengths(6) = fml_length(derivatives)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, count, c_elements, c_xi, c_values, c_derivatives)
  end function

  ! Evaluates at the same `xi[pointCount][dimension]` in each of `elements[elementCount]`, which is
  ! much faster. Gives `values[elementCount][pointCount][components]` and
  ! `derivatives[elementCount][pointCount][dimension][components]`. `derivatives` may be NULL.
  ! Optional in Fortran: `derivatives`.
  function Fieldml_TabulateField(field, elementCount, elements, pointCount, xi, values, &
      derivatives) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int64_t), intent(in) :: elementCount
    integer(c_int), dimension(..), contiguous, target, intent(in) :: elements
    integer(c_int), intent(in) :: pointCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: xi
    real(c_double), dimension(..), contiguous, target, intent(inout) :: values
    real(c_double), dimension(..), contiguous, target, intent(inout), optional :: derivatives
    integer(c_int) :: c_result
    type(c_ptr) :: c_elements
    type(c_ptr) :: c_xi
    type(c_ptr) :: c_values
    type(c_ptr) :: c_derivatives
    integer(c_int64_t) :: c_lengths(7)
    interface
      function c_call(field, elementCount, elements, pointCount, xi, values, derivatives) &
          bind(c, name="Fieldml_TabulateField")
        import
        integer(c_int), value :: field
        integer(c_int64_t), value :: elementCount
        type(c_ptr), value :: elements
        integer(c_int), value :: pointCount
        type(c_ptr), value :: xi
        type(c_ptr), value :: values
        type(c_ptr), value :: derivatives
        integer(c_int) :: c_call
      end function
    end interface
    c_elements = c_loc(elements)
    c_xi = c_loc(xi)
    c_values = c_loc(values)
    c_derivatives = c_null_ptr
    if (present(derivatives)) c_derivatives = c_loc(derivatives)
    c_lengths = -1
    c_lengths(3) = fml_length(elements)
    c_lengths(5) = fml_length(xi)
    c_lengths(6) = fml_length(values)
    if (present(derivatives)) c_lengths(7) = fml_length(derivatives)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, elementCount, c_elements, pointCount, c_xi, c_values, c_derivatives)
  end function

  ! Finds where a coordinate field has the Cartesian `points[count][components]`, giving
  ! `elements[count]` and `xi[count][dimension]`. A point outside the mesh gets the element -1, and
  ! is no error. The first call builds a spatial index.
  function Fieldml_LocatePoints(coordinates, count, points, elements, xi) result(c_result)
    integer(c_int), intent(in) :: coordinates
    integer(c_int64_t), intent(in) :: count
    real(c_double), dimension(..), contiguous, target, intent(in) :: points
    integer(c_int), dimension(..), contiguous, target, intent(inout) :: elements
    real(c_double), dimension(..), contiguous, target, intent(inout) :: xi
    integer(c_int) :: c_result
    type(c_ptr) :: c_points
    type(c_ptr) :: c_elements
    type(c_ptr) :: c_xi
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(coordinates, count, points, elements, xi) &
          bind(c, name="Fieldml_LocatePoints")
        import
        integer(c_int), value :: coordinates
        integer(c_int64_t), value :: count
        type(c_ptr), value :: points
        type(c_ptr), value :: elements
        type(c_ptr), value :: xi
        integer(c_int) :: c_call
      end function
    end interface
    c_points = c_loc(points)
    c_elements = c_loc(elements)
    c_xi = c_loc(xi)
    c_lengths = -1
    c_lengths(3) = fml_length(points)
    c_lengths(4) = fml_length(elements)
    c_lengths(5) = fml_length(xi)
    call fml_state_lengths(c_lengths)
    c_result = c_call(coordinates, count, c_points, c_elements, c_xi)
  end function

  ! Differentiates with respect to the Cartesian position that `coordinates` gives, at
  ! `xi[count][dimension]` in `elements[count]`. Gives `gradients[count][coordinate][component]`. On a
  ! line or a surface this is the gradient along it.
  function Fieldml_EvaluateFieldGradient(field, coordinates, count, elements, xi, &
      gradients) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: coordinates
    integer(c_int64_t), intent(in) :: count
    integer(c_int), dimension(..), contiguous, target, intent(in) :: elements
    real(c_double), dimension(..), contiguous, target, intent(in) :: xi
    real(c_double), dimension(..), contiguous, target, intent(inout) :: gradients
    integer(c_int) :: c_result
    type(c_ptr) :: c_elements
    type(c_ptr) :: c_xi
    type(c_ptr) :: c_gradients
    integer(c_int64_t) :: c_lengths(6)
    interface
      function c_call(field, coordinates, count, elements, xi, gradients) &
          bind(c, name="Fieldml_EvaluateFieldGradient")
        import
        integer(c_int), value :: field
        integer(c_int), value :: coordinates
        integer(c_int64_t), value :: count
        type(c_ptr), value :: elements
        type(c_ptr), value :: xi
        type(c_ptr), value :: gradients
        integer(c_int) :: c_call
      end function
    end interface
    c_elements = c_loc(elements)
    c_xi = c_loc(xi)
    c_gradients = c_loc(gradients)
    c_lengths = -1
    c_lengths(4) = fml_length(elements)
    c_lengths(5) = fml_length(xi)
    c_lengths(6) = fml_length(gradients)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, coordinates, count, c_elements, c_xi, c_gradients)
  end function

  ! Gives `integrals[component]` over the field's elements. The Gauss rule is exact up to
  ! `degree` in each direction. With -1 it is exact for a polynomial, and is otherwise raised until
  ! the result settles.
  function Fieldml_IntegrateField(field, coordinates, degree, integrals) result(c_result)
    integer(c_int), intent(in) :: field
    integer(c_int), intent(in) :: coordinates
    integer(c_int), intent(in) :: degree
    real(c_double), dimension(..), contiguous, target, intent(inout) :: integrals
    integer(c_int) :: c_result
    type(c_ptr) :: c_integrals
    integer(c_int64_t) :: c_lengths(4)
    interface
      function c_call(field, coordinates, degree, integrals) &
          bind(c, name="Fieldml_IntegrateField")
        import
        integer(c_int), value :: field
        integer(c_int), value :: coordinates
        integer(c_int), value :: degree
        type(c_ptr), value :: integrals
        integer(c_int) :: c_call
      end function
    end interface
    c_integrals = c_loc(integrals)
    c_lengths = -1
    c_lengths(4) = fml_length(integrals)
    call fml_state_lengths(c_lengths)
    c_result = c_call(field, coordinates, degree, c_integrals)
  end function

  ! Gives the length, area or volume of a coordinate field's elements, in `measure[0]`. `degree` is
  ! as for `Fieldml_IntegrateField`.
  function Fieldml_MeasureField(coordinates, degree, measure) result(c_result)
    integer(c_int), intent(in) :: coordinates
    integer(c_int), intent(in) :: degree
    real(c_double), dimension(..), contiguous, target, intent(inout) :: measure
    integer(c_int) :: c_result
    type(c_ptr) :: c_measure
    integer(c_int64_t) :: c_lengths(3)
    interface
      function c_call(coordinates, degree, measure) &
          bind(c, name="Fieldml_MeasureField")
        import
        integer(c_int), value :: coordinates
        integer(c_int), value :: degree
        type(c_ptr), value :: measure
        integer(c_int) :: c_call
      end function
    end interface
    c_measure = c_loc(measure)
    c_lengths = -1
    c_lengths(3) = fml_length(measure)
    call fml_state_lengths(c_lengths)
    c_result = c_call(coordinates, degree, c_measure)
  end function

  ! As `Fieldml_CreateFromFile`, for `filenames[count]`, which load in order into one model, such as
  ! an EX node file and its element file.
  function Fieldml_CreateFromFiles(filenames, count) result(c_result)
    character(*), dimension(:), intent(in) :: filenames
    integer(c_int), intent(in) :: count
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_filenames_text(:)
    type(c_ptr), allocatable, target :: c_filenames_list(:)
    type(c_ptr) :: c_filenames
    integer(c_int64_t) :: c_lengths(2)
    interface
      function c_call(filenames, count) &
          bind(c, name="Fieldml_CreateFromFiles")
        import
        type(c_ptr), value :: filenames
        integer(c_int), value :: count
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_strings(filenames, c_filenames_text, c_filenames_list, c_filenames)
    c_lengths = -1
    c_lengths(1) = fml_length(filenames)
    call fml_state_lengths(c_lengths)
    c_result = c_call(c_filenames, count)
  end function

  ! Saves the model with all its arrays, in the format that the ending asks for: `.fieldml`,
  ! `.exf`, `.xdmf` or `.xmf`, or `.vtu`. `flags` is 0 or a sum of `FML_EXPORT_` flags. Whatever
  ! the format cannot hold exactly adds a warning. A failure leaves an earlier file and its side
  ! files whole.
  function Fieldml_Export(handle, filename, flags) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(in) :: filename
    integer(c_int), intent(in) :: flags
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_filename_text(:)
    type(c_ptr) :: c_filename
    interface
      function c_call(handle, filename, flags) &
          bind(c, name="Fieldml_Export")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: filename
        integer(c_int), value :: flags
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(filename, c_filename_text, c_filename)
    c_result = c_call(handle, c_filename, flags)
  end function

  ! Compiles the function or formula that has this `Id` in an MPFO document, or returns -1.
  function Fieldml_LoadFunction(filename, id) result(c_result)
    character(*), intent(in) :: filename
    character(*), intent(in) :: id
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_filename_text(:)
    type(c_ptr) :: c_filename
    character(kind=c_char), allocatable, target :: c_id_text(:)
    type(c_ptr) :: c_id
    interface
      function c_call(filename, id) &
          bind(c, name="Fieldml_LoadFunction")
        import
        type(c_ptr), value :: filename
        type(c_ptr), value :: id
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(filename, c_filename_text, c_filename)
    call fml_pass_string(id, c_id_text, c_id)
    c_result = c_call(c_filename, c_id)
  end function

  ! Ends a function. Fields that were built from it keep their own copy.
  function Fieldml_CloseFunction(function) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int) :: c_result
    interface
      function c_call(function) &
          bind(c, name="Fieldml_CloseFunction")
        import
        integer(c_int), value :: function
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(function)
  end function

  ! Returns a line for each place where the function's document bends a rule, which says how that
  ! was understood.
  function Fieldml_GetFunctionWarnings(function) result(c_result)
    integer(c_int), intent(in) :: function
    character(:), allocatable :: c_result
    interface
      function c_call(function) &
          bind(c, name="Fieldml_GetFunctionWarnings")
        import
        integer(c_int), value :: function
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(function))
  end function

  ! Returns the number of arguments. Each element of a vector or a matrix counts as one.
  function Fieldml_GetFunctionArgumentCount(function) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int) :: c_result
    interface
      function c_call(function) &
          bind(c, name="Fieldml_GetFunctionArgumentCount")
        import
        integer(c_int), value :: function
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(function)
  end function

  ! Returns the symbol of the argument at a position.
  function Fieldml_GetFunctionArgumentSymbol(function, argumentIndex) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int), intent(in) :: argumentIndex
    character(:), allocatable :: c_result
    interface
      function c_call(function, argumentIndex) &
          bind(c, name="Fieldml_GetFunctionArgumentSymbol")
        import
        integer(c_int), value :: function
        integer(c_int), value :: argumentIndex
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(function, argumentIndex))
  end function

  ! Returns the unit of the argument at a position.
  function Fieldml_GetFunctionArgumentUnit(function, argumentIndex) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int), intent(in) :: argumentIndex
    character(:), allocatable :: c_result
    interface
      function c_call(function, argumentIndex) &
          bind(c, name="Fieldml_GetFunctionArgumentUnit")
        import
        integer(c_int), value :: function
        integer(c_int), value :: argumentIndex
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(function, argumentIndex))
  end function

  ! Returns the number of values at each point, which is 1 unless the result is a vector or a matrix.
  function Fieldml_GetFunctionComponentCount(function) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int) :: c_result
    interface
      function c_call(function) &
          bind(c, name="Fieldml_GetFunctionComponentCount")
        import
        integer(c_int), value :: function
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(function)
  end function

  ! Returns the unit of one of those values.
  function Fieldml_GetFunctionComponentUnit(function, componentIndex) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int), intent(in) :: componentIndex
    character(:), allocatable :: c_result
    interface
      function c_call(function, componentIndex) &
          bind(c, name="Fieldml_GetFunctionComponentUnit")
        import
        integer(c_int), value :: function
        integer(c_int), value :: componentIndex
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(function, componentIndex))
  end function

  ! Evaluates at `count` points, from `arguments[argument][count]` in their declared units. Gives
  ! `values[component][count]` and the exact `derivatives[argument][component][count]`.
  ! `derivatives` may be NULL. Points outside the function's table or pieces get NaN, the others get
  ! their values, and the result is `FML_ERR_UNDEFINED`.
  ! Optional in Fortran: `derivatives`.
  function Fieldml_EvaluateFunction(function, count, arguments, values, derivatives) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int64_t), intent(in) :: count
    real(c_double), dimension(..), contiguous, target, intent(in) :: arguments
    real(c_double), dimension(..), contiguous, target, intent(inout) :: values
    real(c_double), dimension(..), contiguous, target, intent(inout), optional :: derivatives
    integer(c_int) :: c_result
    type(c_ptr) :: c_arguments
    type(c_ptr) :: c_values
    type(c_ptr) :: c_derivatives
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(function, count, arguments, values, derivatives) &
          bind(c, name="Fieldml_EvaluateFunction")
        import
        integer(c_int), value :: function
        integer(c_int64_t), value :: count
        type(c_ptr), value :: arguments
        type(c_ptr), value :: values
        type(c_ptr), value :: derivatives
        integer(c_int) :: c_call
      end function
    end interface
    c_arguments = c_loc(arguments)
    c_values = c_loc(values)
    c_derivatives = c_null_ptr
    if (present(derivatives)) c_derivatives = c_loc(derivatives)
    c_lengths = -1
    c_lengths(3) = fml_length(arguments)
    c_lengths(4) = fml_length(values)
    if (present(derivatives)) c_lengths(5) = fml_length(derivatives)
    call fml_state_lengths(c_lengths)
    c_result = c_call(function, count, c_arguments, c_values, c_derivatives)
  end function

  ! Gives bounds for the values at one point, `arguments[argument]`, when parameters vary within
  ! their tolerances. `bounds[component][2]` takes the lower and the upper one.
  function Fieldml_EvaluateFunctionBounds(function, arguments, bounds) result(c_result)
    integer(c_int), intent(in) :: function
    real(c_double), dimension(..), contiguous, target, intent(in) :: arguments
    real(c_double), dimension(..), contiguous, target, intent(inout) :: bounds
    integer(c_int) :: c_result
    type(c_ptr) :: c_arguments
    type(c_ptr) :: c_bounds
    integer(c_int64_t) :: c_lengths(3)
    interface
      function c_call(function, arguments, bounds) &
          bind(c, name="Fieldml_EvaluateFunctionBounds")
        import
        integer(c_int), value :: function
        type(c_ptr), value :: arguments
        type(c_ptr), value :: bounds
        integer(c_int) :: c_call
      end function
    end interface
    c_arguments = c_loc(arguments)
    c_bounds = c_loc(bounds)
    c_lengths = -1
    c_lengths(2) = fml_length(arguments)
    c_lengths(3) = fml_length(bounds)
    call fml_state_lengths(c_lengths)
    c_result = c_call(function, c_arguments, c_bounds)
  end function

  ! Returns what `fieldml calc` prints for `assignments[count]` such as `t=250ms`. Unlike the other
  ! calls, this takes and gives strings and complex numbers too.
  function Fieldml_CalculateFunction(function, count, assignments) result(c_result)
    integer(c_int), intent(in) :: function
    integer(c_int), intent(in) :: count
    character(*), dimension(:), intent(in) :: assignments
    character(:), allocatable :: c_result
    character(kind=c_char), allocatable, target :: c_assignments_text(:)
    type(c_ptr), allocatable, target :: c_assignments_list(:)
    type(c_ptr) :: c_assignments
    integer(c_int64_t) :: c_lengths(3)
    interface
      function c_call(function, count, assignments) &
          bind(c, name="Fieldml_CalculateFunction")
        import
        integer(c_int), value :: function
        integer(c_int), value :: count
        type(c_ptr), value :: assignments
        type(c_ptr) :: c_call
      end function
    end interface
    call fml_pass_strings(assignments, c_assignments_text, c_assignments_list, c_assignments)
    c_lengths = -1
    c_lengths(3) = fml_length(assignments)
    call fml_state_lengths(c_lengths)
    c_result = fml_take_text(c_call(function, count, c_assignments))
  end function

  ! Creates a field that a function computes, in that function's unit, and returns its evaluator.
  ! Each of the `count` arguments `symbols[i]` stands for component `components[i]`, counted from 1,
  ! of `sources[i]`, which is a field or `Fieldml_GetTimeArgument`. If each source has just one,
  ! `components` may be NULL. A source is converted to its argument's unit. One without a unit is
  ! taken to be in that unit already, which adds a warning.
  ! Optional in Fortran: `components`.
  function Fieldml_BuildFormulaField(handle, mesh, name, function, count, symbols, sources, &
      components) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: mesh
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: function
    integer(c_int), intent(in) :: count
    character(*), dimension(:), intent(in) :: symbols
    integer(c_int), dimension(..), contiguous, target, intent(in) :: sources
    integer(c_int), dimension(..), contiguous, target, intent(in), optional :: components
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    character(kind=c_char), allocatable, target :: c_symbols_text(:)
    type(c_ptr), allocatable, target :: c_symbols_list(:)
    type(c_ptr) :: c_symbols
    type(c_ptr) :: c_sources
    type(c_ptr) :: c_components
    integer(c_int64_t) :: c_lengths(8)
    interface
      function c_call(handle, mesh, name, function, count, symbols, sources, components) &
          bind(c, name="Fieldml_BuildFormulaField")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: mesh
        type(c_ptr), value :: name
        integer(c_int), value :: function
        integer(c_int), value :: count
        type(c_ptr), value :: symbols
        type(c_ptr), value :: sources
        type(c_ptr), value :: components
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    call fml_pass_strings(symbols, c_symbols_text, c_symbols_list, c_symbols)
    c_sources = c_loc(sources)
    c_components = c_null_ptr
    if (present(components)) c_components = c_loc(components)
    c_lengths = -1
    c_lengths(6) = fml_length(symbols)
    c_lengths(7) = fml_length(sources)
    if (present(components)) c_lengths(8) = fml_length(components)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, mesh, c_name, function, count, c_symbols, c_sources, c_components)
  end function

  ! Chooses the ranks that make this session's collective calls, in place of `MPI_COMM_WORLD`.
  ! `communicator` is a Fortran handle; C has `Fieldml_SetCommunicator` in `fieldml_mpi.h`. It must
  ! stay valid for as long as it is used.
  function Fieldml_SetFortranCommunicator(handle, communicator) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: communicator
    integer(c_int) :: c_result
    interface
      function c_call(handle, communicator) &
          bind(c, name="Fieldml_SetFortranCommunicator")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: communicator
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, communicator)
  end function

  ! Chooses whether all ranks take part in each slab of the `PHDF5` arrays that are opened from now
  ! on. A rank with nothing to move gives a size of 0. It starts off.
  function Fieldml_SetCollectiveTransfers(handle, collective) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: collective
    integer(c_int) :: c_result
    interface
      function c_call(handle, collective) &
          bind(c, name="Fieldml_SetCollectiveTransfers")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: collective
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, collective)
  end function

  ! Collective. As `Fieldml_OpenFieldAtTime`, for this rank's share of the mesh: one of equal runs
  ! of its elements, in ascending order, which may be empty. Only the rows that the share uses are
  ! read from the arrays.
  function Fieldml_OpenFieldShare(handle, evaluator, time) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    real(c_double), intent(in) :: time
    integer(c_int) :: c_result
    interface
      function c_call(handle, evaluator, time) &
          bind(c, name="Fieldml_OpenFieldShare")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        real(c_double), value :: time
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle, evaluator, time)
  end function

  ! The same for a share of the caller's choosing: `elements[count]`, in any order. This is not
  ! collective. With a `count` of 0, `elements` may be NULL.
  ! Optional in Fortran: `elements`.
  function Fieldml_OpenFieldOnElements(handle, evaluator, time, count, elements) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    real(c_double), intent(in) :: time
    integer(c_int), intent(in) :: count
    integer(c_int), dimension(..), contiguous, target, intent(in), optional :: elements
    integer(c_int) :: c_result
    type(c_ptr) :: c_elements
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(handle, evaluator, time, count, elements) &
          bind(c, name="Fieldml_OpenFieldOnElements")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        real(c_double), value :: time
        integer(c_int), value :: count
        type(c_ptr), value :: elements
        integer(c_int) :: c_call
      end function
    end interface
    c_elements = c_null_ptr
    if (present(elements)) c_elements = c_loc(elements)
    c_lengths = -1
    if (present(elements)) c_lengths(5) = fml_length(elements)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, evaluator, time, count, c_elements)
  end function

  ! Collective. Starts one `.fieldml`, `.xdmf` or `.xmf` model, with one HDF5 file, from the ranks'
  ! parts of a mesh, or returns -1. The session only supplies the communicator. The arrays are as
  ! for `Fieldml_BuildMesh`, with the identifiers of the whole mesh. Several ranks may list a node
  ! or an element, and a rank may have none, in which case its arrays are not looked at.
  ! They are `shapes[shapeCount]`, `connectivity[element][node]`, `nodeIds[nodeCount]` and
  ! `elementIds[elementCount]`.
  function Fieldml_OpenMeshWriter(handle, filename, nodeCount, elementCount, shapeCount, shapes, &
      degree, connectivity, nodeIds, elementIds) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(in) :: filename
    integer(c_int), intent(in) :: nodeCount
    integer(c_int), intent(in) :: elementCount
    integer(c_int), intent(in) :: shapeCount
    integer(c_int), dimension(..), contiguous, target, intent(in) :: shapes
    integer(c_int), intent(in) :: degree
    integer(c_int), dimension(..), contiguous, target, intent(in) :: connectivity
    integer(c_int), dimension(..), contiguous, target, intent(in) :: nodeIds
    integer(c_int), dimension(..), contiguous, target, intent(in) :: elementIds
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_filename_text(:)
    type(c_ptr) :: c_filename
    type(c_ptr) :: c_shapes
    type(c_ptr) :: c_connectivity
    type(c_ptr) :: c_nodeIds
    type(c_ptr) :: c_elementIds
    integer(c_int64_t) :: c_lengths(10)
    interface
      function c_call(handle, filename, nodeCount, elementCount, shapeCount, shapes, degree, &
          connectivity, nodeIds, elementIds) &
          bind(c, name="Fieldml_OpenMeshWriter")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: filename
        integer(c_int), value :: nodeCount
        integer(c_int), value :: elementCount
        integer(c_int), value :: shapeCount
        type(c_ptr), value :: shapes
        integer(c_int), value :: degree
        type(c_ptr), value :: connectivity
        type(c_ptr), value :: nodeIds
        type(c_ptr), value :: elementIds
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(filename, c_filename_text, c_filename)
    c_shapes = c_loc(shapes)
    c_connectivity = c_loc(connectivity)
    c_nodeIds = c_loc(nodeIds)
    c_elementIds = c_loc(elementIds)
    c_lengths = -1
    c_lengths(6) = fml_length(shapes)
    c_lengths(8) = fml_length(connectivity)
    c_lengths(9) = fml_length(nodeIds)
    c_lengths(10) = fml_length(elementIds)
    call fml_state_lengths(c_lengths)
    c_result = c_call(handle, c_filename, nodeCount, elementCount, shapeCount, c_shapes, degree, &
        c_connectivity, c_nodeIds, c_elementIds)
  end function

  ! Collective. Adds a field from `values[node][component]`, in the order of this rank's `nodeIds`.
  ! Ranks that share a node must agree on it, to 1e-10 of the field's largest value.
  function Fieldml_WriteNodalField(writer, name, componentCount, values, &
      isCoordinates) result(c_result)
    integer(c_int), intent(in) :: writer
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    integer(c_int), intent(in) :: isCoordinates
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(writer, name, componentCount, values, isCoordinates) &
          bind(c, name="Fieldml_WriteNodalField")
        import
        integer(c_int), value :: writer
        type(c_ptr), value :: name
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        integer(c_int), value :: isCoordinates
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(4) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(writer, c_name, componentCount, c_values, isCoordinates)
  end function

  ! Collective. Adds a field that is constant within each element, from
  ! `values[element][component]` in the order of this rank's `elementIds`.
  function Fieldml_WriteElementField(writer, name, componentCount, values) result(c_result)
    integer(c_int), intent(in) :: writer
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(4)
    interface
      function c_call(writer, name, componentCount, values) &
          bind(c, name="Fieldml_WriteElementField")
        import
        integer(c_int), value :: writer
        type(c_ptr), value :: name
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(4) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(writer, c_name, componentCount, c_values)
  end function

  ! Collective. Writes the files and ends the writer. A failure leaves an earlier model whole.
  function Fieldml_CloseMeshWriter(writer) result(c_result)
    integer(c_int), intent(in) :: writer
    integer(c_int) :: c_result
    interface
      function c_call(writer) &
          bind(c, name="Fieldml_CloseMeshWriter")
        import
        integer(c_int), value :: writer
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(writer)
  end function

  ! Starts an XDMF time series in `filename`, in place of any file that is there, and returns its
  ! handle, or -1 on error. The session's mesh, steady fields and groups are written once, and
  ! every step refers to them. The series does not need the session after this call.
  function Fieldml_CreateSeries(handle, filename) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(in) :: filename
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_filename_text(:)
    type(c_ptr) :: c_filename
    interface
      function c_call(handle, filename) &
          bind(c, name="Fieldml_CreateSeries")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: filename
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(filename, c_filename_text, c_filename)
    c_result = c_call(handle, c_filename)
  end function

  ! As `Fieldml_CreateSeries`, for a run that restarts at `time`: the steps of the series in
  ! `filename` up to and including that time stay, and later ones are taken out of it with a
  ! warning that names them. A step that is later only by rounding stays.
  function Fieldml_ResumeSeries(handle, filename, time) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(in) :: filename
    real(c_double), intent(in) :: time
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_filename_text(:)
    type(c_ptr) :: c_filename
    interface
      function c_call(handle, filename, time) &
          bind(c, name="Fieldml_ResumeSeries")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: filename
        real(c_double), value :: time
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(filename, c_filename_text, c_filename)
    c_result = c_call(handle, c_filename, time)
  end function

  ! Gives the next step a field called `name`, from `values[nodeCount][componentCount]`, which is
  ! copied. The nodes are in ascending order of their identifiers. The name `coordinates` moves the
  ! mesh in that step. A mesh that is resampled, as a Hermite one is, needs `Fieldml_SetSeriesField`.
  function Fieldml_SetSeriesNodeValues(series, name, nodeCount, componentCount, &
      values) result(c_result)
    integer(c_int), intent(in) :: series
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: nodeCount
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(series, name, nodeCount, componentCount, values) &
          bind(c, name="Fieldml_SetSeriesNodeValues")
        import
        integer(c_int), value :: series
        type(c_ptr), value :: name
        integer(c_int64_t), value :: nodeCount
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(5) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(series, c_name, nodeCount, componentCount, c_values)
  end function

  ! Likewise for a field that is constant in each element, from
  ! `values[elementCount][componentCount]`.
  function Fieldml_SetSeriesElementValues(series, name, elementCount, componentCount, &
      values) result(c_result)
    integer(c_int), intent(in) :: series
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: elementCount
    integer(c_int), intent(in) :: componentCount
    real(c_double), dimension(..), contiguous, target, intent(in) :: values
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(5)
    interface
      function c_call(series, name, elementCount, componentCount, values) &
          bind(c, name="Fieldml_SetSeriesElementValues")
        import
        integer(c_int), value :: series
        type(c_ptr), value :: name
        integer(c_int64_t), value :: elementCount
        integer(c_int), value :: componentCount
        type(c_ptr), value :: values
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(5) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(series, c_name, elementCount, componentCount, c_values)
  end function

  ! Likewise for an open field of any basis, which is evaluated now at the points of the series.
  ! Where it jumps between elements, a point gets the value of one of them.
  function Fieldml_SetSeriesField(series, name, field) result(c_result)
    integer(c_int), intent(in) :: series
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: field
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_name_text(:)
    type(c_ptr) :: c_name
    interface
      function c_call(series, name, field) &
          bind(c, name="Fieldml_SetSeriesField")
        import
        integer(c_int), value :: series
        type(c_ptr), value :: name
        integer(c_int), value :: field
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(name, c_name_text, c_name)
    c_result = c_call(series, c_name, field)
  end function

  ! Writes a step with the fields that were set since the last one. `time` must be later than that
  ! step's. When this returns, the step is on the disk. If it fails or the process is killed, the
  ! series still has all its earlier steps, and the call can be repeated.
  function Fieldml_AppendSeriesStep(series, time) result(c_result)
    integer(c_int), intent(in) :: series
    real(c_double), intent(in) :: time
    integer(c_int) :: c_result
    interface
      function c_call(series, time) &
          bind(c, name="Fieldml_AppendSeriesStep")
        import
        integer(c_int), value :: series
        real(c_double), value :: time
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(series, time)
  end function

  ! Releases the handle. It is an error if fields were set after the last step, which are lost.
  function Fieldml_CloseSeries(series) result(c_result)
    integer(c_int), intent(in) :: series
    integer(c_int) :: c_result
    interface
      function c_call(series) &
          bind(c, name="Fieldml_CloseSeries")
        import
        integer(c_int), value :: series
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(series)
  end function

  ! Sets one of the `FML_LIMIT_` bounds on what input may ask for.
  function Fieldml_SetLimit(limit, value) result(c_result)
    integer(c_int), intent(in) :: limit
    integer(c_int64_t), intent(in) :: value
    integer(c_int) :: c_result
    interface
      function c_call(limit, value) &
          bind(c, name="Fieldml_SetLimit")
        import
        integer(c_int), value :: limit
        integer(c_int64_t), value :: value
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(limit, value)
  end function

  ! Returns the bound in force.
  function Fieldml_GetLimit(limit) result(c_result)
    integer(c_int), intent(in) :: limit
    integer(c_int64_t) :: c_result
    interface
      function c_call(limit) &
          bind(c, name="Fieldml_GetLimit")
        import
        integer(c_int), value :: limit
        integer(c_int64_t) :: c_call
      end function
    end interface
    c_result = c_call(limit)
  end function

  ! Chooses whether documents that are loaded from now on may read only from their own folder and
  ! those below it, whatever symbolic links and HDF5 links say. It starts off.
  function Fieldml_ConfineReads(confine) result(c_result)
    integer(c_int), intent(in) :: confine
    integer(c_int) :: c_result
    interface
      function c_call(confine) &
          bind(c, name="Fieldml_ConfineReads")
        import
        integer(c_int), value :: confine
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(confine)
  end function

  ! Sets how many threads one call may use to evaluate, locate or integrate, where 0 stands for all
  ! cores. It starts at 1, and no thread is started then. Results are the same for any number.
  function Fieldml_SetThreadCount(threadCount) result(c_result)
    integer(c_int), intent(in) :: threadCount
    integer(c_int) :: c_result
    interface
      function c_call(threadCount) &
          bind(c, name="Fieldml_SetThreadCount")
        import
        integer(c_int), value :: threadCount
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(threadCount)
  end function

  ! Converts `values[count]` in place, between units that are written like `kPa`, `mm/s^2` or
  ! `millisecond`. `degC` is a temperature, and `delta_degC` a difference.
  function Fieldml_ConvertValues(fromUnit, toUnit, count, values) result(c_result)
    character(*), intent(in) :: fromUnit
    character(*), intent(in) :: toUnit
    integer(c_int64_t), intent(in) :: count
    real(c_double), dimension(..), contiguous, target, intent(inout) :: values
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_fromUnit_text(:)
    type(c_ptr) :: c_fromUnit
    character(kind=c_char), allocatable, target :: c_toUnit_text(:)
    type(c_ptr) :: c_toUnit
    type(c_ptr) :: c_values
    integer(c_int64_t) :: c_lengths(4)
    interface
      function c_call(fromUnit, toUnit, count, values) &
          bind(c, name="Fieldml_ConvertValues")
        import
        type(c_ptr), value :: fromUnit
        type(c_ptr), value :: toUnit
        integer(c_int64_t), value :: count
        type(c_ptr), value :: values
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(fromUnit, c_fromUnit_text, c_fromUnit)
    call fml_pass_string(toUnit, c_toUnit_text, c_toUnit)
    c_values = c_loc(values)
    c_lengths = -1
    c_lengths(4) = fml_length(values)
    call fml_state_lengths(c_lengths)
    c_result = c_call(c_fromUnit, c_toUnit, count, c_values)
  end function

  ! Says which unit the values of a field or an argument are in. Stored numbers stay as they are. A
  ! value that it takes from another evaluator with a unit, such as a formula, is converted. In
  ! curvilinear coordinates it is the unit of lengths, and angles are in radians.
  function Fieldml_SetUnit(handle, evaluator, unit) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    character(*), intent(in) :: unit
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_unit_text(:)
    type(c_ptr) :: c_unit
    interface
      function c_call(handle, evaluator, unit) &
          bind(c, name="Fieldml_SetUnit")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        type(c_ptr), value :: unit
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(unit, c_unit_text, c_unit)
    c_result = c_call(handle, evaluator, c_unit)
  end function

  ! Returns the unit of a field or an argument, or an empty string if it has none.
  function Fieldml_GetUnit(handle, evaluator) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    character(:), allocatable :: c_result
    interface
      function c_call(handle, evaluator) &
          bind(c, name="Fieldml_GetUnit")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(handle, evaluator))
  end function

  ! Copies that unit.
  function Fieldml_CopyUnit(handle, evaluator, buffer) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    character(*), intent(out) :: buffer
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_buffer(:)
    interface
      function c_call(handle, evaluator, buffer, bufferLength) &
          bind(c, name="Fieldml_CopyUnit")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        type(c_ptr), value :: buffer
        integer(c_int), value :: bufferLength
        integer(c_int) :: c_call
      end function
    end interface
    call fml_make_room(buffer, c_buffer)
    c_result = c_call(handle, evaluator, c_loc(c_buffer), fml_size(c_buffer))
    buffer = fml_text(c_loc(c_buffer))
  end function

  ! Returns the argument that stands for the time, which is imported if need be. It is in seconds
  ! unless `Fieldml_SetUnit` gives it another unit.
  function Fieldml_GetTimeArgument(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int) :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_GetTimeArgument")
        import
        integer(c_int), value :: handle
        integer(c_int) :: c_call
      end function
    end interface
    c_result = c_call(handle)
  end function

  ! As `Fieldml_OpenFieldAtTime`, with values in any unit that is compatible with the field's own.
  ! Derivatives, integrals and the points to locate are in that unit too.
  function Fieldml_OpenFieldInUnit(handle, evaluator, time, unit) result(c_result)
    integer(c_int), intent(in) :: handle
    integer(c_int), intent(in) :: evaluator
    real(c_double), intent(in) :: time
    character(*), intent(in) :: unit
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_unit_text(:)
    type(c_ptr) :: c_unit
    interface
      function c_call(handle, evaluator, time, unit) &
          bind(c, name="Fieldml_OpenFieldInUnit")
        import
        integer(c_int), value :: handle
        integer(c_int), value :: evaluator
        real(c_double), value :: time
        type(c_ptr), value :: unit
        integer(c_int) :: c_call
      end function
    end interface
    call fml_pass_string(unit, c_unit_text, c_unit)
    c_result = c_call(handle, evaluator, time, c_unit)
  end function

  ! The characters of `string` without its trailing blanks, and a NUL.
  function fml_terminated(string) result(text)
    character(*), intent(in) :: string
    character(kind=c_char) :: text(len_trim(string) + 1)
    text = transfer(trim(string)//c_null_char, text)
  end function

  ! Gives the address of a C string that has the text of `string` without its trailing blanks.
  subroutine fml_pass_string(string, text, address)
    character(*), intent(in) :: string
    character(kind=c_char), allocatable, target, intent(out) :: text(:)
    type(c_ptr), intent(out) :: address
    text = transfer(trim(string)//c_null_char, c_null_char, len_trim(string) + 1)
    address = c_loc(text)
  end subroutine

  ! Gives the address of a list of C strings.
  subroutine fml_pass_strings(strings, text, list, address)
    character(*), intent(in) :: strings(:)
    character(kind=c_char), allocatable, target, intent(out) :: text(:)
    type(c_ptr), allocatable, target, intent(out) :: list(:)
    type(c_ptr), intent(out) :: address
    integer :: i, first, length
    allocate (text(size(strings)*(len(strings) + 1)), list(max(size(strings), 1)))
    do i = 1, size(strings)
      first = (i - 1)*(len(strings) + 1) + 1
      length = len_trim(strings(i))
      text(first:first + length) = transfer(trim(strings(i))//c_null_char, c_null_char, length + 1)
      list(i) = c_loc(text(first))
    end do
    address = c_loc(list)
  end subroutine

  ! The number of entries. It is negative for an assumed-size array, whose length nobody knows.
  integer(c_int64_t) function fml_length(array)
    type(*), dimension(..), intent(in) :: array
    fml_length = size(array, kind=c_int64_t)
  end function

  ! Makes the next call fail if it needs more of an argument than its entry in `lengths`.
  subroutine fml_state_lengths(lengths)
    integer(c_int64_t), intent(in) :: lengths(:)
    integer(c_int) :: code
    interface
      integer(c_int) function c_call(count, lengths) bind(c, name="Fieldml_SetArrayLengths")
        import
        integer(c_int), value :: count
        integer(c_int64_t), intent(in) :: lengths(*)
      end function
    end interface
    code = c_call(size(lengths, kind=c_int), lengths)
  end subroutine

  ! Makes an empty C string with room for as much text as `string` holds.
  subroutine fml_make_room(string, text)
    character(*) :: string
    character(kind=c_char), allocatable, intent(out) :: text(:)
    allocate (text(len(string) + 1), source=c_null_char)
  end subroutine

  integer(c_int) function fml_size(text)
    character(kind=c_char), intent(in) :: text(:)
    fml_size = size(text, kind=c_int)
  end function

  ! The text of a C string, which is then freed.
  function fml_take_text(address) result(string)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: string
    interface
      subroutine c_free(block) bind(c, name="free")
        import
        type(c_ptr), value :: block
      end subroutine
    end interface
    string = fml_text(address)
    call c_free(address)
  end function

  ! The text of a C string. NULL gives none.
  function fml_text(address) result(string)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: string
    character(kind=c_char), pointer :: text(:)
    interface
      integer(c_size_t) function c_strlen(start) bind(c, name="strlen")
        import
        type(c_ptr), value :: start
      end function
    end interface
    string = ""
    if (.not. c_associated(address)) return
    call c_f_pointer(address, text, [c_strlen(address)])
    if (size(text) > 0) string = transfer(text, repeat(" ", size(text)))
  end function

end module
