/* What the parts of the stress test share. A seed stands for a legal MPI program: a list of phases,
   each on one communicator. All ranks go through the list in the same order, so a phase may block
   on any member of its communicator. */
#ifndef STRESS_H
#define STRESS_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#ifdef STEADY
enum { is_steady = 1 };
#else
enum { is_steady = 0 };
#endif

enum { tags_per_phase = 64, longest_message = 70000 };

typedef struct {
  MPI_Comm comm;
  int rank, size;
  int first_tag;   /* The tags from here on belong to this phase alone. */
  uint64_t shared; /* A random stream from which all members draw alike. */
  uint64_t own;    /* A stream of this rank's. */
} Phase;

uint64_t mix(uint64_t first, uint64_t second);
/* From 0 to below the limit. */
int draw(uint64_t* stream, int limit);
/* Often zero, so that arrivals tie, and now and then over the default eager limit. */
int draw_length(uint64_t* stream);
/* Lets some virtual time pass, or none. */
void compute(Phase* phase);

/* Adds the value and the rank's clock to the program's digest. */
void note(const char* what, uint64_t value);
/* Ends the run if the condition is false. */
void require(int condition, const char* what);
void* allocate(size_t bytes);

void fill_payload(unsigned char* bytes, int length, uint64_t label);
void check_payload(const unsigned char* bytes, int length, uint64_t label);
int length_of(const MPI_Status* status);
/* Waits for the request, or polls it. */
void complete(Phase* phase, MPI_Request* request, MPI_Status* status);

void racing_messages(Phase* phase);
void blocking_messages(Phase* phase);
void task_farm(Phase* phase);
void sparse_exchange(Phase* phase);
void shared_counter(Phase* phase);
/* A nonblocking collective may stay open over later phases. */
void collective(Phase* phase);
void finish_collectives(Phase* phase);
/* May return MPI_COMM_NULL. */
MPI_Comm derive_communicator(Phase* phase);

#endif
