// On x64, V8 may lock its machine code with a protection key: a number on the mapping, and a switch for it in a register.
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "addon.h"

#if defined(__x86_64__)
#include <cpuid.h>

namespace {

const bool has_protection_keys = [] {
  unsigned a, b, c = 0, d;
  return __get_cpuid_count(7, 0, &a, &b, &c, &d) && (c & bit_OSPKE);
}();

}  // namespace

uint32_t SetProtectionKeys(uint32_t locks) {
  uint32_t before = 0;
  if (!has_protection_keys) return before;
  asm volatile("rdpkru" : "=a"(before) : "c"(0) : "rdx");
  asm volatile("wrpkru" : : "a"(locks), "c"(0), "d"(0) : "memory");
  return before;
}
#else
constexpr bool has_protection_keys = false;

uint32_t SetProtectionKeys(uint32_t) { return 0; }
#endif

// Where the first call is forbidden, V8 cannot have set a key either.
bool ProtectWithoutKey(Range range, int protection) {
  return (has_protection_keys && syscall(SYS_pkey_mprotect, range.start, range.size(), protection, 0L) == 0) ||
         mprotect(range.bytes(), range.size(), protection) == 0;
}
