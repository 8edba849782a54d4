/* transposed BYTES ODD_RANK: alltoalls in a shuffled communicator. One rank may use its stack. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static unsigned char byte_of(int from, int to, int index) {
  return (unsigned char)(from * 31 + to * 7 + index);
}

static int exchange(MPI_Comm comm, int bytes, unsigned char* out, unsigned char* in) {
  int rank;
  int size;
  int wrong = 0;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  for (int index = 0; index < size * bytes; ++index) {
    out[index] = byte_of(rank, index / bytes, index % bytes);
  }
  MPI_Alltoall(out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, comm);
  for (int index = 0; index < size * bytes; ++index) {
    wrong += in[index] != byte_of(index / bytes, rank, index % bytes);
  }
  return wrong;
}

int main(int argc, char** argv) {
  unsigned char on_stack[16384];
  int rank;
  int size;
  MPI_Comm shuffled;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm_split(MPI_COMM_WORLD, 0, rank % 5, &shuffled);
  const int bytes = atoi(argv[1]);
  unsigned char* out = malloc((size_t)size * bytes);
  unsigned char* in = malloc((size_t)size * bytes);
  unsigned char* target = rank == atoi(argv[2]) ? on_stack : in;
  int wrong = exchange(MPI_COMM_WORLD, bytes, out, target) + exchange(shuffled, bytes, out, target);
  MPI_Allreduce(MPI_IN_PLACE, &wrong, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (rank == 0) {
    printf("%d wrong\n", wrong);
  }
  free(out);
  free(in);
  return MPI_Finalize();
}
