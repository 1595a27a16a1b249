// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-plan.h"

namespace ns3::mmimo
{

namespace
{

constexpr double ROUNDING = 1e-9;

/// A forecast can favour beams with very few dimensions, whose mean gain overrates their rate.
double
UsefulDimensions(const Request& request, uint32_t antennas, size_t streams)
{
    const double fading = request.forecast != nullptr ? FADING_DIMENSIONS : 0;
    return Dimensions(request, antennas, streams) - fading;
}

/// Fits the links to the antennas and to the streams that are served, if a forecast can.
void
PlaceStreams(const Request& request, uint32_t antennas, PlannedSubband& subband)
{
    if (request.forecast == nullptr)
    {
        return;
    }
    std::vector<uint32_t> group;
    for (const PlannedStream& stream : subband.streams)
    {
        group.insert(group.end(), stream.served ? 1 : 0, stream.link.GetUser());
    }
    for (PlannedStream& stream : subband.streams)
    {
        stream.link.Place(request, antennas, group);
    }
}

void
SetGains(const Request& request, uint32_t antennas, double beamPrice, PlannedSubband& subband)
{
    const double dimensions = UsefulDimensions(request, antennas, subband.Count());
    // At its cap a stream takes capShare x (noiseW + leak x P), and P is the sum of those.
    double noiseW = 0;
    double leak = 0;
    for (PlannedStream& stream : subband.streams)
    {
        stream.SetDimensions(request, dimensions);
        stream.price = stream.surcharge * beamPrice;
        stream.capShare = 1 / (stream.gain / stream.capSinr + stream.link.leak);
        if (stream.served)
        {
            noiseW += stream.capShare * stream.link.noiseW;
            leak += std::isinf(stream.capSinr) ? 1 : stream.capShare * stream.link.leak;
        }
    }
    subband.mostW = leak < 1 ? noiseW / (1 - leak) : HUGE_VAL;
}

/// Step 1: shares up to this power among a subband's streams.
void
Share(PlannedSubband& subband, double powerW)
{
    powerW = std::min(powerW, subband.mostW);
    const double growth = subband.powerW > 0 ? powerW / subband.powerW : 0;
    for (PlannedStream& stream : subband.streams)
    {
        stream.mostW = stream.served && powerW > 0 ? stream.capShare * stream.ReceivedW(powerW) : 0;
        stream.floorW = stream.ReceivedW(powerW) / stream.gain;
        stream.powerW = std::min(stream.mostW, stream.capped ? powerW : growth * stream.powerW);
    }
    subband.level *= growth;
    for (int steps = 0; steps < MAX_STEPS; ++steps)
    {
        // A rate is convex in ln(floorW + powerW), so its tangent in that is a lower bound.
        for (PlannedStream& stream : subband.streams)
        {
            stream.width = stream.Marginal(powerW) * (stream.floorW + stream.powerW);
            stream.beforeW = stream.powerW;
        }
        subband.level =
            WaterFill(subband.streams, powerW < subband.mostW ? powerW : HUGE_VAL, subband.level);
        double gain = 0;  // about twice that of this step
        double scale = 0; // of the rate
        subband.powerW = 0;
        for (PlannedStream& stream : subband.streams)
        {
            const double perW = 1 / (stream.floorW + std::max(stream.powerW, stream.beforeW));
            const double move = (stream.powerW - stream.beforeW) * perW;
            gain += stream.width * move * move;
            scale += stream.width * stream.powerW * perW;
            stream.capped = stream.powerW > stream.mostW * (1 - ROUNDING);
            subband.powerW += stream.powerW;
        }
        if (gain <= 2 * CONVERGED * scale)
        {
            return;
        }
    }
}

/**
 * A channel with the slope and curvature of a subband's rate against its power, on the path
 * where capped streams stay at their caps and the others keep their proportions.
 */
ParallelChannel
Approximate(const PlannedSubband& subband)
{
    const double powerW = subband.powerW;
    double freeW = 0;
    double freeShare = 1; // of one more watt
    for (const PlannedStream& stream : subband.streams)
    {
        freeW += stream.capped ? 0 : stream.powerW;
        freeShare -= stream.capped ? stream.capShare * stream.link.leak : 0;
    }
    // If all are capped, the one that loses least gives way. If none has power, the best starts.
    const PlannedStream* mover = nullptr;
    if (freeW == 0)
    {
        const auto rank = [powerW](const PlannedStream& stream) {
            return powerW > 0 ? std::pair(!stream.capped, stream.Marginal(powerW) - stream.price)
                              : std::pair(!stream.served, stream.price - stream.Marginal(powerW));
        };
        mover = &*std::min_element(subband.streams.begin(),
                                   subband.streams.end(),
                                   [&](auto& a, auto& b) { return rank(a) < rank(b); });
        freeShare += mover->capped ? mover->capShare * mover->link.leak : 0;
    }
    double slope = 0;
    double curvature = 0;
    double price = 0;
    for (const PlannedStream& stream : subband.streams)
    {
        if (&stream == mover || (stream.powerW > 0 && !stream.capped))
        {
            const double share = mover ? freeShare : freeShare * stream.powerW / freeW;
            const double othersW = stream.ReceivedW(powerW - stream.powerW);
            const double fall = stream.link.leak * (1 - share) / othersW;
            const double rise = stream.gain * (share - stream.powerW * fall) /
                                (othersW + stream.gain * stream.powerW);
            slope += stream.weight * rise;
            curvature += stream.weight * rise * (rise + 2 * fall);
            price += stream.price * share;
        }
        else if (stream.capped)
        {
            price += stream.price * stream.capShare * stream.link.leak;
        }
    }
    if (!(slope > 0 && curvature > 0))
    {
        return {0, -powerW, powerW, subband.subcarriers}; // flat to within rounding error
    }
    const double scaleW = slope / curvature;
    return {slope * scaleW, scaleW - powerW, subband.mostW, subband.subcarriers, 0, price};
}

/// Shares powerOf(subband, index) in each subband, and sums the rates.
template <typename Function>
void
ShareAll(Plan& plan, Function powerOf)
{
    plan.txPowerW = plan.surchargedW = plan.rate = 0;
    for (size_t i = 0; i < plan.subbands.size(); ++i)
    {
        PlannedSubband& subband = plan.subbands[i];
        Share(subband, powerOf(subband, i));
        plan.txPowerW += subband.subcarriers * subband.powerW;
        for (const PlannedStream& stream : subband.streams)
        {
            plan.surchargedW += subband.subcarriers * stream.surcharge * stream.powerW;
            plan.rate += stream.served
                             ? subband.subcarriers * stream.Rate(stream.powerW, subband.powerW)
                             : 0;
        }
    }
}

/// Step 2. It ends when the powers settle, as the objective may be nearly flat in them.
void
Ascend(Plan& plan, double mostW, double price, double beamPrice)
{
    std::vector<ParallelChannel> targets(plan.subbands.size());
    Plan before;
    double step = 1;
    for (int steps = 0; steps < MAX_STEPS; ++steps)
    {
        std::transform(plan.subbands.begin(), plan.subbands.end(), targets.begin(), Approximate);
        plan.level = WaterFill(targets, mostW, plan.level, 1 / price);
        plan.multiplier = plan.level < 1 / price ? 1 / plan.level - price : 0;
        double shift = plan.rateByLogLevel = 0;
        for (size_t i = 0; i < targets.size(); ++i)
        {
            const double fromW = plan.subbands[i].powerW;
            const double toW = targets[i].powerW;
            plan.rateByLogLevel += toW > 0 ? targets[i].count * targets[i].width : 0;
            shift =
                std::max(shift, toW == fromW ? 0 : step * std::abs(toW - fromW) / (toW + fromW));
        }
        if (shift <= CONVERGED)
        {
            return;
        }
        before = plan;
        ShareAll(plan, [&](const PlannedSubband& subband, size_t i) {
            return step * targets[i].powerW + (1 - step) * subband.powerW;
        });
        const bool ascends =
            plan.rate - price * plan.txPowerW - beamPrice * plan.surchargedW >=
            before.rate * (1 - ROUNDING) - price * before.txPowerW - beamPrice * before.surchargedW;
        step = ascends ? 1 : step / 2;
        if (!ascends)
        {
            std::swap(plan, before);
        }
        if (shift * shift <= CONVERGED)
        {
            return; // Newton's next step would be about that small
        }
    }
}

/// By the envelope theorem: a higher gain saves each stream some of the power that its SINR takes.
void
SetDimensionWorth(PlannedSubband& subband, double dimensions, double stationLevel)
{
    double unleaked = 0;
    for (const PlannedStream& stream : subband.streams)
    {
        unleaked += stream.powerW * stream.link.noiseW / stream.ReceivedW(subband.powerW);
    }
    if (subband.Count(&PlannedStream::capped) == subband.Count())
    {
        // No stream wants more, so a watt that one saves leaves the subband, and others follow it.
        subband.level = stationLevel * unleaked / subband.powerW;
    }
    subband.dimensionWorth = 0;
    for (const PlannedStream& stream : subband.streams)
    {
        const double othersW = std::max(0.0, subband.powerW - stream.powerW);
        const double savedW = stream.link.AntennaRise(dimensions, othersW) * stream.powerW *
                              stream.ReceivedW(othersW) / stream.ReceivedW(subband.powerW);
        subband.dimensionWorth += savedW * (stream.capped ? 1 / subband.level + stream.price
                                                          : stream.Marginal(subband.powerW));
    }
}

} // namespace

void
OptimisePowers(const Request& request, double price, double beamPrice, Plan& plan)
{
    const double mostW = request.power.MaxTxW(plan.antennas, request.budgetW);
    for (bool dropped = true; std::exchange(dropped, false);)
    {
        double heldW = 0;
        for (PlannedSubband& subband : plan.subbands)
        {
            PlaceStreams(request, plan.antennas, subband);
            SetGains(request, plan.antennas, beamPrice, subband);
            heldW += subband.subcarriers * subband.powerW;
        }
        const bool spent = heldW > mostW || (heldW > 0 && plan.multiplier > 0);
        ShareAll(plan, [&](const PlannedSubband& subband, size_t) {
            return spent ? subband.powerW / heldW * mostW : subband.powerW;
        });
        Ascend(plan, mostW, price, beamPrice);

        // A stream that is left without power gives its null back.
        plan.antennaWorth = 0;
        for (PlannedSubband& subband : plan.subbands)
        {
            for (PlannedStream& stream : subband.streams)
            {
                if (stream.served && stream.powerW == 0 && subband.powerW > 0)
                {
                    stream.Drop();
                    dropped = true;
                }
            }
            SetDimensionWorth(subband,
                              UsefulDimensions(request, plan.antennas, subband.Count()),
                              plan.level);
            plan.antennaWorth += subband.subcarriers * subband.dimensionWorth;
        }
    }
}

} // namespace ns3::mmimo
