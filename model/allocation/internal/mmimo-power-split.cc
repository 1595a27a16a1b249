// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-power-split.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

constexpr int MAX_PASSES = 30;
constexpr int MAX_HALVINGS = 4;

/// From the powers and floors.
void
SetRates(Plan& plan)
{
    plan.rate = 0;
    for (PlannedSubband& subband : plan.subbands)
    {
        subband.rate = 0;
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            const PlannedStream& stream = plan.streams[i];
            subband.rate += subband.subcarriers * stream.Value(stream.powerW / stream.floorW);
        }
        plan.rate += subband.rate;
    }
}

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

Ceiling
CeilingOf(const Request& request, const PlannedStream& stream, uint32_t antennas, size_t streams)
{
    if (std::isinf(stream.ceilingSinr))
    {
        return {HUGE_VAL, 0};
    }
    const PlannedLink& link = stream.link;
    const double leak = streams > 1 ? link.leak : 0;
    const double sinr = stream.ceilingSinr * request.sinrGap;
    const double gain = link.ArrayGain(std::max(1.0, Dimensions(request, antennas, streams)));
    const double part = sinr / (gain + sinr * leak);
    return {part * link.noiseW, part * leak};
}

PowerSplitter::PowerSplitter(const Request& request, double tolerance)
    : m_request(request),
      m_tolerance(tolerance),
      m_channels(request.candidates.size())
{
}

void
PowerSplitter::Split(Plan& plan, double txPowerW)
{
    double heldW = 0;
    bool interference = false;
    bool coupled = false; // power can move between subbands, and ceilings with it
    for (const PlannedSubband& subband : plan.subbands)
    {
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            heldW += subband.subcarriers * plan.streams[i].powerW;
            interference = interference || (subband.served > 1 && plan.streams[i].link.leak > 0);
            m_channels[i].ceiling =
                CeilingOf(m_request, plan.streams[i], plan.antennas, subband.served);
            coupled = coupled || (m_channels[i].ceiling.share > 0 && plan.subbands.size() > 1);
        }
    }
    for (PlannedStream& stream : plan.streams)
    {
        stream.powerW *= txPowerW / heldW;
    }
    plan.txPowerW = txPowerW;

    const bool ceilings = plan.HasCeiling();
    const bool saturated = ceilings && Saturate(plan);
    Assess(plan);
    if (coupled)
    {
        SetRates(plan);
    }
    for (int pass = 0; pass < MAX_PASSES && !saturated; ++pass)
    {
        const double gain = Fill(plan);
        Assess(plan);
        if (coupled)
        {
            Backtrack(plan);
        }
        if (ceilings)
        {
            Revalue(plan);
        }
        if (!interference || gain < m_tolerance)
        {
            break;
        }
    }
    if (!coupled)
    {
        SetRates(plan);
    }
}

void
PowerSplitter::Backtrack(Plan& plan) const
{
    const double least = plan.rate * (1 - m_tolerance);
    SetRates(plan);
    for (int step = 0; step < MAX_HALVINGS && plan.rate < least; ++step)
    {
        for (const PlannedSubband& subband : plan.subbands)
        {
            for (size_t i = subband.first; i < subband.first + subband.served; ++i)
            {
                plan.streams[i].powerW = (plan.streams[i].powerW + m_channels[i].lastW) / 2;
            }
        }
        Assess(plan);
        SetRates(plan);
    }
}

void
PowerSplitter::Assess(Plan& plan) const
{
    double elasticity = 0; // the slope of the rate against the logarithm of all powers together
    for (PlannedSubband& subband : plan.subbands)
    {
        PlannedStream* const begin = &plan.streams[subband.first];
        PlannedStream* const end = begin + subband.served;
        subband.powerW = 0;
        for (const PlannedStream* stream = begin; stream != end; ++stream)
        {
            subband.powerW += stream->powerW;
        }
        const double dimensions = Dimensions(m_request, plan.antennas, subband.served);
        double harm = 0;
        for (PlannedStream* stream = begin; stream != end; ++stream)
        {
            const PlannedLink& link = stream->link;
            const double disturbanceW = link.noiseW + link.leak * (subband.powerW - stream->powerW);
            stream->floorW = m_request.sinrGap * disturbanceW / link.ArrayGain(dimensions);
            // What a watt more of disturbance would cost this stream.
            const double loss =
                stream->worth * stream->powerW / ((stream->powerW + stream->floorW) * disturbanceW);
            elasticity += subband.subcarriers * loss * link.noiseW;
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

bool
PowerSplitter::Saturate(Plan& plan)
{
    double neededW = 0;
    for (const PlannedSubband& subband : plan.subbands)
    {
        Ceiling sum{0, 0};
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            sum.baseW += m_channels[i].ceiling.baseW;
            sum.share += m_channels[i].ceiling.share;
        }
        const double subbandW = sum.baseW / (1 - sum.share);
        neededW += subband.subcarriers * subbandW;
        if (sum.share >= 1 || neededW > plan.txPowerW)
        {
            return false;
        }
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            m_channels[i].powerW = m_channels[i].ceiling.PowerW(subbandW);
        }
    }
    for (const PlannedSubband& subband : plan.subbands)
    {
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            PlannedStream& stream = plan.streams[i];
            stream.powerW = m_channels[i].powerW / neededW * plan.txPowerW;
            stream.worth = SURPLUS_WORTH * stream.weight;
        }
    }
    return true;
}

Content
PowerSplitter::FillSubband(const PlannedSubband& subband, double level)
{
    // The ceilings fall with the subband's power, so this comes down to it from above.
    for (double subbandW = std::numeric_limits<double>::max();;)
    {
        Content content;
        double share = 0;
        bool falls = false;
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            CappedChannel& channel = m_channels[i];
            const double wantedW = channel.uncapped.PowerW(level);
            channel.powerW = std::min(wantedW, channel.ceiling.PowerW(subbandW));
            channel.full = channel.powerW < wantedW;
            content.powerW += channel.full ? channel.ceiling.baseW : wantedW;
            content.slope += channel.full || wantedW == 0 ? 0 : channel.uncapped.weight;
            share += channel.full ? channel.ceiling.share : 0;
            falls = falls || channel.ceiling.share > 0;
        }
        const double rest = std::max(1 - share, std::numeric_limits<double>::epsilon());
        content = {content.powerW / rest, content.slope / rest};
        if (!falls || !(content.powerW < subbandW))
        {
            return content;
        }
        subbandW = content.powerW;
    }
}

double
PowerSplitter::Fill(Plan& plan)
{
    for (const PlannedSubband& subband : plan.subbands)
    {
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            const PlannedStream& stream = plan.streams[i];
            m_channels[i].uncapped = {stream.weight / stream.price, stream.floorW};
        }
    }
    double heldW = 0;
    const auto contentAt = [&](double level) {
        Content sum;
        for (const PlannedSubband& subband : plan.subbands)
        {
            const Content content = FillSubband(subband, level);
            sum.powerW += subband.subcarriers * content.powerW;
            sum.slope += subband.subcarriers * content.slope;
        }
        heldW = sum.powerW;
        return sum;
    };
    const double level = FindWaterLevel(contentAt, plan.txPowerW, 1);
    if (!(heldW > 0) && !(contentAt(level).powerW > 0))
    {
        return 0; // the power is lost in the rounding error of the noise
    }

    const double scale = plan.txPowerW / heldW;
    // The rate is flat at its peak, so what a pass gains goes with the square of its moves.
    double gain = 0;
    double size = 0;
    for (const PlannedSubband& subband : plan.subbands)
    {
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            PlannedStream& stream = plan.streams[i];
            const double powerW = scale * m_channels[i].powerW;
            const double surfaceW = powerW + stream.floorW;
            const double move = (powerW - stream.powerW) / surfaceW;
            const bool turned = m_channels[i].full != (stream.worth < stream.weight);
            gain += subband.subcarriers * stream.weight * (move * move + (turned ? 1 : 0));
            size += subband.subcarriers * stream.weight * powerW / surfaceW;
            m_channels[i].lastW = stream.powerW;
            stream.powerW = powerW;
            stream.worth = m_channels[i].full ? 0 : stream.weight;
        }
    }
    return gain / size;
}

PowerSplitter::Following
PowerSplitter::FollowingOf(const Plan& plan, const PlannedSubband& subband) const
{
    Following following;
    for (size_t i = subband.first; i < subband.first + subband.served; ++i)
    {
        if (m_channels[i].full)
        {
            following.baseW += m_channels[i].ceiling.baseW;
            following.harm = plan.streams[i].price - plan.price;
        }
        else
        {
            following.freeW += plan.streams[i].powerW;
        }
    }
    following.factor =
        subband.powerW > 0 ? subband.powerW / (following.freeW + following.baseW) : 1;
    return following;
}

void
PowerSplitter::Revalue(Plan& plan) const
{
    // Fill left the full streams with no worth, so the prices so far are the free streams' alone.
    // The common price is their elasticity over the power that moves when they do.
    double elasticity = plan.price * plan.txPowerW;
    double movingW = 0;
    bool anyFull = false;
    for (const PlannedSubband& subband : plan.subbands)
    {
        const Following following = FollowingOf(plan, subband);
        elasticity += subband.subcarriers * following.factor * following.baseW * following.harm;
        movingW += subband.subcarriers * following.factor * following.freeW;
        anyFull = anyFull || following.baseW > 0;
    }
    if (!anyFull)
    {
        return;
    }
    const double price = movingW > 0 ? elasticity / movingW : HUGE_VAL;
    for (const PlannedSubband& subband : plan.subbands)
    {
        const Following following = FollowingOf(plan, subband);
        const double subbandPrice = (price + following.harm) * following.factor;
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            PlannedStream& stream = plan.streams[i];
            if (m_channels[i].full)
            {
                const double worth = subbandPrice * (1 - m_channels[i].ceiling.share) *
                                     (stream.powerW + stream.floorW);
                stream.worth = std::fmin(std::fmax(worth, 1e-9 * stream.weight), stream.weight);
            }
        }
    }
    Assess(plan);
}

} // namespace ns3::mmimo
