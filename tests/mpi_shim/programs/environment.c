/* The phases of MPI, what it says about itself, Fortran's handles, and a profiling wrapper. */
#include "cases.h"

static int barriers;

int MPI_Barrier(MPI_Comm comm) {
  ++barriers;
  return PMPI_Barrier(comm);
}

static void show_phase(const char* when) {
  int initialized, finalized, version, subversion;
  MPI_Initialized(&initialized);
  MPI_Finalized(&finalized);
  MPI_Get_version(&version, &subversion);
  printf("%s: %d %d, MPI %d.%d\n", when, initialized, finalized, version, subversion);
}

static int on_self_deleted(MPI_Comm comm, int keyval, void* value, void* state) {
  show_phase("in MPI_Finalize");
  return MPI_Barrier(WORLD);
}

static void the_rank_is_the_main_thread(void) {
  int level, is_main;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  CHECK(level == MPI_THREAD_FUNNELED && is_main);
}

static void strings_have_their_lengths(void) {
  char text[MPI_MAX_PROCESSOR_NAME + MPI_MAX_LIBRARY_VERSION_STRING];
  int length;
  MPI_Get_processor_name(text, &length);
  CHECK(length > 0 && length == (int)strlen(text));
  MPI_Get_library_version(text, &length);
  char version[32];
  snprintf(version, sizeof version, "Open MPI v%d.%d", OMPI_MAJOR_VERSION, OMPI_MINOR_VERSION);
  CHECK(strstr(text, version) != NULL);
}

static void allocated_memory_is_usable(void) {
  char* memory;
  MPI_Alloc_mem(1 << 20, MPI_INFO_NULL, &memory);
  memset(memory, 1, 1 << 20);
  CHECK(MPI_Free_mem(memory) == MPI_SUCCESS);
}

static void handles_survive_fortran(void) {
  const MPI_Datatype types[] = {MPI_DATATYPE_NULL, MPI_BYTE, MPI_INT,  MPI_DOUBLE_PRECISION,
                                MPI_2INT,          MPI_AINT, MPI_COUNT};
  for (size_t i = 0; i < sizeof types / sizeof *types; ++i) {
    printf("type %zu is %d\n", i, MPI_Type_c2f(types[i]));
    CHECK(MPI_Type_f2c(MPI_Type_c2f(types[i])) == types[i]);
  }
  printf("%d %d %d %d %d\n", MPI_Comm_c2f(MPI_COMM_NULL), MPI_Op_c2f(MPI_MINLOC),
         MPI_Group_c2f(MPI_GROUP_EMPTY), MPI_Errhandler_c2f(MPI_ERRORS_RETURN),
         MPI_Message_c2f(MPI_MESSAGE_NO_PROC));

  MPI_Request request;
  MPI_Status status, copy;
  MPI_Fint fortran_status[sizeof status / sizeof(MPI_Fint)];
  int value;
  MPI_Irecv(&value, 1, MPI_INT, left, 6, WORLD, &request);
  MPI_Send(&rank, 1, MPI_INT, right, 6, WORLD);
  request = MPI_Request_f2c(MPI_Request_c2f(request));
  MPI_Wait(&request, &status);
  MPI_Status_c2f(&status, fortran_status);
  MPI_Status_f2c(fortran_status, &copy);
  CHECK(fortran_status[0] == left && copy.MPI_TAG == 6 && count_of(&copy, MPI_INT) == 1);
}

static void a_wrapper_sees_only_the_programs_calls(void) {
  const int before = barriers;
  MPI_Comm copy;
  MPI_Pcontrol(1, "more");
  MPI_Comm_dup(WORLD, &copy);
  MPI_Barrier(copy);
  MPI_Comm_free(&copy);
  CHECK(before > 0 && barriers == before + 1);
}

int main(void) {
  int provided, keyval;
  MPI_Comm parent;
  show_phase("before");
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  find_place();
  show_phase("between");
  MPI_Comm_get_parent(&parent);
  CHECK(provided == MPI_THREAD_FUNNELED && parent == MPI_COMM_NULL && MPI_Wtick() > 0);
  RUN(the_rank_is_the_main_thread);
  RUN(strings_have_their_lengths);
  RUN(allocated_memory_is_usable);
  RUN(handles_survive_fortran);
  RUN(a_wrapper_sees_only_the_programs_calls);
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_self_deleted, &keyval, NULL);
  MPI_Comm_set_attr(MPI_COMM_SELF, keyval, NULL);
  MPI_Finalize();
  show_phase("after");
  return 0;
}
