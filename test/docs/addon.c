// The addon of the recipe in docs/recipes.md. It does not check its argument.
#include <node_api.h>

static napi_value first_byte(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value buffer, result;
  void *bytes = NULL;
  napi_get_cb_info(env, info, &count, &buffer, NULL, NULL);
  if (count > 0) napi_get_buffer_info(env, buffer, &bytes, NULL);
  napi_create_uint32(env, *(volatile unsigned char *)bytes, &result);
  return result;
}

NAPI_MODULE_INIT() {
  napi_value function;
  napi_create_function(env, "firstByte", NAPI_AUTO_LENGTH, first_byte, NULL, &function);
  napi_set_named_property(env, exports, "firstByte", function);
  return exports;
}
