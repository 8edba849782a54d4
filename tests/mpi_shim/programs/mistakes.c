/* Mistakes that Open MPI does not survive or does not report, and what else is mupi's own. The
   argument picks one. */
#include <pthread.h>
#include <unistd.h>

#include "cases.h"

static void bad_handles(void) {
  MPI_Request request, stale, twice[2];
  MPI_Errhandler handler;
  MPI_Message message = MPI_MESSAGE_NULL;
  MPI_Datatype type;
  int value;
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  MPI_Isend(&value, 1, MPI_INT, MPI_PROC_NULL, 0, WORLD, &request);
  MPI_Type_contiguous(1, MPI_INT, &type);
  CHECK(MPI_Comm_size((MPI_Comm)request, &value) == MPI_ERR_COMM);
  CHECK(MPI_Comm_size((MPI_Comm)MPI_INT, &value) == MPI_ERR_COMM);
  CHECK(MPI_Comm_size((MPI_Comm)&value, &value) == MPI_ERR_COMM);
  CHECK(MPI_Comm_size(MPI_Comm_f2c(1 << 30), &value) == MPI_ERR_COMM);
  CHECK(MPI_Comm_size(MPI_Comm_f2c(-1), &value) == MPI_ERR_COMM);
  CHECK(MPI_Type_size((MPI_Datatype)WORLD, &value) == MPI_ERR_TYPE);
  CHECK(MPI_Wait((MPI_Request*)&type, MPI_STATUS_IGNORE) == MPI_ERR_REQUEST);
  CHECK(MPI_Start(&request) == MPI_ERR_REQUEST);
  CHECK(MPI_Mrecv(&value, 1, MPI_INT, &message, MPI_STATUS_IGNORE) == MPI_ERR_REQUEST);
  CHECK(MPI_Grequest_complete(request) == MPI_ERR_REQUEST);
  stale = twice[0] = twice[1] = request;
  CHECK(MPI_Waitall(2, twice, MPI_STATUSES_IGNORE) == MPI_ERR_REQUEST);
  CHECK(MPI_Wait(&stale, MPI_STATUS_IGNORE) == MPI_ERR_REQUEST);
  MPI_Win_create_errhandler((MPI_Win_errhandler_function*)abort, &handler);
  CHECK(MPI_Comm_set_errhandler(WORLD, handler) == MPI_ERR_ARG);
  CHECK(MPI_Bsend(&value, 1, MPI_INT, 0, 0, WORLD) == MPI_ERR_BUFFER);
  CHECK(MPI_Open_port(MPI_INFO_NULL, (char[MPI_MAX_PORT_NAME]){0}) ==
        MPI_ERR_UNSUPPORTED_OPERATION);
  CHECK(MPI_Init(NULL, NULL) == MPI_ERR_OTHER);
}

static void tools(void) {
  MPI_T_pvar_session session;
  int count = -1, provided;
  CHECK(MPI_T_cvar_get_num(&count) == MPI_T_ERR_NOT_INITIALIZED);
  CHECK(MPI_T_init_thread(MPI_THREAD_MULTIPLE, &provided) == MPI_SUCCESS);
  CHECK(provided == MPI_THREAD_MULTIPLE);
  CHECK(MPI_T_pvar_get_num(&count) == MPI_SUCCESS && count == 0);
  CHECK(MPI_T_cvar_get_index("btl", &count) == MPI_T_ERR_INVALID_NAME);
  CHECK(MPI_T_category_get_cvars(0, 1, &count) == MPI_T_ERR_INVALID_INDEX);
  CHECK(MPI_T_pvar_session_create(&session) == MPI_SUCCESS);
  CHECK(MPI_T_pvar_start(session, MPI_T_PVAR_ALL_HANDLES) == MPI_SUCCESS);
  CHECK(MPI_T_pvar_read(session, MPI_T_PVAR_HANDLE_NULL, &count) == MPI_T_ERR_INVALID_HANDLE);
  CHECK(MPI_T_pvar_session_free(&session) == MPI_SUCCESS);
  CHECK(MPI_T_pvar_session_free(&session) == MPI_T_ERR_INVALID_SESSION);
  CHECK(MPI_T_finalize() == MPI_SUCCESS);
  CHECK(MPI_T_finalize() == MPI_T_ERR_NOT_INITIALIZED);
}

static void* ask_from_thread(void* unused) {
  int is_main, initialized, level;
  MPI_Is_thread_main(&is_main);
  MPI_Initialized(&initialized);
  MPI_Query_thread(&level);
  printf("main %d, initialised %d, level %d, time %g\n", is_main, initialized, level, MPI_Wtime());
  return unused;
}

static void in_a_thread(void* (*body)(void*)) {
  pthread_t thread;
  pthread_create(&thread, NULL, body, NULL);
  pthread_join(thread, NULL);
}

static void on_rank_one(const char* name) {
  MPI_Comm children;
  int value;
  usleep(2000);
  if (strcmp(name, "bad_rank") == 0) {
    MPI_Send(&value, 1, MPI_INT, 7, 0, WORLD);
  } else if (strcmp(name, "truncation") == 0) {
    MPI_Sendrecv("12345678", 8, MPI_CHAR, 1, 5, &value, 4, MPI_CHAR, 1, 5, WORLD,
                 MPI_STATUS_IGNORE);
  } else if (strcmp(name, "spawn") == 0) {
    MPI_Comm_spawn("true", MPI_ARGV_NULL, 1, MPI_INFO_NULL, 0, MPI_COMM_SELF, &children,
                   MPI_ERRCODES_IGNORE);
  } else if (strcmp(name, "abort") == 0) {
    MPI_Abort(MPI_COMM_SELF, 42);
  } else if (strcmp(name, "asking_thread") == 0) {
    in_a_thread(ask_from_thread);
  } else if (strcmp(name, "bad_query") == 0) {
    MPI_Type_size(MPI_DATATYPE_NULL, &value);
  } else if (strcmp(name, "bad_handles") == 0) {
    bad_handles();
    puts("passed");
  } else if (strcmp(name, "tools") == 0) {
    tools();
    puts("passed");
  }
}

int main(int argc, char** argv) {
  int provided;
  if (strcmp(argv[1], "early") == 0) {
    MPI_Barrier(WORLD);
  }
  MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &provided);
  find_place();
  if (rank == 1) {
    on_rank_one(argv[1]);
  }
  MPI_Finalize();
  if (strcmp(argv[1], "late") == 0) {
    MPI_Barrier(WORLD);
  }
  return 0;
}
