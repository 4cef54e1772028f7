#include "relay.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

long relay_sum_bytes(const void *data, int n) {
  long sum = 0;
  for (int i = 0; i < n; i++) sum += ((const unsigned char *)data)[i];
  return sum;
}

long relay_sum_text(const char *data, size_t n) { return relay_sum_bytes(data, (int)n); }
long relay_sum_short(unsigned char n, const unsigned char *data) { return relay_sum_bytes(data, n); }
void relay_fill(void *data, size_t n) { memset(data, 0xff, n); }

double relay_total(const double *data, size_t n) {
  double sum = 0;
  while (n--) sum += *data++;
  return sum;
}

double relay_dot(int n, const double *xs, const double *ys) {
  double sum = 0;
  while (n--) sum += *xs++ * *ys++;
  return sum;
}

int relay_copy(unsigned char *to, unsigned long *toLen, const char *from, unsigned long from_len) {
  if (from_len < *toLen) *toLen = from_len;
  memcpy(to, from, *toLen);
  return *toLen < from_len;
}

int relay_join(int argc, char **argv) {
  int length = 0;
  while (argc--) length += (int)strlen(*argv++);
  return length;
}

void relay_split(const char *text, size_t n, void (*each)(const char *, int)) {
  for (size_t start = 0, end = 0; end <= n; end++) {
    if (end == n || text[end] == ',') {
      each(text + start, (int)(end - start));
      start = end + 1;
    }
  }
}

int relay_run(const relay_handlers *handlers) {
  int value = 1;
  if (handlers->text) handlers->text(handlers->context, "some text", 4);
  for (int i = 0; i < 2; i++) {
    if (handlers->steps[i]) value = handlers->steps[i](value);
  }
  return value;
}

struct relay_query {
  relay_db *db;
};

struct relay_db {
  char message[32];
  relay_query query;
};

static int open_count;

int relay_db_start(int status) { return status; }

int relay_db_open(int status, relay_db **db) {
  *db = calloc(1, sizeof **db);
  (*db)->query.db = *db;
  open_count++;
  return relay_db_exec(*db, status);
}

void relay_db_close(relay_db *db) {
  open_count--;
  free(db);
}

int relay_db_exec(relay_db *db, int status) {
  if (db) snprintf(db->message, sizeof db->message, "db says %d", status);
  return status;
}

relay_query *relay_db_prepare(relay_db *db) { return &db->query; }
const char *relay_db_message(relay_db *db) { return db->message; }
relay_db *relay_query_db(relay_query *query) { return query->db; }
int relay_query_step(relay_query *query, int status) { return relay_db_exec(query->db, status); }
int relay_open_count(void) { return open_count; }
int relay_poll(int status) { return status; }
const char *relay_find(int there) { return there ? "found" : NULL; }
const char *relay_last(void) { return "nothing there"; }

const char *relay_explain(int status) {
  static char text[32];
  snprintf(text, sizeof text, "it is %d", status);
  return text;
}

int relay_stream_feed(relay_stream *stream) {
  stream->problem = "stream is full";
  return 0;
}
