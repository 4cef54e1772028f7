/* The habits of C libraries: lengths, statuses, and structs of callbacks. */
#include <stddef.h>

long relay_sum_text(const char *data, size_t n);
long relay_sum_bytes(const void *data, int n);
long relay_sum_short(unsigned char, const unsigned char *);
double relay_total(const double *data, size_t n);
double relay_dot(int n, const double *xs, const double *ys);
void relay_fill(void *data, size_t n);
int relay_copy(unsigned char *to, unsigned long *toLen, const char *from, unsigned long from_len);
int relay_join(int argc, char **argv);
void relay_split(const char *text, size_t n, void (*each)(const char *, int));

typedef struct {
  void *context;
  void (*text)(void *context, const char *text, int n);
  int (*steps[2])(int);
  void (*log)(const char *format, ...);
} relay_handlers;

int relay_run(const relay_handlers *handlers);

#define RELAY_OK 0

typedef struct relay_db relay_db;
typedef struct relay_query relay_query;
typedef struct {
  const char *problem;
  void *state;
} relay_stream;

int relay_db_start(int status);
int relay_db_open(int status, relay_db **db);
void relay_db_close(relay_db *db);
int relay_db_exec(relay_db *db, int status);
relay_query *relay_db_prepare(relay_db *db);
const char *relay_db_message(relay_db *db);
relay_db *relay_query_db(relay_query *query);
int relay_query_step(relay_query *query, int status);
int relay_open_count(void);
int relay_poll(int status);
const char *relay_explain(int status);
const char *relay_find(int there);
const char *relay_last(void);
int relay_stream_feed(relay_stream *stream);
