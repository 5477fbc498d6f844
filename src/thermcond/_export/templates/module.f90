! Calls a saved property function through libthermcond. All units are SI, and an output that does not exist is NaN.
! Threads may share an open function.
module thermcond_$name
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: tc_open, tc_close, tc_call, tc_call_many, tc_jacobian

  integer, parameter, public :: tc_input_count = $input_count, tc_output_count = $output_count

  ! A state's status. With the first three it was found; a wet one has a cp or a conductivity only for each phase.
  integer, parameter, public :: tc_ok = 0, tc_extrapolated = 1, tc_two_phase = 2, tc_invalid = 3, &
    tc_not_converged = 4, tc_phase_unknown = 5, tc_ambiguous = 6

  real(c_double), parameter :: no_value = transfer(-1_c_int64_t, 0.0_c_double)  ! a quiet NaN

  ! One that is not open gives NaN, and the status tc_invalid.
  type, public :: tc_function
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  interface
    type(c_ptr) function c_open(path, error, error_size) bind(c, name="tc_open")
      import
      character(kind=c_char), intent(in) :: path(*)
      character(kind=c_char), intent(out) :: error(*)
      integer(c_size_t), value :: error_size
    end function
    subroutine c_close(handle) bind(c, name="tc_close")
      import
      type(c_ptr), value :: handle
    end subroutine
    type(c_ptr) function c_input_name(handle, index) bind(c, name="tc_input_name")
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: index
    end function
    type(c_ptr) function c_output_name(handle, index) bind(c, name="tc_output_name")
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: index
    end function
    integer(c_int) function c_jacobian(handle, inputs, outputs, slopes) bind(c, name="tc_jacobian")
      import
      type(c_ptr), value :: handle
      real(c_double), intent(in) :: inputs(*)
      real(c_double), intent(out) :: outputs(*), slopes(*)
    end function
    pure subroutine c_call_many(handle, count, inputs, outputs, statuses) bind(c, name="tc_call_many")
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: inputs(*)
      real(c_double), intent(out) :: outputs(*)
      integer(c_int), intent(out) :: statuses(*)
    end subroutine
  end interface

contains

  ! `error` is empty, or else it tells why the function is not open. Any fluid's file will do if it has the inputs and
  ! the outputs of this module.
  subroutine tc_open(fluid, path, error)
    type(tc_function), intent(inout) :: fluid
    character(*), intent(in) :: path
    character(:), allocatable, intent(out) :: error
    character(len(path) + 300, kind=c_char) :: cause

    call tc_close(fluid)
    fluid%handle = c_open(trim(path) // c_null_char, cause, len(cause, c_size_t))
    error = cause(:index(cause, c_null_char) - 1)
    if (.not. c_associated(fluid%handle)) return
    if (suits_module(fluid)) return
    call tc_close(fluid)
    error = "cannot open " // trim(path) // ": it has other inputs or outputs than this module"
  end subroutine

  subroutine tc_close(fluid)
    type(tc_function), intent(inout) :: fluid
    call c_close(fluid%handle)
    fluid%handle = c_null_ptr
  end subroutine

  ! One state, or arrays of them. The outputs may be given by their names.
  elemental subroutine tc_call(fluid, &
      $arguments, &
      status)
    type(tc_function), intent(in) :: fluid
    $declarations
    integer, intent(out), optional :: status
    real(c_double) :: inputs(tc_input_count), outputs(tc_output_count)
    integer(c_int) :: statuses(1)

    $taking
    call c_call_many(fluid%handle, 1_c_size_t, inputs, outputs, statuses)
    if (.not. c_associated(fluid%handle)) outputs = no_value
    $giving
    if (present(status)) status = statuses(1)
  end subroutine

  ! For many states this is several times as fast as tc_call, wherever the equations answer. Each state is a column.
  pure subroutine tc_call_many(fluid, count, inputs, outputs, statuses)
    type(tc_function), intent(in) :: fluid
    integer, intent(in) :: count
    real(c_double), intent(in) :: inputs(tc_input_count, count)
    real(c_double), intent(out) :: outputs(tc_output_count, count)
    integer(c_int), intent(out) :: statuses(count)

    call c_call_many(fluid%handle, int(max(count, 0), c_size_t), inputs, outputs, statuses)
    if (.not. c_associated(fluid%handle)) outputs = no_value
  end subroutine

  ! slopes(i, j) is d output i / d input j.
  subroutine tc_jacobian(fluid, inputs, outputs, slopes, status)
    type(tc_function), intent(in) :: fluid
    real(c_double), intent(in) :: inputs(tc_input_count)
    real(c_double), intent(out) :: outputs(tc_output_count), slopes(tc_output_count, tc_input_count)
    integer, intent(out), optional :: status
    real(c_double) :: by_rows(tc_input_count, tc_output_count)
    integer :: found

    found = c_jacobian(fluid%handle, inputs, outputs, by_rows)
    if (.not. c_associated(fluid%handle)) then
      outputs = no_value
      by_rows = no_value
    end if
    slopes = transpose(by_rows)
    if (present(status)) status = found
  end subroutine

  logical function suits_module(fluid)
    type(tc_function), intent(in) :: fluid
    suits_module = .false.
    $expected
    if (c_associated(c_input_name(fluid%handle, int(tc_input_count, c_int)))) return
    suits_module = .not. c_associated(c_output_name(fluid%handle, int(tc_output_count, c_int)))
  end function

  logical function is_named(pointer, name)
    type(c_ptr), intent(in) :: pointer
    character(*), intent(in) :: name
    character(kind=c_char), pointer :: found(:)
    integer :: k

    is_named = .false.
    if (.not. c_associated(pointer)) return
    call c_f_pointer(pointer, found, [len(name) + 1])
    do k = 1, len(name)
      if (found(k) /= name(k:k)) return
    end do
    is_named = found(len(name) + 1) == c_null_char
  end function

end module
