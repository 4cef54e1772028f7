#include <string.h>
#include "things.h"

void scanner_start(scanner *s, const unsigned char *text, size_t length) { s->next = text; s->left = length; }

void scanner_step(scanner *s) {
  size_t n = 0;
  while (n < s->left && s->next[n] != ' ') n++;
  s->token.kind = s->next[0] > '9';
  if (s->token.kind) {
    s->token.as.word.bytes = (unsigned char *) s->next;
    s->token.as.word.length = n;
  } else {
    s->token.as.number = s->next[0] - '0';
  }
  n += n < s->left;
  s->next += n;
  s->left -= n;
  s->at.x += n;
}

size_t scanner_size(void) { return sizeof(scanner); }

static const config *remembered_config;
void config_remember(const config *c) { remembered_config = c; }
int config_recall(void) { return remembered_config->retries * 100 + (int) strlen(remembered_config->name); }

int node_total(const node *n) { return n ? n->value + node_total(n->next) : 0; }
node *node_last(node *n) { return n->next ? node_last(n->next) : n; }

int shape_kind(shape *s) { return s->kind; }
shape *shape_same(shape *s) { return s; }

row *row_of_three(void) {
  static struct { size_t count; int32_t items[3]; } three = {3, {7, 0, 9}};
  return (row *) &three;
}

int header_matches(const header *h) {
  return h->version == 5 && h->offset == -3 && h->id == 0x01020304 && h->wide == 0x1ffffffff && h->port == 80;
}

static int triple(int x) { return 3 * x; }
int (*tripler(void))(int) { return triple; }
int apply_to(int (*f)(int), int x) { return f(x); }

hidden *hidden_one(void) { static int one = 1; return (hidden *) &one; }

void point_set(point *p, double x, double y) { p->x = x; p->y = y; }
void int_set(int *out, int value) { *out = value; }
int int_first(const int *in) { return *in; }
int ints_sum(const int *xs, int count) { return count ? xs[0] + ints_sum(xs + 1, count - 1) : 0; }
void ints_double(int *xs, int count) { while (count--) xs[count] *= 2; }

static const char *remembered;
void remember(const char *text) { remembered = text; }
const char *recall(void) { return remembered; }

static const uint8_t three_bytes[] = {1, 0, 200};
const uint8_t *blob(void) { return three_bytes; }
const void *untyped_blob(void) { return three_bytes; }
double *weights(void) { static double all[] = {0.5, 0, 2}; return all; }
const char *const *words(void) { static const char *const all[] = {"one", "two", NULL}; return all; }

static point a = {1, 2}, b = {3, 4}, *both[] = {&a, &b};
point **corners(void) { return both; }
const point *const *fixed_corners(void) { return (const point *const *) both; }
int each_corner(int (*visit)(int, point **)) { return visit(2, both); }
void weights_out(double **out) { *out = weights(); }

void *bytes_fill(void *to, int byte, size_t count) { return memset(to, byte, count); }
unsigned bytes_sum(const void *from, size_t count) { return count ? ((const uint8_t *) from)[count - 1] + bytes_sum(from, count - 1) : 0; }
void bytes_copy(void *to, const void *from, size_t count) { memmove(to, from, count); }
intptr_t address_of(const void *pointer) { return (intptr_t) pointer; }
