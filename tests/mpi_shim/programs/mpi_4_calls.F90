! The additions of MPI 4, through `use mpi_f08` if F08 is defined and otherwise through `use mpi`.
#ifdef F08
#define HANDLE(kind) type(kind)
#else
#define HANDLE(kind) integer
#endif
program mpi_4_calls
#ifdef F08
  use mpi_f08
#else
  use mpi
#endif
  implicit none
  HANDLE(MPI_Session) :: session
  HANDLE(MPI_Group) :: group
  HANDLE(MPI_Comm) :: comm, copy
  HANDLE(MPI_Info) :: info
  HANDLE(MPI_Request) :: requests(2)
  HANDLE(MPI_Datatype) :: types(4)
  type(MPI_Status) :: status
  integer :: plain(MPI_STATUS_SIZE)
  integer :: rank, ranks, left, right, length, sets, e, at
  integer, asynchronous :: out(4), in(4), ones(4), places(4)
  character(len=20) :: text
  logical, volatile :: flag  ! `use mpi` declares MPI_Parrived's as intent(in).

  call MPI_Init(e)
  call MPI_Session_init(MPI_INFO_NULL, MPI_ERRORS_RETURN, session, e)
  call MPI_Group_from_session_pset(session, 'mpi://WORLD', group, e)
  call MPI_Comm_create_from_group(group, 'a tag', MPI_INFO_NULL, MPI_ERRORS_ARE_FATAL, comm, e)
  call MPI_Comm_rank(comm, rank, e)
  call MPI_Comm_size(comm, ranks, e)
  left = modulo(rank - 1, ranks)
  right = modulo(rank + 1, ranks)

  call MPI_Session_get_num_psets(session, MPI_INFO_NULL, sets, e)
  length = len(text)
  call MPI_Session_get_nth_pset(session, MPI_INFO_NULL, 1, length, text, e)
  print *, rank, 'set ', text, sets >= 2
  call MPI_Session_get_pset_info(session, 'mpi://WORLD', info, e)
  length = len(text)
  call MPI_Info_get_string(info, 'mpi_size', length, text, flag, e)
  print *, rank, 'size ', trim(text), flag
  call MPI_Info_free(info, e)
  call MPI_Info_create_env(info, e)
  length = 0
  call MPI_Info_get_string(info, 'maxprocs', length, text, flag, e)
  print *, rank, 'length', length, flag

  call MPI_Comm_idup_with_info(MPI_COMM_WORLD, MPI_INFO_NULL, copy, requests(1), e)
  call MPI_Wait(requests(1), MPI_STATUS_IGNORE, e)
  out = [(10 * rank + at, at = 1, 4)]
  call MPI_Isendrecv(out, 4, MPI_INTEGER, right, 0, in, 4, MPI_INTEGER, left, 0, copy, &
                     requests(1), e)
  call MPI_Wait(requests(1), MPI_STATUS_IGNORE, e)
  call MPI_Isendrecv_replace(in, 4, MPI_INTEGER, right, 0, left, 0, copy, requests(1), e)
  call MPI_Wait(requests(1), MPI_STATUS_IGNORE, e)
  print *, rank, 'twice round', in

  ! Open MPI 5.0's mpi_f08 declares these two without their info argument.
#ifndef F08
  call MPI_Psend_init(out, 4, 1_MPI_COUNT_KIND, MPI_INTEGER, right, 1, MPI_COMM_WORLD, &
                      MPI_INFO_NULL, requests(1), e)
  call MPI_Precv_init(in, 4, 1_MPI_COUNT_KIND, MPI_INTEGER, left, 1, MPI_COMM_WORLD, &
                      MPI_INFO_NULL, requests(2), e)
  call MPI_Startall(2, requests, e)
  call MPI_Pready(3, requests(1), e)
  call MPI_Pready_range(1, 2, requests(1), e)
  call MPI_Pready_list(1, [0], requests(1), e)
  flag = .false.
  do while (.not. flag)
    call MPI_Parrived(requests(2), 3, flag, e)
  end do
  call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE, e)
  call MPI_Request_free(requests(1), e)
  call MPI_Request_free(requests(2), e)
  print *, rank, 'partitions', in
#endif

  ones = 1
  places = [0, 4, 8, 12]
  types = MPI_INTEGER
  call MPI_Alltoallw_init(out, ones, places, types, in, ones, places, types, copy, MPI_INFO_NULL, &
                          requests(1), e)
  call MPI_Start(requests(1), e)
  call MPI_Wait(requests(1), MPI_STATUS_IGNORE, e)
  call MPI_Request_free(requests(1), e)
  print *, rank, 'transposed', in

  plain = 0
  plain(MPI_TAG) = 5
  call MPI_Status_f2f08(plain, status, e)
  status%MPI_SOURCE = 3
  call MPI_Status_f082f(status, plain, e)
  print *, rank, 'status', plain(MPI_SOURCE), plain(MPI_TAG)

  call MPI_Comm_free(copy, e)
  call MPI_Comm_free(comm, e)
  call MPI_Group_free(group, e)
  call MPI_Session_finalize(session, e)
  call MPI_Finalize(e)
end program
