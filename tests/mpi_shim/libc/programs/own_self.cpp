// What a rank learns of its stack and of itself, and what it sets in the run-time libraries.
#include <mpi.h>
#include <pthread.h>
#include <search.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <clocale>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <memory_resource>
#include <new>
#include <sstream>
#include <string>

extern "C" void* __libc_stack_end;

namespace {

std::ofstream log_file("log");  // Every rank empties it.
int rank = 0;

void say(const char* what, bool holds) { std::cout << rank << ' ' << what << ' ' << holds << '\n'; }

std::string text_of(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

void check_stack() {
  const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  say("stack end", reinterpret_cast<std::uintptr_t>(__libc_stack_end) - here < limit.rlim_cur);
  pthread_attr_t settings;
  void* start = nullptr;
  std::size_t size = 0;
  pthread_getattr_np(pthread_self(), &settings);
  pthread_attr_getstack(&settings, &start, &size);
  say("stack range", here - reinterpret_cast<std::uintptr_t>(start) < size);
  const std::string maps = text_of("/proc/self/maps");
  char* rest = nullptr;
  const auto low = std::strtoull(&maps[maps.rfind('\n', maps.find("[stack]")) + 1], &rest, 16);
  say("stack map", low < here && here < std::strtoull(rest + 1, nullptr, 16));
}

void check_identity(int argc, char** argv, char** variables) {
  namespace fs = std::filesystem;
  const std::string id = std::to_string(getpid());
  say("ids", gettid() == getpid() && syscall(SYS_getpid) == getpid() && getpgid(getpid()) > 0);
  say("link", fs::read_symlink("/proc/self") == id);
  say("executable", fs::read_symlink("/proc/" + id + "/exe") == fs::canonical(argv[0]));
  say("stat", text_of("/proc/self/stat").starts_with(id + " ("));
  say("status",
      text_of("/proc/" + id + "/status").find("\nPid:\t" + id + '\n') != std::string::npos);
  say("command", text_of("/proc/self/cmdline") == std::string(argv[0]) + '\0');
  const std::string own = "OMPI_COMM_WORLD_RANK=" + std::to_string(rank);
  say("environ", text_of("/proc/self/environ").find(own + '\0') != std::string::npos);
  while (*variables != nullptr && own != *variables) {
    ++variables;
  }
  say("third parameter", *variables != nullptr);
  say("after the arguments", std::string(argv[argc + 1]).find('=') != std::string::npos);
}

struct Point : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return static_cast<char>('a' + rank); }
};

void check_settings() {
  void (*const handler)() = rank % 2 == 0 ? std::abort : +[] { std::exit(9); };
  std::set_terminate(handler);
  std::set_new_handler(handler);
  static std::pmr::monotonic_buffer_resource pools[2];
  std::pmr::set_default_resource(&pools[rank % 2]);
  std::locale::global(std::locale(std::locale(), new Point));
  std::setlocale(LC_ALL, rank % 2 == 0 ? "C.UTF-8" : "C");
  const int index = std::ios_base::xalloc();
  hcreate(8);
  std::string key = "key";
  hsearch({key.data(), &pools[rank % 2]}, ENTER);
  int most = 0;
  MPI_Allreduce(&index, &most, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  say("handlers", std::get_terminate() == handler && std::get_new_handler() == handler);
  say("resource", std::pmr::get_default_resource() == &pools[rank % 2]);
  say("locale", std::use_facet<std::numpunct<char>>(std::locale()).decimal_point() == 'a' + rank);
  say("C locale", (MB_CUR_MAX > 1) == (rank % 2 == 0));
  say("index", index == most);
  say("table", hsearch({key.data(), nullptr}, FIND)->data == &pools[rank % 2]);
}

}  // namespace

int main(int argc, char** argv, char** variables) {
  MPI_Init(nullptr, nullptr);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) {
    log_file << "first" << std::flush;
  }
  MPI_Barrier(MPI_COMM_WORLD);
  say("log", text_of("log") == "first");
  check_stack();
  check_identity(argc, argv, variables);
  check_settings();
  MPI_Finalize();
}
