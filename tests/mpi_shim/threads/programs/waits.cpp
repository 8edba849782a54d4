// waits SCENE: threads that wait for each other. Each rank prints the scene's result, and its time
// in milliseconds.
#include <aio.h>
#include <mpi.h>
#include <mupi.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <latch>
#include <map>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

namespace {

int rank;

void work(double milliseconds) { mupi_charge(milliseconds / 1e3); }

void in_threads(int count, const auto& body) {
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (int index = 0; index < count; ++index) {
    threads.emplace_back(body, index);
  }
}

int joins() {
  in_threads(3, [](int index) { work(10.0 * (index + 1)); });
  return 0;
}

int mutex() {
  std::recursive_mutex lock;
  int order = 0;
  in_threads(3, [&](int index) {
    work(3 - index);
    const std::scoped_lock outer(lock);
    const std::scoped_lock inner(lock);
    work(10);
    order = (order * 10) + index + 1;
  });
  return order;
}

int readers() {
  std::shared_mutex lock;
  in_threads(3, [&](int index) {
    work(index == 2 ? 1 : 0);
    index == 2 ? lock.lock() : lock.lock_shared();
    work(10);
    index == 2 ? lock.unlock() : lock.unlock_shared();
  });
  return 0;
}

int condition() {
  std::mutex lock;
  std::condition_variable changed;
  bool is_set = false;
  const std::jthread setter([&] {
    work(25);
    const std::scoped_lock held(lock);
    is_set = true;
    changed.notify_one();
  });
  int timeouts = 0;
  for (std::unique_lock held(lock); !changed.wait_for(held, 10ms, [&] { return is_set; });) {
    ++timeouts;
  }
  return timeouts;
}

int future() {
  auto task = std::async(std::launch::async, [] {
    std::this_thread::sleep_for(50ms);
    return 7;
  });
  const bool in_order = task.wait_for(20ms) == std::future_status::timeout &&
                        task.wait_for(5s) == std::future_status::ready;
  return in_order ? task.get() : 0;
}

int barriers() {
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, nullptr, 3);
  std::latch latch(3);
  std::atomic<int> serial = 0;
  in_threads(3, [&](int index) {
    work(index == 0 ? 10 : 1);
    serial += pthread_barrier_wait(&barrier) != 0 ? 1 : 0;
    work(index == 1 ? 20 : 1);
    latch.arrive_and_wait();
    work(index == 2 ? 30 : 1);
  });
  return serial;
}

int semaphore() {
  sem_t units;
  sem_init(&units, 0, 2);
  in_threads(4, [&](int /*index*/) {
    sem_wait(&units);
    work(10);
    sem_post(&units);
  });
  return 0;
}

int once() {
  std::once_flag flag;
  int runs = 0;
  in_threads(3, [&](int index) {
    std::call_once(flag, [&] { work(10 + runs++); });
    static const int made = (work(5), ++runs);
    work(index * made);
  });
  return runs;
}

int c11() {
  static mtx_t lock;
  mtx_init(&lock, mtx_plain);
  const thrd_start_t hold = [](void* /*unused*/) {
    mtx_lock(&lock);
    work(10);
    mtx_unlock(&lock);
    return 4;
  };
  thrd_t thread;
  int result = 0;
  thrd_create(&thread, hold, nullptr);
  hold(nullptr);
  thrd_join(thread, &result);
  return result;
}

int spin_until_set(const auto& between_looks) {
  std::atomic<int> flag = 0;
  const std::jthread setter([&] {
    work(5);
    flag = 1;
    work(5);
  });
  while (flag == 0) {
    between_looks();
  }
  work(10);
  return flag;
}

int spins() {
  return spin_until_set([] {});
}
int yields() { return spin_until_set(std::this_thread::yield); }
int polls_a_lock() {
  std::mutex lock;
  return spin_until_set([&] { const std::scoped_lock held(lock); });
}

int pipes() {
  std::array<int, 2> ends{};
  std::vector<char> bytes(1 << 18);
  if (pipe(ends.data()) != 0) {
    return -1;
  }
  const std::jthread writer([&] {
    work(10);
    [[maybe_unused]] const ssize_t written = write(ends[1], bytes.data(), bytes.size());
    close(ends[1]);
  });
  pollfd watched{.fd = ends[0], .events = POLLIN, .revents = 0};
  ssize_t total = poll(&watched, 1, 2);
  std::vector<char> got(bytes.size());
  for (ssize_t count = 0; (count = read(ends[0], got.data(), got.size())) > 0;) {
    total += count;
  }
  return static_cast<int>(total >> 10);
}

int endings = 0;
struct Counted {
  Counted() = default;
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;
  ~Counted() { ++endings; }
  int uses = 0;
};

// Each round's thread gets the space of the one before.
int cancels() {
  static pthread_key_t key;
  pthread_key_create(&key, [](void* /*value*/) { endings += 10; });
  const auto sleeper = [](void* /*unused*/) -> void* {
    thread_local Counted own;
    const Counted on_stack;
    endings += 1000 * own.uses++;
    pthread_setspecific(key, &own);
    sleep(1000);
    return nullptr;
  };
  for (int round = 0; round < 2; ++round) {
    pthread_t thread;
    void* result = nullptr;
    pthread_create(&thread, nullptr, sleeper, nullptr);
    usleep(5000);
    pthread_cancel(thread);
    pthread_join(thread, &result);
    endings += result == PTHREAD_CANCELED ? 100 : 0;
  }
  return endings;
}

// The array is swapped while the rank waits.
int background_write() {
  static std::array<char, 1 << 20> state;
  static aiocb request;
  FILE* file = std::tmpfile();
  state.fill(static_cast<char>('a' + rank));
  request.aio_fildes = fileno(file);
  request.aio_buf = state.data();
  request.aio_nbytes = state.size();
  aio_write(&request);
  MPI_Barrier(MPI_COMM_WORLD);
  const aiocb* list = &request;
  aio_suspend(&list, 1, nullptr);
  std::vector<char> stored(aio_return(&request));
  stored.resize(std::fread(stored.data(), 1, stored.size(), file));
  return static_cast<int>(std::ranges::count(stored, 'a' + rank) >> 10);
}

int background_read() {
  std::array<int, 2> ends{};
  char letter = 0;
  aiocb request{};
  request.aio_fildes = pipe(ends.data()) == 0 ? ends[0] : -1;
  request.aio_buf = &letter;
  request.aio_nbytes = 1;
  aio_read(&request);
  work(10);
  const aiocb* list = &request;
  return write(ends[1], "A", 1) == 1 && aio_suspend(&list, 1, nullptr) == 0 ? letter : -1;
}

int exits() {
  in_threads(1, [](int /*index*/) {
    MPI_Finalize();
    std::exit(rank == 1 ? 3 : 0);
  });
  return 0;
}

int deadlocks() {
  std::mutex lock;
  const std::scoped_lock held(lock);
  in_threads(1, [&](int /*index*/) { lock.lock(); });
  return 0;
}

// NOLINTNEXTLINE(misc-no-recursion)
int descend(const volatile int* above) {
  const volatile int here = *above + 1;
  return here == 0 ? 0 : descend(&here) + here;
}

int overflows() {
  in_threads(1, [](int index) { descend(&index); });
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, int (*)()> scenes{{"joins", joins},
                                                {"mutex", mutex},
                                                {"readers", readers},
                                                {"condition", condition},
                                                {"future", future},
                                                {"barriers", barriers},
                                                {"semaphore", semaphore},
                                                {"once", once},
                                                {"c11", c11},
                                                {"spins", spins},
                                                {"yields", yields},
                                                {"polls_a_lock", polls_a_lock},
                                                {"pipes", pipes},
                                                {"cancels", cancels},
                                                {"background_write", background_write},
                                                {"background_read", background_read},
                                                {"exits", exits},
                                                {"deadlocks", deadlocks},
                                                {"overflows", overflows}};
  int level = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const double start = MPI_Wtime();
  const int result = scenes.at(argv[1])();
  std::printf("%d %.4f\n", result, (MPI_Wtime() - start) * 1e3);
  return MPI_Finalize();
}
