// Exits with 0 if the host makes rdtsc fault when it is asked to.
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>
#include <x86intrin.h>

static void succeed(int signal) { _exit(signal != SIGSEGV); }

int main(void) {
  signal(SIGSEGV, succeed);
  prctl(PR_SET_TSC, PR_TSC_SIGSEGV);
  _exit(__rdtsc() != 0 ? 1 : 2);
}
