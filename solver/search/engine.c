/* The block engine in C. engine_python.py is its definition, and has the explanations: both make
 * the same choices in the same order. engine_native.py loads this file's library with ctypes. */

#include "engine_propagation.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#define INTERFACE 6 /* raised with engine_native.py's when an exported function changes */

/* Choices */

static int may_be_road(const Engine *e, int32_t cell) {
    Word found = 0;
    for (size_t w = 0; w < e->words; w++)
        found |= e->domain[cell * e->words + w] & e->tables.roads[w];
    return found != 0;
}

static const int32_t *weights_of(const Engine *e, int32_t cell) {
    if (!e->block.weighting) return e->tables.weights;
    return e->block.weights + (size_t)e->block.weighting[cell] * e->tables.variants;
}

INLINE uint64_t fixed_log2(uint64_t value) {
    const uint64_t whole = 63 - __builtin_clzll(value), part = (value << 12 >> whole) - 4096;
    return (whole << 12) + part + (part * (4096 - part) * 1420 >> 24);
}

static uint64_t entropy_of(const Engine *e, int32_t cell) {
    const int32_t *weights = weights_of(e, cell);
    uint64_t total = 0, logs = 0;
    for (size_t w = 0; w < e->words; w++)
        for (Word bits = e->domain[cell * e->words + w]; bits; bits &= bits - 1) {
            const uint64_t weight = weights[64 * w + __builtin_ctzll(bits)];
            total += weight;
            logs += weight * fixed_log2(weight);
        }
    return fixed_log2(total) - logs / total;
}

static uint64_t key_of(const Engine *e, int32_t cell) {
    const Cell *state = &e->cell[cell];
    if (state->count == 1 || e->block.pinned[cell]) return DECIDED;
    if (e->tactics.sweep) return (uint64_t)!may_be_road(e, cell) << 32 | (uint32_t)cell;
    const uint64_t doubt = e->tactics.entropy ? entropy_of(e, cell) : (uint64_t)state->count;
    return doubt << 48 | (uint64_t)state->rank << 32 | (uint32_t)cell;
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
    const int32_t *weights = weights_of(e, cell);
    Word *options = e->scratch, others = 0;
    uint64_t total = 0;
    for (size_t w = 0; w < e->words; w++) {
        options[w] = laying ? domain[w] & e->tables.roads[w] : domain[w];
        others |= e->choice[w] = domain[w] ^ options[w];
        for (Word bits = options[w]; bits; bits &= bits - 1)
            total += weights[64 * w + __builtin_ctzll(bits)];
    }
    int64_t ticket = next_random(e) % (total + (others ? e->tables.no_road : 0));
    for (size_t w = 0; w < e->words; w++)
        for (Word bits = options[w]; bits; bits &= bits - 1)
            if ((ticket -= weights[64 * w + __builtin_ctzll(bits)]) < 0) {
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
    e->undone += consistent ? 0 : e->trailed;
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

/* The interface */

EXPORT int32_t engine_interface(void) { return INTERFACE; }

EXPORT void engine_free(Engine *e) {
    free(e->domain);
    free(e->cache);
    free(e->rows);
    free(e->sides);
    free(e->wide);
    free(e->united);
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
    for (e->slots = CACHE_SLOTS; e->slots > 1 && e->slots * slot > CACHE_BYTES;) e->slots /= 2;
    e->cache = calloc(e->slots, slot);
    e->scratch = malloc(2 * e->words * sizeof(Word));
    e->propagate = propagate_portable;
#ifdef __x86_64__
    if (!portable && has_avx2()) e->propagate = propagate_avx2;
#else
    (void)portable;
#endif
    const int gathered = e->words <= DENSE_WORDS ? gather_rows(e) : gather_sides(e);
    if (!e->cache || !e->scratch || !gathered) {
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
    e->steps = e->undone = e->stalls = e->guessed = e->undecided = 0;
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

EXPORT void engine_prefer(Engine *e, int32_t count, const int32_t *order, const Word *wishes) {
    for (int32_t i = 0; i < count; i++) {
        const Word *domain = e->domain + order[i] * e->words;
        Word wished = 0, others = 0;
        for (size_t w = 0; w < e->words; w++) {
            wished |= e->choice[w] = domain[w] & wishes[i * e->words + w];
            others |= domain[w] ^ e->choice[w];
        }
        if (!wished || !others) continue;
        if (resolve(e, order[i], 0)) e->guessed = 1;
        else resolve(e, order[i], 1);
    }
    e->fewest = e->undecided;
}

EXPORT int32_t engine_run(Engine *e, int32_t steps) {
    while (steps-- > 0 && e->undecided) {
        if (e->tactics.waste && e->undone > (int64_t)e->tactics.waste * e->block.cells)
            return FAILED;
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
        int32_t lowest = (int32_t)(64 * w) + __builtin_ctzll(domain[w]);
        variants[cell] = e->cell[cell].count == 1 ? lowest : -1;
    }
}
