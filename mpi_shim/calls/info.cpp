// The calls on info objects.
#include "mpi_shim/kinds/info.hpp"

#include <fmt/core.h>

#include "mpi_shim/kinds/basic.hpp"

namespace mupi::shim::calls {
namespace {

void info_create(MPI_Info& made) { made = Infos::add({}); }
void info_dup(const Info& info, MPI_Info& made) { made = Infos::add(info); }

void info_free(MPI_Info& info) {
  Infos::get(info, "info");
  Infos::take(info);
  info = MPI_INFO_NULL;
}

void info_set(Info& info, std::string_view key, std::string_view value) { info.set(key, value); }

void info_delete(Info& info, std::string_view key) {
  if (!info.erase(key)) {
    throw MpiError(ErrorClass::info_nokey, fmt::format("info has no key \"{}\"", key));
  }
}

void info_get(const Info& info, std::string_view key, int length, char* out, int& found) {
  const auto value = info.find(key);
  found = value ? 1 : 0;
  if (value) {
    write_string(*value, out, static_cast<std::size_t>(length) + 1);
  }
}

void info_get_valuelen(const Info& info, std::string_view key, int& length, int& found) {
  const auto value = info.find(key);
  found = value ? 1 : 0;
  if (value) {
    length = static_cast<int>(value->size());
  }
}

void info_get_nkeys(const Info& info, int& count) {
  count = static_cast<int>(info.entries().size());
}

void info_get_nthkey(const Info& info, int index, char* key) {
  if (index >= std::ssize(info.entries())) {
    refuse_value(ErrorClass::info_key, "n", index, "which is past the last key");
  }
  write_string(info.entries()[index].key, key, MPI_MAX_INFO_KEY);
}

#if OMPI_MAJOR_VERSION >= 5
// Open MPI, too, takes the command from the launcher and not from these arguments.
void info_create_env(int /*argc*/, char** /*argv*/, MPI_Info& made) {
  info_dup(to_info_object(MPI_INFO_ENV, "info"), made);
}

void info_get_string(const Info& info, std::string_view key, int& length, char* out, int& found) {
  const auto value = info.find(key);
  found = value ? 1 : 0;
  if (value) {
    offer_string(*value, out, length, "buflen");
  }
}
#endif

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/info.inc"
