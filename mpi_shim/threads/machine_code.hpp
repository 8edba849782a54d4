// The few pieces of x86-64 code that are made while the program runs, to get between it and
// libgomp.
#pragma once

#include <cstddef>
#include <span>

#include "mpi_shim/threads/futex.hpp"

namespace mupi::shim {

// A function of up to six whole-number arguments, and more on the stack. It calls
// `hook(data, arguments, return_address)`, which may change those six, and then goes on to the
// function that the hook returns.
using EntryHook = void* (*)(const void* data, CallWords& arguments, const void* return_address);
void* make_entry(EntryHook hook, const void* data);

// A function of one argument that calls `wrapper(argument, body)`.
using Body = void (*)(void*);
Body make_wrapped_body(void (*wrapper)(void*, Body), Body body);

// Finds each system call whose result is at once compared with -ENOSYS, which is how libgomp calls
// futex, and makes it call `hook(number, arguments, address)`. Returns how many there were.
using SystemCallHook = long (*)(long number, const CallWords& arguments, const void* address);
int divert_system_calls(std::span<std::byte> code, SystemCallHook hook);

}  // namespace mupi::shim
