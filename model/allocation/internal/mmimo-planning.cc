// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-planning.h"

#include "../../internal/mmimo-check.h"

#include "ns3/mmimo-beam-forecast.h"
#include "ns3/mmimo-power-model.h"

#include <cmath>
#include <sstream>

namespace ns3::mmimo
{

void
PlannedLink::Place(const Request& request, uint32_t antennas, std::vector<uint32_t> group)
{
    if (const auto own = std::find(group.begin(), group.end(), m_user); own != group.end())
    {
        group.erase(own);
    }
    const uint32_t most = request.power.maxAntennas;
    const auto placeAt = [&](uint32_t count) {
        const BeamForecast::Gains gains =
            request.forecast->Expect({count, most, HasNulls(request)}, m_user, group);
        quality = gains.quality;
        leak = gains.leak;
        m_separation = gains.separation;
        // A user with no path at all keeps a gain that can be divided by.
        m_error = std::max(gains.error, 1e-30);
        return ArrayGain(std::max(0.0, Dimensions(request, count, group.size() + 1)));
    };
    const uint32_t next =
        antennas < most || antennas == 1 ? std::min(antennas + 1, most) : antennas - 1;
    const double sign = next < antennas ? -1 : 1;
    const double nextGain = placeAt(next);
    const double nextLeak = leak;
    m_gainSlope = sign * (nextGain - placeAt(antennas));
    m_leakSlope = sign * (nextLeak - leak);
}

double
AwakeW(const Request& request,
       uint32_t antennas,
       double txW,
       double sendingShare,
       double receivingShare)
{
    const double down = request.downlinkShare;
    if (request.powerModel == nullptr)
    {
        return request.power.ConsumedW(antennas, txW * sendingShare * down);
    }
    const PowerModel& model = *request.powerModel;
    const bool dtx = request.leastTimeShare < 1;
    const PowerModel::OperatingPoint sending{antennas,
                                             dtx ? txW : txW * sendingShare,
                                             dtx ? sendingShare : 1};
    const double receiving =
        dtx && down < 1 ? receivingShare * request.uplinkShare / (1 - down) : 1;
    return down * model.GetPowerW(sending) +
           (1 - down) * model.GetPowerW({antennas, 0, receiving, Direction::UPLINK});
}

uint32_t
MostAntennas(const Request& request)
{
    const PowerProfile& power = request.power;
    if (!(power.MaxTxW(power.minAntennas, request.budgetW) > 0))
    {
        return 0;
    }
    if (power.MaxTxW(power.maxAntennas, request.budgetW) > 0)
    {
        return power.maxAntennas;
    }
    const auto antennas = static_cast<uint32_t>((request.budgetW - power.staticW) / power.antennaW);
    return power.MaxTxW(antennas, request.budgetW) > 0 ? antennas : antennas - 1;
}

size_t
MostPlannedStreams(const Request& request, uint32_t antennas)
{
    return Beamformer::Get(request.precoder).CountSeparable(antennas, request.maxStreams);
}

std::vector<double>
QueuedBitsPerSymbol(const Request& request)
{
    const double symbols = SymbolsPerSubcarrier(request);
    std::vector<double> bits;
    bits.reserve(request.candidates.size());
    for (const Candidate& candidate : request.candidates)
    {
        double subcarriers = 0; // a user may be a candidate in several subbands
        for (const Candidate& other : request.candidates)
        {
            subcarriers += other.user == candidate.user ? other.subcarriers.count : 0;
        }
        bits.push_back(candidate.queuedBits > 0 ? candidate.queuedBits / (symbols * subcarriers)
                                                : 0);
    }
    return bits;
}

std::string
ExplainGrants(const Request& request, const Allocation& allocation)
{
    std::ostringstream text;
    if (allocation.antennas == 0)
    {
        text << "Outage: " << request.budgetW << " W leaves the fewest antennas nothing to radiate";
        return text.str();
    }
    text << allocation.antennas << " antennas radiate " << allocation.txPowerW << " W";
    for (const Candidate& user : request.candidates)
    {
        const auto isFor = [&](const Grant& grant) {
            return grant.user == user.user && grant.subcarriers == user.subcarriers;
        };
        const auto isBeside = [&](const Grant& grant) {
            return grant.subcarriers == user.subcarriers;
        };
        if (std::none_of(allocation.grants.begin(), allocation.grants.end(), isFor))
        {
            const size_t streams =
                std::count_if(allocation.grants.begin(), allocation.grants.end(), isBeside);
            text << "; user " << user.user << " gets nothing, as "
                 << (user.gain == 0         ? "it is out of reach"
                     : user.queuedBits == 0 ? "its queue is empty"
                     : streams >= MostPlannedStreams(request, allocation.antennas)
                         ? "others have all the streams that the limit and the antennas allow"
                         : "its weighted rate is not worth its power and its stream");
        }
    }
    return text.str();
}

void
CheckRequest(const Request& request)
{
    constexpr double tiny = std::numeric_limits<double>::min();
    constexpr double huge = std::numeric_limits<double>::max();
    constexpr double infinite = std::numeric_limits<double>::infinity();
    request.power.Validate();
    RequireRange("budgetW", request.budgetW, 0, huge);
    RequireRange("bandwidthHz", request.bandwidthHz, tiny, huge);
    RequireRange("subcarriers", request.subcarriers, 1, MAX_SUBCARRIERS);
    RequireRange("maxStreams", request.maxStreams, 1, MAX_STREAMS);
    RequireRange("intervalS", request.intervalS, tiny, huge);
    RequireRange("downlinkShare", request.downlinkShare, 0, 1);
    RequireRange("dataShare", request.dataShare, 0, 1);
    RequireRange("sinrGap", request.sinrGap, tiny, huge);
    RequireRange("maxBitsPerSymbol", request.maxBitsPerSymbol, tiny, infinite);
    RequireRange("prices.perWatt", request.prices.perWatt, 0, huge);
    RequireRange("prices.perWattAntenna", request.prices.perWattAntenna, 0, huge);
    RequireRange("prices.bitsPerJoule", request.prices.bitsPerJoule, 0, huge);
    RequireRange("errorRate", request.errorRate, 1e-6, 0.9);
    RequireRange("leastTimeShare", request.leastTimeShare, 0, 1);
    RequireRange("feedbackS", request.feedbackS, 0, huge);
    RequireRange("antennaWakeS", request.antennaWakeS, 0, huge);
    for (const Candidate& candidate : request.candidates)
    {
        RequireRange("A candidate's subcarrier count",
                     candidate.subcarriers.count,
                     1,
                     static_cast<double>(request.subcarriers) - candidate.subcarriers.first);
        RequireRange("A candidate's gain", candidate.gain, 0, huge);
        RequireRange("A candidate's estimateQuality", candidate.estimateQuality, 0, 1);
        RequireRange("A candidate's priceFactor", candidate.priceFactor, 0, huge);
        RequireRange("A candidate's weight", candidate.weight, 0, huge);
        RequireRange("A candidate's queuedBits", candidate.queuedBits, 0, infinite);
        RequireRange("A candidate's interference", candidate.interference, 0, huge);
        RequireRange("A candidate's margin", candidate.margin, tiny, huge);
    }
}

double
MostTxW(const Request& request)
{
    const PowerProfile& power = request.power;
    return std::min(power.MaxTxW(power.maxAntennas, HUGE_VAL),
                    (request.budgetW - power.ConsumedW(power.minAntennas, 0)) * power.paEfficiency);
}

} // namespace ns3::mmimo
