// The twin is a real fork that only sleeps, and so keeps every page as it was when it was made.
//
// Any later fork shares pages too, and makes written ones look untouched. The canary shows whether there is one: it
// is a page that is written once, just after the twin is made, so only a later fork can share it. It lies above all
// other memory, because a dying process lets go of its pages from the bottom up.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "borrow.h"

namespace {

constexpr int kCanaryCount = 8;
constexpr long kCloseRange = 436;  // on every architecture; older headers lack it
// The first places above the stack may hold pages of the kernel's own.
constexpr int kPlacesToTry = 16;

Range canaries;
Twin twin = {0, 0, -1};

uintptr_t CanaryOf(const Ledger& ledger) { return ledger.canaries.start + ledger.twin.canary * ledger.page_size; }

bool MapCanaries(Ledger& ledger) {
  if (!ReadMappings(ledger, ledger.mappings_before)) return false;
  const size_t size = kCanaryCount * ledger.page_size;
  for (int place = 1; place <= kPlacesToTry; place++) {
    const uintptr_t start = ledger.mappings_before.end()[-1].end + place * size;
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
    if (mmap(reinterpret_cast<void*>(start), size, PROT_READ | PROT_WRITE, flags, -1, 0) == MAP_FAILED) continue;
    ledger.canaries = canaries = {start, start + size};
    return true;
  }
  return false;
}

[[noreturn]] void BeTwin(pid_t maker) {
  setpgid(0, 0);
  DieWith(maker);
  // Under Yama, only this lets the maker's borrowers read from it too.
  prctl(PR_SET_PTRACER, maker);
  // It must keep no pipe or port open. That also tells the maker that it is ready.
  if (syscall(kCloseRange, 0, ~0u, 0) != 0) _exit(1);
  for (;;) syscall(SYS_ppoll, nullptr, 0L, nullptr, nullptr, 0L);
}

// It is made with no exit signal, which hides it from SIGCHLD and from an ordinary wait.
pid_t ForkTwin() {
  int ready[2];
  if (pipe2(ready, O_CLOEXEC) != 0) return -1;
  sigset_t all, previous;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, &previous);
  ShareHeapWithChildren();
  const pid_t maker = getpid();
  const pid_t pid = syscall(SYS_clone, 0L, 0L, 0L, 0L, 0L);
  if (pid == 0) BeTwin(maker);
  close(ready[1]);
  char nothing;
  while (read(ready[0], &nothing, 1) < 0 && errno == EINTR) continue;
  close(ready[0]);
  sigprocmask(SIG_SETMASK, &previous, nullptr);
  return pid;
}

bool CanReadTwin(const Ledger& ledger) {
  char byte;
  const iovec here = {&byte, 1}, there = {reinterpret_cast<void*>(CanaryOf(ledger)), 1};
  return ledger.twin.pid > 0 && process_vm_readv(ledger.twin.pid, &here, 1, &there, 1, 0) == 1;
}

}  // namespace

// False if there is none, or it has been killed, or this process has given up the right to read it.
bool FindTwin(Ledger& ledger) {
  ledger.twin = twin;
  ledger.canaries = canaries;
  return CanReadTwin(ledger);
}

// It also shows that pagemap tells the truth here: the canary has to be shared at first, and not once it is written.
bool MakeTwin(Ledger& ledger) {
  const int index = twin.maker == getpid() ? twin.canary : twin.canary + 1;
  if (index == kCanaryCount || (canaries.size() == 0 && !MapCanaries(ledger))) return false;
  DismissTwin();
  SetTripwires(ledger);
  ledger.twin = twin = {0, getpid(), index};
  volatile char* canary = reinterpret_cast<char*>(CanaryOf(ledger));
  *canary = 1;
  ledger.twin.pid = twin.pid = ForkTwin();
  const bool was_shared = IsShared(ledger, CanaryOf(ledger));
  *canary = 2;
  // A page that has been swapped out and in again can look unshared when it is not.
  mlock(const_cast<char*>(canary), 1);
  if (was_shared && OnlyTwinSharesPages(ledger) && CanReadTwin(ledger)) return true;
  DismissTwin();
  return false;
}

bool OnlyTwinSharesPages(const Ledger& ledger) { return !IsShared(ledger, CanaryOf(ledger)); }

bool HasTwin() { return twin.pid > 0; }

void DismissTwin() {
  if (twin.pid > 1 && twin.maker == getpid()) {
    kill(twin.pid, SIGKILL);
    while (waitpid(twin.pid, nullptr, __WALL) < 0 && errno == EINTR) continue;
  }
  twin.pid = 0;
}

void ForgetTwin() { twin.pid = twin.maker = 0; }
