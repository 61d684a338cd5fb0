// A fork and a loan both take time for each mapping, and for each entry in the page tables. This file keeps a large heap
// from having many of either.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "addon.h"

namespace {

// V8 maps its heap in chunks, and each large object apart. Its far larger space for code has to stay near Node's.
constexpr size_t kChunk = 256 << 10;
constexpr size_t kLargestObject = 16 << 20;
// Older versions of V8 give the last flag themselves. It keeps chunks from merging with what malloc and the loader map.
constexpr int kChunkFlags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
constexpr int kCollapse = 25;  // MADV_COLLAPSE, from Linux 6.1
constexpr size_t kMostRegions = 1 << 13;
// Children write all over a smaller heap, and each first write to a huge page splits it again.
constexpr size_t kWorthGathering = 32 << 20;

// Only glibc has it.
const auto trim_malloc = reinterpret_cast<int (*)(size_t)>(dlsym(RTLD_DEFAULT, "malloc_trim"));

bool has_gathered = false;

// V8 suggests a random address for each chunk, which gives each a mapping and page tables of its own. Left to itself, the
// kernel puts them side by side, and merges them into one mapping.
void* MapWithoutHint(void* hint, size_t size, int protection, int flags, int fd, off_t offset) {
  const bool is_heap = hint != nullptr && size <= kLargestObject && (flags | MAP_NORESERVE) == kChunkFlags;
  return is_heap ? mmap(nullptr, size, protection, kChunkFlags, fd, offset) : mmap(hint, size, protection, flags, fd, offset);
}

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

// Where small pages fill most of what could be a huge one. The rest of such a place takes memory once it is moved.
std::vector<Range> FindPlacesForHugePages(size_t size) {
  std::vector<Range> places;
  Range place = {};
  size_t in_use = 0;
  for (const Region& region : FindSmallPages()) {
    for (uintptr_t at = region.start; at < region.end; at = place.end) {
      if (!place.Holds(at)) {
        place = {at & ~(size - 1), (at & ~(size - 1)) + size};
        in_use = 0;
      }
      const bool was_full_enough = in_use > size / 2;
      in_use += std::min(region.end, place.end) - at;
      if (!was_full_enough && in_use > size / 2) places.push_back(place);
    }
  }
  return places;
}

// A huge page has to lie within one mapping, and V8 leaves a hole for each chunk that it has freed.
void FillHoles(Range place) {
  // malloc needs the room above its own heap, and so does a lender that has to put that heap back.
  const uintptr_t heap_end = reinterpret_cast<uintptr_t>(sbrk(0));
  if (place.Holds(heap_end) || place.Holds(heap_end - 1)) return;
  for (char* chunk = place.bytes(); chunk < place.bytes() + place.size(); chunk += kChunk)
    mmap(chunk, kChunk, PROT_READ | PROT_WRITE, kChunkFlags | MAP_FIXED_NOREPLACE, -1, 0);
}

}  // namespace

void KeepHeapTogether() {
  for (const char* name : {"mmap", "mmap64"}) RedirectNodeCalls(name, reinterpret_cast<void*>(MapWithoutHint));
}

bool MoveHeapToHugePages() {
  const size_t size = HugePageSize(sysconf(_SC_PAGESIZE));
  if (!has_gathered && FindPlacesForHugePages(size).size() * size < kWorthGathering) return false;
  // Compiling a large file leaves much free memory behind, which need not be moved.
  if (trim_malloc != nullptr) trim_malloc(0);
  // Mappings merge only if they agree on whether a fork gets them.
  ShareHeapWithChildren();
  // One by one, since the kernel gives up at the first that it cannot move.
  for (const Range& place : FindPlacesForHugePages(size)) {
    FillHoles(place);
    has_gathered |= madvise(place.bytes(), place.size(), kCollapse) == 0;
  }
  return has_gathered;
}
