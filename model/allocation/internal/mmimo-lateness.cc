// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-lateness.h"

namespace ns3::mmimo
{

namespace
{

/// Long enough to hold some tens of files of a cell at night.
constexpr double TRAFFIC_MEMORY_S = 10;

} // namespace

Deadline::Deadline(const Request& request, double target)
    : targetS(std::max(target, request.intervalS)),
      m_intervalS(request.intervalS)
{
    // Blocks fail with a table of rates, or with surprises. Otherwise only fading leaves bits over,
    // which the next interval takes.
    const auto isUnsure = [](const Candidate& user) {
        return user.interference > 0 || user.margin < 1;
    };
    const bool mayFail =
        std::isfinite(request.maxBitsPerSymbol) || request.hasNeighbours ||
        std::any_of(request.candidates.begin(), request.candidates.end(), isUnsure);
    errorRate = mayFail ? request.errorRate : 0;

    // A slack of one retry leaves the chance of two failures. Below that, the tail has the area of
    // the single failures.
    const double nats = -std::log(request.errorRate);
    tailS = std::max(request.intervalS, mayFail ? request.feedbackS : 0) / (2 * nats);
    m_blockShare = request.errorRate * nats;
}

double
Deadline::GetLateShare(double leftS, double sendingS) const
{
    if (leftS <= 0)
    {
        return 1;
    }
    sendingS = std::max(sendingS, m_intervalS);
    const double inTimeS = std::min(sendingS, leftS);
    const double retriedS =
        -tailS * std::exp((inTimeS - leftS) / tailS) * std::expm1(-inTimeS / tailS);
    return (std::min(1.0, m_blockShare * sendingS / m_intervalS) * retriedS +
            (sendingS - inTimeS)) /
           sendingS;
}

void
TrafficRecord::Advance(const Request& request)
{
    const double passedS = m_timeS ? std::max(0.0, request.timeS - *m_timeS) : request.intervalS;
    const double kept = std::exp(-passedS / TRAFFIC_MEMORY_S);
    m_timeS = request.timeS;
    m_watchedS = kept * m_watchedS + (1 - kept) * TRAFFIC_MEMORY_S;
    m_delivered = {kept * m_delivered.bits + request.deliveries.bits - m_counted.bits,
                   kept * m_delivered.lateBits + request.deliveries.lateBits - m_counted.lateBits};
    m_counted = request.deliveries;
    m_bursts *= kept;
    m_bits *= kept;
    m_sendingS *= kept;
    for (double& bits : m_harmedBits)
    {
        bits *= kept;
    }
}

void
TrafficRecord::Add(const Deadline& deadline, double bits, double sendingS, double aheadS)
{
    const double anyway = deadline.GetLateShare(deadline.targetS - aheadS, sendingS);
    for (size_t step = 1; step <= STEPS; ++step)
    {
        const double leftS = deadline.targetS * static_cast<double>(STEPS - step) / STEPS;
        m_harmedBits.at(step) += bits * (deadline.GetLateShare(leftS - aheadS, sendingS) - anyway);
    }
    m_bursts += 1;
    m_bits += bits;
    m_sendingS += sendingS;
}

double
TrafficRecord::GetLoad() const
{
    return std::min(1.0, m_sendingS / m_watchedS);
}

double
TrafficRecord::GetLateRatio(double lateShare) const
{
    const double burstBits = m_bursts > 0 ? GetBurstBits() : 1;
    return (m_delivered.lateBits + burstBits) / (lateShare * m_delivered.bits + burstBits);
}

double
TrafficRecord::GetHarm(const Deadline& deadline, double waitS) const
{
    if (!(m_bits > 0)) // a single packet then stands for the traffic
    {
        return deadline.GetLateShare(deadline.targetS - waitS, 0);
    }
    const double steps = std::min(1.0, waitS / deadline.targetS) * STEPS;
    const size_t below = std::min(static_cast<size_t>(steps), STEPS - 1);
    const double part = steps - static_cast<double>(below);
    return ((1 - part) * m_harmedBits.at(below) + part * m_harmedBits.at(below + 1)) / m_bits;
}

double
TrafficRecord::GetHeldBits(const Deadline& deadline, double busyS) const
{
    // Each arrival waits for what is left of that time, so this integrates the harm.
    const double steps = busyS / deadline.targetS * STEPS;
    double sum = m_harmedBits.back() * std::max(0.0, steps - STEPS);
    for (size_t step = 0; step < STEPS && static_cast<double>(step) < steps; ++step)
    {
        const double part = std::min(1.0, steps - static_cast<double>(step));
        sum += part * (m_harmedBits.at(step) +
                       part / 2 * (m_harmedBits.at(step + 1) - m_harmedBits.at(step)));
    }
    return sum * deadline.targetS / STEPS / m_watchedS;
}

} // namespace ns3::mmimo
