// The functions that newer system headers call, and that the libraries which Node needs do not have. See old-glibc.h.
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <new>

#include "addon.h"

#ifdef FIRST_GLIBC
#if __GLIBC_PREREQ(2, 33)
// On these two architectures, the kernel fills the same structure as glibc does.
extern "C" int stat(const char* path, struct stat* status) noexcept { return syscall(SYS_newfstatat, AT_FDCWD, path, status, 0); }
extern "C" int fstat(int fd, struct stat* status) noexcept { return syscall(SYS_fstat, fd, status); }
#endif

#ifdef __GLIBCXX__
namespace std {
[[noreturn]] void __throw_bad_array_new_length() { abort(); }
}  // namespace std
#endif
#endif
