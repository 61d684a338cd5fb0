// What the lender does from the start of a loan until it has its memory to itself again.
//
// The borrower is using all of libc's state meanwhile, errno included. So the lender makes raw system calls, and
// only ones that do not fail.
#include <poll.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <ctime>

#include "borrow.h"

namespace {

constexpr timespec kWatchInterval = {0, 10'000'000};
constexpr timespec kShortSleep = {0, 100'000};
// How long the processes that still use or share the memory get to go away.
constexpr int64_t kPatienceMs = 2000;

int64_t NowMs() {
  timespec time;
  syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
}

// The pid of a child that has ended, which is left for the caller to reap. 0 if none has, and -1 if there is none.
pid_t FindEnded(idtype_t kind, pid_t pid, int flags) {
  siginfo_t info = {};
  return syscall(SYS_waitid, kind, pid, &info, WEXITED | WNOWAIT | flags, nullptr) == 0 ? info.si_pid : -1;
}

bool HasWrittenTooMuch(const LoanTerms& terms) {
  off_t total = 0;
  for (int fd : terms.outputs) {
    struct stat status = {};
    syscall(SYS_fstat, fd, &status);
    total += status.st_size;
  }
  return total > terms.output_limit;
}

void WatchBorrower(const Ledger& ledger) {
  const pid_t borrower = ledger.borrower;
  const int64_t start = NowMs();
  pollfd ended = {static_cast<int>(syscall(kPidfdOpen, borrower, 0)), POLLIN, 0};
  while (FindEnded(P_PID, borrower, WNOHANG) == 0) {
    const bool is_over_limit = NowMs() - start > ledger.terms.time_limit_ms || HasWrittenTooMuch(ledger.terms);
    if (is_over_limit && borrower > 1) syscall(SYS_kill, borrower, SIGKILL);
    timespec interval = kWatchInterval;
    syscall(SYS_ppoll, &ended, 1L, &interval, nullptr, 0L);
  }
  if (ended.fd >= 0) syscall(SYS_close, ended.fd);
}

// It is no child of ours, and may have been reaped by now.
bool AwaitEnd(pid_t pid) {
  pollfd ended = {static_cast<int>(syscall(kPidfdOpen, pid, 0)), POLLIN, 0};
  if (ended.fd < 0) return syscall(SYS_getpgid, pid) < 0;
  timespec patience = {kPatienceMs / 1000, 0};
  const bool has_ended = syscall(SYS_ppoll, &ended, 1L, &patience, nullptr, 0L) == 1;
  syscall(SYS_close, ended.fd);
  return has_ended;
}

}  // namespace

void AwaitBorrower(const Ledger& ledger) {
  if (ledger.terms.HasLimits()) return WatchBorrower(ledger);
  // A worker adopts orphans, and until it reaps them they count as members of their process groups.
  for (pid_t ended; (ended = FindEnded(P_ALL, 0, 0)) > 0 && ended != ledger.borrower;)
    syscall(SYS_wait4, ended, nullptr, WNOHANG, nullptr);
}

// A borrower that was killed takes its own borrower and its own twin with it, but not in the same instant.
bool AwaitSoleUse(const Ledger& ledger) {
  for (Ledger* inner = ledger.inner; inner != nullptr; inner = inner->inner) {
    if (inner->borrower != 0 && !AwaitEnd(inner->borrower)) return false;
    inner->borrower = 0;
  }
  for (const int64_t start = NowMs(); !OnlyTwinSharesPages(ledger);) {
    if (NowMs() - start > kPatienceMs) return false;
    syscall(SYS_nanosleep, &kShortSleep, nullptr);
  }
  return true;
}
