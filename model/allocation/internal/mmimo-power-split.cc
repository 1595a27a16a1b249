// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-power-split.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

constexpr int MAX_PASSES = 30;

} // namespace

double
PlannedStream::Value(double sinr) const
{
    if (sinr <= ceilingSinr)
    {
        return weight * std::log1p(sinr);
    }
    return weight *
           ((1 - SURPLUS_WORTH) * std::log1p(ceilingSinr) + SURPLUS_WORTH * std::log1p(sinr));
}

PowerSplitter::PowerSplitter(const Request& request, double tolerance)
    : m_request(request),
      m_tolerance(tolerance)
{
    m_vessels.reserve(request.candidates.size());
}

void
PowerSplitter::Split(Plan& plan, double txPowerW)
{
    double heldW = 0;
    bool interference = false;
    for (const PlannedRun& run : plan.runs)
    {
        for (size_t i = run.first; i < run.first + run.served; ++i)
        {
            heldW += run.subcarriers * plan.streams[i].powerW;
            interference = interference || (run.served > 1 && plan.streams[i].link.leak > 0);
        }
    }
    for (PlannedStream& stream : plan.streams)
    {
        stream.powerW *= txPowerW / heldW;
    }
    plan.txPowerW = txPowerW;

    Assess(plan);
    for (int pass = 0; pass < MAX_PASSES; ++pass)
    {
        const double gain = Fill(plan, interference);
        Assess(plan);
        if (!interference || gain < m_tolerance)
        {
            break;
        }
    }

    plan.rate = 0;
    for (PlannedRun& run : plan.runs)
    {
        run.rate = 0;
        for (size_t i = run.first; i < run.first + run.served; ++i)
        {
            const PlannedStream& stream = plan.streams[i];
            run.rate += run.subcarriers * stream.Value(stream.powerW / stream.floorW);
        }
        plan.rate += run.rate;
    }
}

void
PowerSplitter::Assess(Plan& plan) const
{
    double elasticity = 0; // the slope of the rate against the logarithm of all powers together
    for (PlannedRun& run : plan.runs)
    {
        PlannedStream* const begin = &plan.streams[run.first];
        PlannedStream* const end = begin + run.served;
        run.powerW = 0;
        for (const PlannedStream* stream = begin; stream != end; ++stream)
        {
            run.powerW += stream->powerW;
        }
        const double dimensions = Dimensions(m_request, plan.antennas, run.served);
        double harm = 0;
        for (PlannedStream* stream = begin; stream != end; ++stream)
        {
            const PlannedLink& link = stream->link;
            const double disturbanceW = link.noiseW + link.leak * (run.powerW - stream->powerW);
            stream->floorW = m_request.sinrGap * disturbanceW / link.ArrayGain(dimensions);
            // What a watt more of disturbance would cost this stream.
            const double loss =
                stream->worth * stream->powerW / ((stream->powerW + stream->floorW) * disturbanceW);
            elasticity += run.subcarriers * loss * link.noiseW;
            stream->price = loss * link.leak;
            harm += stream->price;
        }
        for (PlannedStream* stream = begin; stream != end; ++stream)
        {
            stream->price = harm - stream->price;
        }
    }
    plan.price = elasticity / plan.txPowerW;
    for (PlannedStream& stream : plan.streams)
    {
        stream.price += plan.price;
    }
}

double
PowerSplitter::Fill(Plan& plan, bool damped)
{
    m_vessels.clear();
    for (const PlannedRun& run : plan.runs)
    {
        const double dimensions = Dimensions(m_request, plan.antennas, run.served);
        for (size_t i = run.first; i < run.first + run.served; ++i)
        {
            const PlannedStream& stream = plan.streams[i];
            Vessel vessel{stream.weight / stream.price, stream.floorW, run.subcarriers};
            if (std::isfinite(stream.ceilingSinr))
            {
                // Power that a stream takes from its run no longer disturbs it.
                const PlannedLink& link = stream.link;
                const double leak = run.served > 1 ? link.leak : 0;
                const double sinr = stream.ceilingSinr * m_request.sinrGap;
                vessel.ceilingW = sinr * (link.noiseW + leak * run.powerW) /
                                  (link.ArrayGain(dimensions) + sinr * leak);
            }
            vessel.surplusWeight = SURPLUS_WORTH * vessel.weight;
            m_vessels.push_back(vessel);
        }
    }

    const double level = FindWaterLevel(m_vessels.data(), m_vessels.size(), plan.txPowerW, 1);
    double heldW = 0;
    for (const Vessel& vessel : m_vessels)
    {
        heldW += vessel.subcarriers * vessel.PowerW(level);
    }
    if (!(heldW > 0))
    {
        return 0; // the power is lost in the rounding error of the noise
    }

    const double scale = plan.txPowerW / heldW;
    // The rate is flat at its peak, so what a pass gains goes with the square of its moves.
    double gain = 0;
    double size = 0;
    const Vessel* vessel = m_vessels.data();
    for (const PlannedRun& run : plan.runs)
    {
        for (size_t i = run.first; i < run.first + run.served; ++i, ++vessel)
        {
            PlannedStream& stream = plan.streams[i];
            const double powerW = scale * vessel->PowerW(level);
            const double surfaceW = powerW + stream.floorW;
            const double worth =
                stream.weight * std::clamp(surfaceW / (vessel->weight * level), SURPLUS_WORTH, 1.0);
            const double move = (powerW - stream.powerW) / surfaceW;
            const double revalued = (worth - stream.worth) / stream.weight;
            gain += run.subcarriers * stream.weight * (move * move + revalued * revalued);
            size += run.subcarriers * stream.weight * powerW / surfaceW;
            stream.powerW = powerW;
            stream.worth =
                damped && worth != stream.worth ? std::sqrt(worth * stream.worth) : worth;
        }
    }
    return gain / size;
}

} // namespace ns3::mmimo
