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

// Reading past this many blank pages is cheaper than another system call.
constexpr size_t kSmallGap = 64;
// With huge pages of 2 MB, that is one for each of V8's chunks, any of which may be free.
constexpr size_t kSamplesOfHugePage = 8;

bool ScanForRegions(Ledger& ledger, Range stretch) {
  auto& regions = ledger.regions;
  const long room = regions.kCapacity - regions.count;
  const uint64_t reported = kScanHuge | (ledger.marks_fd >= 0 ? kScanMarkable | kScanUnmarked | kScanSwapped : 0);
  const long count = ScanPages(ledger.pagemap_fd, stretch, 0, reported, regions.items + regions.count, room);
  if (count > 0) regions.count += count;
  return count >= 0 && count < room;
}

bool ReadEntries(const Ledger& ledger, Range pages, uint64_t* entries) {
  const long size = pages.size() / ledger.page_size * sizeof *entries;
  return syscall(SYS_pread64, ledger.pagemap_fd, entries, size, pages.start / ledger.page_size * sizeof *entries) == size;
}

bool IsHuge(const Ledger& ledger, const Region& region) { return ledger.has_page_scan && region.categories & kScanHuge; }

// The pages from `start` on whose entries are worth reading in one go.
Range NextWindow(const Ledger& ledger, uintptr_t start, const Region* region) {
  const uintptr_t limit = start + sizeof ledger.entries / sizeof *ledger.entries * ledger.page_size;
  const auto needs_entries = [&](const Region& next) { return !IsHuge(ledger, next) && !(next.categories & kScanMarkable); };
  while (region->end < limit && region + 1 < ledger.regions.end() && needs_entries(region[1]) &&
         region[1].start - region->end < kSmallGap * ledger.page_size)
    region++;
  return {start, region->end < limit ? region->end : limit};
}

inline bool AddRun(Runs& runs, const Run& run) {
  Run* last = runs.count > 0 ? runs.items + runs.count - 1 : nullptr;
  if (last == nullptr || last->end != run.start || last->mapping != run.mapping || last->kind != run.kind)
    return runs.Add(run);
  last->end = run.end;
  return true;
}

// It looks only here and there, so it may miss something.
bool HoldsMoreThanZeros(const Ledger& ledger, Range pages) {
  for (uintptr_t page = pages.start; page < pages.end; page += pages.size() / kSamplesOfHugePage)
    if (!IsAllZeros(reinterpret_cast<char*>(page), ledger.page_size)) return true;
  return false;
}

// The first write to a huge page that the twin shares splits it into small ones. So if it is still whole and its first
// page is shared, none of it has been written. One with only zeros may be the system's own, which is not the twin's.
bool IsUnwrittenHugePage(const Ledger& ledger, Range pages) {
  uint64_t entry = 0;
  return ReadEntries(ledger, {pages.start, pages.start + ledger.page_size}, &entry) &&
         (entry & (kPresent | kFromFile | kExclusive)) == kPresent && HoldsMoreThanZeros(ledger, pages);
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
  return AddRun(runs, {{page, page + ledger.page_size}, &mapping, is_written ? Run::kWritten : Run::kShared});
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
  const auto scan = [&](Range stretch) { ledger.has_page_scan = ledger.has_page_scan && ScanForRegions(ledger, stretch); };
  const auto scan_quickly = [&](Range stretch, Range) {
    if (!FindRegionsByMarks(ledger, stretch)) scan(stretch);
  };
  except_unsurveyed({ledger.mappings_before.begin()->start, ledger.mappings_before.end()[-1].end},
                    [&](Range stretch) { Overlay(stretch, ledger.fully_marked, scan_quickly, scan); });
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
  const size_t huge_size = HugePageSize(ledger.page_size);
  Range window = {};
  uintptr_t reached = kEndOfMemory;
  for (const Region& region : ledger.regions) {
    const bool is_huge = IsHuge(ledger, region);
    const auto survey = [&](Range part, const Mapping& mapping) {
      part.start = std::max(part.start, from);
      if (!mapping.HasPagesToRestore() || part.start >= std::min(part.end, reached)) return;
      if (region.categories & kScanMarkable) {
        // A mark with no page behind it would show as swapped out.
        const bool is_written = region.categories & (kScanUnmarked | kScanSwapped);
        if (!AddRun(runs, {part, &mapping, is_written ? Run::kWritten : Run::kMarked})) reached = part.start;
        return;
      }
      for (uintptr_t page = part.start; page < part.end && page < reached; page += ledger.page_size) {
        const Range huge_page = {page, page + huge_size};
        const bool starts_huge_page = is_huge && (page & (huge_size - 1)) == 0 && huge_page.end <= part.end;
        if (starts_huge_page && IsUnwrittenHugePage(ledger, huge_page)) {
          if (!AddRun(runs, {huge_page, &mapping, Run::kSharedHuge})) reached = page;
          page = huge_page.end - ledger.page_size;
          continue;
        }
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
