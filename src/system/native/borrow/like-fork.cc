// What libc and the kernel see to in a real fork, and have to be seen to by hand for a borrower.
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "borrow.h"

namespace {

// libuv makes its lock when Node starts, and again first thing after a fork.
constexpr int kLowDescriptors = 64;
constexpr size_t kThreadRecordBytes = 1024;
// From this size on, malloc may give a block a mapping of its own.
constexpr size_t kLargeBlock = 128 << 10;

pid_t* cached_thread_id = nullptr;
std::vector<Range> wiped_ranges;
SignalLock signal_lock;

// glibc keeps each thread's id somewhere in its record of it. The right place is the one that changes its clock.
pid_t* FindCachedThreadId() {
  const pid_t id = syscall(SYS_gettid);
  auto* words = reinterpret_cast<volatile pid_t*>(pthread_self());
  for (size_t index = 0; index < kThreadRecordBytes / sizeof id; index++) {
    if (words[index] != id) continue;
    clockid_t before, after;
    pthread_getcpuclockid(pthread_self(), &before);
    words[index] = id + 1;
    pthread_getcpuclockid(pthread_self(), &after);
    words[index] = id;
    if (before != after) return const_cast<pid_t*>(words + index);
  }
  return nullptr;
}

// Generators of random numbers, glibc's among them, keep their state in memory that a fork gets as zeros.
bool FindWipedRanges() {
  char byte;
  if (getrandom(&byte, 1, GRND_NONBLOCK) < 0) byte = 0;  // It maps that memory on first use.
  FILE* details = fopen("/proc/self/smaps", "re");
  if (details == nullptr) return false;
  char* line = nullptr;
  size_t capacity = 0;
  Range mapping = {};
  while (getline(&line, &capacity, details) > 0) {
    const bool is_heading = line[0] < 'A' || line[0] > 'Z';
    if (is_heading) sscanf(line, "%" SCNxPTR "-%" SCNxPTR, &mapping.start, &mapping.end);
    if (strncmp(line, "VmFlags:", 8) == 0 && strstr(line, " wf") != nullptr) wiped_ranges.push_back(mapping);
  }
  free(line);
  fclose(details);
  return true;
}

// realloc moves a large block's pages to a new address, where they would pass for the twin's pages at that address.
void* ReallocByCopying(void* block, size_t size) {
  const size_t old_size = block == nullptr ? 0 : malloc_usable_size(block);
  if (old_size < kLargeBlock || size <= old_size) return realloc(block, size);
  void* larger = malloc(size);
  if (larger == nullptr) return nullptr;
  memcpy(larger, block, old_size);
  free(block);
  return larger;
}

// 0 unless it is that end of a pipe.
ino_t PipeInode(int fd, int access) {
  struct stat status;
  return fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode) && fcntl(fd, F_GETFL) == access ? status.st_ino : 0;
}

int BytesIn(int pipe) {
  int count = -1;
  ioctl(pipe, FIONREAD, &count);
  return count;
}

SignalLock SearchForSignalLock() {
  for (int read_end = STDERR_FILENO + 1; read_end < kLowDescriptors; read_end++) {
    const ino_t inode = PipeInode(read_end, O_RDONLY);
    if (inode == 0 || BytesIn(read_end) != 1) continue;
    for (int write_end = read_end + 1; write_end < kLowDescriptors; write_end++)
      if (PipeInode(write_end, O_WRONLY) == inode) return {read_end, write_end, inode};
  }
  return {};
}

}  // namespace

// Gives what stands in the way, if anything does.
const char* PrepareToActLikeFork() {
  cached_thread_id = FindCachedThreadId();
  if (cached_thread_id == nullptr) return "the C library is not laid out as expected";
  if (!FindWipedRanges()) return "/proc/self/smaps cannot be read";
  if (!RedirectNodeCalls("realloc", reinterpret_cast<void*>(ReallocByCopying))) return "Node is linked statically";
  return nullptr;
}

pid_t* CachedThreadId() { return cached_thread_id; }

void WipeAsForkWould() {
  for (const Range& range : wiped_ranges) madvise(range.bytes(), range.size(), MADV_DONTNEED);
}

bool FindSignalLock(SignalLock& lock) {
  const bool is_known = signal_lock.inode != 0 && PipeInode(signal_lock.read_end, O_RDONLY) == signal_lock.inode &&
                        PipeInode(signal_lock.write_end, O_WRONLY) == signal_lock.inode;
  if (!is_known) signal_lock = SearchForSignalLock();
  lock = signal_lock;
  return lock.inode != 0;
}

bool IsSignalLock(int fd) {
  SignalLock lock;
  return FindSignalLock(lock) && (fd == lock.read_end || fd == lock.write_end);
}

// A fork gets a new pipe. A borrower uses its lender's, and may have been killed while it held the byte.
void FreeSignalLock(const SignalLock& lock) {
  if (BytesIn(lock.read_end) == 0) syscall(SYS_write, lock.write_end, "*", 1L);
}
