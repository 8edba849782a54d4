/* An allocator in a shared library, which counts the requests for one size. */
#include <stddef.h>

void* __libc_malloc(size_t size);

int requests_of_12345;

void* malloc(size_t size) {
  requests_of_12345 += size == 12345;
  return __libc_malloc(size);
}
