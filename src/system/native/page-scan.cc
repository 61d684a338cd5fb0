// Asks the kernel where memory is in use. It passes quickly over what is reserved and never used.
#include <sys/syscall.h>
#include <unistd.h>

#include "addon.h"

namespace {

// PAGEMAP_SCAN came with Linux 6.7, which is newer than many systems' headers.
constexpr unsigned long kPagemapScan = 0xc0606610;
constexpr uint64_t kScanPresent = 1 << 3, kScanZeroPage = 1 << 5;
constexpr uint64_t kRefuseUnmarkable = 1 << 1;
struct ScanRequest {
  uint64_t size, flags, start, end, reached, regions, capacity, max_pages, inverted, all_of, any_of, reported;
};

// The kernel's `reached` is of no use: once its own buffer has filled, it can stay short though the scan went on to the end.
long Scan(int pagemap_fd, ScanRequest request, Range stretch, Region* regions, size_t capacity) {
  request.size = sizeof request;
  request.start = stretch.start;
  request.end = stretch.end;
  request.regions = reinterpret_cast<uintptr_t>(regions);
  request.capacity = capacity;
  return capacity == 0 ? 0 : syscall(SYS_ioctl, pagemap_fd, kPagemapScan, &request);
}

}  // namespace

long ScanPages(int pagemap_fd, Range stretch, uint64_t unwanted, uint64_t reported, Region* regions, size_t capacity) {
  ScanRequest request = {};
  request.inverted = request.all_of = kScanZeroPage | unwanted;
  request.any_of = kScanPresent | kScanSwapped;
  request.reported = reported;
  return Scan(pagemap_fd, request, stretch, regions, capacity);
}

// The kernel has a short cut for just this request.
long ScanUnmarkedPages(int pagemap_fd, Range stretch, Region* regions, size_t capacity) {
  ScanRequest request = {};
  request.flags = kRefuseUnmarkable;
  request.all_of = request.reported = kScanUnmarked;
  return Scan(pagemap_fd, request, stretch, regions, capacity);
}
