// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-slot-plan.h"

#include "../../internal/mmimo-random.h"

#include "ns3/mmimo-beamformer.h"

#include <numeric>

namespace ns3::mmimo
{
namespace
{

/**
 * Gives each beam the noise over the mean power of a stream, as one antenna would deliver it. A
 * multi-cell combiner takes each user's own power.
 */
void
Regularise(const SlotPlan& plan, const SlotPlan::Group& group, BeamGroup& beams)
{
    const SlotStream& first = plan.streams[group.first];
    const size_t values = beams.streams.size() * first.subband.count;
    const double* const begin = &plan.grantedW[first.at];
    const double meanW = std::accumulate(begin, begin + values, 0.0) / static_cast<double>(values);
    beams.outsidePower = meanW * static_cast<double>(beams.streams.size());
    const bool ownPowers = beams.outside && plan.direction == Direction::UPLINK;
    for (size_t k = 0; k < beams.streams.size(); ++k)
    {
        const SlotStream& stream = plan.streams[group.first + k];
        const double powerW = ownPowers ? plan.grantedW[stream.at] : meanW;
        beams.streams[k].regularisation =
            std::min(1e30, stream.noiseW / (powerW * stream.pathGain));
    }
}

/// Places the streams and their powers. Those that are next to each other in a subband are a group.
void
LayOut(const Phy& station, const std::vector<Grant>& grants, SlotPlan& plan)
{
    Medium& medium = station.GetMedium();
    plan.streams.clear();
    plan.groups.clear();
    plan.grantedW.clear();
    for (const Grant& grant : grants)
    {
        if (grant.powerW == 0)
        {
            continue;
        }
        if (plan.streams.empty() || !(plan.streams.back().subband == grant.subcarriers))
        {
            plan.groups.push_back({plan.streams.size(), plan.streams.size()});
        }
        ++plan.groups.back().end;
        auto* const user = static_cast<Phy*>(PeekPointer(medium.GetTerminals().users[grant.user]));
        plan.streams.push_back(
            {user,
             grant.subcarriers,
             plan.grantedW.size(),
             grant.subcarrierPowerW.empty(),
             medium.GetLargeScale().GetGain(station.GetId(), grant.user),
             medium.GetBand().GetNoiseW(plan.direction == Direction::DOWNLINK ? *user : station)});
        plan.grantedW.insert(plan.grantedW.end(),
                             grant.subcarrierPowerW.begin(),
                             grant.subcarrierPowerW.end());
        plan.grantedW.resize(plan.streams.back().at + grant.subcarriers.count,
                             grant.powerW / grant.subcarriers.count);
    }
    plan.sentW.assign(plan.grantedW.size(), 0);
}

/// Describes the power of the streams from first to end, which share a subband.
void
AddBursts(const SlotPlan& plan, Transmission& transmission, size_t group, size_t first, size_t end)
{
    const Subcarriers subband = plan.streams[first].subband;
    const double* sentW = &plan.sentW[plan.streams[first].at];
    const size_t beams = end - first;
    std::vector<double>& powersW = transmission.powersW;

    // Flat powers change only where a stream's data begins or ends.
    thread_local std::vector<uint32_t> edges;
    edges = {0, subband.count};
    for (size_t s = first; s < end; ++s)
    {
        const SlotStream& stream = plan.streams[s];
        if (!stream.flat)
        {
            const size_t at = powersW.size();
            std::transform(sentW,
                           sentW + beams * subband.count,
                           std::back_inserter(powersW),
                           [&](double w) { return w * plan.timeShare; });
            return transmission.AddBurst({subband, group, beams, at, subband.count});
        }
        if (stream.used % subband.count != 0)
        {
            edges.insert(edges.end(),
                         {stream.offset, (stream.offset + stream.used) % subband.count});
        }
    }
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    if (powersW.empty())
    {
        powersW.reserve(beams * (edges.size() - 1));
        transmission.bursts.reserve(edges.size() - 1);
    }
    for (size_t e = 0; e + 1 < edges.size(); ++e)
    {
        const size_t at = powersW.size();
        bool silent = true;
        for (size_t k = 0; k < beams; ++k)
        {
            powersW.push_back(sentW[k * subband.count + edges[e]] * plan.timeShare);
            silent = silent && powersW.back() == 0;
        }
        if (!silent)
        {
            transmission.AddBurst(
                {{subband.first + edges[e], edges[e + 1] - edges[e]}, group, beams, at, 0});
        }
    }
}

} // namespace

void
PlanSlot(const Phy& station,
         const Time& start,
         const std::vector<Grant>& grants,
         uint32_t antennas,
         const Beamformer& beamformer,
         SlotPlan& plan)
{
    plan.start = start;
    LayOut(station, grants, plan);

    Medium& medium = station.GetMedium();
    const uint64_t key =
        DeriveKey(medium.GetKey(), Purpose::PLACEMENT, station.GetId(), plan.start.GetTimeStep());
    plan.beams.resize(plan.groups.size());
    for (size_t g = 0; g < plan.groups.size(); ++g)
    {
        const SlotPlan::Group& group = plan.groups[g];
        // Data starts at a random subcarrier, or lightly loaded cells would always collide.
        const Subcarriers subband = plan.streams[group.first].subband;
        const auto offset = static_cast<uint32_t>(DrawUniform(key, subband.first) * subband.count);

        BeamGroup& beams = plan.beams[g];
        beams.station = station.GetId();
        beams.antennas = antennas;
        beams.beamformer = &beamformer;
        medium.Stamp(beams, plan.direction);
        beams.streams.resize(group.end - group.first);
        for (size_t k = 0; k < beams.streams.size(); ++k)
        {
            SlotStream& stream = plan.streams[group.first + k];
            stream.offset = offset;
            stream.group = static_cast<uint32_t>(g);
            beams.streams[k] = medium.GetPilots().GetStream(stream.user->GetId());
            stream.ports = plan.direction == Direction::DOWNLINK ? beams.streams[k].ports : 1;
            if (k > 0 && beams.streams[k - 1].user == beams.streams[k].user)
            {
                stream.layer = beams.streams[k].layer = beams.streams[k - 1].layer + 1;
            }
        }
        const Beamformer::Traits& traits = beamformer.GetTraits();
        beams.outside =
            traits.multiCell ? medium.GetOutsideUsers(beams.station, plan.direction) : nullptr;
        if (traits.multiCell || (traits.regularised && beams.streams.size() > 1))
        {
            Regularise(plan, group, beams);
        }
    }
    const auto isSmaller = [](const BeamGroup& a, const BeamGroup& b) {
        return a.streams.size() < b.streams.size();
    };
    if (!plan.beams.empty())
    {
        medium.Reserve(*std::max_element(plan.beams.begin(), plan.beams.end(), isSmaller));
    }
}

double
Occupy(SlotPlan& plan, SlotPlan::Group layers, uint32_t subcarriers, double duty, double boost)
{
    const SlotStream& lead = plan.streams[layers.first];
    NS_ASSERT_MSG(subcarriers * boost <= lead.subband.count * (1 + 1e-9) && boost >= 1,
                  "Data stays within the subcarriers and the power of its grant");
    double sentW = 0;
    for (size_t s = layers.first; s < layers.end; ++s)
    {
        SlotStream& own = plan.streams[s];
        own.offset = lead.offset;
        own.boost = boost;
        own.used = subcarriers;
        own.ForEachPart(subcarriers, [&](uint32_t first, uint32_t count) {
            const double* const from = &plan.grantedW[own.at + first];
            double* const to = &plan.sentW[own.at + first];
            std::transform(from, from + count, to, [boost](double w) { return w * boost; });
            sentW += std::reduce(to, to + count);
        });
    }

    // Narrowed blocks of a group lie end to end, so that they overlap as little as they can.
    if (layers.end < plan.streams.size() && plan.streams[layers.end].subband == lead.subband)
    {
        plan.streams[layers.end].offset =
            (lead.offset + (boost > 1 ? subcarriers : 0)) % lead.subband.count;
    }
    return sentW * duty * plan.timeShare;
}

void
Transmit(Phy& station, const SlotPlan& plan, const Time& duration)
{
    const auto begin = [&](const Phy& sender) {
        auto transmission = std::make_shared<Transmission>();
        transmission->direction = plan.direction;
        transmission->sender = sender.GetId();
        transmission->cell = station.GetId();
        transmission->start = plan.start;
        return transmission;
    };
    if (plan.direction == Direction::DOWNLINK)
    {
        const auto transmission = begin(station);
        transmission->groups = plan.beams;
        for (size_t g = 0; g < plan.groups.size(); ++g)
        {
            AddBursts(plan, *transmission, g, plan.groups[g].first, plan.groups[g].end);
        }
        return station.Transmit(transmission, duration);
    }
    for (size_t s = 0; s < plan.streams.size(); ++s)
    {
        const SlotStream& stream = plan.streams[s];
        if (stream.used == 0)
        {
            continue;
        }
        const auto transmission = begin(*stream.user);
        const BeamGroup& home = plan.beams[stream.group];
        if (const Stream& layer = home.streams[s - plan.groups[stream.group].first];
            layer.ports > 1)
        {
            transmission->groups = {
                {home.station, home.antennas, home.precoder, home.block, home.ageS, {layer}}};
        }
        AddBursts(plan, *transmission, 0, s, s + 1);
        stream.user->Transmit(transmission, duration);
    }
}

} // namespace ns3::mmimo
