/* Optional calls with which a program tells mupi what its computing costs. They need no library:
   the same binary also runs under a real MPI, where they do nothing. */
#ifndef MUPI_H
#define MUPI_H

#ifndef __PIC__
#include <dlfcn.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-*,performance-enum-size): this header is C. */

enum { MUPI_CHARGE = 1, MUPI_PAUSE_MEASURING = 2, MUPI_RESUME_MEASURING = 3 };
enum { MUPI_ASK_FOLDING = 4, MUPI_FOLDED = 2 }; /* A request, and its answer if so. */

/* The simulator's one entry point. Use the functions below. */
__attribute__((weak, visibility("default"))) int mupi_control(int request, double value);

static __inline__ int mupi_request(int request, double value) {
  int (*volatile control)(int, double) = 0;
#ifdef __PIC__
  control = mupi_control;
#else
  /* In code with fixed addresses, the linker would settle the weak symbol as missing for good. */
  control = __extension__(int (*)(int, double)) dlsym(0, "mupi_control");
#endif
  return control != 0 ? control(request, value) : 0;
}

/* Whether the caller is a simulated rank. */
static __inline__ int mupi_is_simulated(void) { return mupi_request(0, 0); }

/* Whether --fold-memory is given, so that checks of large data would fail. */
static __inline__ int mupi_memory_is_folded(void) {
  return mupi_request(MUPI_ASK_FOLDING, 0) == MUPI_FOLDED;
}

/* Moves the rank's clock on, as if it had computed for so long. */
static __inline__ void mupi_charge(double seconds) { mupi_request(MUPI_CHARGE, seconds); }

/* The CPU time that the rank uses between these two calls is not charged. They do not nest. */
static __inline__ void mupi_pause_measuring(void) { mupi_request(MUPI_PAUSE_MEASURING, 0); }
static __inline__ void mupi_resume_measuring(void) { mupi_request(MUPI_RESUME_MEASURING, 0); }

/* NOLINTEND(modernize-*,performance-enum-size) */

#ifdef __cplusplus
}
#endif

#endif
