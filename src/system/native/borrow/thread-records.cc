// Two records in a thread's memory that libc tells the kernel of. A fork has both, and a borrower starts with neither.
#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>

#include "borrow.h"

namespace {

// The rseq area is where the kernel notes which processor the thread is on. glibc has one from 2.35 on.
const auto rseq_offset = static_cast<const ptrdiff_t*>(dlsym(RTLD_DEFAULT, "__rseq_offset"));
const auto rseq_size = static_cast<const unsigned*>(dlsym(RTLD_DEFAULT, "__rseq_size"));
constexpr unsigned kSmallestRseqArea = 32;
constexpr long kUnregister = 1;
#if defined(__x86_64__)
constexpr long kRseqCall = 334, kRseqSignature = 0x53053053;
#else
constexpr long kRseqCall = 293, kRseqSignature = 0xd428bc00;
#endif

// The robust mutexes that the thread holds, which the kernel frees if it dies. The list starts with a pointer to the
// first of them, or to itself.
void** held_mutexes = nullptr;
size_t held_mutexes_size = 0;

bool SetRseqArea(long flags) {
  if (rseq_size == nullptr || *rseq_size == 0) return true;
  char* area = static_cast<char*>(__builtin_thread_pointer()) + *rseq_offset;
  return syscall(kRseqCall, area, std::max(*rseq_size, kSmallestRseqArea), flags, kRseqSignature) == 0;
}

}  // namespace

// The kernel must not use the lender's area during a loan. It would write into the borrower's memory, and newer kernels
// kill a thread whose area is overwritten, as it is when memory is put back.
bool HandOverThreadRecords() {
  if (syscall(SYS_get_robust_list, 0L, &held_mutexes, &held_mutexes_size) != 0) return false;
  const bool holds_mutex = held_mutexes != nullptr && *held_mutexes != held_mutexes;
  return !holds_mutex && SetRseqArea(kUnregister);
}

void TakeThreadRecords() {
  SetRseqArea(0);
  syscall(SYS_set_robust_list, held_mutexes, held_mutexes_size);
}
