// What the kernel keeps with a process's memory, though it does not lie in it. A borrower shares all that with its lender.
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>

#include "borrow.h"

namespace {

const char* const kFiles[] = {"/proc/self/oom_score_adj", "/proc/self/coredump_filter"};
// How much of its peak a test may lose to a loan.
constexpr long kSlightPeakKb = 16 << 10;

void Read(int fd, Settings::Text& text) {
  memset(text, 0, sizeof text);
  if (fd >= 0) syscall(SYS_pread64, fd, text, sizeof text - 1, 0L);
}

// The filter is shown in hex without the prefix that writing it takes.
bool Write(int fd, const char* text, bool is_hex) {
  char line[2 + sizeof(Settings::Text)] = "0x";
  strcpy(is_hex ? line + 2 : line, text);
  return syscall(SYS_write, fd, line, strlen(line)) > 0;
}

// The peak becomes what is in use now, as it does in a fork.
bool ForgetPeak(const Settings& settings) { return syscall(SYS_write, settings.clear_refs, "5", 1L) == 1; }

bool HasPeakToLose() {
  long pages = 0;
  if (FILE* sizes = fopen("/proc/self/statm", "re")) {
    if (fscanf(sizes, "%*d %ld", &pages) != 1) pages = 0;
    fclose(sizes);
  }
  rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss - pages * (sysconf(_SC_PAGESIZE) >> 10) > kSlightPeakKb;
}

}  // namespace

// A test goes on after it has lent, and may then check its own peak.
bool SaveSettings(Settings& settings, bool lender_is_test) {
  for (int index = 0; index < Settings::kFileCount; index++) {
    settings.files[index] = open(kFiles[index], O_RDWR | O_CLOEXEC);
    Read(settings.files[index], settings.texts[index]);
  }
  settings.clear_refs = open("/proc/self/clear_refs", O_WRONLY | O_CLOEXEC);
  // A borrower that changes its user changes this.
  settings.dumpable = prctl(PR_GET_DUMPABLE);
  settings.without_huge_pages = prctl(PR_GET_THP_DISABLE, 0L, 0L, 0L, 0L);
  return !(lender_is_test && HasPeakToLose()) && ForgetPeak(settings);
}

bool RestoreSettings(const Settings& settings) {
  prctl(PR_SET_DUMPABLE, settings.dumpable);
  if (prctl(PR_GET_THP_DISABLE, 0L, 0L, 0L, 0L) != settings.without_huge_pages)
    prctl(PR_SET_THP_DISABLE, settings.without_huge_pages & 1L, settings.without_huge_pages & ~1L, 0L, 0L);
  bool restored = ForgetPeak(settings);
  for (int index = 0; index < Settings::kFileCount; index++) {
    Settings::Text now;
    Read(settings.files[index], now);
    if (strcmp(now, settings.texts[index]) != 0) restored &= Write(settings.files[index], settings.texts[index], index == 1);
  }
  return restored;
}

void CloseSettings(const Settings& settings) {
  for (int fd : {settings.files[0], settings.files[1], settings.clear_refs})
    if (fd >= 0) close(fd);
}
