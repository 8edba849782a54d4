// What a rank finds of itself in /proc. The kernel knows only its worker.
#pragma once

#include <string>

namespace mupi::shim {

// The name under which the kernel has the file.
const char* real_path(const char* path, std::string& storage);

// A descriptor of a file in memory, if the real one would tell of the worker; or -1.
int open_own_proc_file(const char* real_path);

}  // namespace mupi::shim
