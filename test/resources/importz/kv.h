#ifndef KV_H
#define KV_H

#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include "kv_limits.h"

#define KV_NAME "kv"
#define KV_TWICE(x) ((x) * 2)

enum kv_status { KV_OK, KV_FULL = 7 };

typedef struct kv kv;

typedef struct {
  int64_t total;
  long puts;
} kv_stats;

struct kv_entry {
  const char *key;
  int value;
};

/* Opens a store.
 *
 * The rest is not shown. */
int kv_open(const char *name, kv **out);
void kv_close(kv *);

// Null if there is no store.
const char *kv_name(const kv *store);

int kv_put(kv *store, struct kv_entry entry);
/* Adds an entry. */

kv_stats kv_count(kv *store);
int kv_last(kv *store, int *value);
int kv_each(kv *store, int (*visit)(const char *key, int value));
unsigned kv_sum(const unsigned char *bytes, size_t size);
char *kv_copy_name(kv *store);
void kv_free(char *text);
uint8_t *kv_raw(kv *store);
int kv_log(const char *format, ...);
int kv_vlog(const char *format, va_list arguments);
void kv_not_built(void);

static inline int kv_abs(int n) { return n < 0 ? -n : n; }

#ifdef _WIN32
#define KV_SEPARATOR ';'
int kv_only_windows(void);
#else
#define KV_SEPARATOR ':'
#endif

#endif
