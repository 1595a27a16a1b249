// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-sinr-kernels.h"

#include "mmimo-kernel-dispatch.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3::mmimo::kernels
{
namespace
{

/// (1 + a)(1 + b) - 1. A product is kept as its excess over 1, so that small terms lose nothing.
MMIMO_INLINE double
Times(double a, double b)
{
    return a + b + a * b;
}

/// Leaves in each lane the product of every LANES-th term, as its excess.
template <typename Register>
MMIMO_INLINE void
ProductKernel(const double* values, size_t count, double scale, double limit, double* lanes)
{
    constexpr size_t WIDTH = sizeof(Register) / sizeof(double);
    const Register limits = Register{} + limit;
    std::array<Register, LANES / WIDTH> products{};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
    {
        for (size_t part = 0; part < products.size(); ++part)
        {
            Register term;
            std::memcpy(&term, values + i + part * WIDTH, sizeof term);
            term = scale * (limits < term ? limits : term);
            products[part] = products[part] + term + products[part] * term;
        }
    }
    std::memcpy(lanes, products.data(), sizeof products);
    for (size_t lane = 0; i < count; ++i, ++lane)
    {
        lanes[lane] = Times(lanes[lane], scale * std::min(values[i], limit));
    }
}

/// The same sum for few enough terms that a lane's product does not overflow. Else it is not
/// finite.
double
SumFewLogs(const double* values, size_t count, double scale, double limit)
{
    if (count == 1)
    {
        return LogOnePlus(scale * std::min(*values, limit));
    }
    std::array<double, LANES> lanes; // NOLINT(cppcoreguidelines-pro-type-member-init)
    Run<ProductKernel<Doubles2>, ProductKernel<Doubles4>, ProductKernel<Doubles4>>(values,
                                                                                   count,
                                                                                   scale,
                                                                                   limit,
                                                                                   lanes.data());
    std::array<double, 4> quarters{};
    for (size_t k = 0; k < quarters.size(); ++k)
    {
        quarters[k] = Times(Times(lanes[k], lanes[k + 4]), Times(lanes[k + 8], lanes[k + 12]));
    }
    const double all = Times(Times(quarters[0], quarters[2]), Times(quarters[1], quarters[3]));
    if (std::isfinite(all))
    {
        return LogOnePlus(all);
    }
    // The exponents are added up apart.
    constexpr uint64_t FRACTION = (uint64_t{1} << 52) - 1;
    constexpr int64_t BIAS = 1023;
    int64_t exponent = 0;
    double mantissa = 1;
    for (const double lane : lanes)
    {
        if (!std::isfinite(lane))
        {
            return lane;
        }
        const auto bits = BitCast<uint64_t>(1 + lane);
        exponent += static_cast<int64_t>(bits >> 52) - BIAS;
        mantissa *= BitCast<double>((bits & FRACTION) | BitCast<uint64_t>(1.0));
    }
    return static_cast<double>(exponent) * M_LN2 + std::log(mantissa);
}

MMIMO_INLINE void
DivideKernel(const double* signal,
             const double* disturbance,
             const double* other,
             size_t count,
             double* __restrict sinr)
{
    for (size_t i = 0; i < count; ++i)
    {
        sinr[i] = signal[i] / (other != nullptr ? disturbance[i] + other[i] : disturbance[i]);
    }
}

MMIMO_INLINE void
MarginKernel(const double* signal,
             const double* disturbance,
             double other,
             double factor,
             size_t count,
             double* __restrict sinr)
{
    for (size_t i = 0; i < count; ++i)
    {
        const double assumed = (disturbance[i] + other) * factor;
        sinr[i] = signal[i] / (assumed > disturbance[i] ? assumed : disturbance[i]);
    }
}

} // namespace

double
SumLogOnePlus(const double* values, size_t count, double scale, double limit)
{
    // One logarithm serves a whole product. A lane has room for 32 SINRs of 96 dB.
    constexpr size_t CHUNK = 32 * LANES;
    double nats = 0;
    for (size_t done = 0; done < count; done += CHUNK)
    {
        const size_t size = std::min(CHUNK, count - done);
        const double part = SumFewLogs(values + done, size, scale, limit);
        if (std::isfinite(part))
        {
            nats += part;
            continue;
        }
        for (size_t i = done; i < done + size; ++i)
        {
            nats += std::log1p(scale * std::min(values[i], limit));
        }
    }
    return nats;
}

void
Divide(const double* signal,
       const double* disturbance,
       const double* other,
       size_t count,
       double* sinr)
{
    Run<DivideKernel>(signal, disturbance, other, count, sinr);
}

void
DivideWithMargin(const double* signal,
                 const double* disturbance,
                 double other,
                 double margin,
                 size_t count,
                 double* sinr)
{
    Run<MarginKernel>(signal, disturbance, other, 1 / margin, count, sinr);
}

} // namespace ns3::mmimo::kernels
