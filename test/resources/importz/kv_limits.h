#define KV_CAPACITY 2
