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

/// Sums keep one term for each lane, so that the order of additions is the same on every path.
template <typename Register>
struct Lanes
{
    static constexpr size_t WIDTH = sizeof(Register) / sizeof(float);
    static constexpr size_t PARTS = LANES / WIDTH;

    /// Adds up the lanes that are four apart.
    MMIMO_INLINE Floats4 Fold() const
    {
        if constexpr (PARTS == 2)
        {
            const Register sum = parts[0] + parts[1];
            return Floats4{sum[0], sum[1], sum[2], sum[3]} +
                   Floats4{sum[4], sum[5], sum[6], sum[7]};
        }
        std::array<Floats4, 4> quarters{};
        std::memcpy(quarters.data(), parts.data(), sizeof parts);
        return (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
    }

    std::array<Register, PARTS> parts{};
};

/// a^H b for one or two b, which then share the loads of a and the adding up of the lanes.
template <typename Register, size_t COUNT>
MMIMO_INLINE void
MultiplyFew(const float* a, size_t aPadded, const float* b, size_t padded, double* products)
{
    using Sum = Lanes<Register>;
    std::array<Sum, COUNT> re;
    std::array<Sum, COUNT> im;
    for (size_t i = 0; i < padded; i += LANES)
    {
        for (size_t part = 0; part < Sum::PARTS; ++part)
        {
            const size_t at = i + part * Sum::WIDTH;
            Register aRe;
            Register aIm;
            std::memcpy(&aRe, a + at, sizeof aRe);
            std::memcpy(&aIm, a + aPadded + at, sizeof aIm);
            for (size_t k = 0; k < COUNT; ++k)
            {
                Register bRe;
                Register bIm;
                std::memcpy(&bRe, b + 2 * k * padded + at, sizeof bRe);
                std::memcpy(&bIm, b + (2 * k + 1) * padded + at, sizeof bIm);
                re[k].parts[part] += aRe * bRe + aIm * bIm;
                im[k].parts[part] += aRe * bIm - aIm * bRe;
            }
        }
    }
    const auto halve = [](Floats4 x, Floats4 y) __attribute__((always_inline))
    {
        return Floats4{x[0], y[0], x[1], y[1]} + Floats4{x[2], y[2], x[3], y[3]};
    };
    const Floats4 x = halve(re.front().Fold(), im.front().Fold());
    const Floats4 y = halve(re.back().Fold(), im.back().Fold());
    const Floats4 totals = Floats4{x[0], x[1], y[0], y[1]} + Floats4{x[2], x[3], y[2], y[3]};
    for (size_t i = 0; i < 2 * COUNT; ++i)
    {
        products[i] = totals[i];
    }
}

template <typename Register>
MMIMO_INLINE void
MultiplyKernel(const Vectors* left, const Vectors* right, double* products)
{
    // Two at a time would need more than sixteen of the narrowest registers.
    constexpr size_t FEW = Lanes<Register>::PARTS > 2 ? 1 : 2;
    const Vectors a = *left;
    const Vectors b = *right;
    const size_t aPadded = Padded(a.size);
    const size_t padded = Padded(b.size);
    for (size_t n = 0; n < a.count; ++n, products += 2 * b.count)
    {
        const float* const one = a.first + 2 * n * aPadded;
        size_t k = 0;
        for (; k + FEW <= b.count; k += FEW)
        {
            MultiplyFew<Register, FEW>(one,
                                       aPadded,
                                       b.first + 2 * k * padded,
                                       padded,
                                       products + 2 * k);
        }
        if (k < b.count)
        {
            MultiplyFew<Register, 1>(one,
                                     aPadded,
                                     b.first + 2 * k * padded,
                                     padded,
                                     products + 2 * k);
        }
    }
}

MMIMO_INLINE void
ScaleKernel(const float* __restrict vector,
            size_t size,
            float weight,
            size_t first,
            float* __restrict scaled)
{
    const auto padded = static_cast<uint32_t>(Padded(first));
    const float* const imaginary = vector + Padded(size);
    float* __restrict scaledImaginary = scaled + padded;
    for (uint32_t i = 0; i < padded; ++i)
    {
        const float factor = i < static_cast<uint32_t>(first) ? weight : 0.0F;
        scaled[i] = factor * vector[i];
        scaledImaginary[i] = factor * imaginary[i];
    }
}

template <typename Register>
MMIMO_INLINE void
EliminateKernel(double* matrix, size_t size, size_t pivot)
{
    constexpr size_t WIDTH = sizeof(Register) / sizeof(double);
    const size_t padded = PaddedRow(size);
    double* const own = matrix + 2 * pivot * padded;
    const double inverse = 1 / own[pivot];
    for (size_t j = 0; j < 2 * padded; j += WIDTH)
    {
        Register part;
        std::memcpy(&part, own + j, sizeof part);
        part *= inverse;
        std::memcpy(own + j, &part, sizeof part);
    }
    for (double* row = matrix; row < matrix + 2 * size * padded; row += 2 * padded)
    {
        if (row == own)
        {
            continue;
        }
        const double factorRe = row[pivot];
        const double factorIm = row[padded + pivot];
        for (size_t j = 0; j < padded; j += WIDTH)
        {
            Register ownRe;
            Register ownIm;
            Register re;
            Register im;
            std::memcpy(&ownRe, own + j, sizeof re);
            std::memcpy(&ownIm, own + padded + j, sizeof im);
            std::memcpy(&re, row + j, sizeof re);
            std::memcpy(&im, row + padded + j, sizeof im);
            re -= factorRe * ownRe - factorIm * ownIm;
            im -= factorRe * ownIm + factorIm * ownRe;
            std::memcpy(row + j, &re, sizeof re);
            std::memcpy(row + padded + j, &im, sizeof im);
        }
        row[pivot] = -factorRe * inverse;
        row[padded + pivot] = -factorIm * inverse;
    }
    own[pivot] = inverse;
    own[padded + pivot] = 0;
}

MMIMO_INLINE void
ScaledKernel(const float* __restrict vector, Point weight, size_t size, float* __restrict sum)
{
    const size_t padded = Padded(size);
    for (size_t i = 0; i < padded; ++i)
    {
        sum[i] += weight.re * vector[i] - weight.im * vector[padded + i];
    }
    for (size_t i = 0; i < padded; ++i)
    {
        sum[padded + i] += weight.re * vector[padded + i] + weight.im * vector[i];
    }
}

template <typename Register>
MMIMO_INLINE void
CombineKernel(const float* vectors,
              size_t size,
              const float* weights,
              size_t count,
              size_t first,
              float* sum)
{
    const size_t padded = Padded(size);
    using Sum = Lanes<Register>;
    const size_t kept = Padded(first);
    const float* weightsIm = weights + Padded(count);
    for (size_t i = 0; i < kept; i += LANES)
    {
        Sum re;
        Sum im;
        const float* from = vectors + i;
        for (size_t k = 0; k < count; ++k, from += 2 * padded)
        {
            for (size_t part = 0; part < Sum::PARTS; ++part)
            {
                Register fromRe;
                Register fromIm;
                std::memcpy(&fromRe, from + part * Sum::WIDTH, sizeof fromRe);
                std::memcpy(&fromIm, from + padded + part * Sum::WIDTH, sizeof fromIm);
                re.parts[part] += weights[k] * fromRe - weightsIm[k] * fromIm;
                im.parts[part] += weights[k] * fromIm + weightsIm[k] * fromRe;
            }
        }
        for (size_t part = 0; part < Sum::PARTS; ++part)
        {
            const Register sumRe = re.parts[part];
            const Register sumIm = im.parts[part];
            std::memcpy(sum + i + part * Sum::WIDTH, &sumRe, sizeof sumRe);
            std::memcpy(sum + kept + i + part * Sum::WIDTH, &sumIm, sizeof sumIm);
        }
    }
    std::fill(sum + first, sum + kept, 0.0F);
    std::fill(sum + kept + first, sum + 2 * kept, 0.0F);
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
Multiply(const Vectors& a, const Vectors& b, std::complex<double>* products)
{
    Run<MultiplyKernel<Floats4>, MultiplyKernel<Floats8>, MultiplyKernel<Floats16>>(
        &a,
        &b,
        reinterpret_cast<double*>(products));
}

void
Scale(const float* vector, size_t size, float weight, size_t first, float* scaled)
{
    Run<ScaleKernel>(vector, size, weight, first, scaled);
}

void
Eliminate(double* matrix, size_t size, size_t pivot)
{
    Run<EliminateKernel<Doubles2>, EliminateKernel<Doubles4>, EliminateKernel<Doubles4>>(matrix,
                                                                                         size,
                                                                                         pivot);
}

void
AddScaled(const float* vector, std::complex<float> weight, size_t size, float* sum)
{
    Run<ScaledKernel>(vector, Point{weight.real(), weight.imag()}, size, sum);
}

void
Combine(const float* vectors,
        size_t size,
        const float* weights,
        size_t count,
        size_t first,
        float* sum)
{
    Run<CombineKernel<Floats4>, CombineKernel<Floats8>, CombineKernel<Floats16>>(vectors,
                                                                                 size,
                                                                                 weights,
                                                                                 count,
                                                                                 first,
                                                                                 sum);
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
