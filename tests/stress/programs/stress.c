/* stress FIRST_SEED COUNT [verbose]: runs the random programs of those seeds, one after another.
   Each checks its data, and prints a digest of all that its ranks saw and of when they saw it.
   With "verbose" every rank prints what goes into the digest. Built with -DSTEADY, the programs
   leave out whatever makes their path depend on the machine. */
#include "stress.h"

#include <inttypes.h>
#include <math.h>
#include <mupi.h>
#include <stdio.h>
#include <stdlib.h>

enum { slots = 4, most_phases = 24 };
typedef enum { never, whole_microseconds, any_time, now_and_then_long, paces } Pace;

static int world_rank, verbose, phase_number;
static uint64_t seed, digest;
static double start_time;
static Pace pace;

/* The finaliser of SplitMix64. */
uint64_t mix(uint64_t first, uint64_t second) {
  uint64_t bits = first * 0x9E3779B97F4A7C15U + second + 1;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

int draw(uint64_t* stream, int limit) {
  *stream = mix(*stream, 0);
  return (int)(*stream % (unsigned)limit);
}

int draw_length(uint64_t* stream) {
  const int kind = draw(stream, 32);
  if (kind == 0) {
    return longest_message - draw(stream, 8000);
  }
  return kind < 12 ? 0 : draw(stream, kind < 24 ? 64 : 2000);
}

void compute(Phase* phase) {
  if (pace == never || draw(&phase->own, 2) == 0) {
    return;
  }
  if (pace == whole_microseconds) {
    mupi_charge(1e-6 * draw(&phase->own, 4));
  } else if (pace == any_time) {
    mupi_charge(1e-12 * draw(&phase->own, 3000000));
  } else if (draw(&phase->own, 16) == 0) {
    mupi_charge(1e-6 * draw(&phase->own, 100));
  }
}

void note(const char* what, uint64_t value) {
  const long long picoseconds = llround((MPI_Wtime() - start_time) * 1e12);
  digest = mix(mix(digest, value), picoseconds);
  if (verbose) {
    printf("seed %" PRIu64 " phase %d rank %d at %lld ps: %s %" PRId64 "\n", seed, phase_number,
           world_rank, picoseconds, what, (int64_t)value);
  }
}

void require(int condition, const char* what) {
  if (!condition) {
    fprintf(stderr, "seed %" PRIu64 " phase %d rank %d: false that %s\n", seed, phase_number,
            world_rank, what);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
  }
}

void* allocate(size_t bytes) {
  void* block = malloc(bytes + 1);
  require(block != NULL, "there is memory");
  return block;
}

static unsigned char payload_byte(uint64_t pattern, int index) {
  return (unsigned char)((pattern >> (index % 8 * 8)) + index / 8);
}

void fill_payload(unsigned char* bytes, int length, uint64_t label) {
  const uint64_t pattern = mix(seed, label);
  for (int index = 0; index < length; ++index) {
    bytes[index] = payload_byte(pattern, index);
  }
}

void check_payload(const unsigned char* bytes, int length, uint64_t label) {
  const uint64_t pattern = mix(seed, label);
  int differences = 0;
  for (int index = 0; index < length; ++index) {
    differences |= bytes[index] ^ payload_byte(pattern, index);
  }
  require(differences == 0, "a message holds what was sent");
}

int length_of(const MPI_Status* status) {
  int length = -1;
  MPI_Get_count(status, MPI_BYTE, &length);
  return length;
}

void complete(Phase* phase, MPI_Request* request, MPI_Status* status) {
  if (draw(&phase->own, 4) != 0 || is_steady) {
    MPI_Wait(request, status);
    note("wait", 0);
    return;
  }
  int polls = 0;
  for (int done = 0; !done; ++polls) {
    compute(phase);
    MPI_Test(request, &done, status);
  }
  note("tests", polls);
}

/* Communicators that exist side by side differ in their first member, and so in their streams. */
static Phase begin_phase(MPI_Comm comm) {
  Phase phase = {.comm = comm, .first_tag = phase_number * tags_per_phase};
  MPI_Comm_rank(comm, &phase.rank);
  MPI_Comm_size(comm, &phase.size);
  MPI_Group group, world;
  MPI_Comm_group(comm, &group);
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  int first_member = 0;
  MPI_Group_translate_ranks(group, 1, (int[]){0}, world, &first_member);
  MPI_Group_free(&group);
  MPI_Group_free(&world);
  phase.shared = mix(mix(seed, phase_number), first_member);
  phase.own = mix(phase.shared, phase.rank + 1);
  return phase;
}

static void free_slot(MPI_Comm* comm) {
  if (*comm != MPI_COMM_NULL) {
    MPI_Comm_free(comm);
  }
}

static void replace_communicator(MPI_Comm parent, MPI_Comm* slot) {
  MPI_Comm child = MPI_COMM_NULL;
  if (parent != MPI_COMM_NULL) {
    Phase phase = begin_phase(parent);
    child = derive_communicator(&phase);
  }
  free_slot(slot);
  *slot = child;
}

static void run_program(void) {
  static void (*const kinds[])(Phase*) = {
      racing_messages, racing_messages, racing_messages, blocking_messages, blocking_messages,
      task_farm,       sparse_exchange, shared_counter,  collective,        collective,
      collective,      collective,      collective,      finish_collectives};
  uint64_t stream = mix(seed, 0);
  pace = draw(&stream, paces);
  MPI_Comm comms[slots] = {MPI_COMM_WORLD, MPI_COMM_NULL, MPI_COMM_NULL, MPI_COMM_NULL};
  int used = 1;
  const int phases = 4 + draw(&stream, most_phases - 3);
  for (phase_number = 0; phase_number < phases; ++phase_number) {
    MPI_Comm comm = comms[draw(&stream, used)];
    const int kind = draw(&stream, sizeof kinds / sizeof *kinds);
    if (draw(&stream, 6) == 0) {
      replace_communicator(comm, &comms[used < slots ? used++ : 1 + draw(&stream, slots - 1)]);
    } else if (comm != MPI_COMM_NULL) {
      Phase phase = begin_phase(comm);
      compute(&phase);
      const int races = kinds[kind] != collective && kinds[kind] != finish_collectives;
      (is_steady && races ? blocking_messages : kinds[kind])(&phase);
    }
  }
  Phase last = begin_phase(MPI_COMM_WORLD);
  finish_collectives(&last);
  for (int slot = 1; slot < slots; ++slot) {
    free_slot(&comms[slot]);
  }
}

/* All ranks begin a program at one time, so that it does not depend on how the last one ended. */
static void line_up(void) {
  const double now = MPI_Wtime();
  MPI_Allreduce(&now, &start_time, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  start_time += 0.002;
  mupi_charge(is_steady ? 0 : fmax(0, start_time - MPI_Wtime()));
  start_time = MPI_Wtime();
}

int main(int argc, char** argv) {
  enum { attached_bytes = 8 << 20 };
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
  require(argc == 3 || argc == 4, "the arguments are FIRST_SEED COUNT [verbose]");
  verbose = argc == 4;
  const uint64_t first = strtoull(argv[1], NULL, 10);
  const uint64_t count = strtoull(argv[2], NULL, 10);
  void* attached = allocate(attached_bytes);
  for (seed = first; seed - first < count; ++seed) {
    int size = attached_bytes;
    MPI_Buffer_attach(attached, size);
    line_up();
    digest = world_rank;
    run_program();
    MPI_Buffer_detach(&attached, &size);
    uint64_t whole = 0;
    MPI_Reduce(&digest, &whole, 1, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
    if (world_rank == 0) {
      printf("seed %" PRIu64 " digest %016" PRIx64 "\n", seed, whole);
    }
  }
  free(attached);
  return MPI_Finalize();
}
