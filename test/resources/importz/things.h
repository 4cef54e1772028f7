#ifndef THINGS_H
#define THINGS_H

#include <stddef.h>
#include <stdint.h>

typedef struct { double x, y; } point;

/* A struct that the caller allocates, which keeps its input and answers in a union. */
typedef struct {
  const unsigned char *next;
  size_t left;
  point at;
  char label[8];
  struct { int kind; union { int32_t number; struct { unsigned char *bytes; size_t length; } word; } as; } token;
} scanner;

void scanner_start(scanner *s, const unsigned char *text, size_t length);
void scanner_step(scanner *s);
size_t scanner_size(void);

typedef struct { const char *name; int retries; } config;
void config_remember(const config *c);
int config_recall(void);

typedef struct node { struct node *next; int value; } node;
int node_total(const node *first);
node *node_last(node *first);

typedef struct { void *owner; int kind; } shape;
typedef struct { shape base; double radius; } circle;
int shape_kind(shape *s);
shape *shape_same(shape *s);

typedef struct { size_t count; int32_t items[]; } row;
row *row_of_three(void);

#pragma pack(push, 1)
typedef struct {
  unsigned version : 3;
  int offset : 5;
  uint32_t id;
  uint64_t wide : 33;
  union { uint16_t port; uint8_t pair[2]; };
  char name[6];
} header;
#pragma pack(pop)
int header_matches(const header *h);

int (*tripler(void))(int);
int apply_to(int (*f)(int), int x);

typedef struct hidden hidden;
hidden *hidden_one(void);

void point_set(point *p, double x, double y);
void int_set(int *out, int value);
int int_first(const int *in);
int ints_sum(const int *xs, int count);
void ints_double(int *xs, int count);
void remember(const char *text);
const char *recall(void);

const uint8_t *blob(void);
const void *untyped_blob(void);
double *weights(void);
const char *const *words(void);
point **corners(void);
const point *const *fixed_corners(void);
int each_corner(int (*visit)(int count, point **all));
void weights_out(double **out);

void *bytes_fill(void *to, int byte, size_t count);
unsigned bytes_sum(const void *from, size_t count);
void bytes_copy(void *to, const void *from, size_t count);
intptr_t address_of(const void *pointer);


#define NOWHERE ((void *) -1)

#endif
