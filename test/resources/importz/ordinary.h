/* Ordinary C that Zig's translator, or Zig's own calls, get wrong. */
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

typedef struct { float xy[2]; } p2;
typedef struct { double x, y; } point;
#pragma pack(push, 1)
typedef struct { char a; int b; double c; } tight;
#pragma pack(pop)
typedef struct __attribute__((aligned(64))) { int n; } wide;

float first_of_pair(p2 p);
double after_registers(double a, double b, double c, double d, double e, double f, double g, point p);
double x_of(const point *p);
tight tight_next(tight t);
wide wide_next(wide w);
_Complex double conjugate(_Complex double z);

#ifdef __APPLE__
int level(void) __asm__("_level_v3");
#else
int level(void) __asm__("level_v3");
#endif
#define old_level level
#define LEVEL_NOW() level()
int no_prototype();

typedef int small __attribute__((mode(QI)));
typedef struct { small a, b; } smalls;
#define LEAST_CHAR CHAR_MIN
char delta(void);
int widened(char c);
char as_byte(char c);
small neg(void);
smalls small_pair(void);

static inline int odd_sum(int n) {
  int sum = 0, i = 0;
  do {
    switch (++i % 2) {
    case 0: continue;
    }
    sum += i;
  } while (i < n);
  return sum;
}
inline int c99_twice(int n) { return 2 * n; }

static int counter;
static inline int count_up(void) { return ++counter; }
static inline int counted(void) { return counter; }

double mix(const char *kinds, ...);
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define FIRST_OF(p) ((p)->xy[0])

typedef struct { int version, flags; const char *name; } options;
#define HEAD 2 + 6
#define BOTH (HEAD * 3)
#define NONE (0U - 1)
#define LARGEST UINT64_MAX
#define REGULAR ((mode_t)0100000)
#define TENTH 0.1f
#define PAIR_SIZE sizeof(p2)
#define GREETING "a\0" "é"
enum { FIRST = 7, SECOND };
static const short primes[] = {2, 3, 5};
static const char *const motto = "plain";
#define OPTIONS_INIT {1, 0}
#define ALL_ON {2, ~0, "all"}
#define ORIGIN ((p2){{0, 0.5}})
#define UNKNOWN_INIT {1}
#define THREE_THINGS 1, 2, 3
#define BEGIN do {
#define NOW level()

typedef struct { bool on : 1; int level : 3; unsigned : 2; uint64_t big : 40; const char *name; } flags;
typedef struct { unsigned a : 3; int b : 9; } modes;
flags flags_next(flags f);
void modes_bump(modes *m);

typedef struct { int id; struct { short x, y; }; } nested;
typedef struct { int tag; union { float number; int bits; }; } variant;
nested nested_next(nested n);
variant variant_of(float number);
int variant_bits(variant v);

float apply_to_pair(p2 (*f)(p2));
int apply_to_variant(variant (*f)(variant));

typedef struct { int length; char letters[]; } text;
const text *some_text(void);
int last_letter(const text *t);

typedef unsigned char key3[3];
float trace(const float m[3][3]);
void reverse4(int v[4]);
int sum4(const int v[static 2 + 2]);
int key_end(const key3 key);
double both_x(const point points[2]);
int total(const char **words, int n);
int until_null(char *const words[]);

typedef struct { int seed_len, seed_LEN; } cases;
int seed_len(void);
int seed_LEN(void);
cases get_cases(void);
