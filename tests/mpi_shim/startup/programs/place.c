// Prints a rank's place in the job, its arguments, and the variables that these name.
#include <mpi.h>
#include <mupi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char** argv) {
  const char* delay = getenv("DELAY");
  mupi_charge(delay != NULL ? atof(delay) : 0);
  MPI_Init(&argc, &argv);
  const double start = MPI_Wtime();
  int rank = 0;
  int sum = 0;
  int* application = NULL;
  int has_application = 0;
  int length = 0;
  char host[MPI_MAX_PROCESSOR_NAME];
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_APPNUM, &application, &has_application);
  MPI_Get_processor_name(host, &length);
  MPI_Allreduce(&rank, &sum, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  printf("%d sum=%d app=%d", rank, sum, *application);
#ifdef OTHER
  printf(" other");
#endif
  for (int index = 1; index < argc; ++index) {
    const char* word = argv[index];
    if (word[0] == '@') {
      printf(" %s", word[1] == 'h' ? host + 4 : "");
      printf(word[1] == 't' ? "%g" : "", start);
    } else {
      printf(" %s", getenv(word) != NULL ? getenv(word) : word);
    }
  }
  printf("\n");
  MPI_Finalize();
  return getenv("CODE") != NULL ? atoi(getenv("CODE")) : 0;
}
