// Sorts the objects of this process into the program's, of which each rank has its own copy, and
// those that all ranks share: the C and C++ run-time libraries, Open MPI and the simulator.
#pragma once

#include <deque>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "libmupi/process/elf_object.hpp"

namespace mupi {

class LoadedObjects {
 public:
  using List = std::vector<ElfObject*>;

  // Takes in the objects that have been loaded since the last call, and returns those of them that
  // are the program's, in the order of loading. The executable is the very first.
  List discover();
  // The same for objects that libc has loaded for its own use: none of them is the program's.
  void discover_shared();

  [[nodiscard]] const std::deque<ElfObject>& all() const { return all_; }
  [[nodiscard]] const List& of_program() const { return of_program_; }
  [[nodiscard]] bool is_shared(const void* address) const;
  [[nodiscard]] ElfObject* with_dynamic_section(const void* dynamic) const;

  // Whether the object is one of Open MPI's or needs one, if only through the simulator.
  bool leads_to_mpi(const void* dynamic);

  // The roots and the program's objects that they need, in the order in which the loader would
  // construct them.
  [[nodiscard]] List construction_order(const List& roots) const;
  // What each rank needs its own copy of, thread-local variables included.
  [[nodiscard]] std::vector<ElfObject::Data> private_data(const ElfObject& object) const;
  // The writable memory of a shared library.
  [[nodiscard]] std::vector<ElfObject::Data> shared_data_of(std::string_view name) const;

 private:
  List scan();
  void add_with_needs(ElfObject* object, const List& candidates, List& order) const;

  std::deque<ElfObject> all_;
  List of_program_;
  List shared_;
};

bool any_mentions(const LoadedObjects::List& objects,
                  std::initializer_list<std::string_view> symbols);
bool is_simulator(const ElfObject& object);
bool is_open_mpi(const ElfObject& object);

}  // namespace mupi
