// SPDX-License-Identifier: GPL-2.0-only

// The products and sums of complex vectors that mmimo-kernels.h declares.

#include "mmimo-kernel-dispatch.h"

#include <algorithm>
#include <array>

namespace ns3::mmimo::kernels
{
namespace
{

/// So many complex numbers, in as many registers as they need.
template <typename Register, size_t COUNT>
struct Lanes
{
    static constexpr size_t WIDTH = sizeof(Register) / sizeof(float);
    static constexpr size_t PARTS = COUNT / WIDTH;

    std::array<Register, PARTS> re{};
    std::array<Register, PARTS> im{};
};

/// An inner product keeps eight partial sums, so that it adds in the same order on every path.
template <typename Register>
using PartialSums = Lanes<Register, 8>;

/// Adds up the partial sums of two products, and writes the first so many as complex doubles.
template <size_t COUNT>
MMIMO_INLINE void
Total(const PartialSums<Floats4>& a, const PartialSums<Floats4>& b, double* products)
{
    Floats4 total{};
    for (size_t part = 0; part < 2; ++part)
    {
        const auto halve = [](Floats4 x, Floats4 y) __attribute__((always_inline))
        {
            return Floats4{x[0], y[0], x[1], y[1]} + Floats4{x[2], y[2], x[3], y[3]};
        };
        const Floats4 x = halve(a.re[part], a.im[part]);
        const Floats4 y = halve(b.re[part], b.im[part]);
        const Floats4 sum = Floats4{x[0], x[1], y[0], y[1]} + Floats4{x[2], x[3], y[2], y[3]};
        total = part == 0 ? sum : total + sum;
    }
    for (size_t i = 0; i < 2 * COUNT; ++i)
    {
        products[i] = total[i];
    }
}

/// The same, with both parts in one register.
template <size_t COUNT>
MMIMO_INLINE void
Total(const PartialSums<Floats8>& a, const PartialSums<Floats8>& b, double* products)
{
    const auto halve =
        [](const Floats8& x, const Floats8& y, Floats8& sum) __attribute__((always_inline))
    {
        sum = Floats8{x[0], y[0], x[1], y[1], x[4], y[4], x[5], y[5]} +
              Floats8{x[2], y[2], x[3], y[3], x[6], y[6], x[7], y[7]};
    };
    Floats8 x;
    Floats8 y;
    halve(a.re[0], a.im[0], x);
    halve(b.re[0], b.im[0], y);
    const Floats8 sum = Floats8{x[0], x[1], y[0], y[1], x[4], x[5], y[4], y[5]} +
                        Floats8{x[2], x[3], y[2], y[3], x[6], x[7], y[6], y[7]};
    const Floats4 total =
        Floats4{sum[0], sum[1], sum[2], sum[3]} + Floats4{sum[4], sum[5], sum[6], sum[7]};
    const Doubles4 wide{total[0], total[1], total[2], total[3]};
    std::memcpy(products, &wide, 2 * COUNT * sizeof(double));
}

/// a^H b for one or two a and one or two b, which share their loads.
template <typename Register, size_t ROWS, size_t COLUMNS>
MMIMO_INLINE void
MultiplyTile(const float* a,
             size_t aPadded,
             const float* b,
             size_t padded,
             double* products,
             size_t stride)
{
    using Sums = PartialSums<Register>;
    std::array<std::array<Sums, COLUMNS>, ROWS> sums;
    for (size_t i = 0; i < padded; i += Sums::PARTS * Sums::WIDTH)
    {
        for (size_t part = 0; part < Sums::PARTS; ++part)
        {
            const size_t at = i + part * Sums::WIDTH;
            for (size_t n = 0; n < ROWS; ++n)
            {
                Register aRe;
                Register aIm;
                std::memcpy(&aRe, a + 2 * n * aPadded + at, sizeof aRe);
                std::memcpy(&aIm, a + (2 * n + 1) * aPadded + at, sizeof aIm);
                for (size_t k = 0; k < COLUMNS; ++k)
                {
                    Register bRe;
                    Register bIm;
                    std::memcpy(&bRe, b + 2 * k * padded + at, sizeof bRe);
                    std::memcpy(&bIm, b + (2 * k + 1) * padded + at, sizeof bIm);
                    sums[n][k].re[part] += aRe * bRe + aIm * bIm;
                    sums[n][k].im[part] += aRe * bIm - aIm * bRe;
                }
            }
        }
    }
    for (size_t n = 0; n < ROWS; ++n)
    {
        Total<COLUMNS>(sums[n].front(), sums[n].back(), products + n * stride);
    }
}

template <typename Register, size_t ROWS>
MMIMO_INLINE void
MultiplyRows(const float* a, size_t aPadded, Vectors b, double* products)
{
    const size_t padded = Padded(b.size);
    const size_t stride = 2 * b.count;
    for (; b.count >= 2; b.count -= 2, b.first += 4 * padded, products += 4)
    {
        MultiplyTile<Register, ROWS, 2>(a, aPadded, b.first, padded, products, stride);
    }
    if (b.count > 0)
    {
        MultiplyTile<Register, ROWS, 1>(a, aPadded, b.first, padded, products, stride);
    }
}

/// Takes as many rows at a time as fit into sixteen registers.
template <typename Register, size_t ROWS>
MMIMO_INLINE void
MultiplyKernel(const Vectors* left, const Vectors* b, double* products)
{
    Vectors a = *left;
    const size_t padded = Padded(a.size);
    for (; a.count >= ROWS; a.count -= ROWS, a.first += 2 * ROWS * padded)
    {
        MultiplyRows<Register, ROWS>(a.first, padded, *b, products);
        products += 2 * ROWS * b->count;
    }
    if (a.count > 0)
    {
        MultiplyRows<Register, 1>(a.first, padded, *b, products);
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
ScaledKernel(const float* __restrict vector, float re, float im, size_t size, float* __restrict sum)
{
    const size_t padded = Padded(size);
    if (im == 0)
    {
        for (size_t i = 0; i < 2 * padded; ++i)
        {
            sum[i] += re * vector[i];
        }
        return;
    }
    for (size_t i = 0; i < padded; ++i)
    {
        sum[i] += re * vector[i] - im * vector[padded + i];
    }
    for (size_t i = 0; i < padded; ++i)
    {
        sum[padded + i] += re * vector[padded + i] + im * vector[i];
    }
}

/// One or two sums, which share the loads of the vectors.
template <typename Register, size_t COUNT>
MMIMO_INLINE void
CombineTile(Vectors vectors, const float* weights, size_t first, float* sums, size_t stride)
{
    using Sum = Lanes<Register, LANES>;
    const size_t padded = Padded(vectors.size);
    const size_t weightsPadded = Padded(vectors.count);
    const size_t kept = Padded(first);
    for (size_t i = 0; i < kept; i += LANES)
    {
        std::array<Sum, COUNT> totals;
        const float* from = vectors.first + i;
        for (size_t k = 0; k < vectors.count; ++k, from += 2 * padded)
        {
            for (size_t part = 0; part < Sum::PARTS; ++part)
            {
                Register re;
                Register im;
                std::memcpy(&re, from + part * Sum::WIDTH, sizeof re);
                std::memcpy(&im, from + padded + part * Sum::WIDTH, sizeof im);
                for (size_t n = 0; n < COUNT; ++n)
                {
                    const float weightRe = weights[2 * n * weightsPadded + k];
                    const float weightIm = weights[(2 * n + 1) * weightsPadded + k];
                    totals[n].re[part] += weightRe * re - weightIm * im;
                    totals[n].im[part] += weightRe * im + weightIm * re;
                }
            }
        }
        for (size_t n = 0; n < COUNT; ++n)
        {
            for (size_t part = 0; part < Sum::PARTS; ++part)
            {
                const Register re = totals[n].re[part];
                const Register im = totals[n].im[part];
                float* const to = sums + n * stride + i + part * Sum::WIDTH;
                std::memcpy(to, &re, sizeof re);
                std::memcpy(to + kept, &im, sizeof im);
            }
        }
    }
    for (size_t n = 0; n < COUNT && first < kept; ++n, sums += stride)
    {
        std::fill(sums + first, sums + kept, 0.0F);
        std::fill(sums + kept + first, sums + 2 * kept, 0.0F);
    }
}

template <typename Register, size_t COUNT>
MMIMO_INLINE void
CombineKernel(const Vectors* vectors, const Vectors* all, size_t first, float* sums, size_t stride)
{
    Vectors weights = *all;
    for (; weights.count >= COUNT; weights.count -= COUNT, sums += COUNT * stride)
    {
        CombineTile<Register, COUNT>(*vectors, weights.first, first, sums, stride);
        weights.first += 2 * COUNT * Padded(weights.size);
    }
    if (weights.count > 0)
    {
        CombineTile<Register, 1>(*vectors, weights.first, first, sums, stride);
    }
}

template <typename Register>
MMIMO_INLINE void
ScaleEachKernel(const Vectors* vectors, const float* weights, size_t first, float* scaled)
{
    std::array<float, 2 * LANES> weight{};
    for (size_t k = 0; k < vectors->count; ++k, scaled += 2 * Padded(first))
    {
        weight[0] = weights[k];
        weight[LANES] = weights[Padded(vectors->count) + k];
        const float* const vector = vectors->first + 2 * k * Padded(vectors->size);
        CombineTile<Register, 1>({vector, vectors->size, 1}, weight.data(), first, scaled, 0);
    }
}

} // namespace

void
ScaleEach(const Vectors& vectors, const float* weights, size_t first, float* scaled)
{
    Run<ScaleEachKernel<Floats4>, ScaleEachKernel<Floats8>, ScaleEachKernel<Floats16>>(&vectors,
                                                                                       weights,
                                                                                       first,
                                                                                       scaled);
}

void
Multiply(const Vectors& a, const Vectors& b, std::complex<double>* products)
{
    Run<MultiplyKernel<Floats4, 1>, MultiplyKernel<Floats8, 2>, MultiplyKernel<Floats8, 2>>(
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
    Run<ScaledKernel>(vector, weight.real(), weight.imag(), size, sum);
}

void
Combine(const Vectors& vectors, const Vectors& weights, size_t first, float* sums, size_t stride)
{
    Run<CombineKernel<Floats4, 1>, CombineKernel<Floats8, 2>, CombineKernel<Floats16, 2>>(&vectors,
                                                                                          &weights,
                                                                                          first,
                                                                                          sums,
                                                                                          stride);
}

} // namespace ns3::mmimo::kernels
