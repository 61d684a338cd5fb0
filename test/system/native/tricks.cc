// What a test's own native code might do to memory. Loaded with LD_PRELOAD first, it counts as part of Node, so that a
// lender can use it too.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <node_api.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

namespace {

constexpr uint32_t kPagemapScan = 0xc0606610;
char* wiped_page;

// Makes one system call fail, as an older kernel or a container's filter would.
void Deny(uint32_t call, bool only_page_scan, uint32_t error) {
  sock_filter program[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[1])),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, kPagemapScan, 0, only_page_scan),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  sock_fprog filter = {sizeof program / sizeof *program, program};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) abort();
}

char* MapPages(size_t size, int protection, int flags, char* at = nullptr, int fd = -1) {
  return static_cast<char*>(mmap(at, size, protection, flags | (fd < 0 ? MAP_ANONYMOUS : 0), fd, 0));
}

__attribute__((constructor)) void Start() {
  const std::string denied = getenv("TRICKS_DENY") ? getenv("TRICKS_DENY") : "";
  if (denied == "page scan") Deny(SYS_ioctl, true, ENOTTY);
  if (denied == "process_vm_readv") Deny(SYS_process_vm_readv, false, EPERM);
  if (denied == "userfaultfd") Deny(SYS_userfaultfd, false, EPERM);
  wiped_page = MapPages(getpagesize(), PROT_READ | PROT_WRITE, MAP_PRIVATE);
  madvise(wiped_page, getpagesize(), MADV_WIPEONFORK);
}

// Writes to each page that is in use, which gives this process a copy of its own.
void StopSharingAllBut(char* kept) {
  FILE* maps = fopen("/proc/self/maps", "r");
  char *start, *end, access[5];
  while (fscanf(maps, "%p-%p %4s%*[^\n]", &start, &end, access) == 3) {
    unsigned char is_in_use;
    for (volatile char* page = start; page < end && access[1] == 'w'; page += getpagesize())
      if (page != kept && mincore(const_cast<char*>(page), 1, &is_in_use) == 0 && is_in_use & 1) *page = *page;
  }
}

// It leaves the test's process group, so that it outlives the test.
int64_t ForkAndLinger(int64_t ms, char* only_shared_page) {
  int ready[2];
  if (pipe(ready) != 0) abort();
  const pid_t pid = fork();
  if (pid == 0) {
    setsid();
    if (only_shared_page != nullptr) StopSharingAllBut(only_shared_page);
    close(ready[1]);
    usleep(ms * 1000);
    _exit(0);
  }
  close(ready[1]);
  char nothing;
  const bool is_ready = read(ready[0], &nothing, 1) == 0;
  close(ready[0]);
  return is_ready ? pid : -1;
}

// Reads the one byte that libuv keeps in a pipe as its lock.
int64_t TakeSignalLock() {
  for (int fd = 3; fd < 64; fd++) {
    struct stat status;
    int count = 0;
    char byte;
    if (fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode) && ioctl(fd, FIONREAD, &count) == 0 && count == 1)
      return read(fd, &byte, 1);
  }
  return 0;
}

// A thread's clock is its id, inverted and shifted.
int64_t ThreadIdInLibc() {
  clockid_t clock;
  pthread_getcpuclockid(pthread_self(), &clock);
  return ~(clock >> 3);
}

pthread_mutex_t* MakeRobustMutex() {
  auto* mutex = reinterpret_cast<pthread_mutex_t*>(MapPages(getpagesize(), PROT_READ | PROT_WRITE, MAP_SHARED));
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(mutex, &kind);
  return mutex;
}

// A thread can have only one, so the kernel refuses a second.
bool HasRseqArea() {
  alignas(32) static char area[32];
  if (syscall(SYS_rseq, area, sizeof area, 0, 0) != 0) return errno == EINVAL;
  return syscall(SYS_rseq, area, sizeof area, 1, 0) != 0;
}

// It asks for a userfaultfd of user mode only, and then for write protection that needs no handler.
bool CanMarkPages() {
  const int fd = syscall(SYS_userfaultfd, 1);
  uint64_t wanted[] = {0xaa, 1 << 15, 0};
  const bool is_granted = ioctl(fd, 0xc018aa3f, wanted) == 0;
  close(fd);
  return is_granted;
}

// Like an io_uring, this is a mapping of the kernel's own, which refuses advice. It is there in more kernels and containers.
int64_t MapKernelsRing() {
  unsigned long ring = 0;
  return syscall(SYS_io_setup, 1, &ring) == 0 ? ring : 0;
}

int64_t Perform(const std::string& name, char* at, int64_t size, int64_t value) {
  const auto address = [](char* pointer) { return reinterpret_cast<int64_t>(pointer); };
  if (name == "pageSize") return getpagesize();
  if (name == "map") return address(MapPages(size, value, MAP_PRIVATE | (at ? MAP_FIXED : 0), at));
  if (name == "mapShared") return address(MapPages(size, PROT_READ | PROT_WRITE, MAP_SHARED));
  if (name == "mapFile") return address(MapPages(size, PROT_READ, MAP_PRIVATE, nullptr, value));
  if (name == "mapSharedFile") return address(MapPages(size, PROT_READ, MAP_SHARED, nullptr, value));
  if (name == "makeRobustMutex") return reinterpret_cast<int64_t>(MakeRobustMutex());
  if (name == "tryLock") return pthread_mutex_trylock(reinterpret_cast<pthread_mutex_t*>(at));
  if (name == "canMarkPages") return CanMarkPages();
  if (name == "hasRseqArea") return HasRseqArea();
  if (name == "mapKernelsRing") return MapKernelsRing();
  if (name == "unmapKernelsRing") return syscall(SYS_io_destroy, at);
  if (name == "unmap") return munmap(at, size);
  if (name == "protect") return mprotect(at, size, value);
  if (name == "advise") return madvise(at, size, value);
  if (name == "fill") return address(static_cast<char*>(memset(at, value, size)));
  if (name == "peek") return *reinterpret_cast<volatile unsigned char*>(at);
  if (name == "holdsOnly") return *at == char(value) && memcmp(at, at + 1, size - 1) == 0;
  if (name == "linger") return ForkAndLinger(value, at);
  if (name == "outliveParent") return prctl(PR_SET_PDEATHSIG, 0);
  if (name == "takeSignalLock") return TakeSignalLock();
  if (name == "threadIdInLibc") return ThreadIdInLibc();
  if (name == "wipedPage") return address(wiped_page);
  abort();
}

napi_value Call(napi_env env, napi_callback_info info) {
  size_t count = 4;
  napi_value given[4], result;
  napi_get_cb_info(env, info, &count, given, nullptr, nullptr);
  char name[32];
  int64_t numbers[3] = {};
  napi_get_value_string_utf8(env, given[0], name, sizeof name, nullptr);
  for (int index = 0; index < 3; index++) napi_get_value_int64(env, given[index + 1], numbers + index);
  napi_create_int64(env, Perform(name, reinterpret_cast<char*>(numbers[0]), numbers[1], numbers[2]), &result);
  return result;
}

}  // namespace

NAPI_MODULE_INIT() {
  napi_value call;
  napi_create_function(env, "trick", NAPI_AUTO_LENGTH, Call, nullptr, &call);
  return call;
}
