/* Sessions and communicators from groups, with no MPI_Init or, given an argument, around one. */
#include "cases.h"

#if OMPI_MAJOR_VERSION >= 5
static MPI_Session session;
static int handled;

static void count_error(MPI_Session* which, int* code, ...) {
  handled += *which == session && *code != MPI_SUCCESS;
}

static void print_value(MPI_Info info, const char* key) {
  char value[64] = "none";
  int length = sizeof value;
  int flag;
  MPI_Info_get_string(info, key, &length, value, &flag);
  printf("%d %s = %s\n", rank, key, value);
  MPI_Info_free(&info);
}

static int sum_of_ranks(MPI_Comm comm) {
  int sum;
  MPI_Allreduce(&rank, &sum, 1, MPI_INT, MPI_SUM, comm);
  return sum;
}

static MPI_Comm comm_of(MPI_Group group, const char* tag) {
  MPI_Comm comm;
  MPI_Errhandler handler;
  MPI_Comm_create_from_group(group, tag, MPI_INFO_NULL, MPI_ERRORS_RETURN, &comm);
  MPI_Comm_get_errhandler(comm, &handler);
  CHECK(handler == MPI_ERRORS_RETURN);
  return comm;
}

static void list_process_sets(void) {
  int count;
  MPI_Session_get_num_psets(session, MPI_INFO_NULL, &count);
  for (int index = 0; index < count; ++index) {
    char name[MPI_MAX_PSET_NAME_LEN];
    int length = 0;
    MPI_Session_get_nth_pset(session, MPI_INFO_NULL, index, &length, NULL);
    MPI_Session_get_nth_pset(session, MPI_INFO_NULL, index, &length, name);
    if (strncmp(name, "mpi", 3) == 0) {
      MPI_Info info;
      MPI_Group group;
      int own;
      MPI_Group_from_session_pset(session, name, &group);
      MPI_Group_rank(group, &own);
      printf("%d has set %d, %s of %d\n", rank, index, name, length);
      printf("%d is %d in %s\n", rank, own, name);
      MPI_Group_free(&group);
      MPI_Session_get_pset_info(session, name, &info);
      print_value(info, "mpi_size");
    }
  }
}

static void join_even_and_odd(MPI_Group all) {
  MPI_Group own;
  MPI_Group other;
  MPI_Group_range_incl(all, 1, (int[][3]){{rank % 2, size - 1, 2}}, &own);
  MPI_Group_difference(all, own, &other);
  MPI_Comm half = comm_of(own, "half");
  MPI_Comm inter;
  MPI_Intercomm_create_from_groups(own, rank % 2, other, 1 - (rank % 2), "halves", MPI_INFO_NULL,
                                   MPI_ERRORS_RETURN, &inter);
  printf("%d own half %d\n", rank, sum_of_ranks(half));
  printf("%d other half %d\n", rank, sum_of_ranks(inter));
  MPI_Comm_free(&inter);
  MPI_Comm_free(&half);
  MPI_Group_free(&own);
  MPI_Group_free(&other);
}

static void use_the_error_handler(MPI_Errhandler given) {
  MPI_Errhandler handler;
  MPI_Group group;
  MPI_Session_get_errhandler(session, &handler);
  CHECK(handler == given);
  MPI_Errhandler_free(&handler);
  CHECK(MPI_Group_from_session_pset(session, "mpi://nowhere", &group) == MPI_ERR_ARG);
  MPI_Session_call_errhandler(session, MPI_ERR_OTHER);
  MPI_Session_set_errhandler(session, MPI_ERRORS_RETURN);
  MPI_Session_call_errhandler(session, MPI_ERR_OTHER);
  printf("%d handled %d\n", rank, handled);
}

int main(int argc, char** argv) {
  MPI_Info info;
  MPI_Errhandler handler;
  MPI_Info_create(&info);
  MPI_Info_set(info, "thread_level", "MPI_THREAD_MULTIPLE");
  MPI_Session_create_errhandler(count_error, &handler);
  MPI_Session_init(info, handler, &session);
  MPI_Info_free(&info);
  if (argc > 1) {
    MPI_Init(&argc, &argv);
  }

  MPI_Group all;
  MPI_Group_from_session_pset(session, "mpi://WORLD", &all);
  MPI_Comm comm = comm_of(all, "all");
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  int initialized;
  MPI_Initialized(&initialized);
  printf("%d of %d, initialised %d\n", rank, size, initialized);
  CHECK(MPI_Session_f2c(MPI_Session_c2f(session)) == session);
  MPI_Session_get_info(session, &info);
  print_value(info, "thread_level");
  list_process_sets();
  join_even_and_odd(all);
  use_the_error_handler(handler);
  MPI_Errhandler_free(&handler);

  MPI_Session second;
  MPI_Session_init(MPI_INFO_NULL, MPI_ERRORS_ABORT, &second);
  MPI_Session_finalize(&second);
  printf("%d sum %d\n", rank, sum_of_ranks(comm));
  MPI_Comm_free(&comm);
  MPI_Group_free(&all);
  if (argc > 1) {
    MPI_Finalize();
  }
  MPI_Session_finalize(&session);
  int finalized;
  MPI_Finalized(&finalized);
  printf("%d ended %d, finalised %d\n", rank, session == MPI_SESSION_NULL, finalized);
  return 0;
}
#endif
