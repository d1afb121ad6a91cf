// The inner loops that gain from wide vectors, compiled once for each instruction set.
// Every variant does the same operations in the same order, so all give the same bits.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>

#if defined(__GNUC__)
#define MFSN_INLINE static inline __attribute__((always_inline))
typedef double Double2 __attribute__((vector_size(16)));
#else
#define MFSN_INLINE static inline
typedef double Double2;  // no vector extensions: one lane
#endif

namespace mfsn {

enum { BLOCK = 32 };  // cells whose sums stay in registers together
enum { PORTABLE, AVX2, AVX512 };

struct Tap {
    int64_t offset;
    double weight;
};

template <class Lanes>
MFSN_INLINE void mix_with(double* out, int64_t size, const double* source, int64_t first,
                          int64_t end, const Tap* taps, int count) {
    const int width = sizeof(Lanes) / sizeof(double);
    int low = count, high = count;  // the taps that reach the source from this block
    for (int64_t cell = 0; cell < size; cell += BLOCK) {
        while (low > 0 && cell + taps[low - 1].offset + BLOCK > first) --low;
        while (high > low && cell + taps[high - 1].offset >= end) --high;
        Lanes sums[BLOCK / width] = {};
        for (int tap = low; tap < high; ++tap) {
            const double* from = source + (cell + taps[tap].offset);
            for (int part = 0; part < BLOCK / width; ++part) {
                Lanes values;
                std::memcpy(&values, from + part * width, sizeof values);
                sums[part] += values * taps[tap].weight;
            }
        }
        for (int part = 0; part < BLOCK / width; ++part)
            std::memcpy(out + cell + part * width, &sums[part], sizeof(Lanes));
    }
}

static void mix_portable(double* out, int64_t size, const double* source, int64_t first,
                         int64_t end, const Tap* taps, int count) {
    mix_with<Double2>(out, size, source, first, end, taps, count);
}

// A long line's keys are spread evenly, so dealing them into buckets nearly sorts them.
static void sort_portable(int64_t* keys, int64_t size) {
    enum { FEW = 16, MANY = 1024, BUCKETS_PER_KEY = 2, CROWD = 48 };
    if (size <= FEW || size > MANY) return std::sort(keys, keys + size);
    int64_t given[MANY], low = keys[0], high = keys[0];
    uint16_t bucket[MANY], place[BUCKETS_PER_KEY * MANY + 2];
    const int buckets = BUCKETS_PER_KEY * size + 2;
    for (int index = 0; index < size; ++index) {
        given[index] = keys[index];
        low = std::min(low, keys[index]);
        high = std::max(high, keys[index]);
    }
    const double scale = double(buckets - 2) / double(high - low);
    std::fill(place, place + buckets, 0);
    for (int index = 0; index < size; ++index) {
        bucket[index] = uint16_t(double(given[index] - low) * scale);
        if (++place[bucket[index] + 1] > CROWD) return std::sort(keys, keys + size);
    }
    std::partial_sum(place, place + buckets, place);
    for (int index = 0; index < size; ++index) keys[place[bucket[index]]++] = given[index];
    for (int index = 1; index < size; ++index)
        for (int at = index; at > 0 && keys[at] < keys[at - 1]; --at)
            std::swap(keys[at], keys[at - 1]);
}

static decltype(&mix_portable) mix = mix_portable;
static decltype(&sort_portable) sort_keys = sort_portable;

#if defined(__GNUC__) && defined(__x86_64__)

typedef double Double4 __attribute__((vector_size(32)));
typedef double Double8 __attribute__((vector_size(64)));
typedef int64_t Int4 __attribute__((vector_size(32)));

__attribute__((target("avx2"))) static void mix_avx2(double* out, int64_t size,
                                                     const double* source, int64_t first,
                                                     int64_t end, const Tap* taps, int count) {
    mix_with<Double4>(out, size, source, first, end, taps, count);
}

__attribute__((target("avx512f"))) static void mix_avx512(double* out, int64_t size,
                                                          const double* source, int64_t first,
                                                          int64_t end, const Tap* taps, int count) {
    mix_with<Double8>(out, size, source, first, end, taps, count);
}

// A key's place is the number of smaller keys. For a short list, counting them all is quicker
// than a sort's mispredicted branches.
__attribute__((target("avx2"))) static void sort_avx2(int64_t* keys, int64_t size) {
    enum { SHORT = 56, GROUP = 8 };
    if (size > SHORT) return sort_portable(keys, size);
    int64_t given[SHORT + GROUP], places[SHORT + GROUP];
    std::memcpy(given, keys, size * sizeof *keys);
    std::memset(given + size, 0, GROUP * sizeof *keys);
    for (int64_t first = 0; first < size; first += GROUP) {
        Int4 left, right, below_left = {}, below_right = {};
        std::memcpy(&left, given + first, sizeof left);
        std::memcpy(&right, given + first + 4, sizeof right);
        for (int64_t other = 0; other < size; ++other) {
            below_left -= left > given[other];
            below_right -= right > given[other];
        }
        std::memcpy(places + first, &below_left, sizeof left);
        std::memcpy(places + first + 4, &below_right, sizeof right);
    }
    for (int64_t index = 0; index < size; ++index) keys[places[index]] = given[index];
}

static inline int widest() {
    if (!__builtin_cpu_supports("avx2")) return PORTABLE;
    return __builtin_cpu_supports("avx512f") ? AVX512 : AVX2;
}

static inline void select(int level) {
    mix = level == AVX512 ? mix_avx512 : level == AVX2 ? mix_avx2 : mix_portable;
    sort_keys = level == PORTABLE ? sort_portable : sort_avx2;
}

#else

static inline int widest() { return PORTABLE; }
static inline void select(int) {}

#endif

}  // namespace mfsn
