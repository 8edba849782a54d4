// The instructions that read the cycle counter of an x86-64 processor: rdtsc and rdtscp.
#pragma once

#include <ucontext.h>

#include <cstdint>

namespace mupi::shim {

// A guess from the bytes of its code, which knows the ways in which compilers use the result.
bool executable_reads_cycle_counter();

std::uint64_t execute_rdtsc();

// If the context stopped at such an instruction, completes it with the value that `read` gives.
bool step_over_counter_instruction(ucontext_t& context,
                                   std::uint64_t (*read)(const void* instruction));

}  // namespace mupi::shim
