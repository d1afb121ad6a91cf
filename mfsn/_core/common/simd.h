// The inner loops that gain from wide vectors, compiled once for each instruction set.
// Every variant does the same operations in the same order, so all give the same bits.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>

#if defined(__GNUC__)
#define MFSN_INLINE static inline __attribute__((always_inline))
#define MFSN_UNROLL _Pragma("GCC unroll 32")
#define MFSN_IN_REGISTER(value) __asm__("" : "+r"(value))
typedef double Double2 __attribute__((vector_size(16)));
#else
#define MFSN_INLINE static inline
#define MFSN_UNROLL
#define MFSN_IN_REGISTER(value)
typedef double Double2;  // no vector extensions: one lane
#endif

namespace mfsn {

enum { BLOCK = 32 };  // cells whose sums stay in registers together
enum { PORTABLE, AVX2, AVX512 };

struct Tap {
    int64_t offset;
    double weight;
};

// Unless its loops are unrolled early, GCC passes the sums through memory, at half the speed.
template <class Lanes, int CELLS>
MFSN_INLINE void mix_block(double* out, const double* source, const Tap* tap, const Tap* end) {
    constexpr int width = sizeof(Lanes) / sizeof(double), parts = CELLS / width;
    Lanes sums[parts] = {};
    for (; tap < end; ++tap) {
        const double* from = source + tap->offset;
        MFSN_IN_REGISTER(from);  // an address of two registers costs Intel's cores an extra step
        MFSN_UNROLL
        for (int part = 0; part < parts; ++part) {
            Lanes values;
            std::memcpy(&values, from + part * width, sizeof values);
            sums[part] += values * tap->weight;
        }
    }
    MFSN_UNROLL
    for (int part = 0; part < parts; ++part)
        std::memcpy(out + part * width, &sums[part], sizeof(Lanes));
}

template <class Lanes>
MFSN_INLINE void mix_with(double* out, int64_t size, const double* source, int64_t first,
                          int64_t end, const Tap* taps, int count) {
    // Twelve sums leave enough of the sixteen registers for the weight and the products.
    constexpr int wide = std::max<int>(BLOCK, 12 * sizeof(Lanes) / sizeof(double));
    int low = count, high = count;  // the taps that reach the source from this block
    for (int64_t cell = 0; cell < size;) {
        while (low > 0 && cell + taps[low - 1].offset + BLOCK > first) --low;
        while (high > low && cell + taps[high - 1].offset >= end) --high;
        // A wide block must need no further tap, and must not read past the source's zeros.
        if (wide > BLOCK && cell + wide <= size &&
            (low == 0 || cell + taps[low - 1].offset + wide <= first) &&
            (high == low || cell + taps[high - 1].offset + wide <= end + BLOCK)) {
            mix_block<Lanes, wide>(out + cell, source + cell, taps + low, taps + high);
            cell += wide;
        } else {
            mix_block<Lanes, BLOCK>(out + cell, source + cell, taps + low, taps + high);
            cell += BLOCK;
        }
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
