// An addon that goes wrong in each way that where.test.js needs. The tests find lines by the comments at their ends.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <node_api.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static int* volatile nowhere;
static void (*volatile no_function)(void);

static void* store(void* unused) {
  *nowhere = 1;  // fault
  return unused;
}

static napi_value segfault(napi_env env, napi_callback_info info) {
  store(NULL);  // caller
  return NULL;
}

static napi_value onThread(napi_env env, napi_callback_info info) {
  pthread_t thread;
  pthread_create(&thread, NULL, store, NULL);
  pthread_join(thread, NULL);
  return NULL;
}

static napi_value callNull(napi_env env, napi_callback_info info) {
  no_function();
  return NULL;
}

static napi_value giveUp(napi_env env, napi_callback_info info) {
  abort();  // abort
}

static napi_value block(napi_env env, napi_callback_info info) {
  for (;;) sleep(100);  // block
}

static napi_value overflow(napi_env env, napi_callback_info info) { return overflow(env, info); }

static napi_value handlerOfSegv(napi_env env, napi_callback_info info) {
  struct sigaction action;
  napi_value result;
  sigaction(SIGSEGV, NULL, &action);
  Dl_info library;
  dladdr(action.sa_sigaction, &library);
  napi_create_string_utf8(env, library.dli_fname, NAPI_AUTO_LENGTH, &result);
  return result;
}

#define METHOD(name) {#name, NULL, name}

NAPI_MODULE_INIT() {
  const napi_property_descriptor methods[] = {METHOD(segfault), METHOD(onThread), METHOD(callNull),     METHOD(giveUp),
                                              METHOD(block),    METHOD(overflow), METHOD(handlerOfSegv)};
  napi_define_properties(env, exports, sizeof methods / sizeof *methods, methods);
  return exports;
}
