#include <assert.h>
#include <stdlib.h>
#include <sys/time.h>

static volatile int locked;

static long long now(void) {
  struct timeval time;
  gettimeofday(&time, NULL);
  return time.tv_sec * 1000LL + time.tv_usec / 1000;
}

int is_locked(void) { return locked; }

void unlock(void) { locked = 0; }

void work_locked(int milliseconds) {
  locked = 1;
  for (long long end = now() + milliseconds; now() < end;) {}
  locked = 0;
}

void call_locked(void (*each)(void), int times) {
  locked = 1;
  while (times-- > 0) each();
  locked = 0;
}

int halve(int even) {
  assert(even % 2 == 0);
  return even / 2;
}

int huge_local(int at) {
  volatile char room[100 << 20];
  room[at] = 1;
  return room[at];
}

void free_twice(void) {
  void *volatile block = malloc(24);
  free(block);
  free(block);
}
