// V8 works on other threads: it collects and compiles there in another runner, and optimises WebAssembly there even
// under the runner's flags. A fork that caught one of them at work would inherit a held lock or a half-moved object. So
// the fork is made while all of them sleep, and is thrown away if any has stirred meanwhile.
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "addon.h"

namespace {

// A Worker may never rest, and its user should soon be told. V8's compiler always ends, but a large module takes long.
constexpr uint64_t kPatienceWithAnyThreadNs = 5'000'000'000;
constexpr uint64_t kPatienceWithCompilerNs = 60'000'000'000;
constexpr int kPauseMicroseconds = 200;
constexpr int kMostForks = 20;

// Each thread's id, followed by how often it has been switched out. A thread cannot run without changing that.
using Sleepers = std::vector<long>;

bool AddIfAsleep(long thread, Sleepers& sleepers) {
  char path[64], status[1 << 14];
  snprintf(path, sizeof path, "/proc/self/task/%ld/status", thread);
  const int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return false;
  const ssize_t size = read(fd, status, sizeof status - 1);
  close(fd);
  if (size <= 0) return false;
  status[size] = '\0';
  sleepers.push_back(thread);
  constexpr char kLabel[] = "ctxt_switches:";
  for (const char* at = status; (at = strstr(at, kLabel)) != nullptr;) sleepers.push_back(atol(at += strlen(kLabel)));
  return strstr(status, "\nState:\tS") != nullptr;
}

// False if another thread is awake.
bool ListSleepers(Sleepers& sleepers) {
  sleepers.clear();
  DIR* folder = opendir("/proc/self/task");
  bool all_sleep = folder != nullptr;
  for (dirent* entry; all_sleep && (entry = readdir(folder)) != nullptr;) {
    const long thread = atol(entry->d_name);
    if (thread > 0 && thread != getpid()) all_sleep = AddIfAsleep(thread, sleepers);
  }
  if (folder != nullptr) closedir(folder);
  return all_sleep;
}

bool StillSleep(const Sleepers& before) {
  Sleepers now;
  return ListSleepers(now) && now == before;
}

// The child waits for its parent's word before it touches anything. Fails with EBUSY if the parent withholds it.
pid_t ForkIfNoneStirs(const Sleepers& sleepers) {
  int word[2];
  if (pipe2(word, O_CLOEXEC) != 0) return -1;
  const pid_t pid = ForkAtOnce();
  const int fork_error = errno;
  char byte = 0;
  const bool is_sound = pid > 0 && StillSleep(sleepers) && write(word[1], &byte, 1) == 1;
  close(word[1]);
  if (pid == 0) {
    ssize_t count;
    do count = read(word[0], &byte, 1);
    while (count < 0 && errno == EINTR);
    if (count != 1) _exit(0);
  }
  close(word[0]);
  if (pid == 0 || is_sound) return pid;
  while (pid > 0 && waitpid(pid, nullptr, 0) < 0 && errno == EINTR) continue;
  errno = pid < 0 ? fork_error : EBUSY;
  return -1;
}

pid_t ForkWhileAllSleep(uint64_t patience_ns) {
  const uint64_t start = uv_hrtime();
  Sleepers sleepers;
  for (int forks = 0; forks < kMostForks && uv_hrtime() - start < patience_ns; usleep(kPauseMicroseconds)) {
    if (!ListSleepers(sleepers) || !StillSleep(sleepers)) continue;
    forks++;
    const pid_t pid = ForkIfNoneStirs(sleepers);
    if (pid >= 0 || errno != EBUSY) return pid;
  }
  errno = EBUSY;
  return -1;
}

}  // namespace

pid_t ForkAtOnce() {
  ShareHeapWithChildren();
  return fork();
}

pid_t ForkWhenPoolRests() {
  if (!WorkerPoolMayBeBusy()) return ForkAtOnce();
  const pid_t pid = ForkWhileAllSleep(kPatienceWithCompilerNs);
  if (pid < 0 && errno != EBUSY) return pid;
  NoteWorkerPoolRests();
  // What never rests is not the compiler, but the likes of a timer in a library from LD_PRELOAD. It holds no lock of V8's.
  return pid < 0 ? ForkAtOnce() : pid;
}

pid_t ForkAmongThreads() { return ForkWhileAllSleep(kPatienceWithAnyThreadNs); }
