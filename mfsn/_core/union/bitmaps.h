// RSDP's loops over bitmaps of vectors, compiled once for each instruction set.
//
// A bitmap comes in blocks of 512 vectors. `holders` has, for each block, the bitmap of the vectors
// that hold each of `width` bits. Only the listed blocks are touched.
#pragma once

#include <cstdint>
#include <cstring>

namespace mfsn {

enum { BITMAP_WORDS = 8, COUNT_PLANES = 6 };

struct BitmapScan {
    uint64_t *open, *kept, *counts;
    const uint64_t* holders;
    size_t width;
    int *blocks, size;
    int *bits, count;
};

#if defined(__GNUC__)
#define MFSN_ALWAYS static inline __attribute__((always_inline))
#define MFSN_LANES(bytes) __attribute__((vector_size(bytes), aligned(8), may_alias))
#else
#define MFSN_ALWAYS static inline
#define MFSN_LANES(bytes)  // no vector extensions: one lane
#endif

// Bitmaps are not aligned, so each type of vector comes wrapped, to keep its attributes.
struct Bits128 { typedef uint64_t Lanes MFSN_LANES(16); };
struct Bits256 { typedef uint64_t Lanes MFSN_LANES(32); };
struct Bits512 { typedef uint64_t Lanes MFSN_LANES(64); };

template <class Bits>
struct BitmapLoops {
    typedef typename Bits::Lanes Lanes;
    enum { LANES = sizeof(Lanes) / sizeof(uint64_t), PARTS = BITMAP_WORDS / LANES };

    // Clears, in `open` and `kept`, the vectors that hold all the bits. A block that is then empty
    // in both leaves the list, unless it is `staying`.
    MFSN_ALWAYS void drop(BitmapScan* shared, int staying) {
        const BitmapScan scan = *shared;
        int listed = 0;
        for (int index = 0; index < scan.size; ++index) {
            const size_t block = scan.blocks[index];
            const Lanes* holders = (const Lanes*)scan.holders + block * scan.width * PARTS;
            Lanes holding[PARTS], left = {};
            for (int part = 0; part < PARTS; ++part) holding[part] = ~left;
            for (int bit = 0; bit < scan.count; ++bit)
                for (int part = 0; part < PARTS; ++part)
                    holding[part] &= holders[scan.bits[bit] * PARTS + part];
            for (int part = 0; part < PARTS; ++part) {
                left |= ((Lanes*)scan.open)[block * PARTS + part] &= ~holding[part];
                left |= ((Lanes*)scan.kept)[block * PARTS + part] &= ~holding[part];
            }
            uint64_t words[LANES], any = int(block) == staying;
            std::memcpy(words, &left, sizeof left);
            for (uint64_t word : words) any |= word;
            scan.blocks[listed] = int(block);
            listed += any != 0;
        }
        shared->size = listed;
    }

    // Counts how many of the bits each vector holds. `counts` gets, for each block, a bitmap for
    // each binary digit, lowest first. The last one is set for all that do not fit the others.
    MFSN_ALWAYS void count(BitmapScan* shared) {
        const BitmapScan scan = *shared;
        for (int index = 0; index < scan.size * PARTS; ++index) {
            const size_t block = scan.blocks[index / PARTS], part = index % PARTS;
            const Lanes* holders = (const Lanes*)scan.holders + block * scan.width * PARTS + part;
            Lanes digits[COUNT_PLANES] = {};
            if (scan.count % 2) digits[0] = holders[scan.bits[0] * PARTS];
            for (int bit = scan.count % 2; bit < scan.count; bit += 2) {
                const Lanes one = holders[scan.bits[bit] * PARTS];
                const Lanes other = holders[scan.bits[bit + 1] * PARTS];
                Lanes carry = (one & other) | (digits[0] & (one ^ other));
                digits[0] ^= one ^ other;
                for (int digit = 1; digit < COUNT_PLANES - 1; ++digit) {
                    digits[digit] ^= carry;
                    carry &= ~digits[digit];
                }
                digits[COUNT_PLANES - 1] |= carry;
            }
            Lanes* counts = (Lanes*)scan.counts + block * COUNT_PLANES * PARTS + part;
            for (int digit = 0; digit < COUNT_PLANES; ++digit)
                counts[digit * PARTS] = digits[digit];
        }
    }
};

struct BitmapRoutines {
    void (*drop)(BitmapScan* scan, int staying);
    void (*count)(BitmapScan* scan);
};

#define MFSN_ROUTINES(name, target, Bits)                                                      \
    target static void drop_##name(BitmapScan* scan, int staying) {                            \
        BitmapLoops<Bits>::drop(scan, staying);                                                \
    }                                                                                          \
    target static void count_##name(BitmapScan* scan) { BitmapLoops<Bits>::count(scan); }

MFSN_ROUTINES(portable, , Bits128)
#if defined(__GNUC__) && defined(__x86_64__)
MFSN_ROUTINES(avx2, __attribute__((target("avx2"))), Bits256)
MFSN_ROUTINES(avx512, __attribute__((target("avx512f"))), Bits512)
static const BitmapRoutines BITMAP_ROUTINES[] = {
    {drop_portable, count_portable}, {drop_avx2, count_avx2}, {drop_avx512, count_avx512}};
#else
static const BitmapRoutines BITMAP_ROUTINES[] = {{drop_portable, count_portable}};
#endif

}  // namespace mfsn
