#include <string.h>
#include "kv.h"

struct kv {
  char name[16], keys[KV_CAPACITY][16];
  int values[KV_CAPACITY], count;
};

int kv_open(const char *name, kv **out) {
  if (!name) return 1;
  *out = calloc(1, sizeof(kv));
  strncpy((*out)->name, name, 15);
  return KV_OK;
}

void kv_close(kv *store) { free(store); }

const char *kv_name(const kv *store) { return store ? store->name : NULL; }

int kv_put(kv *store, struct kv_entry entry) {
  if (store->count == KV_CAPACITY) return KV_FULL;
  strncpy(store->keys[store->count], entry.key, 15);
  store->values[store->count++] = entry.value;
  return KV_OK;
}

kv_stats kv_count(kv *store) {
  kv_stats stats = {0, store->count};
  for (int i = 0; i < store->count; i++) stats.total += (int64_t)store->values[i] << 32;
  return stats;
}

int kv_last(kv *store, int *value) {
  *value = store->values[store->count - 1];
  return KV_OK;
}

int kv_each(kv *store, int (*visit)(const char *, int)) {
  int sum = 0;
  for (int i = 0; visit && i < store->count; i++) sum += visit(store->keys[i], store->values[i]);
  return sum;
}

unsigned kv_sum(const unsigned char *bytes, size_t size) {
  unsigned sum = 0;
  while (size--) sum += *bytes++;
  return sum;
}

char *kv_copy_name(kv *store) { return strcpy(malloc(16), store->name); }

void kv_free(char *text) { free(text); }

uint8_t *kv_raw(kv *store) { return (uint8_t *)store->values; }

int kv_vlog(const char *format, va_list arguments) { return 0; }

#ifdef _WIN32
int kv_only_windows(void) { return 1; }
#endif

int kv_log(const char *format, ...) { return format[0]; }
