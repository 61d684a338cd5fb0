// A fork and a loan both take time for each entry in the page tables. On huge pages, a large heap has few of those.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "addon.h"

namespace {

constexpr int kCollapse = 25;  // MADV_COLLAPSE, from Linux 6.1
constexpr size_t kMostRegions = 1 << 13;
// Children write all over a smaller heap, and each first write to a huge page splits it again.
constexpr size_t kWorthGathering = 32 << 20;

// Only glibc has it.
const auto trim_malloc = reinterpret_cast<int (*)(size_t)>(dlsym(RTLD_DEFAULT, "malloc_trim"));

bool has_gathered = false;

// None if the kernel cannot tell.
std::vector<Region> FindSmallPages() {
  std::vector<Region> regions(kMostRegions);
  const int pagemap_fd = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  // The main thread's stack lies above all that a program maps.
  const Range below_stack = {0, reinterpret_cast<uintptr_t>(&regions) & ~uintptr_t{0xffff}};
  const long count = ScanPages(pagemap_fd, below_stack, kScanFile | kScanHuge, 0, regions.data(), regions.size());
  if (pagemap_fd >= 0) close(pagemap_fd);
  regions.resize(count > 0 ? count : 0);
  return regions;
}

// Where small pages fill at least `least` bytes of what could be a huge one.
std::vector<Range> FindPlacesForHugePages(size_t size, size_t least) {
  std::vector<Range> places;
  Range place = {};
  size_t in_use = 0;
  for (const Region& region : FindSmallPages()) {
    for (uintptr_t at = region.start; at < region.end; at = place.end) {
      if (!place.Holds(at)) {
        place = {at & ~(size - 1), (at & ~(size - 1)) + size};
        in_use = 0;
      }
      const bool was_full_enough = in_use >= least;
      in_use += std::min(region.end, place.end) - at;
      if (!was_full_enough && in_use >= least) places.push_back(place);
    }
  }
  return places;
}

}  // namespace

void MoveHeapToHugePages() {
  const size_t size = HugePageSize(sysconf(_SC_PAGESIZE));
  if (!has_gathered && FindPlacesForHugePages(size, size / 2).size() * size < kWorthGathering) return;
  // Compiling a large file leaves much free memory behind, which need not be moved.
  if (trim_malloc != nullptr) trim_malloc(0);
  // Mappings merge only if they agree on whether a fork gets them.
  ShareHeapWithChildren();
  // The rest of a place takes memory once it is moved, so the emptiest are left. One at a time, since the kernel gives up
  // at the first that it cannot move.
  for (const Range& place : FindPlacesForHugePages(size, size / 8))
    has_gathered |= madvise(place.bytes(), place.size(), kCollapse) == 0;
}
