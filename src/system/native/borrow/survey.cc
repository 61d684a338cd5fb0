// Asks /proc/self/pagemap which pages have been written since the twin was made. Writing to a page that two
// processes share gives the writer a copy of its own, so those are the pages that nobody else maps.
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "borrow.h"

namespace {

// The bits of a pagemap entry.
constexpr uint64_t kPresent = 1ull << 63;
constexpr uint64_t kSwapped = 1ull << 62;
constexpr uint64_t kFromFile = 1ull << 61;
constexpr uint64_t kGuard = 1ull << 58;
constexpr uint64_t kExclusive = 1ull << 56;

// PAGEMAP_SCAN came with Linux 6.7, which is newer than many systems' headers.
constexpr unsigned long kPagemapScan = 0xc0606610;
constexpr uint64_t kScanPresent = 1 << 3, kScanSwapped = 1 << 4, kScanZeroPage = 1 << 5, kScanHuge = 1 << 6;
struct ScanRequest {
  uint64_t size, flags, start, end, reached, regions, capacity, max_pages, inverted, all_of, any_of, reported;
};

// Reading past this many blank pages is cheaper than another system call.
constexpr size_t kSmallGap = 64;

// Adds where there are pages that are not blank, passing quickly over what is reserved and never used.
bool ScanForRegions(Ledger& ledger, Range stretch) {
  ScanRequest request = {};
  request.size = sizeof request;
  request.start = stretch.start;
  request.end = stretch.end;
  request.regions = reinterpret_cast<uintptr_t>(ledger.regions.end());
  request.capacity = ledger.regions.kCapacity - ledger.regions.count;
  request.inverted = request.all_of = kScanZeroPage;
  request.any_of = kScanPresent | kScanSwapped;
  request.reported = kScanHuge;
  const long count = request.capacity == 0 ? -1 : syscall(SYS_ioctl, ledger.pagemap_fd, kPagemapScan, &request);
  if (count > 0) ledger.regions.count += count;
  return count >= 0 && request.reached == request.end;
}

bool ReadEntries(const Ledger& ledger, Range pages, uint64_t* entries) {
  const long size = pages.size() / ledger.page_size * sizeof *entries;
  return syscall(SYS_pread64, ledger.pagemap_fd, entries, size, pages.start / ledger.page_size * sizeof *entries) == size;
}

// The pages from `start` on whose entries are worth reading in one go.
Range NextWindow(const Ledger& ledger, uintptr_t start, const Region* region) {
  const uintptr_t limit = start + sizeof ledger.entries / sizeof *ledger.entries * ledger.page_size;
  while (region->end < limit && region + 1 < ledger.regions.end() &&
         region[1].start - region->end < kSmallGap * ledger.page_size)
    region++;
  return {start, region->end < limit ? region->end : limit};
}

bool AddPage(const Ledger& ledger, Runs& runs, uintptr_t page, uint64_t entry, const Mapping& mapping,
             const Region& region) {
  if (!(entry & (kPresent | kSwapped)) || entry & (kFromFile | kGuard)) return true;
  // Nothing says who shares a page that is swapped out.
  const bool is_written = entry & (kExclusive | kSwapped);
  // Memory that has only been read shows the system's one page of zeros, which is shared too, but not with the twin.
  // The scan leaves that out, except for the huge one before Linux 6.16.
  const bool may_be_zero_page = !is_written && region.categories & kScanHuge && !mapping.HasFile();
  if (may_be_zero_page && IsAllZeros(reinterpret_cast<char*>(page), ledger.page_size)) return true;
  Run* last = runs.count > 0 ? runs.items + runs.count - 1 : nullptr;
  if (last == nullptr || last->end != page || last->mapping != &mapping || last->is_written != is_written)
    return runs.Add({{page, page + ledger.page_size}, &mapping, is_written});
  last->end += ledger.page_size;
  return true;
}

}  // namespace

bool IsAllZeros(const char* page, size_t size) { return page[0] == 0 && memcmp(page, page + 1, size - 1) == 0; }

bool IsShared(const Ledger& ledger, uintptr_t page) {
  uint64_t entry = 0;
  return !ReadEntries(ledger, {page, page + ledger.page_size}, &entry) || !(entry & kExclusive);
}

void FindRegions(Ledger& ledger) {
  const auto except_unsurveyed = [&](Range range, auto visit) { Overlay(range, ledger.unsurveyed, [](Range, Range) {}, visit); };
  ledger.regions.count = 0;
  except_unsurveyed({ledger.mappings_before.begin()->start, ledger.mappings_before.end()[-1].end}, [&](Range stretch) {
    ledger.has_page_scan = ledger.has_page_scan && ScanForRegions(ledger, stretch);
  });
  if (ledger.has_page_scan) return;
  // Without the scan, any page may be of any kind.
  ledger.regions.count = 0;
  for (const Mapping& mapping : ledger.mappings_before) {
    if (mapping.HasPagesToRestore())
      except_unsurveyed(mapping, [&](Range stretch) { ledger.regions.Add({stretch, kScanHuge}); });
  }
}

// Looks at every private mapping, since a borrower can make any of them writable for a moment. Gives the address that it
// got to, which is short of the end if `runs` is full, and 0 if pagemap cannot be read.
uintptr_t SurveyPages(Ledger& ledger, Runs& runs, uintptr_t from) {
  runs.count = 0;
  Range window = {};
  uintptr_t reached = kEndOfMemory;
  for (const Region& region : ledger.regions) {
    const auto survey = [&](Range part, const Mapping& mapping) {
      if (!mapping.HasPagesToRestore()) return;
      for (uintptr_t page = std::max(part.start, from); page < part.end && page < reached; page += ledger.page_size) {
        if (page >= window.end && !ReadEntries(ledger, window = NextWindow(ledger, page, &region), ledger.entries)) {
          reached = 0;
          return;
        }
        const uint64_t entry = ledger.entries[(page - window.start) >> __builtin_ctzl(ledger.page_size)];
        if (!AddPage(ledger, runs, page, entry, mapping, region)) reached = page;
      }
    };
    Overlay(region, ledger.mappings_before, survey, [](Range) {});
  }
  return reached;
}
