/* The data of the block engine. */

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

#define CACHE_BYTES (16 << 20)
#define CACHE_SLOTS (1 << 14)
#define DENSE_WORDS 12 /* sets up to this size keep a whole row of supports for each variant */
#define FEW 128        /* so few variants are quicker to unite than to look up */
#define SPARSE_WORDS 12 /* larger sets list their nonzero words, if a side has no more than this */
#define DECIDED UINT64_MAX

typedef uint64_t Word;
typedef Word Words4 __attribute__((vector_size(32), aligned(8), may_alias));
enum { RUNNING, SOLVED, IMPOSSIBLE, FAILED, NO_MEMORY };

/* The sets of all side classes, with their zero words left out: set i is first[i]..first[i+1]. */
typedef struct {
    const int32_t *first, *place;
    const Word *bits;
} SparseSets;

/* The caller owns these arrays, and keeps them alive as long as the engine. */
typedef struct {
    int32_t variants, directions;
    int64_t no_road;
    const int32_t *weights, *side_class; /* side_class is [direction][variant] */
    const Word *roads;
    SparseSets members, support;
} Tables;

/* Likewise, until the next block is loaded. */
typedef struct {
    int32_t cells;
    const int32_t *neighbours, *start;
    const uint8_t *pinned;
    const Word *domains;
    const int32_t *weighting, *weights; /* both null where all cells have the tables' weights */
} Block;

typedef struct {
    uint64_t seed;
    int32_t horizon, sweep, refute, least_radius, most_radius, patience, entropy, waste;
} Tactics;

typedef struct {
    int32_t count, count_before, distance;
    uint16_t rank;
    uint8_t queued, trailed;
} Cell;

/* What one side of a variant adds to a word of `united`: its support, or the mark of a wide one. */
typedef struct {
    Word bits;
    size_t place;
} Side;

/* A support that is not just one word: its part of the sparse sets, and its place in `united`. */
typedef struct {
    int32_t first, end, offset;
} Wide;

typedef struct Engine {
    Tables tables;
    Block block;
    Tactics tactics;
    int (*propagate)(struct Engine *);
    size_t words, slots, capacity;
    Word *cache;   /* per slot: a domain, then its support in each direction */
    Word *rows;    /* for small sets: per variant, its supports, padded to `row` words */
    size_t row;
    Side *sides;   /* for large sets: by [variant][direction] */
    Wide *wide;
    size_t wides;
    Word *united;  /* the supports in each direction, then a mark for each of `wide` */
    Word *scratch, *choice; /* one domain each */
    Word *domain, *prefatory, *before;
    uint64_t *tree; /* a tournament tree of keys: the root is the next cell */
    Cell *cell;
    int32_t *queue, *trail, *region;
    int32_t head, waiting, trailed, undecided, fewest, stalls, guessed, trouble;
    uint64_t random;
    int64_t steps, undone;
} Engine;

INLINE uint64_t next_random(Engine *e) {
    uint64_t value = e->random += 0x9E3779B97F4A7C15u;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9u;
    value = (value ^ value >> 27) * 0x94D049BB133111EBu;
    return value ^ value >> 31;
}

INLINE int32_t count_bits(const Word *set, size_t words) {
    int32_t count = 0;
    for (size_t w = 0; w < words; w++) count += __builtin_popcountll(set[w]);
    return count;
}

INLINE int overlaps(const SparseSets *sets, int32_t set, const Word *domain) {
    for (int32_t i = sets->first[set]; i < sets->first[set + 1]; i++)
        if (domain[sets->place[i]] & sets->bits[i]) return 1;
    return 0;
}

INLINE void take_away(const SparseSets *sets, int32_t set, Word *domain) {
    for (int32_t i = sets->first[set]; i < sets->first[set + 1]; i++)
        domain[sets->place[i]] &= ~sets->bits[i];
}
