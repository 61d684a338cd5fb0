// A fork faults in every page of Node's code that it touches, anew. On huge pages those faults all but vanish.
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

#include "addon.h"

namespace {

// The copy replaces the original in one step, so other threads may go on running from it.
void MoveToHugePages(uintptr_t start, uintptr_t end) {
  const size_t huge_size = HugePageSize(sysconf(_SC_PAGESIZE));
  start = RoundUp(start, huge_size);
  end -= end % huge_size;
  if (end <= start) return;
  size_t size = end - start;
  void* reserved = mmap(nullptr, size + huge_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (reserved == MAP_FAILED) return;
  uintptr_t first = reinterpret_cast<uintptr_t>(reserved);
  uintptr_t aligned = RoundUp(first, huge_size);
  void* copy = reinterpret_cast<void*>(aligned);
  if (aligned > first) munmap(reserved, aligned - first);
  munmap(reinterpret_cast<void*>(aligned + size), first + huge_size - aligned);
  bool moved = madvise(copy, size, MADV_HUGEPAGE) == 0 && memcpy(copy, reinterpret_cast<void*>(start), size) &&
               mprotect(copy, size, PROT_READ | PROT_EXEC) == 0 &&
               mremap(copy, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, start) != MAP_FAILED;
  if (!moved) munmap(copy, size);
}

int MoveProgramCode(dl_phdr_info* program, size_t, void*) {
  for (int index = 0; index < program->dlpi_phnum; index++) {
    const auto& segment = program->dlpi_phdr[index];
    if (segment.p_type != PT_LOAD || segment.p_flags != (PF_R | PF_X)) continue;
    uintptr_t start = program->dlpi_addr + segment.p_vaddr;
    MoveToHugePages(start, start + segment.p_filesz);
  }
  return 1;  // The program comes first, and the libraries are small.
}

}  // namespace

void MoveCodeToHugePages() { dl_iterate_phdr(MoveProgramCode, nullptr); }
