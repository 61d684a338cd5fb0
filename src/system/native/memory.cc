// V8 marks each page of its heap MADV_DONTFORK as it maps it, so that has to be undone before every fork.
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "addon.h"

namespace {

constexpr size_t kMostPagesOneByOne = 64;

// The address space, less the kernel's own mappings, at which madvise stops.
std::vector<Range> ranges;

// ENOMEM only says that the range has holes: its mappings have taken the advice.
bool Share(const Range& range) { return madvise(range.bytes(), range.size(), MADV_DOFORK) == 0 || errno == ENOMEM; }

void ShareEachMapping() {
  ranges.clear();
  FILE* maps = fopen("/proc/self/maps", "re");
  if (maps == nullptr) return;
  Range open = {0, 0};
  char* line = nullptr;
  size_t capacity = 0;
  while (getline(&line, &capacity, maps) > 0) {
    char* rest;
    Range mapping;
    mapping.start = strtoul(line, &rest, 16);
    mapping.end = strtoul(rest + 1, nullptr, 16);
    if (static_cast<intptr_t>(mapping.start) < 0) break;  // vsyscall
    if (Share(mapping)) {
      open.end = mapping.end;
      continue;
    }
    ranges.push_back({open.start, mapping.start});
    open = {mapping.end, mapping.end};
  }
  ranges.push_back(open);
  free(line);
  fclose(maps);
}

// One of the kernel's mappings, such as an event loop's io_uring, may have gone since, and V8 may have taken its place.
bool ShareGap(const Range& gap) {
  const size_t page_size = sysconf(_SC_PAGESIZE);
  if (gap.size() > kMostPagesOneByOne * page_size) return false;
  for (uintptr_t page = gap.start; page < gap.end; page += page_size) Share({page, page + page_size});
  return true;
}

}  // namespace

// A few wide calls cost a tenth of reading /proc/self/maps, which is needed only when one is refused.
void ShareHeapWithChildren() {
  bool shared = !ranges.empty();
  for (size_t index = 0; shared && index < ranges.size(); index++)
    shared = Share(ranges[index]) && (index == 0 || ShareGap({ranges[index - 1].end, ranges[index].start}));
  if (!shared) ShareEachMapping();
  KeepLedgersFromForks();
}
