// The two records that a lender adds to the job's journal without JavaScript. protocol/journal.ts describes them.
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "borrow.h"

namespace {

// The first is EXIT_CANNOT_REPORT in protocol/job.ts.
constexpr int kCannotReportExitCode = 121;
constexpr int kSpoiltExitCode = 122;

// In place of snprintf, which relies on memory that may be spoilt.
struct Line {
  char text[128];
  size_t size = 0;

  Line& operator<<(const char* words) {
    while (*words != '\0') text[size++] = *words++;
    return *this;
  }
  Line& operator<<(int number) {
    if (number < 0) return *this << "-" << -number;
    if (number >= 10) *this << number / 10;
    text[size++] = '0' + number % 10;
    return *this;
  }
};

void Append(const Ledger& ledger, const Line& record) {
  const long journal = syscall(SYS_openat, AT_FDCWD, ledger.journal, O_WRONLY | O_APPEND | O_CLOEXEC);
  if (syscall(SYS_write, journal, record.text, record.size) != static_cast<long>(record.size))
    syscall(SYS_exit_group, kCannotReportExitCode);
  syscall(SYS_close, journal);
}

}  // namespace

// Does for a borrower that ended as hoped what its parent's JavaScript would. Any other is left to that.
bool ReapIfPassed(Ledger& ledger) {
  const pid_t pid = ledger.borrower;
  siginfo_t ended = {};
  syscall(SYS_waitid, P_PID, pid, &ended, WEXITED | WNOWAIT, nullptr);
  if (pid <= 1 || ended.si_code != CLD_EXITED || ended.si_status != ledger.terms.go_on_code) return false;
  syscall(SYS_wait4, pid, nullptr, 0, nullptr);
  ledger.borrower = 0;
  const bool left_processes = syscall(SYS_kill, -pid, SIGKILL) == 0;
  Line record;
  record << "{\"type\":\"reaped\",\"pid\":" << pid << ",\"status\":{\"code\":" << ended.si_status
         << ",\"signal\":null},\"leftProcesses\":" << (left_processes ? "true" : "false") << "}\n";
  Append(ledger, record);
  return true;
}

// The memory cannot be put back, so no JavaScript may run here again.
void DieSpoilt(const Ledger& ledger) {
  int status = 0;
  syscall(SYS_wait4, ledger.borrower, &status, 0, nullptr);
  Line record;
  record << "{\"type\":\"spoilt\",\"pid\":" << static_cast<int>(syscall(SYS_getpid)) << ",\"borrower\":"
         << ledger.borrower << ",\"status\":" << CodeOrMinusSignal(status) << "}\n";
  Append(ledger, record);
  for (;;) syscall(SYS_exit_group, kSpoiltExitCode);
}
