#include <stdarg.h>
#include <string.h>

#include "a.h"

float first_of_pair(p2 p) { return p.xy[0]; }
double after_registers(double a, double b, double c, double d, double e, double f, double g, point p) {
  return 10 * p.x + p.y;
}
double x_of(const point *p) { return p->x; }
tight tight_next(tight t) { return (tight){t.a + 1, t.b + 1, t.c + 1}; }
wide wide_next(wide w) { return (wide){w.n + 1}; }
_Complex double conjugate(_Complex double z) { return ~z; }

int level(void) { return 3; }
int no_prototype(void) { return 4; }

char delta(void) { return -9; }
int widened(char c) { return c; }
char as_byte(char c) { return c; }
small neg(void) { return -2; }
smalls small_pair(void) { return (smalls){-2, -3}; }

double mix(const char *kinds, ...) {
  double sum = 0;
  va_list rest;
  va_start(rest, kinds);
  for (; *kinds; kinds++) {
    sum += *kinds == 'd'   ? va_arg(rest, double)
           : *kinds == 'c' ? va_arg(rest, int)
           : *kinds == 's' ? strlen(va_arg(rest, const char *))
                           : va_arg(rest, p2).xy[0];
  }
  va_end(rest);
  return sum;
}

flags flags_next(flags f) { return (flags){!f.on, f.level + 1, f.big + 1, f.name}; }
void modes_bump(modes *m) { m->a++, m->b++; }

nested nested_next(nested n) { return (nested){n.id + 1, {n.x + 1, n.y + 1}}; }
variant variant_of(float number) { return (variant){1, {number}}; }
int variant_bits(variant v) { return v.bits; }

float apply_to_pair(p2 (*f)(p2)) { return f((p2){{1, 2}}).xy[0]; }
int apply_to_variant(variant (*f)(variant)) { return f((variant){.bits = 7}).bits; }

static const text abc = {3, "abc"};
const text *some_text(void) { return &abc; }
int last_letter(const text *t) { return t->letters[t->length - 1]; }

float trace(const float m[3][3]) { return m[0][0] + m[1][1] + m[2][2]; }
void reverse4(int v[4]) { memcpy(v, (int[]){v[3], v[2], v[1], v[0]}, 4 * sizeof *v); }
int sum4(const int v[static 4]) { return v[0] + v[1] + v[2] + v[3]; }
int key_end(const key3 key) { return key[2]; }
double both_x(const point points[2]) { return points[0].x + points[1].x; }
int total(const char **words, int n) { return n ? strlen(*words) + total(words + 1, n - 1) : 0; }
int until_null(char *const words[]) { return *words ? 1 + until_null(words + 1) : 0; }

int seed_len(void) { return 1; }
int seed_LEN(void) { return 2; }
cases get_cases(void) { return (cases){3, 4}; }
