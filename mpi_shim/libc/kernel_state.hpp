// What is kept once a process: the working directory, the umask, the locale and descriptors 0 to 2.
// Once any rank differs from the others, each rank's are put in place with it.
#pragma once

namespace mupi::shim {

// Before the run. From then on, only rank 0 has the real standard input.
void keep_kernel_state();
// From now on they are put in place, and so are a rank's parked files.
void switch_kernel_state();
// For a program that may read its standard input: switches that at least.
void separate_standard_input();
// After the run.
void restore_kernel_state();

// Makes the calling rank's descriptor 0, 1 or 2 a copy of `source`. Returns as dup2() does.
int replace_standard_descriptor(int descriptor, int source);
// Its number stays taken, by a descriptor that can be neither read nor written.
int close_standard_descriptor(int descriptor);
// The lowest that the calling rank has closed, or -1.
int closed_standard_descriptor();

}  // namespace mupi::shim
