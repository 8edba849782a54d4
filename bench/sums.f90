! What "loops short-allreduce 10" does, in Fortran.
program sums
  use mpi
  implicit none
  integer :: error, ranks, round
  double precision :: total

  call mpi_init(error)
  call mpi_comm_size(mpi_comm_world, ranks, error)
  do round = 1, 10
    call mpi_allreduce(1d0, total, 1, mpi_double_precision, mpi_sum, mpi_comm_world, error)
  end do
  call mpi_finalize(error)
  if (nint(total) /= ranks) error stop "a wrong sum"
end program sums
