/* The smaller additions of MPI 4: sends with receives, info objects, statuses and splits. */
#include "cases.h"

#if OMPI_MAJOR_VERSION >= 5
static void isendrecv_of_each_size(void) {
  enum { most = 100000 };
  static int out[most];
  static int in[most];
  for (int count = 1; count <= most; count *= 10) {
    MPI_Request request;
    out[count - 1] = rank + count;
    MPI_Isendrecv(out, count, MPI_INT, right, 1, in, count, MPI_INT, MPI_ANY_SOURCE, 1, WORLD,
                  &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    CHECK(in[count - 1] == left + count);
    MPI_Isendrecv_replace(out, count, MPI_INT, left, 2, right, 2, WORLD, &request);
    for (int flag = 0; !flag;) {
      MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
    }
    CHECK(out[count - 1] == right + count && request == MPI_REQUEST_NULL);
  }
}

static void isendrecv_along_an_open_line(void) {
  int in = -1;
  MPI_Request request;
  MPI_Isendrecv(&rank, 1, MPI_INT, right > rank ? right : MPI_PROC_NULL, 0, &in, 1, MPI_INT,
                left < rank ? left : MPI_PROC_NULL, 0, WORLD, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  CHECK(in == rank - 1);
}

/* The message that the cancelled receive would have taken goes to the next. */
static void isendrecv_behind_a_cancelled_receive(void) {
  int in[3] = {-1, -1, -1};
  int cancelled;
  MPI_Request requests[2];
  MPI_Status status;
  MPI_Irecv(&in[0], 1, MPI_INT, left, 4, WORLD, &requests[0]);
  MPI_Send((int[]){1}, 1, MPI_INT, right, 4, WORLD);
  MPI_Isendrecv((int[]){2}, 1, MPI_INT, right, 4, &in[1], 1, MPI_INT, left, 4, WORLD, &requests[1]);
  MPI_Cancel(&requests[0]);
  MPI_Wait(&requests[0], &status);
  MPI_Wait(&requests[1], MPI_STATUS_IGNORE);
  MPI_Test_cancelled(&status, &cancelled);
  if (cancelled) {
    MPI_Recv(&in[2], 1, MPI_INT, left, 4, WORLD, MPI_STATUS_IGNORE);
  }
  CHECK(in[cancelled] == 1 && in[cancelled + 1] == 2);
}

static void strings_of_an_info_object(void) {
  MPI_Info info;
  MPI_Info_create(&info);
  MPI_Info_set(info, "key", "value");
  for (int room = 0; room < 9; ++room) {
    char text[9] = "unset";
    int length = room;
    int flag;
    MPI_Info_get_string(info, "key", &length, text, &flag);
    printf("%d room %d: %d %d %s\n", rank, room, flag, length, text);
    length = room;
    MPI_Info_get_string(info, "other", &length, text, &flag);
    CHECK(!flag && length == room);
  }
  MPI_Info_free(&info);

  char text[16];
  int flag;
  MPI_Info_create_env(0, NULL, &info);
  MPI_Info_get_string(info, "maxprocs", (int[]){sizeof text}, text, &flag);
  CHECK(flag && strtol(text, NULL, 10) == size);
  MPI_Info_free(&info);
}

static void statuses_of_fortran_2008(void) {
  char in[8];
  MPI_Status status;
  MPI_Status back;
  MPI_F08_status first;
  MPI_F08_status second;
  MPI_Fint plain[MPI_F_STATUS_SIZE];
  MPI_Sendrecv("abc", 3, MPI_CHAR, right, 6, in, 8, MPI_CHAR, left, 6, WORLD, &status);
  MPI_Status_c2f08(&status, &first);
  MPI_Status_f082f(&first, plain);
  MPI_Status_f2f08(plain, &second);
  MPI_Status_f082c(&second, &back);
  CHECK(first.MPI_SOURCE == left && plain[MPI_F_TAG] == 6);
  CHECK(back.MPI_SOURCE == left && back.MPI_TAG == 6 && count_of(&back, MPI_CHAR) == 3);
}

static void a_duplicate_with_hints(void) {
  MPI_Info info;
  MPI_Comm copy;
  MPI_Request request;
  char text[8] = "none";
  int result;
  MPI_Info_create(&info);
  MPI_Info_set(info, "mpi_assert_no_any_tag", "true");
  MPI_Comm_idup_with_info(WORLD, info, &copy, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Info_free(&info);
  MPI_Comm_compare(WORLD, copy, &result);
  CHECK(result == MPI_CONGRUENT);
  MPI_Comm_get_info(copy, &info);
  MPI_Info_get_string(info, "mpi_assert_no_any_tag", (int[]){sizeof text}, text, &result);
  printf("hint %s\n", text);
  MPI_Info_free(&info);
  MPI_Comm_free(&copy);
}

static int size_of_split(int type, const char* resource) {
  MPI_Info info;
  MPI_Comm part;
  int members = 0;
  MPI_Info_create(&info);
  MPI_Info_set(info, "mpi_hw_resource_type", resource);
  MPI_Comm_split_type(WORLD, type, 0, info, &part);
  MPI_Info_free(&info);
  if (part != MPI_COMM_NULL) {
    MPI_Comm_size(part, &members);
    MPI_Comm_free(&part);
  }
  return members;
}

static void splits_by_hardware(void) {
  CHECK(size_of_split(MPI_COMM_TYPE_HW_GUIDED, "mpi_shared_memory") ==
        size_of_split(MPI_COMM_TYPE_SHARED, "none"));
  CHECK(size_of_split(MPI_COMM_TYPE_HW_GUIDED, "none") == 0);
  CHECK(size_of_split(MPI_COMM_TYPE_HW_UNGUIDED, "none") < size);
}

static void new_constants(void) {
  const char* tolerant;
  int flag;
  MPI_Comm_get_attr(WORLD, MPI_FT, (void*)&tolerant, &flag);
  CHECK(flag && !*tolerant);
  CHECK(class_of(MPI_ERR_SESSION) == MPI_ERR_SESSION);
  printf("%d numbers %d %d\n", rank, MPI_Errhandler_c2f(MPI_ERRORS_ABORT),
         MPI_Session_c2f(MPI_SESSION_NULL));
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  find_place();
  RUN(isendrecv_of_each_size);
  RUN(isendrecv_along_an_open_line);
  RUN(isendrecv_behind_a_cancelled_receive);
  RUN(strings_of_an_info_object);
  RUN(statuses_of_fortran_2008);
  RUN(a_duplicate_with_hints);
  RUN(splits_by_hardware);
  RUN(new_constants);
  return MPI_Finalize();
}
#endif
