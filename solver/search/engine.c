/* The block engine in C. engine_python.py is its definition, and has the explanations: both make
 * the same choices in the same order. engine_native.py loads this file's library with ctypes. */

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define INLINE static inline __attribute__((always_inline))

#define INTERFACE 2 /* raised with engine_native.py's when an exported function changes */
#define CACHE_BYTES (16 << 20)
#define CACHE_SLOTS (1 << 14)
#define DENSE_WORDS 8 /* sets up to this size keep a whole row of supports for each variant */
#define FEW 48        /* a domain of up to so many variants is then quicker to unite than to look up */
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
} Block;

typedef struct {
    uint64_t seed;
    int32_t horizon, sweep, refute, least_radius, most_radius, patience;
} Tactics;

typedef struct {
    int32_t count, count_before, distance;
    uint16_t rank;
    uint8_t queued, trailed;
} Cell;

typedef struct Engine {
    Tables tables;
    Block block;
    Tactics tactics;
    int (*propagate)(struct Engine *);
    size_t words, slots, capacity;
    Word *cache;   /* per slot: a domain, then its support in each direction */
    Word *rows;    /* for small sets: per variant, its supports, padded to `row` words */
    size_t row;
    int32_t *run_first, *run_place; /* for large sets: the same without their zero words */
    Word *run_bits;
    Word *scratch, *choice; /* one domain each */
    Word *domain, *prefatory, *before;
    uint64_t *tree; /* a tournament tree of keys: the root is the next cell */
    Cell *cell;
    int32_t *queue, *trail, *region;
    int32_t head, waiting, trailed, undecided, fewest, stalls, guessed, trouble;
    uint64_t random;
    int64_t steps;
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

/* Propagation */

INLINE const Word *united_rows(Engine *e, const Word *domain, size_t words) {
    const Word *rows[FEW];
    int count = 0;
    for (size_t w = 0; w < words; w++)
        for (Word bits = domain[w]; bits; bits &= bits - 1)
            rows[count++] = e->rows + (64 * w + __builtin_ctzll(bits)) * e->row;
    if (count == 1) return rows[0];
    Word *united = e->rows + e->tables.variants * e->row;
    for (size_t w = 0; w < e->row; w += 4 * words) {
        Words4 sum[DENSE_WORDS] = {0};
        for (int i = 0; i < count; i++)
            for (size_t v = 0; v < words; v++) sum[v] |= ((const Words4 *)(rows[i] + w))[v];
        for (size_t v = 0; v < words; v++) ((Words4 *)(united + w))[v] = sum[v];
    }
    return united;
}

/* What a domain allows next to it, in each direction. */
INLINE const Word *supports(Engine *e, const Word *domain, int32_t count, size_t words) {
    const Tables *t = &e->tables;
    if (words <= DENSE_WORDS && count <= FEW) return united_rows(e, domain, words);
    uint64_t hash = 0;
    for (size_t w = 0; w < words; w++)
        hash += (domain[w] ^ domain[w] >> 29) * (0x9E3779B97F4A7C15u * (2 * w + 1));
    hash = (hash ^ hash >> 32) * 0xBF58476D1CE4E5B9u;
    Word *slot = e->cache + (hash >> 40 & (e->slots - 1)) * (t->directions + 1) * words;
    Word differs = 0;
    for (size_t w = 0; w < words; w++) differs |= slot[w] ^ domain[w];
    if (!differs) return slot + words;

    memcpy(slot, domain, words * sizeof(Word));
    if (e->run_first) {
        Word *support = memset(slot + words, 0, t->directions * words * sizeof(Word));
        for (size_t w = 0; w < words; w++)
            for (Word bits = domain[w]; bits; bits &= bits - 1) {
                const int32_t *first = e->run_first + 64 * w + __builtin_ctzll(bits);
                for (int32_t i = first[0], end = first[1]; i < end; i++)
                    support[e->run_place[i]] |= e->run_bits[i];
            }
        return support;
    }
    for (int d = 0; d < t->directions; d++) {
        Word *support = slot + (d + 1) * words, *left = e->scratch;
        const int32_t *side_class = t->side_class + (size_t)d * t->variants;
        memset(support, 0, words * sizeof(Word));
        memcpy(left, domain, words * sizeof(Word));
        for (size_t w = 0; w < words; w++)
            while (left[w]) {
                int32_t c = side_class[64 * w + __builtin_ctzll(left[w])];
                for (int32_t i = t->support.first[c]; i < t->support.first[c + 1]; i++)
                    support[t->support.place[i]] |= t->support.bits[i];
                take_away(&t->members, c, left);
            }
    }
    return slot + words;
}

INLINE void enqueue(Engine *e, int32_t cell) {
    if (e->cell[cell].queued || e->cell[cell].count > e->tactics.horizon) return;
    int32_t tail = e->head + e->waiting++;
    e->queue[tail < e->block.cells ? tail : tail - e->block.cells] = cell;
    e->cell[cell].queued = 1;
}

INLINE int32_t dequeue(Engine *e) {
    int32_t cell = e->queue[e->head];
    if (++e->head == e->block.cells) e->head = 0;
    e->waiting--;
    e->cell[cell].queued = 0;
    return cell;
}

INLINE void remember(Engine *e, int32_t cell, size_t words) {
    Cell *state = &e->cell[cell];
    if (state->trailed) return;
    state->trailed = 1;
    state->count_before = state->count;
    memcpy(e->before + e->trailed * words, e->domain + cell * words, words * sizeof(Word));
    e->trail[e->trailed++] = cell;
}

INLINE int propagate_words(Engine *e, size_t words) {
    const int directions = e->tables.directions;
    while (e->waiting) {
        int32_t cell = dequeue(e);
        const Word *support = supports(e, e->domain + cell * words, e->cell[cell].count, words);
        for (int d = 0; d < directions; d++, support += words) {
            int32_t other = e->block.neighbours[(size_t)cell * directions + d];
            if (other < 0 || e->block.pinned[other]) continue;
            Word *domain = e->domain + other * words, lost = 0, kept = 0;
            for (size_t w = 0; w < words; w++) {
                lost |= domain[w] & ~support[w];
                kept |= domain[w] & support[w];
            }
            if (!lost) continue;
            if (!kept) {
                e->trouble = other;
                while (e->waiting) dequeue(e);
                return 0;
            }
            remember(e, other, words);
            for (size_t w = 0; w < words; w++) domain[w] &= support[w];
            e->cell[other].count = count_bits(domain, words);
            enqueue(e, other);
        }
    }
    return 1;
}

/* With a constant word count the compiler unrolls every loop over a domain. */
INLINE int propagate_any(Engine *e) {
    switch (e->words) {
    case 1: return propagate_words(e, 1);
    case 2: return propagate_words(e, 2);
    case 3: return propagate_words(e, 3);
    case 4: return propagate_words(e, 4);
    case 5: return propagate_words(e, 5);
    case 6: return propagate_words(e, 6);
    case 7: return propagate_words(e, 7);
    case 8: return propagate_words(e, 8);
    default:
        if (e->words <= DENSE_WORDS) __builtin_unreachable();
        return propagate_words(e, e->words);
    }
}

static int propagate_portable(Engine *e) { return propagate_any(e); }

#ifdef __x86_64__
#include <cpuid.h>

__attribute__((target("avx2,popcnt"))) static int propagate_avx2(Engine *e) {
    return propagate_any(e);
}

static int has_avx2(void) {
    unsigned a, b, c, d, needed = bit_OSXSAVE | bit_AVX | bit_POPCNT;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & needed) != needed) return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & 6) != 6) return 0; /* the system does not save the wide registers */
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
}
#endif

/* Takes from `other` what only the side class `gone` of the domain `here` supported. */
INLINE int withdraw(Engine *e, const Word *here, int32_t gone, int32_t other, int d) {
    const Tables *t = &e->tables;
    const int32_t *facing = t->side_class + (size_t)(d ^ 1) * t->variants;
    Word *there = e->domain + other * e->words;
    int changed = 0;
    for (int32_t i = t->support.first[gone]; i < t->support.first[gone + 1]; i++) {
        const int32_t w = t->support.place[i];
        for (Word bits = t->support.bits[i]; (bits &= there[w]); bits &= bits - 1) {
            int32_t c = facing[64 * w + __builtin_ctzll(bits)];
            if (overlaps(&t->support, c, here)) continue;
            remember(e, other, e->words);
            take_away(&t->members, c, there);
            changed = 1;
        }
    }
    return changed;
}

/* Reaches the same state as full propagation, in time that follows what the cells lose and not
 * what they keep. `prefatory` holds each domain as its neighbours last saw it. */
static int propagate_losses(Engine *e) {
    const Tables *t = &e->tables;
    const size_t words = e->words;
    while (e->waiting) {
        int32_t cell = dequeue(e);
        Word *here = e->domain + cell * words, *seen = e->prefatory + cell * words;
        for (int d = 0; d < t->directions; d++) {
            int32_t other = e->block.neighbours[(size_t)cell * t->directions + d];
            if (other < 0 || other == cell || e->block.pinned[other]) continue;
            Word *lost = e->scratch, kept = 0;
            int changed = 0;
            for (size_t w = 0; w < words; w++) lost[w] = seen[w] & ~here[w];
            for (size_t w = 0; w < words; w++)
                while (lost[w]) {
                    int32_t c = t->side_class[(size_t)d * t->variants + 64 * w + __builtin_ctzll(lost[w])];
                    take_away(&t->members, c, lost);
                    if (!overlaps(&t->members, c, here)) changed |= withdraw(e, here, c, other, d);
                }
            if (!changed) continue;
            for (size_t w = 0; w < words; w++) kept |= e->domain[other * words + w];
            if (!kept) {
                while (e->waiting) dequeue(e);
                return 0;
            }
            enqueue(e, other);
        }
        memcpy(seen, here, words * sizeof(Word));
    }
    return 1;
}

/* Choices */

static int may_be_road(const Engine *e, int32_t cell) {
    Word found = 0;
    for (size_t w = 0; w < e->words; w++) found |= e->domain[cell * e->words + w] & e->tables.roads[w];
    return found != 0;
}

static uint64_t key_of(const Engine *e, int32_t cell) {
    const Cell *state = &e->cell[cell];
    if (state->count == 1 || e->block.pinned[cell]) return DECIDED;
    if (e->tactics.sweep) return (uint64_t)!may_be_road(e, cell) << 32 | (uint32_t)cell;
    return (uint64_t)state->count << 48 | (uint64_t)state->rank << 32 | (uint32_t)cell;
}

INLINE uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

static void enlist(Engine *e, int32_t cell) {
    size_t node = (size_t)e->block.cells + cell;
    uint64_t key = key_of(e, cell);
    e->undecided += (key != DECIDED) - (e->tree[node] != DECIDED);
    while (e->tree[node] != key) {
        e->tree[node] = key;
        if (node == 1) break;
        key = smaller(key, e->tree[node ^ 1]);
        node /= 2;
    }
}

static void keep_trail(Engine *e) {
    for (int32_t i = 0; i < e->trailed; i++) {
        e->cell[e->trail[i]].trailed = 0;
        enlist(e, e->trail[i]);
    }
    e->trailed = 0;
}

static void revert_trail(Engine *e) {
    for (int32_t i = 0; i < e->trailed; i++) {
        Cell *state = &e->cell[e->trail[i]];
        state->trailed = 0;
        state->count = state->count_before;
        memcpy(e->domain + e->trail[i] * e->words, e->before + i * e->words,
               e->words * sizeof(Word));
    }
    e->trailed = 0;
}

static void choose(Engine *e, int32_t cell) {
    const Word *domain = e->domain + cell * e->words;
    const int laying = e->tactics.sweep && may_be_road(e, cell);
    Word *options = e->scratch, others = 0;
    uint64_t total = 0;
    for (size_t w = 0; w < e->words; w++) {
        options[w] = laying ? domain[w] & e->tables.roads[w] : domain[w];
        others |= e->choice[w] = domain[w] ^ options[w];
        for (Word bits = options[w]; bits; bits &= bits - 1)
            total += e->tables.weights[64 * w + __builtin_ctzll(bits)];
    }
    int64_t ticket = next_random(e) % (total + (others ? e->tables.no_road : 0));
    for (size_t w = 0; w < e->words; w++)
        for (Word bits = options[w]; bits; bits &= bits - 1)
            if ((ticket -= e->tables.weights[64 * w + __builtin_ctzll(bits)]) < 0) {
                memset(e->choice, 0, e->words * sizeof(Word));
                e->choice[w] = bits & -bits;
                return;
            }
}

/* Narrow a cell to the choice or, to refute it, to everything else. */
static int resolve(Engine *e, int32_t cell, int refute) {
    Word *domain = e->domain + cell * e->words;
    remember(e, cell, e->words);
    for (size_t w = 0; w < e->words; w++) domain[w] &= refute ? ~e->choice[w] : e->choice[w];
    e->cell[cell].count = count_bits(domain, e->words);
    enqueue(e, cell);
    int consistent = e->propagate(e);
    if (consistent) keep_trail(e);
    else revert_trail(e);
    return consistent;
}

static void soften(Engine *e, int32_t centre) {
    const size_t words = e->words, bytes = words * sizeof(Word);
    int32_t radius = e->tactics.least_radius + e->stalls / 2, seen = 0;
    if (radius > e->tactics.most_radius) radius = e->tactics.most_radius;
    e->cell[centre].distance = 0;
    e->region[seen++] = centre;
    remember(e, centre, words);
    for (int32_t i = 0; i < e->trailed; i++) {
        int32_t cell = e->trail[i];
        memcpy(e->domain + cell * words, e->prefatory + cell * words, bytes);
        e->cell[cell].count = count_bits(e->domain + cell * words, words);
        for (int d = 0; d < e->tables.directions; d++) {
            int32_t other = e->block.neighbours[(size_t)cell * e->tables.directions + d];
            if (other < 0 || e->cell[other].distance >= 0 || e->block.pinned[other]) continue;
            int32_t distance = e->cell[other].distance = e->cell[cell].distance + 1;
            e->region[seen++] = other;
            int stale = e->cell[other].count > 1 &&
                        memcmp(e->domain + other * words, e->prefatory + other * words, bytes);
            if (distance <= (stale ? 2 * radius : radius)) remember(e, other, words);
            else enqueue(e, other);
        }
    }
    while (seen) e->cell[e->region[--seen]].distance = -1;
    e->propagate(e);
    keep_trail(e);
}

/* Loading */

static int reserve(Engine *e, size_t cells) {
    if (cells <= e->capacity) return 1;
    size_t set = e->words * cells;
    free(e->domain);
    e->domain = malloc((3 * set + 2 * cells) * sizeof(Word) +
                       cells * (sizeof(Cell) + 3 * sizeof(int32_t)));
    e->capacity = e->domain ? cells : 0;
    if (!e->domain) return 0;
    e->prefatory = e->domain + set;
    e->before = e->prefatory + set;
    e->tree = e->before + set;
    e->cell = (Cell *)(e->tree + 2 * cells);
    e->queue = (int32_t *)(e->cell + cells);
    e->trail = e->queue + cells;
    e->region = e->trail + cells;
    return 1;
}

static int load(Engine *e, const Block *block) {
    if (!reserve(e, block->cells)) return 0;
    const size_t words = e->words;
    e->block = *block;
    e->head = e->waiting = e->trailed = 0;
    int32_t counted = -1, count = 0;
    for (int32_t cell = 0; cell < block->cells; cell++) {
        Word *domain = e->domain + cell * words;
        int32_t row = block->start[cell];
        if (row >= 0) {
            memcpy(domain, block->domains + row * words, words * sizeof(Word));
            if (row != counted) count = count_bits(domain, words);
            counted = row;
        } else {
            memset(domain, 0, words * sizeof(Word));
            domain[~row / 64] = (Word)1 << ~row % 64;
        }
        e->cell[cell] = (Cell){.count = row >= 0 ? count : 1, .distance = -1};
    }
    return 1;
}

/* Lays each variant's supports out in one piece: whole, or if they are sparse enough, as runs. */
static int gather_supports(Engine *e) {
    const Tables *t = &e->tables;
    const SparseSets *sets = &t->support;
    const size_t sides = (size_t)t->directions * t->variants;
    size_t total = 0;
    for (size_t i = 0; i < sides; i++)
        total += sets->first[t->side_class[i] + 1] - sets->first[t->side_class[i]];
    if (e->words <= DENSE_WORDS) {
        e->row = (t->directions > 4 ? 8 : 4) * e->words;
        if (!(e->rows = calloc((t->variants + 1) * e->row, sizeof(Word)))) return 0;
    } else if (total <= SPARSE_WORDS * sides) {
        e->run_first = malloc((t->variants + 1 + total) * sizeof(int32_t));
        e->run_bits = malloc((total + 1) * sizeof(Word));
        if (!e->run_first || !e->run_bits) return 0;
        e->run_place = e->run_first + t->variants + 1;
    } else return 1;
    int32_t runs = 0;
    for (int32_t variant = 0; variant < t->variants; variant++) {
        if (e->run_first) e->run_first[variant] = runs;
        for (int d = 0; d < t->directions; d++) {
            int32_t c = t->side_class[(size_t)d * t->variants + variant];
            for (int32_t i = sets->first[c]; i < sets->first[c + 1]; i++) {
                int32_t place = d * (int32_t)e->words + sets->place[i];
                if (e->rows) e->rows[variant * e->row + place] = sets->bits[i];
                else e->run_place[runs] = place, e->run_bits[runs++] = sets->bits[i];
            }
        }
    }
    if (e->run_first) e->run_first[t->variants] = runs;
    return 1;
}

/* The interface */

EXPORT int32_t engine_interface(void) { return INTERFACE; }

EXPORT void engine_free(Engine *e) {
    free(e->domain);
    free(e->cache);
    free(e->rows);
    free(e->run_first);
    free(e->run_bits);
    free(e->scratch);
    free(e);
}

EXPORT Engine *engine_new(const Tables *tables, int32_t portable) {
    Engine *e = calloc(1, sizeof(Engine));
    if (!e) return NULL;
    e->tables = *tables;
    e->words = (tables->variants + 63) / 64;
    e->trouble = -1;
    size_t slot = (tables->directions + 1) * e->words * sizeof(Word);
    for (e->slots = CACHE_SLOTS; e->slots * slot > CACHE_BYTES;) e->slots /= 2;
    e->cache = calloc(e->slots, slot);
    e->scratch = malloc(2 * e->words * sizeof(Word));
    e->propagate = propagate_portable;
#ifdef __x86_64__
    if (!portable && has_avx2()) e->propagate = propagate_avx2;
#else
    (void)portable;
#endif
    if (!e->cache || !e->scratch || !gather_supports(e)) {
        engine_free(e);
        return NULL;
    }
    e->choice = e->scratch + e->words;
    return e;
}

EXPORT int32_t engine_narrow(Engine *e, const Block *block, Word *domains) {
    if (!load(e, block)) return NO_MEMORY;
    e->tactics.horizon = e->tables.variants;
    for (int32_t cell = 0; cell < block->cells; cell++) enqueue(e, cell);
    if (!e->propagate(e)) return IMPOSSIBLE;
    memcpy(domains, e->domain, block->cells * e->words * sizeof(Word));
    return RUNNING;
}

EXPORT int32_t engine_clashes(Engine *e, const Block *block, int32_t horizon, int32_t count,
                              const int32_t *order, uint8_t *found) {
    if (!load(e, block)) return NO_MEMORY;
    e->tactics.horizon = horizon;
    for (int32_t i = 0; i < count; i++) {
        enqueue(e, order[i]);
        found[i] = !e->propagate(e);
        if (found[i]) revert_trail(e);
        while (e->trailed) e->cell[e->trail[--e->trailed]].trailed = 0;
    }
    return RUNNING;
}

EXPORT int32_t engine_begin(Engine *e, const Block *block, const Tactics *tactics) {
    if (!load(e, block)) return NO_MEMORY;
    const int32_t cells = block->cells;
    e->tactics = *tactics;
    e->random = tactics->seed;
    e->steps = e->stalls = e->guessed = e->undecided = 0;
    for (int32_t cell = 0; cell < cells; cell++)
        if (block->start[cell] < 0) enqueue(e, cell);
    if (!e->propagate(e)) return IMPOSSIBLE;
    memcpy(e->prefatory, e->domain, cells * e->words * sizeof(Word));
    e->trailed = 0;
    for (int32_t cell = 0; cell < cells; cell++) {
        e->cell[cell].trailed = 0;
        e->cell[cell].rank = next_random(e) >> 48;
        e->undecided += (e->tree[cells + cell] = key_of(e, cell)) != DECIDED;
    }
    for (int32_t node = cells - 1; node > 0; node--)
        e->tree[node] = smaller(e->tree[2 * node], e->tree[2 * node + 1]);
    e->fewest = e->undecided;
    return RUNNING;
}

EXPORT int32_t engine_run(Engine *e, int32_t steps) {
    while (steps-- > 0 && e->undecided) {
        e->steps++;
        int32_t cell = (uint32_t)e->tree[1];
        choose(e, cell);
        if (resolve(e, cell, 0)) {
            e->guessed = 1;
            continue;
        }
        if (e->tactics.refute) {
            if (resolve(e, cell, 1)) continue;
            if (!e->guessed) return IMPOSSIBLE;
        }
        e->stalls = e->undecided < e->fewest ? 0 : e->stalls + 1;
        if (e->undecided < e->fewest) e->fewest = e->undecided;
        if (e->stalls >= e->tactics.patience) return FAILED;
        soften(e, cell);
    }
    return e->undecided ? RUNNING : SOLVED;
}

EXPORT int32_t engine_spread(Engine *e, int32_t cell, int32_t variant, int32_t *altered) {
    remember(e, cell, e->words);
    memset(e->domain + cell * e->words, 0, e->words * sizeof(Word));
    e->domain[cell * e->words + variant / 64] = (Word)1 << variant % 64;
    e->cell[cell].count = 1;
    enqueue(e, cell);
    int32_t count = propagate_losses(e) ? e->trailed : 0;
    for (int32_t i = 0; i < e->trailed; i++) {
        altered[i] = e->trail[i];
        memcpy(e->prefatory + altered[i] * e->words, e->before + i * e->words,
               e->words * sizeof(Word));
    }
    revert_trail(e);
    return count;
}

EXPORT int64_t engine_steps(const Engine *e) { return e->steps; }

EXPORT int32_t engine_trouble(const Engine *e) { return e->trouble; }

EXPORT void engine_variants(const Engine *e, int32_t *variants) {
    for (int32_t cell = 0; cell < e->block.cells; cell++) {
        const Word *domain = e->domain + cell * e->words;
        size_t w = 0;
        while (!domain[w]) w++;
        variants[cell] = e->cell[cell].count == 1 ? (int32_t)(64 * w) + __builtin_ctzll(domain[w]) : -1;
    }
}
