// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

/**
 * The hot loops. Each is compiled for several instruction sets, which all give the same bits.
 * They take raw pointers, because an Eigen object must not pass between instruction sets.
 */
namespace ns3::mmimo::kernels
{

enum class InstructionSet
{
    PORTABLE,
    AVX2,
    AVX512,
};

/// The widest that this processor has, which is used unless another is selected.
InstructionSet GetWidest();

/// For tests and benchmarks. It must be no wider than GetWidest.
void Select(InstructionSet set);

/// The kernels work on this many values at a time, so arrays have room for Padded(count).
constexpr size_t LANES = 16;

constexpr size_t
Padded(size_t count)
{
    return (count + LANES - 1) / LANES * LANES;
}

/// Two random words, which are a function of the key and the counter (Threefry-2x32-13).
uint64_t DrawBits(uint64_t key, uint32_t index, uint32_t row);

/**
 * Draws values first to first + count of a row of CN(0, 1) variables, as a complex vector:
 * Padded(count) real parts and then as many imaginary parts, with zeros in the padding.
 */
void DrawGaussians(uint64_t key, uint32_t row, uint32_t first, size_t count, float* vector);

/// Draws values first to first + count of a row of Gamma(shape, 1) variables, for shape >= 1.
void DrawGammas(uint64_t key, double shape, uint32_t first, size_t count, float* values);

/// Complex vectors of one size that follow one another.
struct Vectors
{
    const float* first;
    size_t size;
    size_t count;
};

/// products[n * b.count + k] = a_n^H b_k. The a_n may be longer, and then their first entries
/// count.
void Multiply(const Vectors& a, const Vectors& b, std::complex<double>* products);

/// products[k] = a^H b_k, for complex vectors of a size. The b_k follow one another.
inline void
InnerProducts(const float* a,
              const float* b,
              size_t size,
              size_t vectors,
              std::complex<double>* products)
{
    Multiply({a, size, 1}, {b, size, vectors}, products);
}

/// Begins to fetch a complex vector from memory.
inline void
Prefetch(const float* vector, size_t size)
{
    for (size_t i = 0; i < 2 * Padded(size); i += LANES)
    {
        __builtin_prefetch(vector + i);
    }
}

/// |z|^2, without the square root that std::norm may take.
inline double
Power(std::complex<double> z)
{
    return z.real() * z.real() + z.imag() * z.imag();
}

/// a^H a, for a complex vector of a size.
inline double
SquaredNorm(const float* a, size_t size)
{
    std::complex<double> product;
    InnerProducts(a, a, size, 1, &product);
    return product.real();
}

/// scaled = weight x the first entries of a complex vector of a size.
void Scale(const float* vector, size_t size, float weight, size_t first, float* scaled);

/// The same for each of some vectors, with its own entry of a complex vector of weights.
void ScaleEach(const Vectors& vectors, const float* weights, size_t first, float* scaled);

/// The doubles in each half of a row of Eliminate's matrix.
constexpr size_t
PaddedRow(size_t size)
{
    return (size + 3) / 4 * 4;
}

/**
 * One step of Gauss and Jordan's inversion in place, which exchanges a row's unknown and its right
 * side. The pivot is real. Each row has its real parts and then its imaginary parts.
 */
void Eliminate(double* matrix, size_t size, size_t pivot);

/// sum += weight x vector, for complex vectors of a size.
void AddScaled(const float* vector, std::complex<float> weight, size_t size, float* sum);

/**
 * Adds up the first entries of the vectors with each set of weights, which has one for each vector.
 * The sums are complex vectors too, and begin so many floats apart.
 */
void Combine(const Vectors& vectors,
             const Vectors& weights,
             size_t first,
             float* sums,
             size_t stride);

/// One such sum, of so many vectors of a size.
inline void
Combine(const float* vectors,
        size_t size,
        const float* weights,
        size_t count,
        size_t first,
        float* sum)
{
    Combine({vectors, size, count}, {weights, count, 1}, first, sum, 0);
}

/// The complex vector of exp(2 pi j turns[i]). There are Padded(count) turns.
void GetPhasors(const double* turns, size_t count, float* vector);

/// sum[i] += weight x values[i]. Neither array needs padding.
void AddWidened(const float* values, double weight, size_t count, double* sum);

} // namespace ns3::mmimo::kernels
