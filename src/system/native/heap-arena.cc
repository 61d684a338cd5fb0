// V8 maps its heap in chunks of 256 KB, each at a random address. That gives each a mapping and page tables of its own, and
// a fork and a loan both take time for every one of those. So we serve V8's requests from one mapping, the arena.
//
// What V8 gives back is emptied, but stays mapped. A hole would cut the arena in two, and a huge page has to lie within one
// mapping.
#include <pthread.h>
#include <sys/mman.h>

#include "addon.h"

namespace {

constexpr size_t kChunk = 256 << 10;
// V8 asks for more than it needs, and then gives back part of a chunk. So what is in use is noted in smaller pieces.
constexpr size_t kPiecesInChunk = 64;
constexpr size_t kPiece = kChunk / kPiecesInChunk;
// V8 maps each large object apart. Its far larger space for code has to stay near Node's.
constexpr size_t kLargestObject = 16 << 20;
constexpr size_t kMostChunks = (size_t{4} << 30) / kChunk;
// Older versions of V8 give the last flag themselves.
constexpr int kHeapFlags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

const auto collect_as_if_memory_were_short =
    reinterpret_cast<void (*)(void*)>(dlsym(RTLD_DEFAULT, "_ZN2v87Isolate21LowMemoryNotificationEv"));

// A Worker's heap comes from the arena too.
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
struct Lock {
  Lock() { pthread_mutex_lock(&mutex); }
  ~Lock() { pthread_mutex_unlock(&mutex); }
};

Range arena;
// For each chunk, a bit for each of its pieces.
uint64_t pieces_in_use[kMostChunks];

void NoteUse(Range range, bool is_in_use) {
  for (size_t piece = (range.start - arena.start) / kPiece; arena.start + piece * kPiece < range.end; piece++) {
    const uint64_t bit = uint64_t{1} << piece % kPiecesInChunk;
    uint64_t& pieces = pieces_in_use[piece / kPiecesInChunk];
    pieces = is_in_use ? pieces | bit : pieces & ~bit;
  }
}

bool GrowTo(uintptr_t end) {
  if (end <= arena.end) return true;
  const Range added = {arena.end, end};
  void* mapped = mmap(added.bytes(), added.size(), PROT_READ | PROT_WRITE, kHeapFlags, -1, 0);
  if (mapped != added.bytes()) {
    // Something else lies there, so the kernel has chosen another place.
    if (mapped != MAP_FAILED) munmap(mapped, added.size());
    return false;
  }
  // The kernel joins two mappings only while they agree on whether a fork gets them, and only until both have been written
  // to. If this one has not joined the arena as it was mapped, it does so now.
  madvise(mapped, added.size(), MADV_DONTFORK);
  arena.end = end;
  return true;
}

// The first place that is free, or null. The arena starts at the first address that V8 suggests.
void* Take(uintptr_t hint, size_t size) {
  const Lock lock;
  if (arena.size() == 0) arena.start = arena.end = RoundUp(hint, kChunk);
  const size_t needed = RoundUp(size, kChunk) / kChunk;
  for (size_t chunk = 0, free_in_a_row = 0; chunk < kMostChunks; chunk++) {
    free_in_a_row = pieces_in_use[chunk] == 0 ? free_in_a_row + 1 : 0;
    if (free_in_a_row < needed) continue;
    const uintptr_t start = arena.start + (chunk + 1 - needed) * kChunk;
    if (!GrowTo(start + needed * kChunk)) break;
    NoteUse({start, start + size}, true);
    return reinterpret_cast<void*>(start);
  }
  return nullptr;
}

void* Map(void* hint, size_t size, int protection, int flags, int fd, off_t offset) {
  const bool is_heap = hint != nullptr && size > 0 && size <= kLargestObject && (flags | MAP_NORESERVE) == kHeapFlags;
  void* taken = is_heap ? Take(reinterpret_cast<uintptr_t>(hint), size) : nullptr;
  return taken != nullptr && mprotect(taken, size, protection) == 0 ? taken : mmap(hint, size, protection, flags, fd, offset);
}

bool IsInArena(uintptr_t address) {
  const Lock lock;
  return arena.Holds(address);
}

// What cannot be made as new is really unmapped, and never handed out again.
int Unmap(void* address, size_t size) {
  const Range range = {reinterpret_cast<uintptr_t>(address), reinterpret_cast<uintptr_t>(address) + size};
  const bool is_as_new = IsInArena(range.start) && ProtectWithoutKey(range, PROT_READ | PROT_WRITE) &&
                         madvise(address, size, MADV_DONTNEED) == 0;
  if (!is_as_new) return munmap(address, size);
  const Lock lock;
  NoteUse(range, false);
  return 0;
}

}  // namespace

// V8 packs its objects, and gives back most of its space for young ones, which a plain collection leaves as large as it was.
void ShrinkHeap() {
  if (collect_as_if_memory_were_short != nullptr) collect_as_if_memory_were_short(current_isolate());
  // The kernel frees a page table only if one call discards all of it, and V8 has given its chunks back one by one.
  const Lock lock;
  const size_t count = arena.size() / kChunk;
  for (size_t first = 0, past = 0; first < count; first = ++past) {
    while (past < count && pieces_in_use[past] == 0) past++;
    if (past > first) madvise(arena.bytes() + first * kChunk, (past - first) * kChunk, MADV_DONTNEED);
  }
}

void KeepHeapTogether() {
  if (IsReservedMemoryLimited() || !RedirectNodeCalls("munmap", reinterpret_cast<void*>(Unmap))) return;
  for (const char* name : {"mmap", "mmap64"}) RedirectNodeCalls(name, reinterpret_cast<void*>(Map));
}
