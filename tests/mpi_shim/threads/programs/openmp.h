/* The part of omp.h that the tests use. The linter has no such header. */
#ifndef OPENMP_H
#define OPENMP_H

/* NOLINTBEGIN(readability-identifier-naming) */
typedef struct {
  int word;
} omp_lock_t;
/* NOLINTEND(readability-identifier-naming) */

int omp_get_max_threads(void);
int omp_get_num_threads(void);
int omp_get_num_procs(void);
int omp_get_thread_num(void);
void omp_set_max_active_levels(int levels);
void omp_init_lock(omp_lock_t* lock);
void omp_set_lock(omp_lock_t* lock);
void omp_unset_lock(omp_lock_t* lock);

#endif
