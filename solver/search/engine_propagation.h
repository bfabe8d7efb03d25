/* Propagation: what a domain allows next to it, and passing that on from cell to cell. */

#include "engine_state.h"

/* For small sets: lays each variant's supports out as one row. Returns 0 if memory runs out. */
static int gather_rows(Engine *e) {
    const Tables *t = &e->tables;
    e->row = (t->directions > 4 ? (t->directions + 3) / 4 * 4 : 4) * e->words;
    if (!(e->rows = calloc((t->variants + 1) * e->row, sizeof(Word)))) return 0;
    for (int32_t variant = 0; variant < t->variants; variant++)
        for (int d = 0; d < t->directions; d++) {
            const int32_t c = t->side_class[(size_t)d * t->variants + variant];
            for (int32_t i = t->support.first[c]; i < t->support.first[c + 1]; i++)
                e->rows[variant * e->row + d * e->words + t->support.place[i]] = t->support.bits[i];
        }
    return 1;
}

/* Likewise for large sets, if they are sparse enough: gives each side of a variant one word. */
static int gather_sides(Engine *e) {
    const Tables *t = &e->tables;
    const int32_t *first = t->support.first;
    const size_t sides = (size_t)t->directions * t->variants, marks = t->directions * e->words;
    size_t total = 0;
    for (size_t i = 0; i < sides; i++)
        total += first[t->side_class[i] + 1] - first[t->side_class[i]];
    if (total > SPARSE_WORDS * sides) return 1;
    e->sides = malloc(sides * sizeof(Side) + 1);
    e->wide = malloc(sides * sizeof(Wide) + 1);
    e->united = malloc(2 * marks * sizeof(Word) + 1);
    Side *of_class = calloc(sides + 1, sizeof(Side));
    const int reserved = e->sides && e->wide && e->united && of_class;
    for (size_t i = 0; reserved && i < sides; i++) {
        const int32_t d = i / t->variants, c = t->side_class[i], offset = d * e->words;
        if (first[c + 1] == first[c] + 1)
            of_class[c] = (Side){t->support.bits[first[c]], offset + t->support.place[first[c]]};
        else if (!of_class[c].bits) {
            of_class[c] = (Side){(Word)1 << e->wides % 64, marks + e->wides / 64};
            e->wide[e->wides++] = (Wide){first[c], first[c + 1], offset};
        }
        e->sides[i % t->variants * t->directions + d] = of_class[c];
    }
    free(of_class);
    return reserved;
}

/* Many variants share a wide support, so it is first only marked, and then united once. */
INLINE const Word *united_sides(Engine *e, const Word *domain, size_t words) {
    const SparseSets sets = e->tables.support;
    const size_t directions = e->tables.directions, mark_words = (e->wides + 63) / 64;
    Word *restrict united = memset(e->united, 0, (directions * words + mark_words) * sizeof(Word));
    for (size_t w = 0; w < words; w++)
        for (Word bits = domain[w]; bits; bits &= bits - 1) {
            const Side *side = e->sides + (64 * w + __builtin_ctzll(bits)) * directions;
            for (size_t d = 0; d < directions; d++) united[side[d].place] |= side[d].bits;
        }
    for (size_t w = 0; w < mark_words; w++)
        for (Word marks = united[directions * words + w]; marks; marks &= marks - 1) {
            const Wide wide = e->wide[64 * w + __builtin_ctzll(marks)];
            for (int32_t i = wide.first; i < wide.end; i++)
                united[wide.offset + sets.place[i]] |= sets.bits[i];
        }
    return united;
}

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
    if (e->sides && count <= FEW) return united_sides(e, domain, words);
    uint64_t hash = 0;
    for (size_t w = 0; w < words; w++)
        hash += (domain[w] ^ domain[w] >> 29) * (0x9E3779B97F4A7C15u * (2 * w + 1));
    hash = (hash ^ hash >> 32) * 0xBF58476D1CE4E5B9u;
    Word *slot = e->cache + (hash >> 40 & (e->slots - 1)) * (t->directions + 1) * words;
    Word differs = 0;
    for (size_t w = 0; w < words; w++) differs |= slot[w] ^ domain[w];
    if (!differs) return slot + words;

    memcpy(slot, domain, words * sizeof(Word));
    if (e->sides)
        return memcpy(slot + words, united_sides(e, domain, words),
                      t->directions * words * sizeof(Word));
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
    case 9: return propagate_words(e, 9);
    case 10: return propagate_words(e, 10);
    case 11: return propagate_words(e, 11);
    case 12: return propagate_words(e, 12);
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
                    size_t variant = 64 * w + __builtin_ctzll(lost[w]);
                    int32_t c = t->side_class[(size_t)d * t->variants + variant];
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
