! Prints some states of a saved function. README.txt has the command that builds it.
program example
  use, intrinsic :: iso_fortran_env, only: error_unit, real64
  use thermcond_$name
  implicit none
  integer, parameter :: states = $count
  type(tc_function) :: fluid
  character(:), allocatable :: error
  integer :: i, status(states)
  $declarations

  call tc_open(fluid, "$name.tcf", error)
  if (len(error) > 0) then
    write (error_unit, "(a)") error
    stop 1
  end if

  $given
  call tc_call(fluid, &
    $arguments, &
    status)

  do i = 1, states
    print "(a, i0)", "status ", status(i)
    $printing
  end do
  call tc_close(fluid)
end program
