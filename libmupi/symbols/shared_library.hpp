// A library that is loaded only when it is needed. Linking it would slow every start, and would
// make its data part of each rank's.
#pragma once

#include <dlfcn.h>

#include <stdexcept>

namespace mupi {

// It stays loaded. Each function throws std::runtime_error with the loader's reason.
class SharedLibrary {
 public:
  explicit SharedLibrary(const char* file) : handle_(checked(dlopen(file, RTLD_LAZY))) {}

  template <class Function>
  Function* function(const char* name) const {
    return reinterpret_cast<Function*>(checked(dlsym(handle_, name)));
  }

 private:
  static void* checked(void* result) {
    if (result == nullptr) {
      const char* reason = dlerror();
      throw std::runtime_error(reason != nullptr ? reason : "the loader gives no reason");
    }
    return result;
  }

  void* handle_;
};

}  // namespace mupi

// The library's function of this name, with the type that its header declares.
#define MUPI_FUNCTION_OF(library, name) (library).function<decltype(name)>(#name)
