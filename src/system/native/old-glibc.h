// An addon runs only on a glibc that has each function in the version that it was linked against. Node itself needs
// 2.28, so the functions that have had a new version since are asked for in their first. Every file includes this.
#pragma once
#include <features.h>

#if defined(__GLIBC__) && defined(__x86_64__)
#define FIRST_GLIBC "GLIBC_2.2.5"
#elif defined(__GLIBC__) && defined(__aarch64__)
#define FIRST_GLIBC "GLIBC_2.17"
#endif

#ifdef FIRST_GLIBC
asm(".symver dlsym,dlsym@" FIRST_GLIBC);
asm(".symver dladdr,dladdr@" FIRST_GLIBC);
asm(".symver pthread_join,pthread_join@" FIRST_GLIBC);
asm(".symver pthread_getcpuclockid,pthread_getcpuclockid@" FIRST_GLIBC);
#endif
