// Writes a timeline as an OTF2 archive, for Vampir and ViTE: a process for each rank, a region for
// each call site, and one communicator that holds the traced ranks.
#include <fmt/core.h>
#include <otf2/otf2.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>

#include "engine/host_clock.hpp"
#include "libmupi/observe/timeline.hpp"
#include "libmupi/symbols/shared_library.hpp"

namespace mupi {
namespace {

namespace fs = std::filesystem;

// Debian has renamed the library, because a font library had the name first.
SharedLibrary load_otf2() {
  try {
    return SharedLibrary("libotf2.so.10");
  } catch (const std::runtime_error&) {
    return SharedLibrary("libopen-trace-format2.so.10");
  }
}

class Otf2Writer {
 public:
  Otf2Writer(const Timeline& timeline, const fs::path& folder, const std::string& name)
      : timeline_(timeline) {
    MUPI_FUNCTION_OF(otf2_, OTF2_Error_RegisterCallback)(keep_error, nullptr);
    archive_ = checked(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_Open)(
        folder.c_str(), name.c_str(), OTF2_FILEMODE_WRITE, OTF2_CHUNK_SIZE_MIN, OTF2_CHUNK_SIZE_MIN,
        OTF2_SUBSTRATE_POSIX, OTF2_COMPRESSION_NONE));
    static constexpr OTF2_FlushCallbacks flushing{
        .otf2_pre_flush = [](void*, OTF2_FileType, OTF2_LocationRef, void*,
                             bool) -> OTF2_FlushType { return OTF2_FLUSH; },
        .otf2_post_flush = nullptr};
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_SetFlushCallbacks)(archive_, &flushing, nullptr));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_SetSerialCollectiveCallbacks)(archive_));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_SetCreator)(archive_, "mupi"));
  }

  void write(const std::string& title) {
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_OpenEvtFiles)(archive_));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_OpenDefFiles)(archive_));
    definitions_ = checked(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_GetGlobalDefWriter)(archive_));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteClockProperties)(
        definitions_, Duration::seconds(1).in_picoseconds(), 0,
        timeline_.end().since_start().in_picoseconds(), OTF2_UNDEFINED_TIMESTAMP));
    const OTF2_StringRef machine = string(title);
    check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteSystemTreeNode)(
        definitions_, 0, machine, string("machine"), OTF2_UNDEFINED_SYSTEM_TREE_NODE));
    define_regions();
    for (std::uint32_t index = 0; index < timeline_.ranks.size(); ++index) {
      define_location(index, write_events(index));
    }
    define_communicator();
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_CloseEvtFiles)(archive_));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_CloseDefFiles)(archive_));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_Close)(archive_));
  }

 private:
  // The library reports some failures to write only here, and not in what it returns.
  static OTF2_ErrorCode keep_error(void* /*data*/, const char* /*file*/, std::uint64_t /*line*/,
                                   const char* /*function*/, OTF2_ErrorCode code,
                                   const char* /*format*/, va_list /*values*/) {
    first_error = first_error == OTF2_SUCCESS && code > OTF2_SUCCESS ? code : first_error;
    return code;
  }
  void check(OTF2_ErrorCode code) const {
    code = first_error != OTF2_SUCCESS ? first_error : code;
    if (code != OTF2_SUCCESS) {
      throw std::runtime_error(MUPI_FUNCTION_OF(otf2_, OTF2_Error_GetDescription)(code));
    }
  }
  template <class T>
  T* checked(T* handle) const {
    check(handle != nullptr ? OTF2_SUCCESS : OTF2_ERROR_PROCESSED_WITH_FAULTS);
    return handle;
  }

  OTF2_StringRef string(const std::string& text) {
    const auto [entry, is_new] = strings_.try_emplace(text, strings_.size());
    if (is_new) {
      check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteString)(definitions_, entry->second,
                                                                      text.c_str()));
    }
    return entry->second;
  }

  // The program's own code is the region after the last site, and holds all the calls.
  void define_regions() {
    auto* const define = MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteRegion);
    OTF2_RegionRef region = 0;
    for (const auto& [call, place] : timeline_.sites) {
      const OTF2_StringRef name = string(call);
      const OTF2_StringRef description = string(place.text());
      check(define(definitions_, region++, name, name, description, OTF2_REGION_ROLE_FUNCTION,
                   OTF2_PARADIGM_MPI, OTF2_REGION_FLAG_NONE, string(place.file), place.line,
                   place.line));
    }
    const OTF2_StringRef name = string("computing");
    check(define(definitions_, region, name, name, name, OTF2_REGION_ROLE_FUNCTION,
                 OTF2_PARADIGM_USER, OTF2_REGION_FLAG_NONE, string(""), 0, 0));
  }

  // Returns how many it wrote.
  std::uint64_t write_events(OTF2_LocationRef location) {
    auto* const enter = MUPI_FUNCTION_OF(otf2_, OTF2_EvtWriter_Enter);
    auto* const leave = MUPI_FUNCTION_OF(otf2_, OTF2_EvtWriter_Leave);
    auto* const send = MUPI_FUNCTION_OF(otf2_, OTF2_EvtWriter_MpiSend);
    auto* const receive = MUPI_FUNCTION_OF(otf2_, OTF2_EvtWriter_MpiRecv);
    auto* writer = checked(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_GetEvtWriter)(archive_, location));
    const auto program = static_cast<OTF2_RegionRef>(timeline_.sites.size());
    OTF2_TimeStamp time = 0;
    check(enter(writer, nullptr, time, program));
    for (const TraceEvent& event : timeline_.ranks[location].events) {
      time = event.time.since_start().in_picoseconds();
      if (event.kind == TraceEvent::Kind::enter || event.kind == TraceEvent::Kind::leave) {
        check((event.kind == TraceEvent::Kind::enter ? enter : leave)(writer, nullptr, time,
                                                                      event.site));
      } else if (const int peer = timeline_.index_of(event.peer); peer >= 0) {
        check((event.kind == TraceEvent::Kind::send ? send : receive)(writer, nullptr, time, peer,
                                                                      0, event.tag, event.bytes));
      }
    }
    check(leave(writer, nullptr, time, program));
    std::uint64_t count = 0;
    check(MUPI_FUNCTION_OF(otf2_, OTF2_EvtWriter_GetNumberOfEvents)(writer, &count));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_CloseEvtWriter)(archive_, writer));
    return count;
  }

  void define_location(std::uint32_t index, std::uint64_t events) {
    // Readers expect each location to have a file of definitions, though it is empty.
    check(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_CloseDefWriter)(
        archive_, checked(MUPI_FUNCTION_OF(otf2_, OTF2_Archive_GetDefWriter)(archive_, index))));
    const OTF2_StringRef name = string(fmt::format("rank {}", timeline_.ranks[index].rank));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteLocationGroup)(
        definitions_, index, name, OTF2_LOCATION_GROUP_TYPE_PROCESS, 0,
        OTF2_UNDEFINED_LOCATION_GROUP));
    check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteLocation)(
        definitions_, index, name, OTF2_LOCATION_TYPE_CPU_THREAD, events, index));
  }

  void define_communicator() {
    std::vector<std::uint64_t> members(timeline_.ranks.size());
    std::iota(members.begin(), members.end(), 0);
    const OTF2_StringRef name = string("traced ranks");
    OTF2_GroupRef group = 0;
    for (const auto type : {OTF2_GROUP_TYPE_COMM_LOCATIONS, OTF2_GROUP_TYPE_COMM_GROUP}) {
      check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteGroup)(
          definitions_, group++, name, type, OTF2_PARADIGM_MPI, OTF2_GROUP_FLAG_NONE,
          members.size(), members.data()));
    }
    check(MUPI_FUNCTION_OF(otf2_, OTF2_GlobalDefWriter_WriteComm)(
        definitions_, 0, name, group - 1, OTF2_UNDEFINED_COMM, OTF2_COMM_FLAG_NONE));
  }

  static inline OTF2_ErrorCode first_error = OTF2_SUCCESS;

  const Timeline& timeline_;
  SharedLibrary otf2_ = load_otf2();
  OTF2_Archive* archive_ = nullptr;
  OTF2_GlobalDefWriter* definitions_ = nullptr;
  std::map<std::string, OTF2_StringRef> strings_;
};

bool holds_only_trace_files(const fs::path& folder) {
  return fs::is_directory(fs::symlink_status(folder)) &&
         std::ranges::all_of(fs::directory_iterator(folder), [](const fs::directory_entry& entry) {
           const fs::path extension = entry.path().extension();
           return entry.is_regular_file() && (extension == ".evt" || extension == ".def");
         });
}

}  // namespace

void check_otf2_path(const std::string& path) {
  load_otf2();
  const fs::path folder = fs::path(path).replace_extension();
  const fs::path definitions = fs::path(path).replace_extension(".def");
  const bool replaces_trace = fs::exists(path);
  for (const fs::path& part : {folder, definitions}) {
    if (fs::exists(fs::symlink_status(part)) &&
        !(replaces_trace && (part == definitions || holds_only_trace_files(part)))) {
      throw std::runtime_error(
          fmt::format("an OTF2 trace also needs the name {}, which is taken", part.string()));
    }
  }
}

void write_otf2_trace(const Timeline& timeline, const std::string& title, const std::string& path) {
  const fs::path folder = fs::path(path).parent_path();
  const std::string name = fs::path(path).stem();
  const fs::path draft = folder / fmt::format(".mupi-{}", engine::host_nanoseconds());
  std::error_code ignored;
  try {
    check_otf2_path(path);
    Otf2Writer(timeline, draft, name).write(title);
    // The anchor file is removed first and put back last, so it never points to half a trace.
    fs::remove(path);
    fs::remove_all(folder / name);
    for (const std::string& part : {name, name + ".def", name + ".otf2"}) {
      fs::rename(draft / part, folder / part);
    }
    fs::remove(draft, ignored);
  } catch (const std::runtime_error& error) {
    fs::remove_all(draft, ignored);
    throw std::runtime_error(fmt::format("cannot write {}: {}", path, error.what()));
  }
}

}  // namespace mupi
