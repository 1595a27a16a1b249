// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-kernel-dispatch.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3::mmimo::kernels
{
namespace
{

InstructionSet g_instructionSet = GetWidest();

struct Words
{
    uint32_t a;
    uint32_t b;
};

template <int... ROTATIONS>
MMIMO_INLINE void
Rounds(Words& x)
{
    ((x.a += x.b, x.b = ((x.b << ROTATIONS) | (x.b >> (32 - ROTATIONS))) ^ x.a), ...);
}

/// Salmon et al., "Parallel random numbers: as easy as 1, 2, 3", SC 2011. It passes BigCrush.
MMIMO_INLINE Words
Threefry(uint64_t key, uint32_t index, uint32_t row)
{
    const auto k0 = static_cast<uint32_t>(key);
    const auto k1 = static_cast<uint32_t>(key >> 32);
    const uint32_t k2 = 0x1BD11BDA ^ k0 ^ k1;
    Words x{index + k0, row + k1};
    Rounds<13, 15, 26, 6>(x);
    x = {x.a + k1, x.b + k2 + 1};
    Rounds<17, 29, 16, 24>(x);
    x = {x.a + k2, x.b + k0 + 2};
    Rounds<13, 15, 26, 6>(x);
    x = {x.a + k0, x.b + k1 + 3};
    Rounds<17>(x);
    return x;
}

/// ln x of a positive number, from the series of atanh, to about one part in 1e7.
MMIMO_INLINE float
Log(float x)
{
    constexpr int32_t SQRT_HALF = 0x3F3504F3;
    const int32_t shifted = BitCast<int32_t>(x) - SQRT_HALF;
    const auto mantissa = BitCast<float>((shifted & 0x7FFFFF) + SQRT_HALF);
    const float s = (mantissa - 1) / (mantissa + 1);
    const float t = s * s;
    const float series = 2 + t * (2.0F / 3 + t * (2.0F / 5 + t * (2.0F / 7)));
    return static_cast<float>(shifted >> 23) * static_cast<float>(M_LN2) + s * series;
}

/// An Exp(1) variable, which is never 0.
MMIMO_INLINE float
Exponential(uint32_t bits)
{
    const float uniform = static_cast<float>(static_cast<int32_t>(bits >> 1) | 1) * 0x1p-31F;
    return 0x1p-25F - Log(uniform);
}

struct Point
{
    float re;
    float im;
};

/// exp(jx) for |x| up to pi / 4, from its series.
MMIMO_INLINE Point
SmallPhasor(float x)
{
    const float t = x * x;
    return {1 + t * (-1.0F / 2 + t * (1.0F / 24 + t * (-1.0F / 720 + t * (1.0F / 40320)))),
            x * (1 + t * (-1.0F / 6 + t * (1.0F / 120 + t * (-1.0F / 5040))))};
}

/// A CN(0, 1) variable by Box and Muller. Two bits pick a quadrant and the rest an angle in it.
MMIMO_INLINE Point
Gaussian(float power, uint32_t bits)
{
    const auto [cosine, sine] = SmallPhasor(static_cast<float>(static_cast<int32_t>(bits)) *
                                            static_cast<float>(M_PI_4 * 0x1p-31));
    const auto radius = BitCast<float>(BitCast<uint32_t>(std::sqrt(power)) | (bits << 31));
    const bool turned = (bits & 2) != 0;
    return {radius * (turned ? sine : cosine), radius * (turned ? cosine : sine)};
}

MMIMO_INLINE Point
Gaussian(Words bits)
{
    return Gaussian(Exponential(bits.a), bits.b);
}

MMIMO_INLINE void
GaussianKernel(uint64_t key, uint32_t row, uint32_t first, size_t count, float* vector)
{
    const auto padded = static_cast<uint32_t>(Padded(count));
    const auto size = static_cast<uint32_t>(count);
    float* __restrict re = vector;
    float* __restrict im = vector + padded;
    // In one loop, each step would wait for the last, and the processor cannot look past so many.
    // Between the loops, the vector holds the random bits.
    for (uint32_t i = 0; i < padded; ++i)
    {
        const Words bits = Threefry(key, first + i, row);
        std::memcpy(re + i, &bits.a, sizeof(float));
        std::memcpy(im + i, &bits.b, sizeof(float));
    }
    for (uint32_t i = 0; i < padded; ++i)
    {
        uint32_t bits = 0;
        std::memcpy(&bits, re + i, sizeof bits);
        re[i] = Exponential(bits);
    }
    for (uint32_t i = 0; i < padded; ++i)
    {
        uint32_t bits = 0;
        std::memcpy(&bits, im + i, sizeof bits);
        const Point z = Gaussian(re[i], bits);
        const float kept = i < size ? 1.0F : 0.0F;
        re[i] = z.re * kept;
        im[i] = z.im * kept;
    }
}

MMIMO_INLINE void
ExponentialKernel(uint64_t key, uint32_t first, size_t count, float* values)
{
    const auto padded = static_cast<uint32_t>(Padded(count));
    for (uint32_t i = 0; i < padded; ++i)
    {
        values[i] = Exponential(Threefry(key, first + i, 0).a);
    }
}

/**
 * One try of Marsaglia and Tsang's method (ACM TOMS 26(3), 2000), from a normal variable of
 * variance 1/2 and an Exp(1) variable. Negative if it is rejected.
 */
MMIMO_INLINE float
TryGamma(float x, float exponential, float d, float c)
{
    const float root = 1 + c * x;
    const float v = root * root * root;
    const float excess = x * x + d * (1 - v + Log(std::fabs(v))) + exponential;
    return excess > 0 ? d * v : -1.0F;
}

MMIMO_INLINE void
GammaKernel(uint64_t key, float shape, uint32_t first, size_t count, float* values)
{
    const float d = shape - 1.0F / 3;
    const float c = std::sqrt(2 / (9 * d));
    // Short loops, for the reason given in GaussianKernel.
    constexpr uint32_t CHUNK = 8 * LANES;
    std::array<uint32_t, 3 * CHUNK> bits; // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (uint32_t done = 0; done < count; done += CHUNK)
    {
        const uint32_t size = std::min(CHUNK, static_cast<uint32_t>(Padded(count)) - done);
        float* const part = values + done;
        for (size_t i = 0; i < size; ++i)
        {
            const uint32_t index = first + done + static_cast<uint32_t>(i);
            const Words words = Threefry(key, index, 0);
            bits[i] = words.a;
            bits[CHUNK + i] = words.b;
            bits[2 * CHUNK + i] = Threefry(key, index, 1).a;
        }
        for (size_t i = 0; i < size; ++i)
        {
            part[i] = Exponential(bits[i]);
        }
        for (size_t i = 0; i < size; ++i)
        {
            part[i] = Gaussian(part[i], bits[CHUNK + i]).re;
        }
        for (size_t i = 0; i < size; ++i)
        {
            part[i] = TryGamma(part[i], Exponential(bits[2 * CHUNK + i]), d, c);
        }
    }
    for (uint32_t i = 0; i < count; ++i)
    {
        for (uint32_t row = 2; !(values[i] > 0); row += 2)
        {
            values[i] = TryGamma(Gaussian(Threefry(key, first + i, row)).re,
                                 Exponential(Threefry(key, first + i, row + 1).a),
                                 d,
                                 c);
        }
    }
}

MMIMO_INLINE void
PhasorKernel(const double* __restrict turns, size_t count, float* __restrict vector)
{
    // Adding this leaves the nearest integer in the low bits of a double.
    constexpr double ROUNDER = 0x1.8p52;
    const size_t padded = Padded(count);
    for (size_t i = 0; i < padded; ++i)
    {
        const double rounded = 4 * turns[i] + ROUNDER;
        const auto quadrant = static_cast<uint32_t>(BitCast<uint64_t>(rounded));
        const Point z =
            SmallPhasor(static_cast<float>((4 * turns[i] - (rounded - ROUNDER)) * M_PI_2));
        const float sign = (quadrant & 2) != 0 ? -1.0F : 1.0F;
        vector[i] = sign * ((quadrant & 1) != 0 ? -z.im : z.re);
        vector[padded + i] = sign * ((quadrant & 1) != 0 ? z.re : z.im);
    }
}

MMIMO_INLINE void
WidenedKernel(const float* values, double weight, size_t count, double* sum)
{
    for (size_t i = 0; i < count; ++i)
    {
        sum[i] += weight * values[i];
    }
}

} // namespace

InstructionSet
GetWidest()
{
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
    {
        return InstructionSet::AVX512;
    }
    if (__builtin_cpu_supports("avx2"))
    {
        return InstructionSet::AVX2;
    }
#endif
    return InstructionSet::PORTABLE;
}

InstructionSet
GetSelected()
{
    return g_instructionSet;
}

void
Select(InstructionSet set)
{
    g_instructionSet = set;
}

uint64_t
DrawBits(uint64_t key, uint32_t index, uint32_t row)
{
    const Words words = Threefry(key, index, row);
    return (uint64_t{words.a} << 32) | words.b;
}

void
DrawGaussians(uint64_t key, uint32_t row, uint32_t first, size_t count, float* vector)
{
    Run<GaussianKernel>(key, row, first, count, vector);
}

void
DrawGammas(uint64_t key, double shape, uint32_t first, size_t count, float* values)
{
    if (shape <= 1)
    {
        return Run<ExponentialKernel>(key, first, count, values);
    }
    Run<GammaKernel>(key, static_cast<float>(shape), first, count, values);
}

void
GetPhasors(const double* turns, size_t count, float* vector)
{
    Run<PhasorKernel>(turns, count, vector);
}

void
AddWidened(const float* values, double weight, size_t count, double* sum)
{
    Run<WidenedKernel>(values, weight, count, sum);
}

} // namespace ns3::mmimo::kernels
