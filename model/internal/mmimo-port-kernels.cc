// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-port-kernels.h"

#include "mmimo-kernel-dispatch.h"

#include "ns3/mmimo-types.h"

#include <array>
#include <cmath>
#include <vector>

namespace ns3::mmimo::kernels
{
namespace
{

// Real is a vector of doubles, one for each subcarrier. It passes by reference or within a Complex,
// because by value it would pass differently on each instruction set.
template <typename Real>
constexpr size_t WIDTH = sizeof(Real) / sizeof(double);

template <typename Real>
struct alignas(sizeof(Real)) Complex
{
    Real re;
    Real im;

    MMIMO_INLINE Complex operator+(const Complex& z) const
    {
        return {re + z.re, im + z.im};
    }

    MMIMO_INLINE Complex operator-(const Complex& z) const
    {
        return {re - z.re, im - z.im};
    }

    MMIMO_INLINE Complex operator*(const Real& x) const
    {
        return {re * x, im * x};
    }

    MMIMO_INLINE Complex operator*(const Complex& z) const
    {
        return {re * z.re - im * z.im, re * z.im + im * z.re};
    }

    MMIMO_INLINE Complex TimesConjugate(const Complex& z) const
    {
        return {re * z.re + im * z.im, im * z.re - re * z.im};
    }
};

template <typename Real>
using Vector = std::array<Complex<Real>, MAX_USER_ANTENNAS>;
template <typename Real>
using Matrix = std::array<Vector<Real>, MAX_USER_ANTENNAS>;

template <typename Real>
MMIMO_INLINE void
TakeRoot(Real& x)
{
    for (size_t lane = 0; lane < WIDTH<Real>; ++lane)
    {
        x[lane] = std::sqrt(x[lane]);
    }
}

/// The subcarriers in the lanes. The last one fills those that are left over.
template <typename Real>
class Batch
{
  public:
    MMIMO_INLINE Batch(size_t first, size_t count)
    {
        for (size_t lane = 0; lane < WIDTH<Real>; ++lane)
        {
            m_at[lane] = std::min(first + lane, count - 1);
        }
    }

    /// The subcarriers' values are a step apart.
    MMIMO_INLINE void Load(const double* from, size_t step, Real& x) const
    {
        if constexpr (WIDTH<Real> == 2)
        {
            x = Real{from[m_at[0] * step], from[m_at[1] * step]};
        }
        else
        {
            x = Real{from[m_at[0] * step],
                     from[m_at[1] * step],
                     from[m_at[2] * step],
                     from[m_at[3] * step]};
        }
    }

    MMIMO_INLINE void Load(const std::complex<double>* from, size_t step, Complex<Real>& z) const
    {
        Load(reinterpret_cast<const double*>(from), 2 * step, z.re);
        Load(reinterpret_cast<const double*>(from) + 1, 2 * step, z.im);
    }

    MMIMO_INLINE void Store(const Real& x, double* to, size_t step) const
    {
        for (size_t lane = 0; lane < WIDTH<Real>; ++lane)
        {
            to[m_at[lane] * step] = x[lane];
        }
    }

  private:
    std::array<size_t, WIDTH<Real>> m_at{};
};

/// The arrivals of a batch. A thread has one of these at a time.
template <typename Real>
class Beams
{
  public:
    MMIMO_INLINE explicit Beams(const Arrivals& arrivals)
        : m_arrivals(arrivals)
    {
        thread_local std::vector<Complex<Real>> values;
        values.resize(std::max(values.size(), arrivals.beams * (arrivals.ports + 1)));
        m_values = values.data();
    }

    MMIMO_INLINE void Load(const Batch<Real>& batch)
    {
        const Arrivals& a = m_arrivals;
        Complex<Real>* beam = m_values;
        for (size_t k = 0; k < a.beams; ++k, beam += a.ports + 1)
        {
            for (size_t i = 0; i < a.ports; ++i)
            {
                batch.Load(a.amplitudes + i * a.beams + k, a.ports * a.beams, beam[i]);
            }
            Real& powerW = beam[a.ports].re;
            batch.Load(a.powersW + k * std::max<size_t>(1, a.stride), a.stride > 0 ? 1 : 0, powerW);
            powerW *= a.pathGain;
        }
    }

    /// A beam's amplitude at each port, and then its power as a real part.
    MMIMO_INLINE const Complex<Real>* operator[](size_t beam) const
    {
        return &m_values[beam * (m_arrivals.ports + 1)];
    }

    /// Writes the lower triangle.
    MMIMO_INLINE void GetCovariance(Matrix<Real>& covariance) const
    {
        const size_t ports = m_arrivals.ports;
        for (size_t i = 0; i < ports; ++i)
        {
            std::fill_n(covariance[i].begin(), i + 1, Complex<Real>{});
        }
        for (size_t k = 0; k < m_arrivals.beams; ++k)
        {
            const Complex<Real>* const a = (*this)[k];
            for (size_t i = 0; i < ports; ++i)
            {
                const Complex<Real> weighted = a[i] * a[ports].re;
                for (size_t j = 0; j <= i; ++j)
                {
                    covariance[i][j] = covariance[i][j] + weighted.TimesConjugate(a[j]);
                }
            }
        }
    }

    /// Adds what a filter passes of one beam, and of the others.
    MMIMO_INLINE void Pass(const Vector<Real>& filter,
                           size_t wanted,
                           Real& wantedW,
                           Real& othersW) const
    {
        const size_t ports = m_arrivals.ports;
        for (size_t k = 0; k < m_arrivals.beams; ++k)
        {
            const Complex<Real>* const a = (*this)[k];
            Complex<Real> sum{};
            for (size_t i = 0; i < ports; ++i)
            {
                sum = sum + a[i].TimesConjugate(filter[i]);
            }
            (k == wanted ? wantedW : othersW) += a[ports].re * sum.TimesConjugate(sum).re;
        }
    }

  private:
    Arrivals m_arrivals;
    Complex<Real>* m_values;
};

template <typename Real>
MMIMO_INLINE void
CovarianceKernel(const Arrivals* arrivals, double* covariances)
{
    const size_t ports = arrivals->ports;
    Beams<Real> beams(*arrivals);
    for (size_t done = 0; done < arrivals->count; done += WIDTH<Real>)
    {
        const Batch<Real> batch(done, arrivals->count);
        Matrix<Real> covariance;
        beams.Load(batch);
        beams.GetCovariance(covariance);
        for (size_t i = 0; i < ports; ++i)
        {
            for (size_t j = 0; j <= i; ++j)
            {
                batch.Store(covariance[i][j].im, covariances + i * ports + j, ports * ports);
                batch.Store(covariance[i][j].re, covariances + j * ports + i, ports * ports);
            }
        }
    }
}

/// Turns a covariance into the Cholesky factor of it plus noise, with the inverses of its diagonal.
template <typename Real>
MMIMO_INLINE void
Factorise(Matrix<Real>& lower, size_t ports, const Real& noiseW)
{
    // The floor keeps the factor possible where noise would round away.
    Real floorW{};
    for (size_t i = 0; i < ports; ++i)
    {
        floorW += 1e-13 * lower[i][i].re;
    }
    floorW = noiseW > floorW ? noiseW : floorW;
    for (size_t j = 0; j < ports; ++j)
    {
        for (size_t k = 0; k < j; ++k)
        {
            for (size_t i = j; i < ports; ++i)
            {
                lower[i][j] = lower[i][j] - lower[i][k].TimesConjugate(lower[j][k]);
            }
        }
        Real& pivot = lower[j][j].re;
        pivot = (pivot > 0 ? pivot : Real{}) + floorW;
        TakeRoot(pivot);
        pivot = 1 / pivot;
        for (size_t i = j + 1; i < ports; ++i)
        {
            lower[i][j] = lower[i][j] * pivot;
        }
    }
}

/// The MMSE filter for a signal's amplitudes, with unit norm unless they are all 0.
template <typename Real>
MMIMO_INLINE void
FindFilter(const Matrix<Real>& lower, size_t ports, const Complex<Real>* wanted, Vector<Real>& x)
{
    for (size_t i = 0; i < ports; ++i)
    {
        Complex<Real> rest = wanted[i];
        for (size_t k = 0; k < i; ++k)
        {
            rest = rest - lower[i][k] * x[k];
        }
        x[i] = rest * lower[i][i].re;
    }
    Real norm{};
    for (size_t i = ports; i-- > 0;)
    {
        Complex<Real> rest = x[i];
        for (size_t k = i + 1; k < ports; ++k)
        {
            rest = rest - x[k].TimesConjugate(lower[k][i]);
        }
        x[i] = rest * lower[i][i].re;
        norm += x[i].TimesConjugate(x[i]).re;
    }
    TakeRoot(norm);
    const Real scale = norm > 0 ? 1 / norm : Real{};
    for (size_t i = 0; i < ports; ++i)
    {
        x[i] = x[i] * scale;
    }
}

/// Adds x^H C x, from the lower triangle of a covariance.
template <typename Real>
MMIMO_INLINE void
AddPassed(const Matrix<Real>& covariance, size_t ports, const Vector<Real>& x, Real& powerW)
{
    Real sum{};
    for (size_t i = 0; i < ports; ++i)
    {
        sum += covariance[i][i].re * x[i].TimesConjugate(x[i]).re;
        for (size_t j = 0; j < i; ++j)
        {
            sum += 2 * (covariance[i][j] * x[j]).TimesConjugate(x[i]).re;
        }
    }
    powerW += sum > 0 ? sum : Real{};
}

template <typename Real>
MMIMO_INLINE void
FilterKernel(const Arrivals* own,
             const Background* background,
             size_t first,
             size_t layers,
             const Filtered* filtered)
{
    const size_t ports = own->ports;
    const Real noiseW = Real{} + background->noiseW;
    Beams<Real> beams(*own);
    for (size_t done = 0; done < own->count; done += WIDTH<Real>)
    {
        const Batch<Real> batch(done, own->count);
        Matrix<Real> alone;
        Matrix<Real> outside;
        Matrix<Real> among;
        beams.Load(batch);
        beams.GetCovariance(alone);
        for (size_t i = 0; i < ports; ++i)
        {
            for (size_t j = 0; j <= i; ++j)
            {
                batch.Load(background->outside + j * ports + i, ports * ports, outside[i][j].re);
                batch.Load(background->outside + i * ports + j, ports * ports, outside[i][j].im);
                among[i][j] = alone[i][j] + outside[i][j];
            }
        }
        Real foreignW;
        batch.Load(background->foreignW, 1, foreignW);
        Factorise<Real>(alone, ports, noiseW);
        Factorise<Real>(among, ports, noiseW + foreignW);

        for (size_t beam = first; beam < first + layers; ++beam)
        {
            Vector<Real> filter;
            Real signalW{};
            Real disturbanceW = noiseW;
            FindFilter<Real>(alone, ports, beams[beam], filter);
            beams.Pass(filter, beam, signalW, disturbanceW);

            Real leftW{};
            Real restW = noiseW + foreignW;
            FindFilter<Real>(among, ports, beams[beam], filter);
            beams.Pass(filter, beam, leftW, restW);
            AddPassed<Real>(outside, ports, filter, restW);
            const Real outsideW = signalW / leftW * restW - disturbanceW - foreignW;

            const size_t at = (beam - first) * own->count;
            batch.Store(signalW, filtered->signalW + at, 1);
            batch.Store(disturbanceW, filtered->disturbanceW + at, 1);
            batch.Store(leftW > 0 ? outsideW : Real{}, filtered->outsideW + at, 1);
        }
    }
}

/// Whether any entry off the diagonal has more than a power, in any lane.
template <typename Real>
MMIMO_INLINE bool
IsCoupled(const Matrix<Real>& a, size_t ports, const Real& least)
{
    bool coupled = false;
    for (size_t q = 1; q < ports; ++q)
    {
        for (size_t p = 0; p < q; ++p)
        {
            const Real power = a[p][q].TimesConjugate(a[p][q]).re;
            for (size_t lane = 0; lane < WIDTH<Real>; ++lane)
            {
                coupled = coupled || power[lane] > least[lane];
            }
        }
    }
    return coupled;
}

/**
 * Makes the entry (p, q) zero, and turns the columns of v along. Where it is small already, nothing
 * turns, so that a lane's result does not depend on how long the others take.
 */
template <typename Real>
MMIMO_INLINE void
Rotate(Matrix<Real>& a, Matrix<Real>& v, size_t ports, size_t p, size_t q, const Real& least)
{
    const Real power = a[p][q].TimesConjugate(a[p][q]).re;
    const Real half = (a[q][q].re - a[p][p].re) / 2;
    Real root = half * half + power;
    TakeRoot(root);
    const Real slope = power > least ? 1 / (half < 0 ? half - root : half + root) : Real{};
    Real secant = 1 + power * slope * slope;
    TakeRoot(secant);
    const Real cosine = 1 / secant;
    const Complex<Real> sine = a[p][q] * (slope * cosine);
    const auto turn = [&](Vector<Real> & row) __attribute__((always_inline))
    {
        const Complex<Real> left = row[p];
        row[p] = left * cosine - row[q].TimesConjugate(sine);
        row[q] = row[q] * cosine + left * sine;
    };
    for (size_t k = 0; k < ports; ++k)
    {
        turn(v[k]);
        if (k != p && k != q)
        {
            turn(a[k]);
            a[p][k] = Complex<Real>{a[k][p].re, -a[k][p].im};
            a[q][k] = Complex<Real>{a[k][q].re, -a[k][q].im};
        }
    }
    a[p][p].re -= slope * power;
    a[q][q].re += slope * power;
    a[p][q] = a[q][p] = Complex<Real>{};
}

/// Writes the eigenvectors and eigenvalues of one lane, from the greatest.
template <typename Real>
MMIMO_INLINE void
Rank(const Matrix<Real>& a,
     const Matrix<Real>& v,
     size_t ports,
     size_t lane,
     std::complex<double>* vectors,
     double* values)
{
    for (size_t j = 0; j < ports; ++j)
    {
        const double value = a[j][j].re[lane];
        size_t rank = 0;
        for (size_t k = 0; k < ports; ++k)
        {
            rank += a[k][k].re[lane] > value || (a[k][k].re[lane] == value && k < j) ? 1 : 0;
        }
        values[rank] = value;
        for (size_t i = 0; i < ports; ++i)
        {
            vectors[rank * ports + i] = {v[i][j].re[lane], v[i][j].im[lane]};
        }
    }
}

template <typename Real>
MMIMO_INLINE void
DiagonaliseKernel(std::complex<double>* matrices, size_t ports, size_t count, double* values)
{
    for (size_t done = 0; done < count; done += WIDTH<Real>)
    {
        const Batch<Real> batch(done, count);
        Matrix<Real> a;
        Matrix<Real> v;
        Real trace{};
        for (size_t i = 0; i < ports; ++i)
        {
            for (size_t j = 0; j < ports; ++j)
            {
                batch.Load(matrices + i * ports + j, ports * ports, a[i][j]);
                v[i][j] = Complex<Real>{Real{} + (i == j ? 1.0 : 0.0), Real{}};
            }
            trace += a[i][i].re;
        }
        // A billionth of the trace is well below the rounding of single-precision products.
        const Real least = 1e-18 * trace * trace;
        while (IsCoupled<Real>(a, ports, least))
        {
            for (size_t q = 1; q < ports; ++q)
            {
                for (size_t p = 0; p < q; ++p)
                {
                    Rotate<Real>(a, v, ports, p, q, least);
                }
            }
        }
        for (size_t i = done; i < std::min(count, done + WIDTH<Real>); ++i)
        {
            Rank<Real>(a, v, ports, i - done, matrices + i * ports * ports, values + i * ports);
        }
    }
}

} // namespace

void
GetCovariances(const Arrivals& arrivals, double* covariances)
{
    Run<CovarianceKernel<Doubles2>, CovarianceKernel<Doubles4>, CovarianceKernel<Doubles4>>(
        &arrivals,
        covariances);
}

void
Filter(const Arrivals& own,
       const Background& background,
       size_t first,
       size_t layers,
       const Filtered& filtered)
{
    Run<FilterKernel<Doubles2>, FilterKernel<Doubles4>, FilterKernel<Doubles4>>(&own,
                                                                                &background,
                                                                                first,
                                                                                layers,
                                                                                &filtered);
}

void
Diagonalise(std::complex<double>* matrices, size_t ports, size_t count, double* values)
{
    Run<DiagonaliseKernel<Doubles2>, DiagonaliseKernel<Doubles4>, DiagonaliseKernel<Doubles4>>(
        matrices,
        ports,
        count,
        values);
}

} // namespace ns3::mmimo::kernels
