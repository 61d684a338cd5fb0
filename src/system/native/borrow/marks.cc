// To ask pagemap about every page takes as long as an empty test does. So in a long row of rounds, the kernel is asked to
// put a mark on each page, which any write removes. The scan that finds the pages then tells of the marks too.
//
// Only a mark that is still there counts. Whatever else a borrower does to a page or its mapping takes the mark away.
// It needs Linux 6.7, and containers often forbid userfaultfd. The survey then reads pagemap as before.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>

#include "borrow.h"

namespace {

// These are newer than many systems' headers.
constexpr int kUserModeOnly = 1;
constexpr uint64_t kApiVersion = 0xaa;
// The kernel removes a mark by itself, and tells nobody.
constexpr uint64_t kWithoutHandler = 1 << 15;
constexpr unsigned long kAgreeOnApi = 0xc018aa3f, kRegister = 0xc020aa00, kWriteProtect = 0xc018aa06;
constexpr uint64_t kRegisterForMarks = 1 << 1, kSetMarks = 1 << 0;

// A smaller mapping may be of a special kind, which cannot be marked.
constexpr size_t kSmallestMapping = 128 << 10;
// The quick scan of a stretch takes three system calls, and saves a few nanoseconds on each small page.
constexpr size_t kPagesWorthQuickScan = 768;

bool IsMarkable(const Mapping& mapping) {
  return !mapping.HasFile() && mapping.protection & PROT_WRITE && mapping.size() >= kSmallestMapping;
}

// Each of these requests is a few 64-bit numbers.
bool Request(int fd, unsigned long request, uint64_t first, uint64_t second, uint64_t third) {
  uint64_t numbers[] = {first, second, third, 0};
  return syscall(SYS_ioctl, fd, request, numbers) == 0;
}

bool MarkRuns(const Ledger& ledger, int fd) {
  const Mapping* registered = nullptr;
  for (const Run& run : ledger.runs_before) {
    const Mapping& mapping = *run.mapping;
    if (!IsMarkable(mapping)) continue;
    if (registered != &mapping && !Request(fd, kRegister, mapping.start, mapping.size(), kRegisterForMarks)) return false;
    registered = &mapping;
    if (!Request(fd, kWriteProtect, run.start, run.size(), kSetMarks)) return false;
  }
  return true;
}

void FindFullyMarked(Ledger& ledger) {
  Range stretch = {};
  size_t small_pages = 0;
  const auto keep_if_long = [&] {
    if (small_pages >= kPagesWorthQuickScan) ledger.fully_marked.Add(stretch);
  };
  for (const Run& run : ledger.runs_before) {
    if (!IsMarkable(*run.mapping)) continue;
    if (run.start != stretch.end) {
      keep_if_long();
      stretch.start = run.start;
      small_pages = 0;
    }
    stretch.end = run.end;
    if (run.kind != Run::kSharedHuge) small_pages += run.size() / ledger.page_size;
  }
  keep_if_long();
}

bool AreAllPagesPresent(Ledger& ledger, Range stretch) {
  const size_t count = stretch.size() / ledger.page_size;
  return count <= sizeof ledger.presence && syscall(SYS_mincore, stretch.start, stretch.size(), ledger.presence) == 0 &&
         memchr(ledger.presence, 0, count) == nullptr;
}

}  // namespace

// Call it while the memory is as it was before the loan. The marks go when the descriptor is closed.
void MarkPages(Ledger& ledger) {
  const int fd = ledger.has_page_scan ? syscall(SYS_userfaultfd, O_CLOEXEC | kUserModeOnly) : -1;
  if (fd < 0) return;
  if (Request(fd, kAgreeOnApi, kApiVersion, kWithoutHandler, 0) && MarkRuns(ledger, fd)) {
    ledger.marks_fd = fd;
    FindFullyMarked(ledger);
  } else {
    syscall(SYS_close, fd);
  }
}

// The quick scan lists only the pages that have lost their marks. Its silence is proof of a mark only for a page that is
// there, so this adds nothing and gives false unless all of them are.
bool FindRegionsByMarks(Ledger& ledger, Range stretch) {
  auto& unmarked = ledger.unmarked;
  if (!AreAllPagesPresent(ledger, stretch)) return false;
  const long count = ScanUnmarkedPages(ledger.pagemap_fd, stretch, unmarked.items, unmarked.kCapacity);
  if (count < 0 || ledger.regions.count + 2 * count + 1 >= ledger.regions.kCapacity) return false;
  unmarked.count = count;
  const auto add_unmarked = [&](Range pages, const Region&) { ledger.regions.Add({pages, kScanMarkable | kScanUnmarked}); };
  Overlay(stretch, unmarked, add_unmarked, [&](Range pages) { ledger.regions.Add({pages, kScanMarkable}); });
  return true;
}
