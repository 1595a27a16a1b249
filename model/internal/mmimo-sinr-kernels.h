// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cmath>
#include <cstddef>

// The kernels for one number on each subcarrier. Their arrays need no padding.
namespace ns3::mmimo::kernels
{

/// ln(1 + x). Above 1 the plain logarithm is as accurate as log1p, and several times as fast.
inline double
LogOnePlus(double x)
{
    return x > 1 ? std::log(1 + x) : std::log1p(x);
}

/// The sum of ln(1 + scale x min(values[i], limit)), for values that are not negative.
double SumLogOnePlus(const double* values, size_t count, double scale, double limit);

/// sinr[i] = signal[i] / (disturbance[i] + other[i]). Without other signals, other is null.
void Divide(const double* signal,
            const double* disturbance,
            const double* other,
            size_t count,
            double* sinr);

/// sinr[i] = signal[i] / max(disturbance[i], (disturbance[i] + other) / margin).
void DivideWithMargin(const double* signal,
                      const double* disturbance,
                      double other,
                      double margin,
                      size_t count,
                      double* sinr);

} // namespace ns3::mmimo::kernels
